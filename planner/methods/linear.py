"""Solve a job's linear model by the method that suits it."""

from planner.decomposition import schedule_in_blocks, solve_in_blocks
from planner.methods.monolithic import solve_whole
from planner.methods.problem_size import choose_method
from planner.solve_state import SolveState


def solve_linear(job: SolveState) -> None:
    if choose_method(job.case, job.options, job.plan is None) == "blocks":
        solve_in_blocks(job)
    else:
        solve_whole(job)


def schedule_linear(job: SolveState) -> None:
    """Find a schedule but no bound, in the detail that closed the gap of a model like this one."""
    schedule_in_blocks(job) if "level" in job.hints else solve_linear(job)
