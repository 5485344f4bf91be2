"""Assemble a result from a schedule: expected values over the weathers, series and shadow prices."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.plan import Plan
from networks.schema.kinds import BUILT, KINDS
from planner.lp.state import PolicyRows
from planner.results import diagnostics
from planner.results.extraction import Schedule, to_dataset
from planner.results.result import COST_PARTS, Result
from planner.results.waste import Waste, curtailment
from planner.results.waste_causes import Account
from planner.solve_state import SolveState

_POLICIES = {
    "standard": ("standards", "$/MWh"),
    "carbon_cap": ("carbon_caps", "$/t"),
    "carbon_budget": ("carbon_caps", "$/t"),
    "margin": ("margins", "$/MW a year"),
    "resource": ("resources", "$/MW a year"),
    "resource_build": ("resources", "$/MW a year"),
}
_BY_WEATHER = ("chance", "cost", "lost_load_mwh", "loss_of_load_hours")


def outcome(job: SolveState, plan: Plan) -> dict[str, Any]:
    """The fields of a `Result`. Sums are expected values."""
    investment, *pieces = job.schedule
    count = len(pieces) // len(job.weathers)
    datasets, missed, by_weather, totals = [], [], [], Counter[str]()
    wasted = Account()
    for number, weather in enumerate(job.weathers):
        own = pieces[number * count : (number + 1) * count]
        schedule = Schedule(weather.case, [investment, *own], weather.probability)
        dataset = _with_features(to_dataset(schedule, plan), schedule, plan)
        found = diagnostics.totals(weather.case, dataset, job.scales)
        found |= wasted.add(schedule, dataset, Waste.of(schedule, plan))
        short = diagnostics.shortfalls(schedule, job.scales)
        if weather.name:
            cost = (
                investment["parts"].sum() + sum(piece["parts"].sum() for piece in own) / weather.probability
            )
            by_weather.append(
                (weather.probability, cost, found["lost_load_mwh"], found["loss_of_load_hours"])
            )
            names = ("hour", np.full(dataset.sizes["hour"], weather.name))
            dataset = dataset.assign_coords(
                weight=dataset["weight"] * weather.probability, hour_weather=names
            )
            short = _in_weather(short, weather.name, weather.probability, first=not number)
        totals.update({name: weather.probability * amount for name, amount in found.items()})
        datasets.append(dataset)
        missed.append(short)

    costs = Schedule(job.case, job.schedule).costs()
    dataset = _joined(datasets).assign(_shadow_prices(job))
    dataset["cost"].data = costs
    if by_weather:
        coords = {"weather": np.array([weather.name for weather in job.weathers])}
        for name, values in zip(_BY_WEATHER, np.transpose(by_weather), strict=True):
            dataset[f"weather_{name}"] = xr.DataArray(values, coords)
    shortfalls = pd.concat([each for each in missed if len(each)] or missed[:1], ignore_index=True)
    return {
        "costs": dict(zip(COST_PARTS, map(float, costs.sum(axis=0)), strict=True)),
        "totals": dict(totals),
        "dataset": dataset,
        "shortfalls": shortfalls,
        "warnings": wasted.warnings(job.case) + diagnostics.warnings(dict(totals), shortfalls),
    }


def _in_weather(missed: pd.DataFrame, name: str, probability: float, first: bool) -> pd.DataFrame:
    """A margin is missed by the plan, and so in every weather alike."""
    own = missed["limit"] != "margin"
    missed.loc[own, "name"] += f" ({name})"
    missed.loc[own, "cost"] *= probability
    return missed[own | first]


def _joined(datasets: list[xr.Dataset]) -> xr.Dataset:
    if len(datasets) == 1:
        return datasets[0]
    parts = [datasets[0].drop_dims(["hour", "day"], errors="ignore")]
    for dim in (dim for dim in ("hour", "day") if dim in datasets[0].dims):
        names = [name for name, array in datasets[0].data_vars.items() if dim in array.dims]
        parts.append(xr.concat([each[names] for each in datasets], dim))
    return xr.merge(parts, compat="override", join="exact")


def _with_features(dataset: xr.Dataset, schedule: Schedule, plan: Plan) -> xr.Dataset:
    """Add the series that only some cases have, and whatever a kind declares that is not there yet."""
    case, found = schedule.case, {}

    def add(name: str, values: Any, time: str, by: str, assets: pd.Index, unit: str) -> None:
        if len(assets):
            names = {by: np.array(assets, str)}
            found[name] = xr.DataArray(np.asarray(values), names, (time, by), attrs={"units": unit})

    def hourly(name: str, by: str, assets: pd.Index, unit: str = "MW") -> None:
        add(name, schedule.hourly(f"value.{name}", len(assets)), "hour", by, assets, unit)

    unused = curtailment(case, plan, schedule.hourly("value.dispatch", len(case.generators)))
    found["curtailment"] = xr.DataArray(unused, dims=("hour", "generator"), attrs={"units": "MW"})

    stores, flexible = case.storage.index, case.flexible_demand
    add("storage_energy", case.energy_capacity(plan), "year", "storage_unit", stores, "MWh")
    hourly("state_of_charge", "storage_unit", stores, "MWh")

    out, back = (schedule.hourly(f"value.load_{way}", len(flexible)) for way in ("out", "in"))
    shifts = flexible["shift_hours"].notna().to_numpy()
    add("shed", out * ~shifts, "hour", "demand", flexible.index, "MW")
    add("shifted", (out - back) * shifts, "hour", "demand", flexible.index, "MW")

    if (committed := case.generators["commitment"].to_numpy(bool)).any():
        hourly("online", "generator", case.generators.index)
        found["online"].data = np.where(committed, found["online"], case.hourly(plan.generators))
    reserves = case.operating_reserves.index
    price = schedule.price("operating_reserve", len(reserves)) / schedule.weight
    add("reserve_price", price, "hour", "operating_reserve", reserves, "$/MW an hour")
    for table, kind in KINDS.items():
        names = getattr(case, table).index
        if table in BUILT and kind.capacity not in dataset:
            add(kind.capacity, getattr(plan, table), "year", kind.dimension, names, kind.unit)
        for name in (each.name for each in kind.power if each.name not in (*dataset, *found)):
            hourly(name, kind.dimension, names)
    return dataset.assign(found)


def _shadow_prices(job: SolveState) -> dict[str, xr.DataArray]:
    case, prices = job.case, Counter[tuple[str, str, int]]()
    for piece in job.schedule:
        rows = PolicyRows.unpack(piece, "policy")
        for kind, at, year, dual in zip(
            rows.kind.tolist(), rows.position, rows.year, piece["shadow_prices"], strict=True
        ):
            prices[kind, _policy_name(case, kind, int(at)), int(year)] += abs(dual)
    if not prices:
        return {}
    table = pd.Series(prices).unstack().reindex(columns=case.years) / case.discount()
    kinds, names = (np.array(table.index.get_level_values(level), str) for level in (0, 1))
    coords = {
        "policy_kind": ("policy", kinds),
        "policy_name": ("policy", names),
        "policy_unit": ("policy", np.array([_POLICIES[kind][1] for kind in kinds])),
    }
    return {"shadow_price": xr.DataArray(table.to_numpy().T, coords, ("year", "policy"))}


def _policy_name(case: Case, kind: str, position: int) -> str:
    table = case.standards_in_force() if kind == "standard" else getattr(case, _POLICIES[kind][0])
    return str(table["standard"].iloc[position] if kind == "standard" else table.index[position])


def shadow_prices(result: Result) -> pd.DataFrame:
    """What one unit less of each policy would save, in the dollars of each year in which it applies."""
    columns = ["kind", "name", "year", "price", "unit"]
    if result.dataset is None or "shadow_price" not in result.dataset:
        return pd.DataFrame(columns=columns)
    table = result.dataset["shadow_price"].T.to_dataframe("price").dropna().reset_index()
    return table.rename(columns=lambda name: name.removeprefix("policy_"))[columns]


def by_weather(result: Result) -> pd.DataFrame:
    """The plan's cost and lost load over the horizon, if each weather were to come."""
    if result.dataset is None or "weather" not in result.dataset.dims:
        return pd.DataFrame(columns=["weather", *_BY_WEATHER])
    return pd.DataFrame(
        {name: result.dataset[f"weather_{name}"].to_pandas() for name in _BY_WEATHER}
    ).reset_index()
