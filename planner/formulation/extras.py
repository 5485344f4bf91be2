"""A user's own variables, constraints and costs, written in linopy."""

from collections.abc import Collection, Sequence
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from networks.errors import Fault, InputError
from networks.reading.findings import suggest
from planner.formulation.model import Model
from planner.result import COST_PARTS
from planner.scales import power_of_two


def add_extras(model: Model, scopes: Collection[str]) -> None:
    for extra in (extra for extra in model.case.extras if extra.scope in scopes):
        for year in np.unique(model.year).tolist() if extra.scope == "year" else [None]:
            extra.function(View(model, year))


class View:
    """What an extra's function is given: the investments, one `year`'s operations, or the whole horizon's.

    `view[name]` is a family of variables, as a linopy expression. `weight`, `time` and `load` are by `hour`.
    """

    def __init__(self, model: Model, year: int | None) -> None:
        self._model, self.year, self.case = model, year, model.case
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
        labels, shares, sign, limit = self._by_hour(
            data, {"vars": -1, "coeffs": 0, "sign": "", "rhs": np.nan}
        )
        coords = [pd.RangeIndex(size, name=f"extra_axis_{at}") for at, size in enumerate(limit.shape)]
        coords[0] = model.hours if "hour" in data.dims else coords[0]
        sizes = np.abs(np.nan_to_num(shares)) * self._units()[labels]
        unit = power_of_two(np.sqrt((sizes**2).sum(axis=-1)).max(initial=0))
        limit, where = np.where(np.isfinite(limit), limit, np.nan), (labels >= 0).any(axis=-1)
        for each in ("<=", ">=", "="):
            name = f"extra_{len(model.constraints)}"
            model.constrain(name, coords, unit, [(shares, labels)], each, limit, where=where & (sign == each))

    def pay(self, cost: linopy.LinearExpression, part: str = "operation") -> None:
        """Add to a part of the cost, before discounting: $ an hour if it is by `hour`, and else $ a year."""
        model, cost = self._model, 1 * cost
        if part not in COST_PARTS:
            raise _refusal(f"{part!r} is not a part of the cost", suggest(part, COST_PARTS))
        if "hour" in cost.dims:
            at = cost.data["hour"].to_numpy() - model.start
            by, weight, years = "hour", model.weight[at], model.year[at]
        elif "year" in cost.dims:
            by, weight, years = "year", np.ones((1, 1)), cost.data["year"].to_numpy()
        elif self.year is not None:
            by, weight, years, cost = (
                "year",
                np.ones((1, 1)),
                np.array([self.year]),
                cost.expand_dims(year=[self.year]),
            )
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
        labels, shares = self._by_hour(power.data, {"vars": -1, "coeffs": 0})
        for share, variables in zip(np.nan_to_num(shares).T, labels.T, strict=True):
            for value in np.unique(share[(variables >= 0) & (share != 0)]):
                self._model.supply(pd.Index([node]), value, np.where(share == value, variables, -1)[:, None])

    def _by_hour(self, data: xr.Dataset, blanks: dict[str, Any]) -> list[np.ndarray]:
        """These arrays of an expression or a constraint, with all the model's hours first and terms last."""
        dims = sorted((dim for dim in data["vars"].dims if dim != "_term"), key=lambda dim: dim != "hour")
        arrays = []
        for name, blank in blanks.items():
            array = data[name].broadcast_like(data["vars"], exclude=["_term"]).transpose(*dims, ...)
            if "hour" in dims:
                array = array.reindex(hour=self._model.hours.to_numpy(), fill_value=blank)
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
