"""What a large LP gets: its method, threads, merged columns, reports, and a plan when time is up."""

import logging

import numpy as np
import pytest
import scipy.sparse as sp
from builders import make_case
from checked import checked
from random_cases import random_case
from reference import optimum

from networks import check_plan
from planner import Options, solve
from planner.execution.iterations import Iteration
from planner.execution.tasks import InProcess, OutOfTime, Progress
from planner.execution.threads import in_parallel, using_threads
from planner.lp import LP
from planner.lp.bounds import Bound
from planner.methods.problem_size import choose_method, variables_per_hour
from planner.solvers import solve_lp
from planner.solvers.presolve import Presolved
from tailrace.console.progress import Display

FEATURES = ("battery", "battery_sized_apart", "carbon_cap", "commitment", "minimum_output")


@pytest.fixture
def large(monkeypatch):
    """Treat every LP as a large one."""
    monkeypatch.setattr("planner.solvers.interior.parts.PART", 500)
    monkeypatch.setattr("planner.solvers.interior.pace.QUIET", 0)
    monkeypatch.setattr("planner.methods.monolithic.QUICK", 0)
    monkeypatch.setattr("planner.methods.monolithic._SNAPSHOT_SHARE", np.inf)


@pytest.mark.parametrize("seed", range(3))
def test_parts_give_the_optimum_and_the_same_one_on_any_threads(seed, large):
    case, results = random_case(seed, 72, 1 + seed % 2, rich=seed == 2, features=FEATURES, even=True), []
    best, options = optimum(case), Options(1e-3, "interior", "whole")
    for threads in (1, 3):
        with using_threads(threads):
            result, stages = checked(case, None, best, options)
        results.append(result)
    assert not any("took over" in warning for warning in result.warnings) and "solving" in stages
    assert (results[0].cost, results[0].lower_bound) == (results[1].cost, results[1].lower_bound)
    assert results[0].dataset.equals(results[1].dataset)


def test_a_fault_in_any_thread_reaches_the_caller():
    with using_threads(3), pytest.raises(ZeroDivisionError):
        in_parallel(lambda number: 1 / number, [3, 2, 1, 0, 4])


def test_like_units_share_their_output_and_opposite_flows_are_netted():
    # Two units at 1 a MWh and a dear one, beside a line in both directions, meet a load of 9 and export 3.
    matrix = sp.csr_array([[1.0, 1, 1, -1, 1], [0, 0, 0, 1, -1]])
    lp = LP(
        np.array([1.0, 1, 5, 0, 0]),
        matrix,
        *[np.array([9.0, 3])] * 2,
        np.zeros(5),
        np.array([5.0, 15, 9, 8, 8]),
    )
    assert len(Presolved(lp).lp.cost) == 3
    answer = solve_lp(lp, lp.upper, "highs", 1e-9)
    assert answer.x == pytest.approx([3, 9, 0, 3, 0])
    assert (answer.cost, answer.bound) == pytest.approx((12, 12))


def test_a_whole_solve_that_runs_out_of_time_gives_its_plan_and_bound_so_far(large):
    case, seen = random_case(0, 72, 1, features=FEATURES, even=True), []

    def stop_when_near(progress):
        if progress.iteration:
            seen.append(progress.iteration)
            if (progress.iteration.gap or 1) < 0.01:
                raise OutOfTime

    result = solve(
        case, options=Options(1e-6, "interior", "whole"), runner=InProcess(), progress=stop_when_near
    )
    best = optimum(case)
    assert (result.status, result.cost) == ("time_limit", None)
    assert 0.9 * best < result.lower_bound <= best
    assert optimum(case, check_plan(result.plan, case)) < 1.05 * best
    assert [each.count for each in seen] == list(range(len(seen)))


@pytest.mark.parametrize(("bound", "shown"), [(-1e12, None), (1.0, 1.0)])
def test_a_bound_that_says_nothing_is_shown_as_none(monkeypatch, caplog, bound, shown):
    def runs_out(job):
        raise OutOfTime

    monkeypatch.setattr("planner.methods.monolithic.Bound", lambda *_: Bound(bound, "proven"))
    monkeypatch.setattr("planner.solving.tidy", runs_out)
    result = solve(make_case({"A": [1]}, [{"annual_cost_per_mw": 3}]))
    assert (result.status, result.cost, result.lower_bound) == ("time_limit", pytest.approx(3), shown)
    with caplog.at_level(logging.INFO, "tailrace"), Display() as display:
        display.progress("a", Progress("lower bound", lower=-400.0, upper=1.0))
        display.progress("b", Progress("solving", iteration=Iteration(12, 0.034, 20.0)))
    assert "a: no useful bound yet" in caplog.text
    assert "b: solving, iteration 12, gap about 3.4%, about 20 s left" in caplog.text


@pytest.mark.parametrize(
    ("given", "growth", "planning", "method"),
    [
        ({"years": 1}, 0.3, True, "whole"),
        ({"years": 1, "weather": {"a": {}, "b": {}}}, 0.3, True, "blocks"),
        ({"years": 2}, 0.3, True, "blocks"),
        ({"years": 2}, None, True, "whole"),
        ({"years": 2}, None, False, "blocks"),
        ({"years": 2, "storage": []}, None, True, "blocks"),
    ],
)
def test_the_method_suits_the_case(given, growth, planning, method, monkeypatch):
    monkeypatch.setattr("planner.methods.problem_size.QUICK", 0)
    case = make_case({"A": [1, 2]}, [{"max_growth": growth}], **{"storage": [{"duration_hours": 4}]} | given)
    assert choose_method(case, Options(), planning) == method


def test_a_line_without_losses_has_no_segments_to_count():
    cases = (
        make_case({"A": [1], "B": [1]}, lines=[{"from": "A", "to": "B", "loss_at_capacity": loss}])
        for loss in (0, 0.1)
    )
    assert [variables_per_hour(case) for case in cases] == [2 + 2, 2 + 7]
