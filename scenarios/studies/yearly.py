"""A result's figures by year and technology, taken before its hourly schedule is dropped."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields

import pandas as pd
import xarray as xr

from networks.case import Case
from networks.plan import Plan
from planner.results.assembly import shadow_prices
from planner.results.result import Result
from scenarios.regret.harness import without_hours

COLUMNS = ("quantity", "kind", "name", "year", "value", "unit")
# Hourly series, with the table whose assets they are by, and what their sums over a year are called.
_SUMS = (
    ("dispatch", "generators", "energy"),
    ("hydro", "dams", "energy"),
    ("discharge", "storage", "energy"),
    ("charge", "storage", "charge"),
    ("load", "nodes", "load"),
    ("unserved", "nodes", "lost_load"),
    ("shed", "flexible_demand", "shed_load"),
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
    held = plan.tables() | {
        "dams": pd.DataFrame([case.dams["max_mw"].dropna()] * len(case.years), case.years)
    }
    del held["storage_energy"]
    for table, mw in held.items():
        assets = getattr(case, table)
        yield _long("capacity", assets.index.name, _by_technology(mw, assets), "MW")
    yield _long("energy_capacity", "storage", _by_technology(energy_held(case, plan), case.storage), "MWh")


def energy_held(case: Case, plan: Plan) -> pd.DataFrame:
    """The MWh of every store, whether its duration is fixed or not."""
    return (plan.storage * case.storage["duration_hours"]).fillna(plan.storage_energy)


def _operation(case: Case, dataset: xr.Dataset) -> Iterator[pd.DataFrame]:
    weight, year = (dataset[name].to_numpy() for name in ("weight", "hour_year"))
    for name, table, quantity in (each for each in _SUMS if each[0] in dataset):
        assets, hourly = getattr(case, table), pd.DataFrame(dataset[name].transpose("hour", ...).to_pandas())
        mwh = hourly.mul(weight, axis=0).groupby(year).sum()
        yield _long(quantity, assets.index.name, _by_technology(mwh, assets), "MWh")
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
