"""Each family of constraints, and each limit on one variable, with a cost worked by hand."""

import re

import pytest
from random_cases import random_case
from reference import audit, optimum
from worked import NO_STORAGE, RESERVOIR, cascade, fixed, link, river, system

from planner import Options, solve
from planner.formulation.model import Model

LOSSY = {"initial_mw": 90, "max_growth": 0, "loss_at_capacity": 0.06}
SLOW_DAM = NO_STORAGE | {"max_mw": 50, "ramp": 0.2}
COAL_AND_GAS = [fixed(100, 10, ramp=0.2), fixed(100, 50)]  # the blank ramp of gas is no limit
EXAMPLES = {}


def example(function):
    EXAMPLES[function.__name__] = function
    return function


@example
def power_balance():
    # 50 x 10, and then 60 x 10 + 40 x 30 + 20 unserved x 1,000.
    return system([50, 120], [fixed(60, 10), fixed(40, 30)]), 22_300


@example
def min_spill():
    # The fish take 4 of the 10 in the second hour, so gas gives 4 MWh.
    return river([10, 10], 10, NO_STORAGE, limits={"d0:min_spill": [0, 4]}), 40


@example
def max_spill():
    # The turbine takes 10 of 30, so 5 more are spilt than is allowed, at 7 each.
    return river([10], 30, NO_STORAGE | {"max_turbine_flow": 10, "max_spill": 15}, water_shortfall_cost=7), 35


@example
def min_storage():
    # Only 5 of the 50 may go before the inflow comes, so gas gives 15 MWh.
    return river([20, 0], [0, 20], RESERVOIR | {"min_storage": 45}), 150


@example
def flood_control():
    # The reservoir must be at 30 while there is no load, so only 10 of the inflow is spare.
    return river([0, 25], [0, 30], RESERVOIR, limits={"d0:max_storage": [30, 100]}), 150


@example
def release():
    # A further plant's flow counts: with 8 through the better one, at 2 MW each, gas gives the other 14.
    dams = [NO_STORAGE | {"max_release": 8, "max_storage": 100}, {"draws_from": "d0"}]
    curves = [{"flow": 1}, {"dam": "d1", "flow": 2}]
    return system([30], [fixed(500, 10)], dams=dams, production=curves, inflow={"d0": 20}), 140


@example
def release_rise():
    # 20 in all, rising by at most 6 across the year's end: 7 wasted and then 13, so gas gives 7.
    return river([[0], [20]], [[20], [0]], RESERVOIR | {"max_release_change": 6}, years=2), 70


@example
def release_fall():
    return river([20, 0], 10, RESERVOIR | {"max_release_change": 6}), 70


@example
def up_reserve():
    # Of 50 MW, 20 stay free.
    reserves = [{"reserve": "r", "up_mw": 20}]
    return river([45], 100, NO_STORAGE | {"max_mw": 50}, reserves=reserves), 150


@example
def down_reserve():
    # Water for 4 MW is 6 short of the reserve, at 1,000 each, and gas gives 16.
    return river([20], 4, NO_STORAGE, reserves=[{"reserve": "r", "down_mw": 10}]), 6160


@example
def pumped_storage():
    # 20 MWh at 10 lift 16, which save 16 of the 30 MWh at 50: 200 + 20 x 10 + 14 x 50.
    dams = [{"downstream": "d1", "max_storage": 99}, {"max_mw": 0, "initial_storage": 40}]
    pumps = [{"from": "d1", "to": "d0", "max_flow": 30, "mw_per_flow": 1.25}]
    return system(
        [0, 50], [fixed(20, 10), fixed(99, 50)], dams=dams, production=[{"flow": 1}], pumps=pumps
    ), 1100


@example
def spill_path():
    # The upper turbine takes 4 at once, and the other 6 come an hour later, so gas gives 6 and then 3.
    return cascade([10, 9], [10, 0], {"max_turbine_flow": 4, "spill_travel_hours": 1}), 60 + 30


@example
def spill_to_the_sea():
    return cascade([10], 10, {"max_turbine_flow": 4, "spill_to": "sea"}), 60


@example
def segments():
    # 10 x 1 + 10 x 0.5 in each hour beats any uneven split, and gas gives the other 2 x 15.
    rows = [
        {"dam": "d0", "from_flow": 0, "mw_per_flow": 1},
        {"dam": "d0", "from_flow": 10, "mw_per_flow": 0.5},
    ]
    return system([30, 30], [fixed(500, 10)], dams=[RESERVOIR], segments=rows, inflow={"d0": 20}), 300


@example
def planes():
    # With no flow a full reservoir gives nothing; with 20 it gives 20 x 0.5 + 50 x 0.1.
    rows = [{"dam": "d0", "flow": 1}, {"dam": "d0", "flow": 0.5, "storage": 0.1}]
    dam = {"max_storage": 50, "initial_storage": 50}
    return system([30, 30], [fixed(500, 10)], dams=[dam], planes=rows, inflow={"d0": [20, 0]}), 450


@example
def end_level():
    # It may end 8 lower than it starts.
    return river([10], 0, RESERVOIR | {"final_storage": 42}), 20


@example
def end_water_value():
    # Water at 4 is cheaper than gas, so 10 of the store is used up.
    return river([10], 0, RESERVOIR | {"end_water_value": 4}), 40


@example
def availability():
    # Wind gives 20 MW and then all 50, which leaves 30 MWh of gas at 30.
    generators = [fixed(100, availability="wind"), fixed(100, 30)]
    return system([50, 50], generators, availability={"wind": [0.2, 0.9]}), 900


@example
def ramp_up():
    # Coal climbs 20 MW an hour, across the year's end too: (10 + 10 + 30 + 50) x 10 + (30 + 10) x 50.
    return system([[10, 10], [60, 60]], COAL_AND_GAS, years=2), 3000


@example
def ramp_down():
    # To be at 10 MW in the second hour, coal gives 30 in the first: 40 x 10 + 50 x 50.
    return system([80, 10], COAL_AND_GAS), 2900


@example
def ramp_of_a_retiring_generator():
    # Falling from 100 MW to 0 needs 100 MW in the later year, even at a ramp of 1: 2 x 100 x 3.
    generator = {"initial_mw": 100, "annual_cost_per_mw": 3, "ramp": 1}
    return system([[100], [0]], [generator], years=2), 600


@example
def generator_growth():
    # 29 MW in the second year need (29 - 5) / 1.5 = 16 in the first: (16 + 29) x 2.
    generator = {"initial_mw": 10, "annual_cost_per_mw": 2, "max_growth": 0.5, "min_growth_mw": 5}
    return system([[10], [29]], [generator], years=2), 90


@example
def growth_from_the_initial_capacity():
    # 10 MW grow to 1.5 x 10 + 5 = 20 and then 35: 20 x 2 + 80 x 1,000 + (35 x 2 + 65 x 1,000) / 1.25.
    generator = {"initial_mw": 10, "annual_cost_per_mw": 2, "max_growth": 0.5, "min_growth_mw": 5}
    return system([100], [generator], years=2, discount_rate=0.25), 132_096


@example
def generator_decline():
    # At most 30 MW go in a year, from the 100 that the first one needs: (100 + 70 + 40) x 10.
    generator = {"initial_mw": 100, "annual_cost_per_mw": 10, "max_retirement": 0.3}
    return system([[100], [20], [20]], [generator], years=3, retirement_cost_share=0), 2100


@example
def generator_retirement():
    # 40 MW kept x 10 + 60 retired x 5.
    return system([40], [{"initial_mw": 100, "annual_cost_per_mw": 10}], retirement_cost_share=0.5), 700


@example
def generator_build():
    # 20 + 30 MW x 2, and 50 unserved x 1,000.
    return system([100], [{"initial_mw": 20, "annual_cost_per_mw": 2, "max_build_mw": 30}]), 50_100


@example
def line_build():
    # 10 + 30 MW carry 40 MWh x 10, and 60 are unserved.
    return link([100], {"initial_mw": 10, "max_build_mw": 30}), 60_400


@example
def min_output():
    # The dear unit must give 40 x 30, which leaves 20 x 10.
    return system([60], [fixed(100, 10), fixed(100, 30, min_output=0.4)]), 1400


@example
def generator_max_mw():
    # 70 MW x 2 + 30 unserved x 1,000.
    return system([100], [{"initial_mw": 0, "annual_cost_per_mw": 2, "max_mw": 70}]), 30_140


@example
def fuel_carbon_and_weights():
    # Each hour stands for 4: 4 x (10 + 20) MWh x (3 + 8 x 2 + 0.5 x 40).
    generator = fixed(50, 3, fuel="gas", heat_rate=8, emissions_t_per_mwh=0.5)
    fuels = [{"fuel": "gas", "price_per_mmbtu": 2}]
    return system([10, 20], [generator], fuels=fuels, carbon_price=40, year_hours=8), 4680


@example
def line_growth():
    # 55 MW in the second year need (55 - 10) / 1.5 = 30 in the first: (30 + 55) x 3 + 65 MWh x 10.
    line = {"initial_mw": 20, "annual_cost_per_mw": 3, "max_growth": 0.5, "min_growth_mw": 10}
    return link([[10], [55]], line, years=2), 905


@example
def line_decline():
    # The first year's 50 MW stay: 2 x 50 x 3 + 60 MWh x 10.
    return link([[50], [10]], {"initial_mw": 0, "annual_cost_per_mw": 3}, years=2), 900


@example
def forward_limit():
    # A full line loses 0.06 x 90 = 5.4 MW, so 92.7 leave and 87.3 arrive: 927 + 12.7 x 1,000.
    return link([100], LOSSY), 13_627


@example
def backward_limit():
    # The same, on a line that is drawn the other way.
    return link([100], LOSSY | {"from": "B", "to": "A"}), 13_627


@example
def loss_on_the_second_chord():
    # A flow of 45 MW loses 30 x 0.02 + 15 x 0.06 = 1.5, so 44.25 arrive and 45.75 are made at 10.
    return link([44.25], LOSSY), 457.5


@example
def water_balance():
    # 4 were released in each earlier hour, so 4, then 0.75 x 8 + 0.25 x 4 = 7, then 0.25 x 8 = 2 arrive.
    # Gas gives 6 + 3 + 8 MWh.
    return cascade([10, 10, 10], [8, 0, 0], {"travel_hours": 1.25, "initial_release": 4}), 170


@example
def water_between_hours_of_unequal_weight():
    # A flow of 2 for 3 hours is a flow of 6 in the next, which stands for 1: gas gives 3 x 10 + 4 MWh.
    case = cascade([10, 10], [2, 0], {"travel_hours": 1}, year_hours=4)
    return case.take_hours([0, 1], [3, 1]), 340


@example
def in_transit():
    # The 8 units of each year's last hour arrive in the next year, if any: 2,400 + (240 - 8) x 10 / 1.25.
    return cascade([10] * 24, [0] * 23 + [8], {"travel_hours": 1.25}, years=2, discount_rate=0.25), 4256


@example
def min_release():
    # 3 of the 10 units pass while there is no load, so gas gives 3 MWh later.
    return river([0, 10], [10, 0], RESERVOIR | {"min_release": 3}), 30


@example
def max_release():
    # Only 6 of the 10 units may pass in the hour with load.
    return river([0, 10], [10, 0], RESERVOIR | {"max_release": 6}), 40


@example
def max_turbine_flow():
    # 7 of the 20 units pass the turbine, so gas gives 3 MWh.
    return river([10], [20], NO_STORAGE | {"max_turbine_flow": 7}), 30


@example
def max_storage():
    # There is room for 2 of the 10 units, so gas gives 8 MWh.
    return river([0, 10], [10, 0], {"max_storage": 3, "initial_storage": 1}), 80


@example
def dam_max_mw():
    # The dam gives 4 MW, and gas 6.
    return river([10], [20], NO_STORAGE | {"max_mw": 4}), 60


@example
def last_storage():
    # Only the inflow of 4 may be used, so gas gives 6 MWh.
    return river([10], [4], RESERVOIR), 60


@example
def production():
    # The dam gives 1 + 2 x 5 + 0.1 x 50 = 16 MW, and gas 4.
    return river([20], [5], RESERVOIR, {"constant": 1, "flow": 2, "storage": 0.1}), 40


@example
def hydro_ramp_up():
    # The dam climbs 0, 10, 20, so gas gives 20 + 10 MWh.
    return river([0, 30, 30], 100, SLOW_DAM), 300


@example
def hydro_ramp_down():
    # The dam falls 20, 10, 0, so gas gives 10 + 20 MWh.
    return river([30, 30, 0], 100, SLOW_DAM), 300


@example
def hydro_ramp_4h():
    # Four hours from each 0 the dam may give 10, and eight hours away 20. So gas gives 2 x (20 + 10) MWh.
    return river(
        [0, 30, 30, 30, 30, 30, 30, 30, 30, 30, 0], 100, NO_STORAGE | {"max_mw": 100, "ramp_4h": 0.1}
    ), 10 * (20 + 20 + 10 + 10)


@example
def loss_limit():
    # A subsidy pays for the load and for the 5.4 MW that the line loses at full load, but for no more.
    return link([10], LOSSY, fixed(50, -5)), -5 * 15.4


TWO_YEARS = {"years": 2, "periods": [2025]}


@example
def period_opening():
    # The 50 in store serve both years, so gas gives 80 - 50 MWh.
    return river([40], 0, RESERVOIR | {"final_storage": 0}, **TWO_YEARS), 300


@example
def period_closing():
    # Each year keeps back 10 of the 20 that are to be gained.
    return river([30], 30, RESERVOIR | {"final_storage": 70}, **TWO_YEARS), 200


@example
def period_empty():
    # Using 15 a year leaves the second just that, 20 - 15 + 10. So gas gives 2 x 85 MWh.
    return river([100, 0], [0, 10], {"initial_storage": 20, "final_storage": 0}, **TWO_YEARS), 1700


@example
def period_full():
    # The second year opens with 10 and has room for 20, of which 10 stay. So gas gives 2 x 15 MWh.
    return river([0, 25], [30, 0], {"max_storage": 30, "final_storage": 20}, **TWO_YEARS), 300


EXAMPLES |= {"swing_down": period_empty, "swing_up": period_full}


@example
def standard():
    # Of the 40 MWh asked for, the dam gives 15: 25 clean x 30 + 60 x 10.
    generators = [fixed(100, 10), fixed(100, 30, technology="clean")]
    water = {"dams": [NO_STORAGE], "production": [{"flow": 1}], "inflow": {"d0": 15}}
    return system([100], generators, standards=[{"technologies": "clean+hydro", "share": 0.4}], **water), 1350


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_cost_is_the_one_worked_by_hand(name):
    case, cost = EXAMPLES[name]()
    result = solve(case, options=Options(gap=1e-7, method="blocks" if name == "in_transit" else "whole"))
    assert result.status == "optimal"
    assert (result.lower_bound, result.cost, optimum(case)) == pytest.approx((cost, cost, cost))
    audit(case, result)


@pytest.mark.slow
def test_no_family_lacks_an_example(monkeypatch):
    families, constrain = set(), Model.constrain

    def note(model, name, *args, **keywords):
        families.add(re.sub(r"^policy/|[_/][\d/]+$", "", name))
        constrain(model, name, *args, **keywords)

    monkeypatch.setattr(Model, "constrain", note)
    standards = [{"technologies": "hydro", "share": 0.1}]
    solve(
        cascade([10], 5, {"travel_hours": 1}, years=2, standards=standards), options=Options(method="blocks")
    )
    solve(random_case(0, hours=3, years=1, rich=True))
    assert {"power_balance", "in_transit", "standard", "release", "up_reserve"} <= families <= set(EXAMPLES)
