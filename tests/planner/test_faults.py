"""A solver that fails, runs out of time or lies never yields a false optimum."""

import dataclasses

import numpy as np
import pytest
from reference import audit, optimum
from worked import RESERVOIR, fixed, system

from planner import Options, solve
from planner.execution.tasks import InProcess, OutOfTime
from planner.lp import Solution
from planner.solvers import highs

METHODS = pytest.mark.parametrize("method", ["whole", "blocks"])
honest = highs.solve


@pytest.fixture(scope="module")
def case():
    load = np.random.default_rng(0).uniform(20, 100, (2, 24))
    generators = [{"initial_mw": 0, "annual_cost_per_mw": 200, "ramp": 0.3}, fixed(30, 40)]
    water = {"dams": [RESERVOIR], "production": [{"flow": 1}], "inflow": {"d0": 10}}
    return system(load, generators, years=2, **water)


@pytest.fixture(scope="module")
def best(case):
    return optimum(case)


def no_point(status):
    return lambda lp, **_: Solution(status, np.full(len(lp.cost), np.nan), np.zeros(len(lp.row_lower)))


def raises(lp, **_):
    raise ValueError("the factor is singular")


def breaks_rows(lp, **limits):
    claim = honest(lp, **limits)
    return dataclasses.replace(claim, x=0.9 * claim.x)


def inflates_duals(lp, **limits):
    claim = honest(lp, **limits)
    return dataclasses.replace(claim, y=1.5 * claim.y)


def stops_early(lp, **limits):
    """A feasible point and its duals, but for other costs."""
    other = lp.cost * np.random.default_rng(0).uniform(0.1, 10, len(lp.cost))
    return honest(dataclasses.replace(lp, cost=other), **limits)


@METHODS
@pytest.mark.parametrize("lie", [breaks_rows, inflates_duals, stops_early])
def test_a_lying_solver_proves_nothing_false(case, best, method, lie, monkeypatch):
    monkeypatch.setattr(highs, "solve", lie)
    result = solve(case, options=Options(1e-4, "highs", method))
    assert result.status in ("failed", "stalled")
    assert result.message
    if lie is breaks_rows:
        assert result.lower_bound is result.cost is result.dataset is None
    else:
        assert result.lower_bound <= best * (1 + 1e-9) and result.cost >= best * (1 - 1e-9)
        audit(case, result)


@pytest.mark.parametrize(
    "fault",
    [no_point("stalled"), no_point("infeasible"), raises, breaks_rows, stops_early],
    ids=["stalls", "infeasible", "raises", "breaks_rows", "stops_early"],
)
def test_the_next_solver_takes_over(case, best, fault, monkeypatch):
    monkeypatch.setattr("planner.solvers.piqp.solve", fault)
    result = solve(case, options=Options(solver="piqp"))
    assert (result.status, result.cost) == ("optimal", pytest.approx(best))


def test_a_point_found_at_the_time_limit_is_not_an_optimum(case, monkeypatch):
    monkeypatch.setattr(
        highs, "solve", lambda lp, **limits: dataclasses.replace(honest(lp, **limits), status="time_limit")
    )
    result = solve(case, options=Options(time_limit=1e6))
    assert (result.status, result.cost, result.gap) == ("time_limit", None, None)


@METHODS
def test_a_spent_time_limit_is_reported(case, method):
    result = solve(case, options=Options(method=method, time_limit=1e-9))
    assert (result.status, result.cost, result.lower_bound) == ("time_limit", None, None)


def test_blocks_that_run_out_of_time_keep_the_bounds_that_they_had(case, best, monkeypatch):
    monkeypatch.setattr(
        "planner.decomposition.iterations._first_level", lambda gap: 0
    )  # too coarse for one round
    seen = []

    class UntilTheFirstBound(InProcess):
        def run(self, *args):
            if seen[-1].upper is not None:
                raise OutOfTime
            return super().run(*args)

    options = Options(1e-7, method="blocks")
    result = solve(case, options=options, runner=UntilTheFirstBound(), progress=seen.append)
    assert result.status == "time_limit"
    assert result.lower_bound <= best <= result.cost
    audit(case, result)
