"""The planner against the second implementation, on seeded random mixes of `docs/reference/features.md`."""

import dataclasses
from functools import cache

import numpy as np
import pytest
from checked import checked
from random_cases import plan_within_limits, random_case
from random_features import FEATURES
from reference import audit, optimum

from planner import Options
from planner.solvers import solve_lp
from reductions import parse
from reductions.temporal.representative_days import keep_days

# The features in each seed's case
MIXES = {1: FEATURES.keys() - {"vintages", "periods", "weather", "lead_time"}, 10: FEATURES.keys()}
# Where a result shows that a feature binds: a variable, and the coordinate that picks it out
SEEN = {
    "battery": ("discharge", "storage_unit", "battery"),
    "battery_sized_apart": ("discharge", "storage_unit", "apart"),
    "removal": ("dispatch", "generator", "removal"),
    "shedding": ("shed", "demand", "cheap"),
    "shifting": ("shifted", "demand", "shifted"),
    "carbon_cap": ("shadow_price", "policy_name", "cap"),
    "carbon_budget": ("shadow_price", "policy_name", "budget"),
    "regional_standard": ("shadow_price", "policy_name", "regional"),
    "margin": ("shadow_price", "policy_name", "margin"),
    "resource": ("shadow_price", "policy_name", "resource0"),
    "reserve_up": ("reserve_price", "operating_reserve", "up0"),
    "reserve_down": ("reserve_price", "operating_reserve", "down0"),
}
PLAN_AND_EVALUATE = pytest.mark.parametrize("fixed", [False, True], ids=["plan", "evaluate"])


@cache
def mixed(seed, without=None):
    return random_case(seed, 30, 2, features=MIXES[seed], without=without, even=True)


@cache
def problem(seed, fixed):
    plan = plan_within_limits(mixed(seed), seed) if fixed else None
    return mixed(seed), plan, optimum(mixed(seed), plan)


def solve_within_ceilings(lp, ceiling, *args, **limits):
    """Rough duals prove a bound only if the ceilings cut off no optimum."""
    answer = solve_lp(lp, ceiling, *args, **limits)
    low = dataclasses.replace(lp, upper=np.maximum(lp.lower, np.minimum(lp.upper, ceiling)))
    assert solve_lp(low, ceiling, *args, **limits).cost == pytest.approx(answer.cost, rel=1e-7)
    return answer


@cache
def solved_whole(seed, fixed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("planner.methods.monolithic.solve_lp", solve_within_ceilings)
        return checked(*problem(seed, fixed), Options(1e-7, method="whole"))[0]


@pytest.mark.parametrize("name", SEEN)
def test_each_feature_is_used_or_has_a_price(name):
    variable, coordinate, label = SEEN[name]
    arrays = (solved_whole(seed, False).dataset[variable] for seed in MIXES)
    assert any(each.where(each[coordinate] == label).max() > 0.1 for each in arrays)


@pytest.mark.parametrize("name", [name for name in FEATURES if name not in SEEN])
def test_each_other_feature_changes_the_optimum_of_a_case(name):
    assert any(
        optimum(mixed(seed, without=name)) != pytest.approx(problem(seed, False)[2], rel=1e-5)
        for seed, names in MIXES.items()
        if name in names
    )


@PLAN_AND_EVALUATE
@pytest.mark.parametrize("seed", MIXES)
def test_the_whole_model_costs_what_the_reference_does(seed, fixed):
    result = solved_whole(seed, fixed)
    priced = result.costs["lost_load"] + result.costs["shortfalls"]
    assert result.shortfalls["cost"].sum() == pytest.approx(priced, rel=1e-4, abs=1e-3)


@pytest.mark.slow
@PLAN_AND_EVALUATE
@pytest.mark.parametrize("seed", MIXES)
def test_the_bounds_of_joined_years_enclose_the_optimum(seed, fixed):
    _, stages = checked(*problem(seed, fixed), Options(0.05, method="blocks"))
    assert "upper bound" in stages
    assert "solving" not in stages, "the whole model was solved, so the joined schedule went unchecked"


def test_linked_days_of_longer_steps():
    case = random_case(2, 96, 1, features=FEATURES.keys() - {"weather"}, even=True)
    case = keep_days(parse("hours:6").apply(case).case, {2025: np.array([0, 0, 2, 0])}, linked=True).case
    checked(case, None, optimum(case), Options(1e-7))


def test_the_audit_notices_a_change_to_any_variable():
    seed = next(iter(MIXES))
    result = solved_whole(seed, False)
    for name in (
        "storage_capacity",
        "storage_energy",
        "charge",
        "discharge",
        "state_of_charge",
        "shed",
        "shifted",
        "online",
    ):
        changed = result.dataset.copy(deep=True)
        changed[name][0, 0] += 100 + abs(changed[name]).max()
        with pytest.raises(AssertionError):
            audit(mixed(seed), dataclasses.replace(result, dataset=changed))
