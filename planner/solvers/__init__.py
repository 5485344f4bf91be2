"""LP and MILP solvers behind one interface, which verifies feasibility and derives a bound from the duals."""

import importlib
import importlib.util
from dataclasses import dataclass, replace

import numpy as np

from networks.errors import Fault, InputError
from planner.execution.fallbacks import fell_back
from planner.execution.iterations import Iteration, iterations_through
from planner.execution.tasks import OutOfTime, SolveError
from planner.execution.timing import countdown, solver_clock
from planner.lp import LP, Solution
from planner.lp.certificates import FEASIBILITY, dual_bound, violation
from planner.options import Options
from planner.solvers.presolve import Presolved

_SMALL = 15_000  # columns, up to which the simplex method is quick


class Infeasible(SolveError):
    """No feasible point was found."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A solution `x` that was verified to be feasible, and duals `y` that prove the lower `bound`."""

    x: np.ndarray
    y: np.ndarray
    cost: float
    bound: float


def check_solver(options: Options) -> None:
    """Refuse a solver that is not installed."""
    if options.solver == "gurobi" and importlib.util.find_spec("gurobipy") is None:
        fix = 'Run `pip install ".[gurobi]"` in the checkout, or leave out --solver.'
        raise InputError(Fault("--solver", "Gurobi is not installed", fix))


def solve_lp(
    lp: LP,
    ceiling: np.ndarray,
    solver: str,
    tolerance: float,
    *,
    attempt: int = 0,
    seconds: float | None = None,
    optional: bool = False,
    bounded: bool = True,
) -> Answer:
    """Solve to a relative gap of about `tolerance`, turning to the next solver when one fails.

    `attempt` skips that many solvers, which crashed before. If none closes the gap, the best feasible answer
    is returned, with the bound that it has. An `optional` LP raises `Infeasible` as soon as one solver finds
    no point. One that need not be `bounded` takes the first feasible answer. A fallback is told to
    `planner.execution.fallbacks`.
    """
    left = countdown(seconds)
    small = Presolved(lp)
    names = _order(solver, len(small.columns))
    best, outcomes = None, list[str]()

    def restored(iteration: Iteration) -> Iteration:
        point = iteration.point
        return replace(iteration, point=point and (lambda: small.restore(*point())))

    for name in names[min(attempt, len(names) - 1) :]:
        try:
            with solver_clock(), iterations_through(restored):
                claim = _run(name, small.lp, tolerance, left())
        except (SolveError, OutOfTime):
            raise
        except Exception as error:  # whatever one solver throws, the next may succeed
            outcomes.append(f"{name}: {type(error).__name__}: {error}")
            continue
        if claim.status == "time_limit":
            raise OutOfTime
        x, y = small.restore(claim.x, claim.y)
        if violation(lp, x) > FEASIBILITY:
            if optional:
                raise Infeasible(f"{name} found no feasible point")
            outcomes.append(f"{name}: {'missed a constraint' if claim.status == 'solved' else claim.status}")
            continue
        answer = Answer(x, y, float(np.sum(lp.cost * x)), dual_bound(lp, ceiling, y))
        if best is None or answer.cost - answer.bound < best.cost - best.bound:
            best, winner, passed_over = answer, name, list(outcomes)
        allowed = max(10 * tolerance, 1e-7) * max(np.sum(np.abs(lp.cost * x)), 1.0)
        if not bounded or best.cost - best.bound <= allowed:
            break
        outcomes.append(f"{name}: stopped short of its gap")
    if best is None:
        raise SolveError(f"no solver found a feasible point ({'; '.join(outcomes)})")
    if passed_over:
        fell_back(
            f"The solver {winner} took over from one that failed ({'; '.join(passed_over)}). "
            "Its answer was checked like any other, but the run may be slower."
        )
    return best


def solve_integer(
    lp: LP, whole: np.ndarray, start: np.ndarray, options: Options, seconds: float | None
) -> tuple[Solution, float | None]:
    """Solve with the columns `whole` as integers. Returns the unverified solution, and any MIP gap."""
    module = importlib.import_module(f"planner.solvers.{'gurobi' if options.solver == 'gurobi' else 'highs'}")
    with solver_clock():
        claim, gap = module.solve_integer(lp, whole, start, options.gap, seconds)
    return claim, float(gap) if np.isfinite(gap) else None


def _order(solver: str, columns: int) -> list[str]:
    if solver == "auto":
        return ["highs", "interior", "piqp"] if columns <= _SMALL else ["interior", "piqp", "highs"]
    return [solver] if solver in ("highs", "gurobi") else [solver, "highs"]


def _run(name: str, lp: LP, tolerance: float, seconds: float | None) -> Solution:
    if not len(lp.row_lower):
        return Solution("solved", np.where(lp.cost >= 0, lp.lower, lp.upper), np.zeros(0))
    module = importlib.import_module(f"planner.solvers.{name}")
    return module.solve(lp, tolerance=tolerance, seconds=seconds)
