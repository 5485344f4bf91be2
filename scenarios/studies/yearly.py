"""A result's figures by year and technology, taken before its hourly schedule is dropped."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields

import pandas as pd
import xarray as xr

from networks.case import Case
from networks.plan import Plan
from networks.schema.kinds import BUILT, KINDS
from planner.results.assembly import shadow_prices
from planner.results.result import Result
from scenarios.regret.harness import without_hours

COLUMNS = ("quantity", "kind", "name", "year", "value", "unit")
# The hourly series that are summed, with their tables: first what technologies supply, then what they use.
_SUMS = sorted(
    ((power, table) for table, kind in KINDS.items() for power in kind.power if power.quantity),
    key=lambda each: -each[0].sign if KINDS[each[1]].has("technology") else 2,
)


@dataclass(frozen=True, eq=False)
class Tabulated(Result):
    """A result with no hourly series, and in their place a table with the `COLUMNS`."""

    yearly: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(COLUMNS)), repr=False)


def tabulated(result: Result, case: Case, solved: Case | None = None) -> Tabulated:
    """The plan is for `case`, and the schedule for `solved`, if that is another."""
    kept = {each.name: getattr(result, each.name) for each in fields(Result)}
    if result.dataset is None or result.plan is None:
        return Tabulated(**kept)
    kept["dataset"] = without_hours(result).dataset
    prices = shadow_prices(result).rename(columns={"price": "value"}).assign(quantity="shadow_price")
    tables = [
        *_capacity(case, result.plan),
        *_operation(solved or case, result.dataset),
        prices[list(COLUMNS)],
    ]
    return Tabulated(**kept, yearly=pd.concat([table for table in tables if len(table)], ignore_index=True))


def _capacity(case: Case, plan: Plan) -> Iterator[pd.DataFrame]:
    dams = pd.DataFrame([case.dams["max_mw"].dropna()] * len(case.years), case.years)
    for table, mw in ({table: getattr(plan, table) for table in BUILT} | {"dams": dams}).items():
        yield _long("capacity", KINDS[table].name, _by_technology(mw, getattr(case, table)), "MW")
    yield _long("energy_capacity", "storage", _by_technology(case.energy_capacity(plan), case.storage), "MWh")


def _operation(case: Case, dataset: xr.Dataset) -> Iterator[pd.DataFrame]:
    weight, year = (dataset[name].to_numpy() for name in ("weight", "hour_year"))
    for power, table in (each for each in _SUMS if each[0].name in dataset):
        assets, hourly = getattr(case, table), dataset[power.name].transpose("hour", ...).to_pandas()
        mwh = pd.DataFrame(hourly).mul(weight, axis=0).groupby(year).sum()
        yield _long(power.quantity, assets.index.name, _by_technology(mwh, assets), "MWh")
        if "emissions_t_per_mwh" in assets:
            tonnes = mwh * assets["emissions_t_per_mwh"].fillna(0).to_numpy()
            yield _long("emissions", assets.index.name, _by_technology(tonnes, assets), "t")
    yield _long("cost", "part", pd.DataFrame(dataset["cost"].transpose("year", ...).to_pandas()), "$")


def _by_technology(values: pd.DataFrame, assets: pd.DataFrame) -> pd.DataFrame:
    """An asset with no technology stands under its own name."""
    technology = assets.get("technology", {})
    groups = pd.Index([technology.get(name) or name for name in values.columns], dtype=object)
    return values.T.groupby(groups, sort=False).sum().T


def _long(quantity: str, kind: str, values: pd.DataFrame, unit: str) -> pd.DataFrame:
    rows = [
        (quantity, kind, name, int(year), float(value) + 0.0, unit)
        for name in values.columns
        for year, value in values[name].items()
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))
