"""How much of a technology a plan holds."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.derived.policy_members import split_names
from networks.errors import Fault, InputError
from networks.findings import suggest
from networks.plan import Plan
from networks.schema.kinds import BUILT, PLANNED


@dataclass(frozen=True, eq=False)
class Amount:
    """A weighted sum of MW: the mean over the horizon, or one year's."""

    case: Case
    weights: Plan

    @classmethod
    def of(cls, case: Case, technologies: str, year: int | None, flag: str = "") -> "Amount":
        """`technologies` are joined by `+`. Each may also be the name of one asset."""
        if year is not None and year not in case.years:
            years = ", ".join(map(str, case.years))
            raise InputError(Fault("--year", f"{year} is not a modelled year", f"Use one of: {years}."))
        kinds = {table: _technologies(case, table) for table in BUILT}
        known = sorted({kind for each in kinds.values() for kind in each})
        chosen = {table: np.zeros(len(getattr(case, table)), bool) for table in PLANNED}
        for name in [technologies] if technologies in known else split_names(technologies):
            found = {table: (each if name in known else each.index) == name for table, each in kinds.items()}
            if not any(each.any() for each in found.values()):
                problem = f"the case has no generator, store or line of the technology {name!r}"
                raise InputError(Fault(flag, problem, suggest(name, known)))
            for table, each in found.items():
                chosen[table] |= np.asarray(each)
        spans = case.spans().to_numpy()
        by_year = spans / spans.sum() if year is None else 1.0 * (case.years == year)
        tables = {
            table: pd.DataFrame(np.outer(by_year, mask), case.years, getattr(case, table).index)
            for table, mask in chosen.items()
        }
        return cls(case, Plan(**tables))

    def held(self, plan: Plan) -> float:
        return self._total(plan.tables())

    def rent(self) -> float:
        """About what one more MW of it costs over the horizon, if it never runs."""
        yearly = {table: self.case.annual_cost(table) for table in PLANNED}
        ones = {table: 1 + 0 * each for table, each in yearly.items()}
        counted = sum(each.sum(axis=1) for each in self.weights.tables().values()) > 0
        return self._total(yearly) / self._total(ones) * float(self.case.discount()[counted].sum())

    def at_least(self, sign: int, target: float) -> Case:
        """The case in which `sign` times the amount is at least `target`."""
        weights = {
            PLANNED[table].capacity: xr.DataArray(sign * each)
            for table, each in self.weights.tables().items()
            if each.to_numpy().any()
        }
        return self.case.with_extra(partial(_require, weights, target), "investment")

    def _total(self, tables: dict[str, pd.DataFrame]) -> float:
        return sum(
            float((each * tables[name]).to_numpy().sum()) for name, each in self.weights.tables().items()
        )


def _technologies(case: Case, table: str) -> pd.Series:
    """Assets of a kind that has none, such as lines, take the name of their table."""
    assets = getattr(case, table)
    return assets.get("technology", pd.Series(table, assets.index))


def _require(weights: dict[str, xr.DataArray], target: float, view: Any) -> None:
    first, *rest = ((view[name] * each).sum() for name, each in weights.items())
    view.constrain(sum(rest, first) >= target)
