"""The planner against the second implementation, on seeded random cases."""

import dataclasses
import importlib.util
from functools import cache

import pytest
from checked import checked
from random_cases import random_case, random_plan
from reference import audit, optimum

from planner import Options, solve

pytestmark = pytest.mark.slow

NO_GUROBI = pytest.mark.skipif(not importlib.util.find_spec("gurobipy"), reason="gurobipy is not installed")


@cache
def problem(seed, fixed=False, **size):
    case = random_case(seed, **size)
    plan = random_plan(case, seed) if fixed else None
    return case, plan, optimum(case, plan)


@pytest.mark.parametrize("seed", range(14))
def test_the_whole_model_costs_what_the_reference_does(seed):
    result, _ = checked(*problem(seed, fixed=seed % 3 == 2), Options(1e-7, method="whole"))
    priced = result.costs["lost_load"] + result.costs["shortfalls"]
    assert result.shortfalls["cost"].sum() == pytest.approx(priced, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_rich_rivers_cost_what_the_reference_does(seed):
    result, _ = checked(*problem(seed, seed % 3 == 2, hours=6, rich=True), Options(1e-7, method="whole"))
    priced = result.costs["lost_load"] + result.costs["shortfalls"]
    assert result.shortfalls["cost"].sum() == pytest.approx(priced, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize(("seed", "fixed"), [(1, False), (4, True)])
def test_rich_rivers_join_across_years(seed, fixed):
    _, stages = checked(*problem(seed, fixed, hours=60, years=2, rich=True), Options(0.02, method="blocks"))
    assert "upper bound" in stages


@pytest.mark.parametrize("fixed", [False, True], ids=["plan", "evaluate"])
@pytest.mark.parametrize(("seed", "years"), [(5, 2), (9, 2), (1033, 3)])
def test_the_bounds_of_joined_years_enclose_the_optimum(seed, years, fixed):
    _, stages = checked(*problem(seed, fixed, hours=100, years=years), Options(0.1, method="blocks"))
    assert "upper bound" in stages
    assert "solving" not in stages, "the whole model was solved, so the joined schedule went unchecked"


@pytest.mark.parametrize("fixed", [False, True], ids=["plan", "evaluate"])
def test_bounds_stay_true_where_a_ramp_of_0_can_keep_years_from_joining(fixed):
    """`checked` holds the bounds of the years, and of any whole solve after them, against the optimum."""
    case, plan, best = problem(1002, fixed, hours=100, years=3)
    assert (case.dams["ramp"] == 0).any()
    _, stages = checked(case, plan, best, Options(0.1, method="blocks"))
    assert {"lower bound", "upper bound"} <= stages


@pytest.mark.parametrize(("seed", "fixed"), [(9, True), (13, False)])
def test_blocks_close_any_gap(seed, fixed):
    result, _ = checked(*problem(seed, fixed, hours=30, years=2), Options(1e-7, method="blocks"))
    assert result.gap <= 1e-7


def test_a_start_from_another_result_keeps_the_bounds_true():
    case, plan, best = problem(5, True, hours=100, years=2)
    options = Options(0.1, method="blocks")
    checked(case, plan, best, options, start=solve(case, options=options))


@pytest.mark.parametrize("solver", ["piqp", "interior", pytest.param("gurobi", marks=NO_GUROBI)])
@pytest.mark.parametrize("seed", [1, 8])
def test_every_solver_agrees_without_falling_back(seed, solver, monkeypatch):
    monkeypatch.setattr("planner.solvers.highs.solve", lambda *_, **__: pytest.fail("fell back on HiGHS"))
    checked(*problem(seed, hours=8, years=2), Options(1e-5, solver, "whole"))


def test_the_audit_notices_a_change_to_any_variable():
    case, _, _ = problem(0, hours=8, years=2)
    result = solve(case)
    audit(case, result)
    for name in set(result.dataset) - {"price", "water_value", "shadow_price"}:
        changed = result.dataset.copy(deep=True)
        changed[name][0, 0] += 0.01 * (100 + abs(changed[name]).max())
        with pytest.raises(AssertionError):
            audit(case, dataclasses.replace(result, dataset=changed))
