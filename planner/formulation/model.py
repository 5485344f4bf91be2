"""A linopy model under construction, with the sums that its topics share.

Topics work in the user's units, on arrays of linopy's variable labels, where -1 is an absent variable. A
constraint is a list of `(coefficient, labels)` terms, as in `linopy.Model.linexpr`. The terms go into a
linopy constraint in one step, as xarray's alignment after each `+` would take longer than the solve.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import linopy
import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import ArrayLike

from networks.case import Case
from planner.formulation.families import add_constraints, add_variables
from planner.hydro.linearisation import ENVELOPE, Linearisation
from planner.lp.program import Kind
from planner.lp.scaling import Scales, power_of_two
from planner.lp.state import Role

Labels = np.ndarray
Term = tuple[ArrayLike, Labels]


@dataclass(frozen=True, eq=False)
class Declared:
    """What linopy does not record about a family."""

    kind: Kind
    unit: ArrayLike
    ceiling: ArrayLike = np.inf


@dataclass(eq=False)
class Model:
    """The model of `case.hours`, which begin `start` hours into the horizon.

    They are those of the `weather` with this number, and their costs count with its `probability`.
    """

    case: Case
    scales: Scales
    start: int = 0
    linearisation: Linearisation = ENVELOPE
    weather: int = 0
    probability: float = 1.0
    variables: dict[str, Declared] = field(default_factory=dict)
    constraints: dict[str, Declared] = field(default_factory=dict)
    costs: list[tuple[str, np.ndarray, np.ndarray, Labels]] = field(default_factory=list)
    supplies: list[tuple[np.ndarray, np.ndarray, Labels]] = field(default_factory=list)
    states: dict[str, tuple[int, Role, int, float]] = field(default_factory=dict)
    policies: dict[str, tuple[str, int, int]] = field(default_factory=dict)
    absent: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.linopy = linopy.Model()
        self.hours = pd.RangeIndex(self.start, self.start + len(self.case.hours), name="hour")
        self.weight = self.case.hours["weight"].to_numpy()[:, None]
        self.year = self.case.hours["year"].to_numpy()
        self.yearly_unit = self.scales.power * power_of_two(self.case.settings.year_hours**0.5)

    def variable(
        self,
        name: str,
        coords: Sequence[pd.Index],
        unit: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        ceiling: ArrayLike = np.inf,
        where: ArrayLike = True,
        kind: Kind | None = None,
    ) -> Labels:
        """Add variables. A NaN `upper` is no limit; then `ceiling` must be one that some optimum keeps to."""
        present = np.broadcast_to(np.asarray(where, bool), tuple(map(len, coords)))
        if not present.any():
            self.absent.add(name)
            return np.full(present.shape, -1, np.int32)
        limit = np.where(np.isnan(upper), np.inf, upper)
        labels = add_variables(self.linopy, name, coords, lower, limit, present)
        self.variables[name] = Declared(kind or _usual_kind(coords), unit, ceiling)
        return labels

    def constrain(
        self,
        name: str,
        coords: Sequence[pd.Index],
        unit: ArrayLike,
        terms: Sequence[Term],
        sign: Literal["<=", ">=", "="],
        limit: ArrayLike = 0.0,
        *,
        where: ArrayLike = True,
        kind: Kind | None = None,
    ) -> None:
        """Add constraints, but none where `limit` is NaN. Axes of a term beyond `coords` are summed."""
        shape = tuple(map(len, coords))
        present = np.broadcast_to(np.logical_and(where, ~np.isnan(limit)), shape)
        if not present.any():
            return
        coefficients, labels = [], []
        for coefficient, variables in terms:
            if (variables >= 0).any():
                whole = shape + variables.shape[len(shape) :]
                coefficients.append(np.broadcast_to(np.nan_to_num(coefficient), whole).reshape(*shape, -1))
                labels.append(np.broadcast_to(variables, whole).reshape(*shape, -1))
        joined = np.concatenate(coefficients, axis=-1, dtype=float), np.concatenate(labels, axis=-1)
        add_constraints(self.linopy, name, coords, joined, sign, np.nan_to_num(limit), present)
        self.constraints[name] = Declared(kind or _usual_kind(coords), unit)

    def policy(
        self,
        key: tuple[str, int, int],
        unit: float,
        terms: Sequence[Term],
        sign: Literal["<=", ">="],
        limit: float,
    ) -> None:
        """One row, the sum of all its terms, with a shadow price. `key` is its kind, position and year."""
        summed = [(np.broadcast_to(share, each.shape)[None], each[None]) for share, each in terms]
        name = "policy/" + "/".join(map(str, key))
        self.constrain(name, [pd.Index([0], name="policy")], unit, summed, sign, limit)
        if name in self.constraints:
            self.policies[name] = key

    def pay(self, part: str, price: ArrayLike, variables: Labels, year: ArrayLike | None = None) -> None:
        """Add to a part of the cost, undiscounted. The first axis is the hours unless `year` is given."""
        years = self.year[:, None] if year is None else year
        prices, years, variables = np.broadcast_arrays(price, years, variables)
        paid = (variables >= 0) & (prices != 0)
        self.costs.append((part, years[paid], prices[paid], variables[paid]))

    def supply(self, nodes: pd.Series | pd.Index, share: ArrayLike, variables: Labels) -> None:
        """Add MW to the power balance. The second axis of `variables` is assets, one at each of `nodes`."""
        node = self.case.nodes.index.get_indexer(nodes).reshape(-1, *[1] * (variables.ndim - 2))
        node, shares = (np.broadcast_to(each, variables.shape[1:]).ravel() for each in (node, share))
        flat = variables.reshape(len(variables), -1)
        used = (flat >= 0).any(axis=0)
        self.supplies.append((node[used], shares[used], flat[:, used]))

    def state(
        self,
        name: str,
        role: Role,
        variables: Labels,
        when: ArrayLike,
        miss_cost: ArrayLike = 0.0,
        weather: int | None = None,
    ) -> None:
        """Share variables with other programs, by `name`, position on the last axis, and year or hour.

        Each weather has states of its own, unless it names another's.
        """
        weather = self.weather if weather is None else weather
        name += f"@{weather}" if weather else ""
        asset = np.arange(variables.shape[-1])
        for label, position, time, cost in np.broadcast(variables, asset, when, miss_cost):
            if label >= 0:
                self.states[f"{name}/{position}/{time}"] = (int(label), role, int(time), float(cost))

    def previous(
        self,
        name: str,
        role: Role,
        variables: Labels,
        assets: pd.Index,
        unit: ArrayLike,
        *,
        ceiling: ArrayLike,
        miss_cost: ArrayLike,
        where: ArrayLike = True,
        initial: np.ndarray | None = None,
    ) -> Labels:
        """Hourly `variables` as they were an hour earlier.

        Before the horizon they are `initial`, or absent. At any other border, they are states to the programs
        before and after this one. The opening of a ramp may be missed, as it could leave no schedule.
        """
        opening = np.full(len(assets), -1, np.int32)
        if self.start:
            opening = self.variable(f"{name}_before", [assets], unit, upper=ceiling, where=where)
            self.state(name, role, opening, self.start - 1, miss_cost if role is Role.RAMP else 0.0)
        elif initial is not None:
            opening = self.variable(f"{name}_before", [assets], unit, lower=initial, upper=initial)
        if self.hours.stop < self.scales.hours:
            self.state(name, role, np.where(where, variables[-1], -1), self.hours.stop - 1, miss_cost)
        return np.vstack([opening, variables[:-1]])


def gathered(group: np.ndarray, count: int, coefficient: ArrayLike, variables: Labels) -> Term:
    """A term that adds each column of hourly `variables` to its `group`, or to none if that is -1."""
    members = [np.flatnonzero(group == each) for each in range(count)]
    padded = np.full((count, max(map(len, members), default=0)), -1)
    for row, member in zip(padded, members, strict=True):
        row[: len(member)] = member
    shares = np.asarray(coefficient)
    shares = np.broadcast_to(shares, (*shares.shape[:-1], len(group)))
    return shares[..., padded], np.where(padded >= 0, variables[:, padded], np.int32(-1))


def summed(shares: sp.csr_array, variables: Labels) -> tuple[np.ndarray, Labels]:
    """The term `shares @ variables`, for variables with one column to an asset."""
    filled = np.arange(np.diff(shares.indptr).max(initial=1)) < np.diff(shares.indptr)[:, None]
    coefficients, source = np.zeros(filled.shape), np.zeros(filled.shape, int)
    coefficients[filled], source[filled] = shares.data, shares.indices
    return coefficients[:, None], np.where(filled[:, None], variables[source].swapaxes(1, 2), np.int32(-1))


def _usual_kind(coords: Sequence[pd.Index]) -> Kind:
    return Kind.HOURLY if coords[0].name == "hour" else Kind.SINGLE
