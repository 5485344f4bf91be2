"""Schedule a river for the most revenue at given prices."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from networks.case import Case
from networks.errors import Fault, InputError
from planner.execution.tasks import OutOfTime, Progress, SolveError
from planner.execution.timing import countdown
from planner.hydro.production import Production
from planner.lp.program import PAID
from planner.results import diagnostics
from planner.results.extraction import river_series
from planner.results.result import relative_gap
from planner.results.waste import idle_flow
from planner.results.waste_causes import Account
from planner.scheduling.bilinear import schedule_bilinear
from planner.scheduling.dependence import named_stations, rank_stations
from planner.scheduling.fixed_head import with_fixed_head
from planner.scheduling.market import Market, Outcome, Solved
from planner.scheduling.options import ScheduleOptions
from planner.scheduling.result import ScheduleResult
from planner.scheduling.simulator import by_node, check_river, simulate
from planner.scheduling.successive import schedule_successively
from planner.scheduling.triangulation import schedule_by_triangulation
from planner.solvers import check_solver

_METHODS = {"triangulation": schedule_by_triangulation, "bilinear": schedule_bilinear}


def schedule(
    case: Case,
    prices: ArrayLike | pd.DataFrame,
    options: ScheduleOptions | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> ScheduleResult:
    """Run the case's dams and pumps over its hours, as a price taker. The rest of the case is left out.

    `prices` are per MWh: one for each row of `case.hours`, or a column for each node. Each hour lasts as long
    as its weight. A time-out or a solver fault is not raised: it comes back as the result's status.
    """
    options, began = options or ScheduleOptions(), time.monotonic()
    check_river(case)
    check_solver(options.solving())
    prices, left = by_node(case, prices), countdown(options.time_limit)
    case = _river_alone(case, prices)
    production = Production(case)
    head = options.head or (
        "successive" if (production.head_dependent | production.nonlinear).any() else "fixed"
    )

    def run(head: str, kept: np.ndarray) -> ScheduleResult:
        curved = production.head_dependent | (production.nonlinear & (head != "successive"))
        if head in _METHODS and (fitted := kept & production.curves.nonlinear).any():
            problem = f"{head} needs head curves, and {case.dams.index[fitted][0]!r} has a quadratic fit"
            raise InputError(Fault("--head", problem, "Use successive, or leave it out of --head-stations."))
        market = Market(
            with_fixed_head(case, curved & ~kept, options.fixed_at), prices, options.solving(), left, progress
        )
        method = _METHODS[head] if head in _METHODS and market.production.stations else schedule_successively
        try:
            outcome = method(market)
        except OutOfTime:
            outcome = Outcome("time_limit", None, "The time limit passed before there was a schedule.")
        except SolveError as error:
            outcome = Outcome("failed", None, f"The solve failed: {error}.")
        figures = _figures(case, outcome, outcome.solved) if outcome.solved else {}
        names, seconds = tuple(case.dams.index[kept]), time.monotonic() - began
        return ScheduleResult(
            outcome.status, head, names, seconds, outcome.message, solves=market.solves, **figures
        )

    asked, none = options.head_stations, np.zeros(len(case.dams), bool)
    if asked not in ("all", "auto"):
        names = [name.strip() for name in asked.split(",")] if isinstance(asked, str) else list(asked)
        kept = named_stations(case, names, "--head-stations")
        return run(head, none if head == "fixed" else kept)
    if head == "fixed" or asked == "all":
        return run(head, none if head == "fixed" else production.head_dependent)
    reference = run("fixed", none)
    if reference.ranking is None:
        return reference
    result = run(head, case.dams.index.isin(reference.ranking.index[reference.ranking["matters"]]))
    if result.dataset is None:
        message = f"{result.message} This is the schedule at fixed head, by which the stations were chosen."
        return replace(reference, status=result.status, message=message, seconds=result.seconds)
    return replace(result, ranking=reference.ranking, solves=result.solves + reference.solves)


def _river_alone(case: Case, prices: np.ndarray) -> Case:
    """The case without standards or discounting, and with fixed penalties for missed limits.

    A penalty must be above any price, and the same under every head model.
    """
    dearest = max(case.settings.value_of_lost_load, float(np.abs(prices).max()))
    case = case.replace(standards=case.standards[:0]).with_settings(
        discount_rate=0, value_of_lost_load=dearest
    )
    return case.with_settings(water_shortfall_cost=case.water_shortfall_cost())


def _figures(case: Case, outcome: Outcome, solved: Solved) -> dict[str, Any]:
    market, read = solved.market, solved.schedule
    series = river_series(read, solved.wanted) | {"price": ("node", market.prices, "$/MWh")}
    values = {name: array for name, (_, array, _) in series.items()}
    flows = (values["turbine_flow"], values["spill"], values.get("pump_flow", 0.0))
    simulation = simulate(case, market.prices, *flows, expected=values["hydro"])
    series["level"] = ("dam", simulation.level, "m")
    tables = (case.nodes, case.dams, *([case.pumps] if len(case.pumps) else []))
    dataset = xr.Dataset(
        {name: (("hour", by), array, {"units": unit}) for name, (by, array, unit) in series.items()},
        {table.index.name: np.array(table.index, str) for table in tables}
        | {name: ("hour", case.hours[name].to_numpy()) for name in ("time", "weight")},
        {"case": case.name},
    )
    revenue = float(
        (market.at("dams") * values["hydro"]).sum() - (market.at("pumps") * values.get("pump_power", 0)).sum()
    )
    stored = 0.0 - float(
        read.single("parts", len(case.years) * len(PAID))[PAID.index("stored") :: len(PAID)].sum()
    )
    missed = diagnostics.shortfalls(read, market.scales)
    objective = revenue + stored - float(missed["cost"].sum())

    warnings = diagnostics.missed_limits(missed)
    if case.extras:
        warnings += ("Your extras apply to plans. This schedule of the river alone does not keep them.",)
    if len(weathers := list(case.settings.weather)) > 1:
        warnings += (f"The case has several weathers. This is the schedule in the first, {weathers[0]!r}.",)
    idle = case.hours["weight"].to_numpy() @ (simulation.power - solved.wanted).clip(0)
    if (wasted := idle > 1e-3 * max(simulation.stations["energy_mwh"].sum(), 1.0)).any():
        warnings += (
            f"Water passes idle turbines at {', '.join(case.dams.index[wasted])}, where it cannot be spilt "
            f"the same way. The simulator counts the {idle[wasted].sum():,.0f} MWh that it would make.",
        )
    account = Account()  # of the water that would make nothing even so, as beyond a plant's max_mw
    released = values["turbine_flow"] + values["spill"]
    account.add_idle(case, idle_flow(read, solved.wanted) * ~wasted, released)
    warnings += account.warnings(case)
    return {
        "revenue": revenue,
        "stored_value": stored,
        "objective": objective,
        "bound": None if outcome.lower is None else -outcome.lower,
        "gap": outcome.gap if outcome.lower is None else relative_gap(outcome.lower, solved.true_cost),
        "dataset": dataset,
        "simulation": simulation,
        "ranking": rank_stations(case, dataset) if Production(case).head_dependent.any() else None,
        "shortfalls": missed,
        "warnings": warnings,
    }
