"""A user's own variables, constraints and costs, written in linopy."""

from collections.abc import Collection, Sequence

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM

from networks.errors import Fault, InputError
from networks.findings import suggest  # changes no result
from planner.execution.tasks import SolveError
from planner.formulation.model import Model
from planner.lp.scaling import power_of_two
from planner.results.result import COST_PARTS

_MET = 1e-9  # by how much a row of constants alone may miss
_SMALL_ROW = 64  # times smaller than the largest of its constraint, a row gets a unit of its own
_ABSENT = {"vars": -1, "coeffs": 0, "sign": "", "rhs": np.nan}  # linopy's arrays, in hours with no row


def add_extras(model: Model, scopes: Collection[str]) -> None:
    extras = [extra for extra in model.case.extras if extra.scope in scopes]
    if extras and model.linearisation.kind == "given":
        _add_given_water(model)
    for extra in extras:
        for year in np.unique(model.year).tolist() if extra.scope == "year" else [None]:
            view = View(model, year, extra.name)
            if isinstance(returned := extra.function(view), linopy.Constraint):
                view.constrain(returned)


def _add_given_water(model: Model) -> None:
    """Where the water is given the model has no river, so these variables are fixed at its schedule."""
    case, scales, given = model.case, model.scales, model.linearisation
    volume, stores = scales.flow * scales.mean_weight * case.volume_per_flow_hour, case.river().stores
    # Coarser than the river's own units, so that what met a row there meets it here.
    held = [power_of_two(2 * (max(most, volume) * volume) ** 0.5) for most in scales.storage_ceiling]
    for name, values, unit, where in (
        ("turbine_flow", given.flow, 2 * scales.flow, True),
        ("spill", given.spill, 2 * scales.flow, stores),
        ("storage", given.storage, np.array(held), True),
    ):
        if name not in model.variables and values is not None:
            values = values * stores if name == "storage" else values
            model.variable(
                name, [model.hours, case.dams.index], unit, lower=values, upper=values, where=where
            )


class View:
    """What an extra's function is given: the investments, one `year`'s operations, or the whole horizon's.

    `view[name]` is a family of variables, as a linopy expression. `weight`, `time` and `load` are by `hour`.
    """

    def __init__(self, model: Model, year: int | None, name: str = "") -> None:
        self._model, self.year, self.case, self._name = model, year, model.case, name
        self._inside = np.ones(len(model.hours), bool) if year is None else model.year == year
        self.hours = pd.Index(model.hours[self._inside].to_numpy(), name="hour")
        self.weight, self.time = (
            xr.DataArray(self.case.hours[name].to_numpy()[self._inside], [self.hours])
            for name in ("weight", "time")
        )
        self.load = xr.DataArray(
            self.case.demand().to_numpy()[self._inside], [self.hours, self.case.nodes.index]
        )

    def __getitem__(self, name: str) -> linopy.LinearExpression:
        known = list(self._model.variables)
        if name == "flow" and "forward" in known:
            flow = self["forward"] - self["backward"] if "backward" in known else self["forward"]
            return flow.sum("segment")
        if name not in known and self._model.linearisation.kind == "given":
            fix = "With such curves, take the water from turbine_flow, spill, storage and pump_flow."
            raise _refusal(f"{name!r} cannot be used with quadratic or head curves", fix)
        if name not in known:
            raise _refusal(f"this scope has no variable {name!r}", suggest(name, known))
        variable = self._model.linopy.variables[name]
        if "hour" in variable.dims:
            variable = variable.isel(hour=np.flatnonzero(self._inside))
        if self.year is not None and "year" in variable.dims:
            variable = variable.sel(year=self.year, drop=True)
        return variable.to_linexpr().fillna(0)

    def variable(
        self, coords: Sequence[pd.Index] = (), *, lower: float = 0, upper: float
    ) -> linopy.LinearExpression:
        """New variables, by `view.hours` first if they are hourly. A proven bound needs finite limits."""
        if not -np.inf < lower <= upper < np.inf:
            raise _refusal(
                f"a variable lies between {lower} and {upper}", "Give finite limits, the lower first."
            )
        model, name = self._model, f"extra_{len(self._model.variables)}"
        axes, where = list(coords) or [pd.Index([0], name=name + "_one")], np.array(True)
        if axes[0].name == "hour":
            axes[0], where = model.hours, self._inside.reshape(-1, *[1] * (len(axes) - 1))
        model.variable(
            name, axes, power_of_two(max(-lower, upper) / 100), lower=lower, upper=upper, where=where
        )
        return self[name] if len(coords) else self[name].sum()

    def constrain(self, constraint: linopy.Constraint) -> None:
        """Add a constraint such as `view["dispatch"].sel(generator="coal") <= 100`."""
        if not hasattr(constraint, "sign"):
            raise _refusal("this is not a constraint", "Compare a linopy expression with <=, >= or ==.")
        model, data = self._model, constraint.data
        labels, shares, sign, limit = self._by_hour(data, "vars", "coeffs", "sign", "rhs")
        coords = [pd.RangeIndex(size, name=f"extra_axis_{at}") for at, size in enumerate(limit.shape)]
        coords[0] = model.hours if "hour" in data.dims else coords[0]
        if ((labels >= 0) & ~(np.isfinite(shares) & ~np.isnan(limit)[..., None])).any():
            fix = "Fill it in, or leave its row out with .sel or .where."
            raise _refusal(
                f"a constraint of {self._name} has a limit or coefficient that is not a number", fix
            )
        norm = np.sqrt(((np.nan_to_num(shares) * self._units()[labels]) ** 2).sum(axis=-1))
        self._require_constants(
            np.where((norm == 0) | np.isinf(limit), limit, np.nan), sign, "hour" in data.dims
        )
        unit, where = power_of_two(norm.max(initial=0)), (norm > 0) & np.isfinite(limit)
        # The tolerance of a large row would swallow a small one.
        own = np.where(where & (norm * _SMALL_ROW < unit), norm, unit)
        scale = unit / 2.0 ** np.round(np.log2(own))
        terms, limit = [(shares * scale[..., None], labels)], np.where(where, limit * scale, np.nan)
        for each in ("<=", ">=", "="):
            name = f"extra_{len(model.constraints)}"
            model.constrain(name, coords, unit, terms, each, limit, where=sign == each)

    def _require_constants(self, limit: np.ndarray, sign: np.ndarray, hourly: bool) -> None:
        """Rows that no variable can change hold or fail as they stand. The others' `limit` is NaN."""
        for row in map(
            tuple, np.argwhere((limit > _MET) & (sign != "<=") | (limit < -_MET) & (sign != ">="))
        ):
            when = f" at {self.case.hours['time'].iloc[row[0]]:%Y-%m-%d %H:%M}" if hourly else ""
            raise SolveError(
                f"there is no feasible schedule, as the extra {self._name} needs 0 {sign[row]} {limit[row]:g}"
                f"{when}, and no variable can change that"
            )

    def pay(self, cost: linopy.LinearExpression, part: str = "operation") -> None:
        """Add to a part of the cost, before discounting: $ an hour if it is by `hour`, and else $ a year."""
        model, cost = self._model, 1 * cost
        if part not in COST_PARTS:
            raise _refusal(f"{part!r} is not a part of the cost", suggest(part, COST_PARTS))
        if self.year is not None and not {"hour", "year"} & set(cost.dims):
            cost = cost.expand_dims(year=[self.year])
        if "hour" in cost.dims:
            at = cost.data["hour"].to_numpy() - model.start
            by, weight, years = "hour", model.weight[at], model.year[at]
        elif "year" in cost.dims:
            by, weight, years = "year", np.ones((1, 1)), cost.data["year"].to_numpy()
        else:
            raise _refusal("this cost belongs to no year", "Leave its `year` or `hour` dimension unsummed.")
        labels, shares, constant = (
            cost.data[name].transpose(by, ...).to_numpy().reshape(len(years), -1)
            for name in ("vars", "coeffs", "const")
        )
        model.pay(part, weight * np.nan_to_num(shares), labels, years[:, None])
        if (constant := np.nan_to_num(constant)).any():
            name = f"extra_{len(model.variables)}"
            one = model.variable(name, [pd.Index([0], name=name + "_one")], 1.0, lower=1.0, upper=1.0)
            model.pay(part, weight * constant, one, years[:, None])

    def supply(self, node: str, power: linopy.LinearExpression) -> None:
        """Add MW, by `hour` alone, to a node's balance. A load is negative."""
        power = 1 * power
        if node not in self.case.nodes.index:
            raise _refusal(f"the case has no node {node!r}", suggest(node, self.case.nodes.index))
        if set(power.data["const"].dims) != {"hour"} or power.data["const"].fillna(0).any():
            raise _refusal(
                "this supply is not hourly variables alone",
                "Sum the other dimensions, and put constants in the load.",
            )
        labels, shares = self._by_hour(power.data, "vars", "coeffs")
        for share, variables in zip(np.nan_to_num(shares).T, labels.T, strict=True):
            for value in np.unique(share[(variables >= 0) & (share != 0)]):
                self._model.supply(pd.Index([node]), value, np.where(share == value, variables, -1)[:, None])

    def _by_hour(self, data: xr.Dataset, *names: str) -> list[np.ndarray]:
        """These arrays of an expression or a constraint, with all the model's hours first and terms last."""
        dims = sorted((dim for dim in data["vars"].dims if dim != TERM_DIM), key=lambda dim: dim != "hour")
        arrays = []
        for name in names:
            array = data[name].broadcast_like(data["vars"], exclude=[TERM_DIM]).transpose(*dims, ...)
            if "hour" in dims:
                array = array.reindex(hour=self._model.hours.to_numpy(), fill_value=_ABSENT[name])
            arrays.append(array.to_numpy() if dims else array.to_numpy()[None])
        return arrays

    def _units(self) -> np.ndarray:
        """The unit of each label. The spare last element, for absent variables, is 0."""
        model = self._model
        labels = {name: model.linopy.variables[name].labels.to_numpy() for name in model.variables}
        units = np.zeros(max(int(each.max()) for each in labels.values()) + 2)
        for name, each in labels.items():
            units[each] = model.variables[name].unit
        units[-1] = 0
        return units


def _refusal(problem: str, fix: str) -> InputError:
    return InputError(Fault("with_extra", problem, fix))
