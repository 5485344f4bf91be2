"""HiGHS on a whole case. `highs_peer solve CASE YEARS SETTINGS` or `highs_peer choose CASE GAP`."""

import json
import sys
import time
from typing import Any

import highspy

from networks import Case, read_case
from planner.formulation import investment_program, operations_program
from planner.lp.joint import Joint
from planner.lp.scaling import Scales
from planner.solvers import highs
from planner.solvers.presolve import Presolved

from .cases import first_days

Settings = dict[str, Any]

_VARIANTS: dict[str, list[Settings]] = {
    "hipo": [
        {},
        {"threads": 2},
        {"hipo_system": "augmented"},
        {"hipo_system": "normaleq"},
        {"presolve": "off"},
    ],
    "ipx": [{}, {"presolve": "off"}],
    "simplex": [{}, {"threads": 2, "parallel": "on"}],
}
_HEAT_SECONDS, _FINAL_SECONDS = 3.0, 60.0


class Whole:
    """The LP that `--method whole` solves, after Tailrace's own presolve."""

    def __init__(self, case: Case) -> None:
        scales = Scales.of(case)
        programs = [investment_program(case, scales, None), operations_program(case, scales, 0)]
        joined = Joint(programs).lp
        self._prices, self._small = joined.cost * programs[0].money, Presolved(joined)

    def solve(self, settings: Settings, seconds: float | None = None) -> dict[str, Any]:
        highspy.Highs.resetGlobalScheduler(True)  # or the first number of threads would hold for all
        began, tolerance = time.perf_counter(), settings["ipm_optimality_tolerance"]
        answer = highs.solve(self._small.lp, tolerance=tolerance, seconds=seconds, settings=settings)
        took = time.perf_counter() - began
        cost = float(self._prices @ self._small.restore(answer.x, answer.y)[0])
        ended = answer.status in ("solved", "stalled") and cost == cost
        return {"status": answer.status, "cost": cost if ended else None, "seconds": took}


def require_hipo() -> None:
    """Without its libraries HiGHS turns to simplex unasked, which would flatter Tailrace."""
    probe = highspy.Highs()
    probe.setOptionValue("output_flag", False)
    if probe.setOptionValue("solver", "hipo") != highspy.HighsStatus.kOk:
        sys.exit("HiGHS has no HiPO here. Install highspy and highspy-extras at the same version.")


def _race(whole: Whole, entrants: list[Settings], seconds: float, log: list[Settings]) -> Settings | None:
    """Each entrant is cut off at the best time so far."""
    best = None
    for settings in entrants:
        result = whole.solve(settings, seconds)
        log.append(result | {"settings": settings})
        if result["cost"] is not None and result["seconds"] < seconds:
            best, seconds = settings, result["seconds"]
    return best


def choose(case: Case, gap: float) -> dict[str, Any]:
    """Each solver's best settings on one week, then the best solver on three, as they scale differently."""
    heats: list[Settings] = []
    final: list[Settings] = []
    short, finalists = Whole(first_days(case, 1, 7)), []
    for solver, variants in _VARIANTS.items():
        base = {"solver": solver, "threads": 1, "run_crossover": "off", "ipm_optimality_tolerance": gap}
        finalists.append(_race(short, [base | each for each in variants], _HEAT_SECONDS, heats) or base)
    best = _race(Whole(first_days(case, 3, 7)), finalists, _FINAL_SECONDS, final)
    if best is None:
        if not (ended := [heat for heat in heats if heat["cost"] is not None]):
            sys.exit("No settings solved the slice in time. Is the machine busy?")
        best = min(ended, key=lambda heat: heat["seconds"])["settings"]
    return {"settings": best, "heats": heats, "final": final}


if __name__ == "__main__":
    job, folder, *rest = sys.argv[1:]
    require_hipo()
    if job == "choose":
        print(json.dumps(choose(read_case(folder), float(rest[0]))))
    else:
        print(json.dumps(Whole(read_case(folder).first_years(int(rest[0]))).solve(json.loads(rest[1]))))
