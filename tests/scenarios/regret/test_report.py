from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from planner.results.result import Result
from scenarios.regret.report import Trial, compare


def result(lower, cost, status="optimal", **costs):
    return Result(status, cost, lower, None, "blocks", 1.0, costs=costs)


def against(reference, *costed, gap=0.05):
    trials = [Trial(f"r{number}", result(90, 95), each) for number, each in enumerate(costed)]
    return compare("case", reference, trials, gap)


def test_the_interval_by_hand():
    reference = result(98, 100, operation=70, lost_load=30)
    [row] = against(reference, result(108, 110, operation=65, lost_load=45)).reductions
    assert (row.regret, row.regret_low, row.regret_high) == approx((0.10, 0.08, 12 / 98))
    assert row.objective_error == approx(-0.05)
    assert (row.resolved, row.main_part) == (True, "lost_load")
    assert row.cost_changes == {"operation": -5, "lost_load": 15}


def test_overlapping_bounds_are_not_resolved_and_no_plan_is_below_the_best():
    [row] = against(result(98, 100), result(97, 101)).reductions
    assert (row.regret_low, row.resolved, row.lower_bound) == (0, False, 98)


def test_a_plan_that_beats_the_reference_becomes_it_but_not_its_bound():
    report = against(result(96, 110, "time_limit"), result(104, 105), result(99.5, 100))
    assert (report.reference.cost, report.reference.lower_bound) == (100, 96)
    assert (report.reference_from, report.status) == ("r1", "optimal")
    assert [row.regret for row in report.reductions] == approx([0.05, 0])
    assert against(result(80, 110, "time_limit"), result(99, 100)).status == "time_limit"


def test_what_a_stopped_solve_leaves_unknown_is_none():
    report = against(result(None, None, "time_limit"), result(99, 100), result(None, None, "failed"), None)
    found, failed, planless = report.reductions
    assert (report.reference.status, report.reference.lower_bound) == ("time_limit", None)
    assert (found.regret_low, found.regret_high) == (0, None)
    assert (failed.regret, failed.status, planless.regret, report.status) == (None, "failed", None, "failed")


def test_a_best_cost_of_zero_divides_nothing():
    same, dearer = against(result(0, 0), result(0, 0), result(5, 5)).reductions
    assert (same.regret, same.regret_high, dearer.regret, dearer.regret_high) == (0, 0, None, None)


slack = st.floats(0, 0.5)


@given(st.floats(1, 1e12), st.floats(0, 3), slack, slack, slack, slack)
def test_the_interval_holds_the_true_regret(best, regret, a, b, c, d):
    cost = best * (1 + regret)
    [row] = against(result(best * (1 - a), best * (1 + b)), result(cost * (1 - c), cost * (1 + d))).reductions
    assert row.regret_low - 1e-12 <= regret <= row.regret_high + 1e-12
    assert 0 <= row.regret_low <= row.regret <= row.regret_high
