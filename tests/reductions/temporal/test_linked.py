"""`days:N,storage=linked`"""

import numpy as np
import pytest
from builders import make_case
from random_cases import random_case
from reference import optimum

from networks.errors import InputError
from planner import Options, solve
from reductions import parse
from reductions.temporal.representative_days import keep_days

EXACT = Options(1e-7)
GAS = [{"initial_mw": 100, "variable_cost_per_mwh": 10, "max_growth": 0, "max_retirement": 0}]


def linked(case, *prototypes):
    return keep_days(case, dict(zip(case.years, map(np.array, prototypes), strict=True)), linked=True).case


def wet_and_dry(days, storage):
    """A wet day brings 240 of water and has no load. A dry day has 240 MWh of load."""
    wet = np.repeat([day == "w" for day in days], 24)
    dams = [{"max_mw": 100, "max_storage": storage, "initial_storage": 0}]
    return make_case({"A": 10.0 * ~wet}, GAS, dams=dams, production=[{"flow": 1}], inflow={"d0": 10.0 * wet})


def test_a_reservoir_fills_and_empties_on_each_calendar_day():
    # One day's water fits, so days that alternate burn no gas. Stretched, three days' water comes at once.
    case = wet_and_dry("wdwdwd", storage=240)
    result = solve(parse("days:2,storage=linked").apply(case).case, options=EXACT)
    assert result.cost == pytest.approx(0, abs=1e-3)
    assert result.dataset["day_storage"].to_numpy().ravel() == pytest.approx([240, 0] * 3, abs=1e-4)
    assert solve(parse("days:2").apply(case).case, options=EXACT).cost == pytest.approx(480 * 10)


def test_the_fullest_calendar_day_limits_its_prototype():
    # Two wet days in a row can keep 150 each, so all three keep 150 and the dry days lack 720 - 450.
    result = solve(linked(wet_and_dry("wwddwd", storage=300), [0, 0, 2, 2, 0, 2]), options=EXACT)
    assert result.cost == pytest.approx(270 * 10)
    assert result.dataset["water_value"][-1].item() == pytest.approx(10)


def test_limits_hold_within_each_calendar_day():
    # Two days get 120 of water by noon, and each saves x of it for a dear third day. At noon on the second
    # the reservoir holds x + 120, so x is 30. Limits at midnight alone would allow 75.
    morning = np.tile(np.arange(24) < 12, 2)
    inflow, load = np.r_[10.0 * morning, np.zeros(24)], np.r_[10.0 * ~morning, np.full(24, 10.0)]
    dear = [GAS[0] | {"fuel": "gas", "heat_rate": 1, "variable_cost_per_mwh": 0}]
    case = make_case(
        {"A": load},
        dear,
        dams=[{"max_mw": 100, "max_storage": 150, "initial_storage": 0}],
        production=[{"flow": 1}],
        inflow={"d0": inflow},
        fuels=[{"fuel": "gas", "price_per_mmbtu": "hub"}],
        fuel_price={"hub": np.repeat([10, 10, 15], 24)},
    )
    assert solve(linked(case, [0, 0, 2]), options=EXACT).cost == pytest.approx(2 * 30 * 10 + 180 * 15)


def even_case(seed):
    """A random case whose hours weigh the same, with three days and some hours in each year."""
    cases = (random_case(seed + 1000 * step, hours=77, years=2) for step in range(99))
    return next(case for case in cases if len(case.dams) and case.hours["weight"].nunique() == 1)


@pytest.mark.parametrize("seed", range(8))
def test_with_every_day_its_own_prototype_the_cost_is_the_full_one(seed):
    case = even_case(seed)
    assert solve(linked(case, [0, 1, 2], [0, 1, 2]), options=EXACT).cost == pytest.approx(
        optimum(case), rel=1e-6
    )


@pytest.mark.parametrize("seed", range(8, 20))
def test_the_cost_is_that_of_a_model_with_storage_in_every_calendar_hour(seed):
    case = linked(even_case(seed), [2, 1, 2], [1, 1, 1])
    result = solve(case, options=Options(1e-7, method="blocks"))
    assert (result.status, result.method) == ("optimal", "whole")
    assert result.cost == pytest.approx(optimum(case), rel=1e-6)


def test_water_is_conserved_across_midnight():
    rng = np.random.default_rng(0)
    load = np.r_[rng.uniform(5, 50, 96), np.zeros(24)]
    dams = [
        {
            "downstream": "d1",
            "travel_hours": 5.5,
            "max_storage": 400,
            "initial_storage": 100,
            "initial_release": 2,
        },
        {"max_storage": 0},
    ]
    inflow = {"d0": np.r_[rng.uniform(0, 20, 96), np.zeros(24)]}
    production = [{"dam": name, "flow": 1} for name in ("d0", "d1")]
    case = linked(
        make_case({"A": load}, GAS, dams=dams, production=production, inflow=inflow), [0, 1, 0, 0, 4]
    )
    data = solve(case, options=EXACT).dataset
    release, weight = (data["turbine_flow"] + data["spill"]).to_numpy(), data["weight"].to_numpy()
    travelling = release[-5:, 0].sum() + 0.5 * release[-6, 0]
    came = 100 + 5.5 * 2 + weight @ case.inflow["d0"]
    assert weight @ release[:, 1] + travelling + data["day_storage"][-1, 0].item() == pytest.approx(came)


def test_a_shorter_horizon_keeps_its_days_linked():
    case = even_case(0)
    short = linked(case, [2, 1, 2], [1, 1, 1]).first_years(1)
    assert short.calendar.prototype.tolist() == [1, 0, 1, 2]
    assert short.calendar.lengths.tolist() == [24, 24, 5]


@pytest.mark.parametrize("later", ["hours:2", "days:1"])
def test_hours_cannot_change_after_linking(later):
    with pytest.raises(InputError, match="Move this before"):
        parse(f"days:2,storage=linked,scaling=linear+{later}").apply(wet_and_dry("wdwd", 240))
