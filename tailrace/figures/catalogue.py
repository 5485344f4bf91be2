"""Which charts each kind of result has, in the order of its report."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from tailrace.figures import equivalent, futures, regret, scenarios, schedule, shedding, yearly
from tailrace.figures.alternatives import alternative_amounts, alternative_differences
from tailrace.figures.chart import Chart, NothingToDraw
from tailrace.figures.clusters import cluster_calendar, cluster_calendars
from tailrace.figures.dispatch import week_dispatch, week_storage
from tailrace.figures.network import network_map
from tailrace.figures.policies import policy_prices
from tailrace.figures.prices import price_duration
from tailrace.figures.reservoirs import reservoir_levels
from tailrace.figures.river import river_diagram
from tailrace.results.saved import Saved, open_results

Draw = Callable[[Any], Chart | list[Chart]]


@dataclass(frozen=True)
class Entry:
    """One kind of chart, under a heading of the report."""

    section: str
    name: str
    draw: Callable[[], Chart | list[Chart]]

    def charts(self) -> dict[str, Chart]:
        drawn = self.draw()
        if isinstance(drawn, Chart):
            return {self.name: drawn}
        return {self.name + (f"_{place}" if place > 1 else ""): each for place, each in enumerate(drawn, 1)}


def entries(saved: Saved, threshold: float = regret.THRESHOLD, week: object = None) -> Iterator[Entry]:
    for section, drawn in _sections(saved, threshold, week).items():
        for name, draw in drawn.items():
            yield Entry(section, name, partial(draw, saved.outcome))


def charts(
    results: Any, case: Any = None, threshold: float = regret.THRESHOLD, week: object = None
) -> dict[str, Chart]:
    """Every chart of the report, by name, for a result or a folder of results.

    The other arguments are those of `write_report`. Charts that the results do not allow are left out.
    """
    found: dict[str, Chart] = {}
    for entry in entries(open_results(results, case), threshold, week):
        with suppress(NothingToDraw):
            found |= entry.charts()
    return found


def _named(*functions: Draw) -> dict[str, Draw]:
    return {getattr(function, "func", function).__name__: function for function in functions}


def _sections(saved: Saved, threshold: float, week: object) -> dict[str, dict[str, Draw]]:
    """Each heading's charts. A kind that is not named here has none."""
    kind = saved.kind.key
    if kind == "sweep":
        return {
            "Regret across futures": _named(futures.worst_regret, futures.regret_in_each_future),
            "Scenarios side by side": _named(
                scenarios.scenario_costs,
                scenarios.scenario_capacity,
                scenarios.scenario_changes,
                scenarios.scenario_energy,
                scenarios.scenario_emissions,
                scenarios.scenario_lost_load,
                scenarios.scenario_prices,
            ),
            "Reductions": _named(
                partial(futures.regret_by_scenario, threshold=threshold),
                partial(futures.regret_and_time_by_scenario, threshold=threshold),
            ),
        }
    if kind == "alternatives":
        return {"Alternatives": _named(alternative_amounts, alternative_differences)}
    if kind == "equivalent":
        return {
            "Output": _named(partial(equivalent.equivalent_week, start=week), equivalent.equivalent_output),
            "The fit": _named(equivalent.equivalent_duration, equivalent.equivalent_errors),
        }
    plan = _named(
        yearly.capacity, yearly.storage_energy, yearly.energy, yearly.emissions, yearly.costs, network_map
    )
    plan |= _named(policy_prices)
    shed = _named(shedding.lost_load, shedding.lost_load_hours)
    running = _named(partial(week_dispatch, start=week), partial(week_storage, start=week), price_duration)
    river = _named(river_diagram, reservoir_levels)
    if kind == "regret":
        timed = partial(regret.regret_against_time, threshold=threshold)
        return {
            "Regret": _named(
                timed, regret.error_against_regret, regret.regret_by_part, regret.plan_differences
            ),
            "Lost load": shed,
            "Clustered days": {"cluster_calendar": cluster_calendars},
            "The best plan": plan,
            "Operation": running,
            "Water": river,
        }
    if kind == "result":
        sections = {"The plan": plan, "Lost load": shed, "Operation": running, "Water": river}
        if reduction := saved.record.get("reduction"):
            drawn = partial(cluster_calendar, reduction["name"], reduction["details"])
            sections["Clustered days"] = {"cluster_calendar": lambda _: drawn()}
        return sections
    if kind in ("schedule", "simulation"):
        return {
            "Power and revenue": _named(schedule.river_power, schedule.station_revenue, price_duration),
            "Water": river | _named(schedule.river_flows, schedule.water_values),
        }
    return {}
