"""No plan is costed that the full case does not allow, and no bound gives way to one."""

import numpy as np
import pytest
from builders import make_case, make_plan
from pytest import approx

import planner
import tailrace
from networks import InputError
from planner.execution.tasks import SolveError
from planner.options import Options
from planner.results.result import Result
from reductions import Reduced, Reduction
from reductions.spec import Step
from reductions.temporal.auto.proof import Proof
from scenarios.regret.harness import plan_key
from scenarios.regret.report import Trial, compare


def capped(load, most):
    plant = {"annual_cost_per_mw": 10, "max_mw": most}
    return make_case({"A": [load]}, [plant], value_of_lost_load=50)


def unlimited(case, context):
    return case.replace(generators=case.generators.assign(max_mw=np.nan))


def self_costing(case, context):
    context.solve(case, make_plan(case, g0=100))
    return case


def unchanged(case, context):
    return Reduced(case)


def reduction(plugin):
    return Reduction(plugin.__name__, (Step(plugin.__name__, plugin.__name__, plugin, {}),))


@pytest.mark.slow
@pytest.mark.parametrize("plugin", [unlimited, self_costing])
def test_an_impossible_plan_fails_its_row_and_leaves_the_reference(plugin):
    case = capped(100, 60)
    report = tailrace.regret(case, [reduction(plugin), reduction(unchanged)], workers=0, quiet=True)
    bad, good = report.reductions
    assert (report.reference.cost, report.reference.lower_bound) == approx((600 + 40 * 50,) * 2)
    assert (report.reference_from, bad.status, bad.cost, good.regret) == (None, "failed", None, 0)
    assert "'g0' has 100 MW in 2025, more than max_mw allows" in bad.message
    alone = tailrace.plan(case, reduce=reduction(plugin), workers=0, quiet=True)
    assert (alone.status, alone.plan) == ("failed", None)


@pytest.mark.parametrize(("load", "most", "held"), [(1, 0.5, 1), (10, 9.6, 10), (0.01, 0.005, 0.01)])
def test_rounding_is_relative_to_the_system(load, most, held):
    case = capped(load, most)
    with pytest.raises(InputError, match="max_mw"):
        tailrace.evaluate(case, make_plan(case, g0=held), workers=0, quiet=True)
    with pytest.raises(InputError, match="max_mw"):
        planner.solve(case, make_plan(case, g0=held))


@pytest.mark.parametrize("method", ["whole", "blocks"])
def test_a_rounded_plan_is_costed_at_its_limit(method):
    case = capped(1000, 599.6)
    result = planner.solve(case, make_plan(case, g0=600), Options(gap=1e-8, method=method))
    assert (result.plan.generators.iat[0, 0], result.cost) == approx((599.6, 5996 + 400.4 * 50))


@pytest.mark.slow
def test_a_plan_is_checked_against_extras_on_investment():
    def ceiling(view):
        view.constrain(view["generator_capacity"] <= 499.7)

    case = capped(1000, 600).with_extra(ceiling, "investment")
    assert planner.solve(case, make_plan(case, g0=500)).cost == approx(4997 + 500.3 * 50)
    with pytest.raises(InputError, match=r"extras on investment \(ceiling\)"):
        planner.solve(case, make_plan(case, g0=501))


def test_plans_of_a_small_system_are_told_apart():
    case = capped(0.001, 1)
    assert len({plan_key(make_plan(case, g0=mw), 0.001) for mw in (0.001, 0.001004)}) == 2


def result(lower, cost):
    return Result("optimal", cost, lower, None, "whole", 1.0)


@pytest.mark.parametrize("shift", [0, -200])
def test_a_cost_below_the_proven_bound_is_an_error(shift):
    reference, cheat = result(99 + shift, 100 + shift), result(90 + shift, 90 + shift)
    report = compare("case", reference, [Trial("cheat", cheat, cheat)], 0.01)
    assert (report.reference, report.status, report.reductions[0].regret) == (reference, "failed", None)
    assert "bounds cross" in report.reductions[0].message
    proof = Proof(None, None, 0.01)
    proof.lower = reference.lower_bound
    assert proof.regret_bound(reference.cost) == approx(1 / abs(proof.lower))
    with pytest.raises(SolveError, match="bounds cross"):
        proof.regret_bound(cheat.cost)


def test_the_interval_holds_the_truth_whatever_the_signs():
    random = np.random.default_rng(5)
    for _ in range(2000):
        best = random.uniform(-100, 100)
        cost, (a, b, c, d) = best + random.exponential(50), random.exponential(10, 4)
        costed = result(cost - c, cost + d)
        report = compare("case", result(best - a, best + b), [Trial("r", costed, costed)], 0.01)
        [row], truth = report.reductions, (cost - best) / abs(best)
        assert 0 <= row.regret_low <= min(truth, row.regret) + 1e-12
        if report.reference.lower_bound * report.reference.cost > 0:
            assert max(truth, row.regret) <= row.regret_high + 1e-12
        else:
            assert row.regret_high is None
