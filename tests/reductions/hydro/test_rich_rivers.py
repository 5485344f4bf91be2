"""Each reduction keeps a rich river's features, or refuses with the reason."""

import numpy as np
import pytest
from pytest import approx
from random_cases import random_case
from reference import optimum
from worked import RESERVOIR, cascade, fixed, lake, river, system

from networks import InputError
from planner import Options, solve
from reductions import parse
from reductions.temporal.representative_days import keep_days


def reduced(spec, case):
    return parse(spec).apply(case)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 5])
def test_linked_days_cost_what_the_reference_does(seed):
    case = random_case(seed, hours=72, years=1, rich=True)
    days = len(case.hours) // 24
    case = keep_days(case, {2025: np.array([0, 1, 0][:days], int) % max(days, 1)}, linked=True).case
    result = solve(case, options=Options(1e-7))
    assert (result.status, result.cost) == ("optimal", approx(optimum(case), rel=1e-6))
    priced = result.costs["lost_load"] + result.costs["shortfalls"]
    assert result.shortfalls["cost"].sum() == approx(priced, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("spec", ["hours:2", "zones:1", "zero-travel", "head:flow", "head-stations:0"])
def test_a_reduced_rich_river_is_a_sound_case(spec):
    full = random_case(0, hours=6, years=1, rich=True)
    case = reduced(spec, full).case
    assert (len(case.pumps), len(case.limits.columns)) == (len(full.pumps), len(full.limits.columns))
    assert solve(case, options=Options(1e-7)).cost == approx(optimum(case), rel=1e-6)


@pytest.mark.slow
def test_days_chosen_by_regret_keep_pumps_and_limits():
    pumps = [{"from": "d1", "to": "d0", "max_flow": 1, "mw_per_flow": 1}]
    full = cascade(np.repeat([9, 9, 20], 24), 5, RESERVOIR, pumps=pumps, limits={"d0:min_spill": [2] * 72})
    case = reduced("auto:days=2", full).case
    assert (len(case.pumps), case.limits.shape) == (1, (48, 1))


def test_longer_steps_rescale_what_is_given_by_the_hour():
    above = {"travel_hours": 1, "spill_travel_hours": 3, "max_release_change": 5}
    pumps = [{"from": "d1", "to": "d0", "travel_hours": 2, "max_flow": 1, "mw_per_flow": 1}]
    full = cascade([9] * 4, 5, above, pumps=pumps, limits={"d0:min_spill": [0, 4, 1, 1]})
    case = reduced("hours:2", full).case
    assert case.river().travel.tolist() == [0.5, 0, 1.5, 1]
    assert (case.dams.at["d0", "max_release_change"], case.limits.values.ravel().tolist()) == (10, [2, 1])
    assert not reduced("zero-travel", full).case.river().travel.any()


def test_days_are_chosen_by_limits_too_and_a_lost_one_is_named():
    case = river([10] * 72, 10, RESERVOIR, limits={"d0:min_spill": np.repeat([0, 0, 4], 24)})
    assert reduced("days:2", case).case.limits.max().item() == 4
    assert "d0:min_spill" in reduced("days:1", case).notes[-1]


@pytest.mark.parametrize(
    ("spec", "above", "words"),
    [
        ("dams:1", {"spill_to": "sea"}, "its own path for spill"),
        ("dams:1", {"min_spill": 1}, "min_spill"),
        ("run-of-river", RESERVOIR | {"min_storage": 5, "run_of_river": True}, "limits on its storage"),
    ],
)
def test_what_cannot_be_kept_is_refused(spec, above, words):
    with pytest.raises(InputError, match=words):
        parse(spec).check(cascade([10], 5, above))


def test_run_of_river_keeps_the_head_of_the_start():
    case = reduced("run-of-river:9", lake(1, 100, 50, [fixed(99, 1)])).case
    assert solve(case, options=Options(1e-6)).cost == approx(50 - 0.88 * 100 * 9.81e-3 * (124.4 - 101 - 2))


def test_head_flow_fits_the_curves():
    case = reduced("head:flow", lake()).case
    assert case.efficiency.empty
    assert case.production_in_use().at["d0", "flow"] == approx(
        0.88 * 9.81e-3 * (120 - 100.75 - 1.2), rel=0.03
    )


def test_head_stations_keeps_the_dam_whose_head_moves():
    dams = [RESERVOIR | {"max_turbine_flow": 30}] * 2
    curves = [{"dam": dam, "flow": 1, "storage": head} for dam, head in (("d0", 0.001), ("d1", 0.1))]
    case = system([0, 200], [fixed(500, 10)], dams=dams, production=curves, inflow={"d0": 15, "d1": 15})
    made = reduced("head-stations:auto", case)
    assert (made.details["head-stations"]["kept"], made.details["head-stations"]["fixed"]) == (["d1"], ["d0"])
    # The fixed dam gives 30 + 100 x 0.001 at full flow, where its true 50 of storage would give 30.05.
    assert solve(case, options=Options(1e-7)).cost - solve(made.case, options=Options(1e-7)).cost == approx(
        0.5
    )
    assert reduced("head-stations:d0", case).details["head-stations"]["fixed"] == ["d1"]
