"""Of the schedules that cost no more, choose one that wastes little.

Where power is worth nothing, an LP is as happy to lose it in a line or a store as to curtail it, and an
interior point does some of each. So the hours that show waste are solved again for the least loss. The plan,
the states and the other hours stay as they are, and nothing that has a cost can rise.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from networks.case import Case
from networks.derived.line_losses import loss_slopes
from planner.execution.tasks import Arrays, OutOfTime, SolveError, Task
from planner.execution.timing import timed
from planner.hydro.production import Production
from planner.hydro.repair import water_of
from planner.lp.certificates import FEASIBILITY, violation
from planner.lp.program import Kind, Program
from planner.methods.blocks import Decomposition
from planner.methods.build import build_programs
from planner.results.extraction import Schedule, read_plan
from planner.results.waste import Waste, cannot_spill, idle_dams
from planner.solve_state import SolveState
from planner.solvers import Infeasible, solve_lp

_TRACE = 1e-2  # of an hour's waste, in units where the peak load is about 100
_MATTERS = 2e-3  # of the mean waste, in the same units
_SMALL = 15_000  # columns, up to which every hour may change
# How the names of the variables begin that may change while the water stays as it is
_POWER = ("dispatch", "online", "started", "hydro", "forward", "backward", "charge", "discharge", "state_of")
_POWER_TOO = ("day_charge", "generators_reserve", "dams_reserve", "storage_reserve", "extra_")


def tidy(job: SolveState) -> None:
    """Change the job's schedule in place. If that cannot be done in time, the schedule stands."""
    investment, *pieces = job.schedule
    plan, decomposition = read_plan(job.case, investment), Decomposition.of_schedule(job.schedule)
    nonlinear, count = Production(job.case).nonlinear.any(), len(pieces) // len(job.weathers)
    todo: dict[int, tuple[np.ndarray, bool]] = {}
    for index, block in enumerate(job.blocks(decomposition)):
        if not index % count:
            weather = job.weathers[block.weather]
            own = [investment, *pieces[index : index + count]]
            waste = Waste.of(Schedule(weather.case, own, weather.probability), plan)
            idle = waste.turbines * idle_dams(weather.case, waste.turbines, waste.released)
            of_power = (waste.lines.sum(axis=1) + waste.stores.sum(axis=1)) / job.scales.power
            of_water = waste.pumps.sum(axis=1) / job.scales.power + idle.sum(axis=1) / job.scales.flow
        power, water = of_power[block.rows], of_water[block.rows]
        if ((hours := power + water > _TRACE) * (power + water)).mean() > _MATTERS:
            todo[index] = hours, bool(not nonlinear and water.mean() > _MATTERS)
    if not todo:
        return
    with suppress(OutOfTime, SolveError):
        _, *programs = build_programs(
            job.variant(water_of(job, job.schedule)) if nonlinear else job, decomposition
        )
        tasks = []
        for index, (hours, with_water) in todo.items():
            values = {name: array for name, array in pieces[index].items() if name.startswith("value.")}
            losses = _losses(job.case, job.scales.power / job.scales.flow, with_water)
            args = (programs[index], values, hours, with_water, losses, job.options.solver)
            tasks.append(Task(f"tidy {index + 1}", _tidy, args, sum(each.size for each in values.values())))
        for index, result in zip(todo, job.run("tidying", tasks), strict=True):
            values = {name: array for name, array in result.items() if name.startswith("value.")}
            pieces[index] = pieces[index] | values | {"parts": pieces[index]["parts"] - result["saved"]}
        job.upper = None
    job.offer_schedule([investment, *pieces])


def _losses(case: Case, usual_yield: float, with_water: bool) -> Arrays:
    """The MW that a unit of each variable loses.

    Power that a turbine fails to make counts half, so that it never pays to lose it elsewhere instead.
    """
    stores, slopes = case.storage, loss_slopes(case)
    wear = 0.01  # so that a store without losses is netted too
    counted = 0.5 * (cannot_spill(case) | with_water)
    per_flow = case.production_in_use()["flow"].to_numpy()
    return {
        "forward": slopes,
        "backward": slopes,
        "charge": 1 + wear - stores["charge_efficiency"].to_numpy(float),
        "discharge": 1 / stores["discharge_efficiency"].to_numpy(float) - 1 + wear,
        "hydro": -counted,
        "turbine_flow": counted * np.where(per_flow > 0, 1.001 * per_flow, wear * usual_yield),
        "pump_flow": case.pumps["mw_per_flow"].to_numpy(float),
    }


@timed
def _tidy(
    packed: Arrays,
    values: Arrays,
    hours: np.ndarray,
    with_water: bool,
    losses: Arrays,
    solver: str,
    **limits: Any,
) -> Arrays:
    """The values that changed, and what that saved by year and part."""
    program = Program.unpack(packed)
    lp, columns = program.lp, program.columns
    unit = columns.unit[columns.slot]
    x, loss = np.zeros((2, len(unit)))
    free, may_fall = np.zeros((2, len(unit)), bool)
    for family in columns.families:
        own, cell = columns.cells(family)
        name = family.name
        x[own] = values[f"value.{name}"].flat[cell] / unit[own]
        free[own] = not name.endswith("_missed") if with_water else name.startswith(_POWER + _POWER_TOO)
        may_fall[own] = name in ("dispatch", "discharge")
        if name in losses and family.kind != Kind.SINGLE:
            loss[own] = losses[name].flat[cell % family.size] * unit[own] * program.weight[columns.hour[own]]
    if not with_water and len(x) > _SMALL:
        free &= (columns.hour < 0) | hours[columns.hour]
    free &= (lp.cost == 0) | (may_fall & (lp.cost > 0) & (x > lp.lower + FEASIBILITY))
    free[program.states.column] = False

    # The schedule keeps to its rows only within a tolerance, so they give way by as much.
    now, equal = lp.matrix @ x, lp.row_lower == lp.row_upper
    least = replace(
        lp,
        cost=loss * free / max(np.abs(loss).max(), 1e-300),
        row_lower=np.where(equal, now, np.minimum(lp.row_lower, now)),
        row_upper=np.where(equal, now, np.maximum(lp.row_upper, now)),
        lower=np.where(free, np.minimum(lp.lower, x), x),
        upper=np.where(free & (lp.cost == 0), np.maximum(lp.upper, x), x),
    )
    found = x
    with suppress(Infeasible):
        answer = solve_lp(least, program.ceiling, solver, 1e-6, optional=True, bounded=False, **limits)
        if violation(lp, answer.x) <= FEASIBILITY and answer.cost < least.cost @ x:
            found = answer.x
    moved = tuple(each.name for each in columns.families if free[columns.cells(each)[0]].any())
    changed = columns.spread(found * unit, len(program.weight), moved)
    saved = program.parts @ (x - found) * program.money
    return {f"value.{name}": array for name, array in changed.items()} | {"saved": saved}
