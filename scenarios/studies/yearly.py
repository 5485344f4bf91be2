"""A result's figures by year and technology, taken before its hourly schedule is dropped."""

from dataclasses import dataclass, field, fields

import pandas as pd
import xarray as xr

from networks.case import Case
from networks.plan import Plan
from planner.result import Result

COLUMNS = ("quantity", "kind", "name", "year", "value", "unit")
_ENERGY = {"dispatch": "generators", "hydro": "dams"}  # the hourly series of output, and whose each is
_BY_NODE = {"load": "load", "unserved": "lost_load"}


@dataclass(frozen=True, eq=False)
class Tabulated(Result):
    """A result with no dataset, and in its place a table with the `COLUMNS`."""

    yearly: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(COLUMNS)), repr=False)


def tabulated(result: Result, case: Case, solved: Case | None = None) -> Tabulated:
    """The plan is for `case`, and the schedule for `solved`, if that is another."""
    kept = {each.name: getattr(result, each.name) for each in fields(Result) if each.name != "dataset"}
    if result.dataset is None or result.plan is None:
        return Tabulated(**kept)
    tables = [*_capacity(case, result.plan), *_operation(solved or case, result.dataset)]
    return Tabulated(**kept, yearly=pd.concat([table for table in tables if len(table)], ignore_index=True))


def _capacity(case: Case, plan: Plan) -> list[pd.DataFrame]:
    dams = pd.DataFrame([case.dams["max_mw"].dropna()] * len(case.years), case.years)
    return [
        _long("capacity", "generator", _by_technology(plan.generators, case.generators), "MW"),
        _long("capacity", "dam", _by_technology(dams, case.dams), "MW"),
        _long("capacity", "line", _by_technology(plan.lines, case.lines), "MW"),
    ]


def _operation(case: Case, dataset: xr.Dataset) -> list[pd.DataFrame]:
    def mwh(name: str) -> pd.DataFrame:
        hourly = pd.DataFrame(dataset[name].transpose("hour", ...).to_pandas())
        return hourly.mul(dataset["weight"].to_numpy(), axis=0).groupby(dataset["hour_year"].to_numpy()).sum()

    tables = []
    for name, table in _ENERGY.items():
        assets = getattr(case, table)
        tables.append(_long("energy", assets.index.name, _by_technology(mwh(name), assets), "MWh"))
    rate = case.generators["emissions_t_per_mwh"].fillna(0).to_numpy()
    tables.append(
        _long("emissions", "generator", _by_technology(mwh("dispatch") * rate, case.generators), "t")
    )
    tables += [_long(quantity, "node", mwh(name), "MWh") for name, quantity in _BY_NODE.items()]
    return [
        *tables,
        _long("cost", "part", pd.DataFrame(dataset["cost"].transpose("year", ...).to_pandas()), "$"),
    ]


def _by_technology(values: pd.DataFrame, assets: pd.DataFrame) -> pd.DataFrame:
    """An asset with no technology stands under its own name."""
    technology = assets.get("technology", {})
    return values.T.groupby([technology.get(name) or name for name in values.columns], sort=False).sum().T


def _long(quantity: str, kind: str, values: pd.DataFrame, unit: str) -> pd.DataFrame:
    rows = [
        (quantity, kind, name, int(year), float(value) + 0.0, unit)
        for name in values.columns
        for year, value in values[name].items()
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))
