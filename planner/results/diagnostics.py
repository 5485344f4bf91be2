"""A schedule's totals, its shortfalls against priced limits, and the warnings about them."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.derived.standards import standard_terms
from networks.hydro.periods import last_year_share, period_ends, year_end_storage
from planner.hydro.curves import Curves
from planner.hydro.production import most_beside_reserves
from planner.lp.certificates import FEASIBILITY
from planner.lp.scaling import Scales
from planner.results.extraction import Schedule
from planner.results.result import SHORTFALL_COLUMNS

MATTERS = 1e-4  # of the load's energy
_SHUT = 1e-3  # of a dam's highest turbine flow


def some(names: Iterable[str], most: int = 4) -> str:
    """The first few of these names, for a message."""
    names = list(dict.fromkeys(names))
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def loses_load(dataset: xr.Dataset, scales: Scales) -> np.ndarray:
    """By hour, whether any node is short by more than the solver's tolerance."""
    return np.asarray((dataset["unserved"].to_numpy() > 100 * FEASIBILITY * scales.power).any(axis=1))


def totals(case: Case, dataset: xr.Dataset, scales: Scales) -> dict[str, float]:
    weight = dataset["weight"].to_numpy() * case.hourly(case.spans())
    hydro, turbine = (dataset[name].to_numpy() for name in ("hydro", "turbine_flow"))
    shut = turbine <= _SHUT * turbine.max(axis=0)
    without_flow = Curves.of(case).power(0, dataset["storage"].to_numpy()[:, case.river().home])
    amounts = {
        "load_mwh": dataset["load"].to_numpy(),
        "lost_load_mwh": dataset["unserved"].to_numpy(),
        "loss_of_load_hours": loses_load(dataset, scales)[:, None],
        "emissions_t": dataset["dispatch"].to_numpy() * case.emission_rates(),
        "curtailment_mwh": dataset["curtailment"].to_numpy(),
        "phantom_output_mwh": np.where(shut, np.clip(without_flow, 0, hydro), 0),
    }
    return {name: float(weight @ amount.sum(axis=1)) for name, amount in amounts.items()}


def warnings(found: dict[str, float], missed: pd.DataFrame) -> tuple[str, ...]:
    said = []
    least = MATTERS * found["load_mwh"]
    if (phantom := found["phantom_output_mwh"]) > least:
        said.append(
            f"Dams give {phantom:,.0f} MWh with their turbines shut, "
            "because a production fit is above 0 at no flow."
        )
    return (*said, *missed_limits(missed))


def missed_limits(missed: pd.DataFrame) -> tuple[str, ...]:
    said = []
    for limit, rows in missed[missed["limit"] != "load"].groupby("limit", sort=False):
        names = ", ".join(rows["name"].unique())
        said.append(
            f"Missed {limit} by {rows['amount'].sum():,.4g} {rows['unit'].iloc[0]} in all, at {names}."
        )
    return tuple(said)


def shortfalls(schedule: Schedule, scales: Scales) -> pd.DataFrame:
    """A row for each priced limit, asset and year that was missed by more than the solver's tolerance."""
    case = schedule.case
    settings, dams, hours = case.settings, case.dams.index, case.hours
    volume = settings.units.volume if settings.units else ""
    water, lost = case.water_shortfall_cost(), settings.value_of_lost_load
    small_flow, small_power = 100 * FEASIBILITY * scales.flow, 100 * FEASIBILITY * scales.power
    in_water = (dams, case.volume_per_flow_hour, small_flow, volume, water)
    # Measured on the schedule itself: the slack of a limit whose price is 0 can take any value.
    of_dams = ("hydro", "turbine_flow", "spill", "production_missed", "negative_inflow_missed")
    hydro, turbine, spill, beyond, not_found = (
        schedule.hourly(f"value.{name}", len(dams)) for name in of_dams
    )
    unserved = schedule.hourly("value.unserved", len(case.nodes))
    release = case.river().release(turbine, spill)
    change = np.abs(np.diff(release, axis=0, prepend=release[:1]))
    in_store = (dams, 1, small_flow * case.volume_per_flow_hour, f"{volume} h", water)
    in_reserve = (case.reserves.index, 1, small_power, "MW h", settings.reserve_shortfall_cost)
    held = hydro @ case.reserve_members().T
    unpowered = schedule.hourly("value.pump_power_missed", len(case.pumps))
    too_low = schedule.hourly("value.min_output_missed", len(case.generators))
    no_room = schedule.hourly("value.operating_reserve_missed", len(case.operating_reserves))
    hourly = {
        "load": (unserved, case.nodes.index, 1, small_power, "MWh", lost),
        "production": (beyond, dams, 1, small_power, "MWh", 2 * lost),
        "min_release": (case.limit("min_release") - release, *in_water),
        "max_release": (release - case.limit("max_release"), *in_water),
        "negative_inflow": (not_found, *in_water),
        "min_spill": (case.limit("min_spill") - spill, *in_water),
        "max_spill": (spill - case.limit("max_spill"), *in_water),
        "max_release_change": (change - case.dams["max_release_change"].to_numpy(), *in_water),
        "min_storage": (_beyond_storage(schedule, case.limit("min_storage"), -1), *in_store),
        "max_storage": (_beyond_storage(schedule, case.limit("max_storage", constant=False), 1), *in_store),
        "up_reserve": (held - most_beside_reserves(case), *in_reserve),
        "down_reserve": (case.reserves["down_mw"].to_numpy() - held, *in_reserve),
        "min_output": (too_low, case.generators.index, 1, small_power, "MWh", lost),
        "operating_reserve": (no_room * (in_reserve[-1] > 0), case.operating_reserves.index, *in_reserve[1:]),
        "pump_power": (unpowered, case.pumps.index, 1, small_power, "MWh", 2 * lost),
    }
    rows = []
    for limit, (missed, names, per_hour, small, unit, price) in hourly.items():
        hour, asset = np.nonzero(missed > small)
        if not len(hour):
            continue
        found = hours.iloc[hour].assign(asset=asset)
        found["amount"] = missed[hour, asset] * found["weight"] * per_hour
        for (position, year), each in found.groupby(["asset", "year"]):
            when = (each["time"].iloc[0], each["time"].iloc[-1], each["weight"].sum())
            rows.append((limit, names[position], year, *when, each["amount"].sum(), unit, price))

    last = hours.iloc[-1]
    price = water * last_year_share(case)
    for dam, amount in zip(dams, case.final_storage() - _period_ends(schedule)[0][-1], strict=True):
        if amount > small_flow * case.volume_per_flow_hour:
            rows.append(
                ("last_storage", dam, last["year"], last["time"], last["time"], 0.0, amount, volume, price)
            )
    output = np.hstack([schedule.hourly("value.dispatch", len(case.generators)), hydro])
    for limit, name, year, amount, unit, price in _yearly(schedule, output):
        if amount > small_power * (1 if unit == "MW" else np.sqrt(settings.year_hours)):
            times = hours["time"][hours["year"] == year]
            rows.append(
                (limit, name, year, times.iloc[0], times.iloc[-1], settings.year_hours, amount, unit, price)
            )

    table = pd.DataFrame(rows, columns=list(SHORTFALL_COLUMNS))  # with the price where the cost will be
    table["cost"] *= table["amount"] * case.discount().reindex(table["year"]).to_numpy()
    return table


def _yearly(schedule: Schedule, output: np.ndarray) -> Iterator[tuple[str, str, int, float, str, float]]:
    """How far each policy is missed in each year, with the unit and the price."""
    case, settings = schedule.case, schedule.case.settings
    needed, counted = standard_terms(case)
    for row, (name, year) in enumerate(
        case.standards_in_force()[["standard", "year"]].itertuples(index=False)
    ):
        due = case.hours["year"].to_numpy() == year
        amount = needed[row] - (schedule.weight[due] * output[due][:, counted[row]]).sum()
        yield "standard", name, year, amount, "MWh", settings.standard_shortfall_cost
    for limit, names, unit, price in (
        ("carbon_cap", case.carbon_caps.index, "t", settings.carbon_shortfall_cost),
        ("carbon_budget", case.carbon_caps.index, "t", settings.carbon_shortfall_cost),
        ("margin", case.margins.index, "MW", settings.margin_shortfall_cost),
    ):
        missed = schedule.single(f"value.{limit}_missed", len(case.years), len(names))
        for at, position in zip(*np.nonzero(missed * price), strict=True):
            yield limit, names[position], case.years[at], missed[at, position], unit, price


def _period_ends(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    case = schedule.case
    storage = schedule.day_storage() if case.calendar else schedule.hourly("value.storage", len(case.dams))
    return period_ends(case, year_end_storage(case, storage))


def _beyond_storage(schedule: Schedule, limit: np.ndarray, way: int) -> np.ndarray:
    """By modelled hour and dam, the mean volume beyond a limit over the calendar hours that it stands for."""
    beyond = np.zeros((len(schedule.weight), limit.shape[1]))
    if (limit >= 0 if way > 0 else limit > 0).any():
        storage, hour = schedule.calendar_storage()
        storage = storage + way * schedule.case.hourly(pd.DataFrame(_period_ends(schedule)[1]))[hour]
        np.add.at(beyond, hour, np.fmax(way * (storage - np.broadcast_to(limit, beyond.shape)[hour]), 0))
        beyond /= np.bincount(hour)[:, None]
    return beyond
