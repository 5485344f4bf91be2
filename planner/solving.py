"""Find or cost a plan."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from networks.case import Case
from networks.plan import Plan
from planner.execution.tasks import InProcess, OutOfTime, Progress, Runner, SolveError
from planner.hydro.production import Production
from planner.hydro.successive import solve_successively
from planner.lp.scaling import POWER_CEILING
from planner.methods.admission import admitted
from planner.methods.blocks import Decomposition
from planner.methods.linear import solve_linear
from planner.methods.network_expansion import Expansion
from planner.methods.network_topology import Topology
from planner.methods.problem_size import choose_method
from planner.options import Options
from planner.results.assembly import outcome
from planner.results.diagnostics import some
from planner.results.extraction import read_plan
from planner.results.least_waste import tidy
from planner.results.result import Result, Status, relative_gap
from planner.solve_state import SolveState
from planner.solvers import check_solver


def solve(
    case: Case,
    plan: Plan | None = None,
    options: Options | None = None,
    *,
    runner: Runner | None = None,
    progress: Callable[[Progress], None] | None = None,
    start: Result | None = None,
    decomposition: Decomposition | None = None,
) -> Result:
    """Find the cheapest plan, or the cost of a given one, to a proven gap.

    `start` is an earlier result on the same case, whose prices show which hours matter. A time-out or a
    solver fault is not raised: it comes back as the result's status, with the bounds proven by then.
    A `decomposition` asks for the block method, with other blocks than years.
    """
    options = options or Options()
    options = replace(options, method="blocks") if decomposition else options
    check_solver(options)
    topology = Topology(case)
    expands = plan is None and bool(topology.open.any())
    if topology.looped.any():
        case = topology.at(topology.low if plan is None else topology.held(admitted(case, plan)))
    job = SolveState(
        case,
        plan,
        options,
        runner or InProcess(),
        progress,
        decomposition,
        hints=dict(start.hints) if start else {},
    )
    method = choose_method(case, options, plan is None)
    try:
        if expands:
            job.hints = {}
            Expansion(job, topology, _solve).search()
        local = bool(job.schedule) if expands else _solve(job)
        if job.schedule:
            tidy(job)
    except OutOfTime:
        return _result(job, method, "time_limit", "The time limit passed before the gap was closed.")
    except SolveError as error:
        return _result(job, method, "failed", f"The solve failed: {error}.")
    if local:
        return _result(job, method, "local", _local_network(job, topology) if expands else _local(job))
    return _result(job, method, "stalled", "The gap asked for could not be proven. Ask for a wider --gap.")


def _solve(job: SolveState) -> bool:
    """Solve on the job's own network. Returns whether that ended at a local optimum of the dams' curves."""
    if Production(job.case).nonlinear.any():
        return solve_successively(job)
    solve_linear(job)
    return False


def _local(job: SolveState) -> str:
    if job.lower is None:
        why = "A lower bound needs a max_turbine_flow at each dam whose curve is not concave."
    else:
        why = "The lower bound comes from a relaxation of the dams' curves, and may be loose."
    return f"The optimum is local. {why}"


def _local_network(job: SolveState, topology: Topology) -> str:
    lines = some(job.case.lines.index[topology.open.any(axis=0)])
    said = (
        f"Building {lines} changes the DC power flow, so the plan was found by iteration, and a cheaper one "
        "may exist. Its cost is that on its own network."
    )
    if job.lower is not None:
        said += (
            " The lower bound holds for every plan. It has those lines as controlled links, "
            "and so may be loose."
        )
    return (
        f"{_local(job)} {said}" if Production(job.case).nonlinear.any() else f"The optimum is local. {said}"
    )


def _result(job: SolveState, method: str, if_open: Status, message: str) -> Result:
    details: dict[str, Any] = {}
    plan = job.plan or job.guess
    if job.schedule:
        plan = read_plan(job.case, job.schedule[0])
        details = outcome(job, plan)
        details["warnings"] += _at_ceiling(job, plan)
    early = if_open == "time_limit"
    if early and job.lower is not None and job.upper and relative_gap(job.lower, job.upper) > 1:
        job.bound = None  # it says nothing
    job.tell("done")
    return Result(
        status="optimal" if job.closed else if_open,
        cost=job.upper,
        lower_bound=job.lower,
        plan=plan,
        method=method,
        seconds=time.monotonic() - job.began,
        message="" if job.closed else message,
        timings=job.timings,
        hints=job.hints,
        bound_basis=job.bound.basis if job.bound else "proven",
        **details,
    )


def _at_ceiling(job: SolveState, plan: Plan) -> tuple[str, ...]:
    """Capacity is bounded far above any real need, so reaching that bound shows a fault in the case."""
    peak = job.scales.power_ceiling / POWER_CEILING
    return tuple(
        f"{name} is at the model's limit of {job.scales.most_built(table) / peak:,.0f} times the peak load. "
        f"Give it a {'max_mwh' if table == 'storage_energy' else 'max_mw'} or cost."
        for table, held in plan.tables().items()
        for name in held.columns[held.max() >= 0.999 * job.scales.most_built(table)]
    )
