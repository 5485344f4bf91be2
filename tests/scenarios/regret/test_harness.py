from dataclasses import replace

import pytest
from builders import make_case, make_plan
from pytest import approx

import planner
from planner.execution.tasks import SolveError
from planner.options import Options
from reductions import Reduced
from scenarios.regret.harness import measure_regret, plan_key
from scenarios.session import Session


@pytest.fixture(scope="module")
def case():
    """The best plan is 100 MW: 100 x $10 + 160 MWh x $1 = $1,160."""
    gas = {"annual_cost_per_mw": 10, "variable_cost_per_mwh": 1}
    return make_case({"A": [60, 100]}, [gas], value_of_lost_load=50)


class Scaled:
    def __init__(self, name, share):
        self.name, self.share = name, share

    def apply(self, case, context):
        if self.share is None:
            raise SolveError("no luck")
        return Reduced(case.replace(load=case.load * self.share))


def measure(case, *reductions):
    with Session(Options(), workers=0) as session:
        return measure_regret(session, case, reductions)


def test_regret_by_hand_with_each_plan_costed_once(case, monkeypatch):
    costed, solve = [], planner.solve
    monkeypatch.setattr(planner, "solve", lambda *args, **how: costed.append(args[1]) or solve(*args, **how))
    report = measure(case, Scaled("low", 0.8), Scaled("same", 1), Scaled("low too", 0.8), Scaled("bad", None))
    low, same, again, bad = report.reductions
    # 80 MW: $800 + 140 MWh x $1 + 20 MWh lost x $50 = $1,940. Its own model saw 0.8 x $1,160.
    assert (report.reference.cost, low.cost, low.reduced_cost) == approx((1160, 1940, 928))
    assert (low.regret, low.objective_error, low.lost_load_mwh) == approx((780 / 1160, -0.2, 20))
    assert low.main_part == "lost_load"
    assert (same.same_plan_as, same.regret) == ("reference", 0)
    assert (again.same_plan_as, again.cost, again.costing_seconds) == ("low", low.cost, 0)
    assert sum(plan is not None for plan in costed) == 1
    assert (bad.status, bad.cost, report.status) == ("failed", None, "failed")
    assert "hour" in report.reference.dataset.dims
    assert "hour" not in low.costed.dataset.dims


@pytest.mark.slow
def test_a_better_plan_brings_its_schedule_to_the_reference(case, monkeypatch):
    solve = planner.solve

    def poor_reference(given, plan, options, **how):
        if given is case and plan is None:
            return replace(
                solve(case, make_plan(case, g0=70), options, **how), lower_bound=1000, status="stalled"
            )
        return solve(given, plan, options, **how)

    monkeypatch.setattr(planner, "solve", poor_reference)
    report = measure(case, Scaled("low", 0.8), Scaled("high", 1.1), Scaled("higher", 1.5))
    assert (report.reference_from, report.status) == ("high", "stalled")
    assert (report.reference.cost, report.reference.lower_bound) == approx((1260, 1000))
    assert report.reference.dataset["dispatch"].to_numpy().ravel() == approx([60, 100])
    assert report.reference.dataset["generator_capacity"].item() == approx(110)


def test_plans_are_the_same_only_within_rounding(case):
    keys = [plan_key(make_plan(case, g0=mw)) for mw in (0, -1e-9, 1e-3)]
    assert keys[0] == keys[1] != keys[2]
