"""Storage, policies, reliability, investment, lines, plant, demand and weather, with costs worked by hand."""

import numpy as np
import pytest
from builders import make_plan
from reference import audit, optimum
from worked import NO_STORAGE, RESERVOIR, fixed, system

from planner import Options, solve
from planner.results.assembly import by_weather, shadow_prices
from reductions import parse
from reductions.temporal.representative_days import keep_days

TIGHT = Options(gap=1e-7)
CHEAP_AND_DEAR = [fixed(100, 10), fixed(500, 100)]
COAL, GAS = fixed(100, 10, emissions_t_per_mwh=1), fixed(100, 40, emissions_t_per_mwh=0.4)
NEW = {"annual_cost_per_mw": 10}
EXAMPLES = {}


def example(function):
    EXAMPLES[function.__name__] = function
    return function


def two_nodes(load, generators, **given):
    return system(dict(zip("AB", load, strict=True)), generators, **given)


@example
def battery_of_fixed_duration():
    # 40 MW go in, 32 MWh are stored, 24 of them are left an hour later, and 12 come out.
    store = fixed(
        40, 2, duration_hours=1, charge_efficiency=0.8, discharge_efficiency=0.5, standing_loss=0.25
    )
    return system([[50, 150]], CHEAP_AND_DEAR, storage=[store]), 900 + 1000 + 38 * 100 + 12 * 2


@example
def battery_pays_for_its_duration():
    # Moving 50 MWh takes 100 MW of half an hour, at 5 + 4 / 2 each.
    store = {"duration_hours": 0.5, "annual_cost_per_mw": 5, "annual_cost_per_mwh": 4}
    return system([50, 150], CHEAP_AND_DEAR, storage=[store]), 2000 + 700


@example
def battery_sized_apart():
    # 30 MW and 60 MWh carry the first two hours' spare power to the last two.
    store = {"annual_cost_per_mw": 5, "annual_cost_per_mwh": 4}
    return system([70, 70, 130, 130], CHEAP_AND_DEAR, storage=[store]), 4000 + 150 + 240


@example
def battery_holds_thousands_of_hours_of_the_peak():
    # 20 MWh come out at 1%, so it holds 2,000.
    store = {"discharge_efficiency": 0.01, "annual_cost_per_mwh": 1}
    sun = {"sun": np.repeat([1, 0], 20)}
    return system(np.ones(40), [fixed(200, availability="sun")], storage=[store], availability=sun), 2000


@example
def battery_does_not_cross_new_year():
    store = fixed(50, duration_hours=1)
    return system([[50], [150]], CHEAP_AND_DEAR, storage=[store], years=2), 500 + 1000 + 5000


def seasons(linked, **given):
    """Two days with 10 MW to spare, then one that is 30 MW short. The first stands for the second."""
    load = np.repeat([90, 90, 130], 24)
    case = system(load, CHEAP_AND_DEAR, storage=[fixed(30, duration_hours=10)], **given)
    return keep_days(case, {2025: np.array([0, 0, 2])}, linked=linked).case


@example
def battery_linked_across_days():
    # It holds 300 of the 720 MWh that the last day lacks.
    return seasons(linked=True), (90 * 48 + 2400 + 300) * 10 + 420 * 100


@example
def battery_keeps_its_reserve_on_every_linked_day():
    # 100 of its 300 MWh stay empty, at the end of the second day too.
    reserve = {"direction": "down", "mw": 10, "hold_hours": 10, "technologies": "storage"}
    return seasons(linked=True, operating_reserves=[reserve]), (90 * 48 + 2400 + 200) * 10 + 520 * 100


@example
def battery_on_days_that_are_not_linked():
    return seasons(linked=False), (90 * 48 + 2400) * 10 + 720 * 100


@example
def battery_in_longer_steps():
    # Two hours at 20 MW would move 40 MWh, but it holds 30.
    case = system([50, 50, 150, 150], CHEAP_AND_DEAR, storage=[fixed(20, duration_hours=1.5)])
    return parse("hours:2").apply(case).case, 330 * 10 + 70 * 100


@example
def carbon_cap():
    # Each MWh of gas in place of coal saves 0.6 t.
    return system([100], [COAL, GAS], carbon_caps=[{"max_t": 70}]), 50 * 10 + 50 * 40


@example
def carbon_cap_of_one_region_and_year():
    plant = [COAL, GAS, COAL | {"node": "B"}]
    caps = [{"max_t": 70, "nodes": "A", "first_year": 2026}]
    return two_nodes([[100], [100]], plant, carbon_caps=caps, years=2), 3 * 1000 + 2500


@example
def carbon_cap_out_of_reach():
    return system([100], [COAL], carbon_caps=[{"max_t": 70}], carbon_shortfall_cost=200), 1000 + 30 * 200


@example
def carbon_budget():
    # The 30 t are saved in the second year, when money is worth 0.8.
    case = system([100], [COAL, GAS], carbon_caps=[{"budget_t": 170}], years=2, discount_rate=0.25)
    return case, 1000 + 0.8 * 2500


@example
def a_budgets_allowance_is_at_least_what_plant_could_remove():
    # Of the 200 t too many, the second year takes its own 100 and the 10 that the idle plant could remove.
    units = [fixed(100, emissions_t_per_mwh=1), fixed(10, 900, emissions_t_per_mwh=-1)]
    settings = {"years": 2, "discount_rate": 0.25, "carbon_shortfall_cost": 50}
    return system([100], units, carbon_caps=[{"budget_t": 0}], **settings), 90 * 50 + 110 * 50 * 0.8


@example
def standard_of_one_region():
    plant = [fixed(100, 10), fixed(100, 30, technology="clean"), fixed(100, 1, technology="clean", node="B")]
    standards = [{"technologies": "clean", "share": 0.4, "nodes": "A"}]
    return two_nodes([[100], [50]], plant, standards=standards), 600 + 1200 + 50


@example
def production_credit():
    plant = [fixed(100, 10), fixed(60, 30, technology="wind")]
    credits = [{"technologies": "wind", "per_mwh": 25, "last_year": 2025}]
    return system([100], plant, credits=credits, years=2), 60 * 5 + 40 * 10 + 1000


@example
def investment_credit_is_for_capital_alone():
    plant = {"capital_cost_per_kw": 1, "lifetime_years": 10, "fixed_cost_per_kw_year": 0.02}
    credits = [{"technologies": "g0", "share_of_capital": 0.3}]
    return system([100], [plant], credits=credits), 100 * (70 + 20)


@example
def investment_credit_lasts_a_vintages_life():
    credits = [{"technologies": "g0", "share_of_capital": 0.3, "last_year": 2025}]
    return system([100], [NEW], credits=credits, years=3, accounting="vintage"), 3 * 700


@example
def margin():
    # Of 120 MW, the dam gives 10, the store 5 and the plant 80. The other 25 take 50 MW at half credit.
    water = {"dams": [NO_STORAGE | {"max_mw": 20, "capacity_credit": 0.5}], "production": [{"flow": 1}]}
    plant = [fixed(100, capacity_credit=0.8), NEW | {"availability": 0.5}]
    stores = [fixed(5, duration_hours=1)]
    return system([100, 20], plant, margins=[{"share": 0.2}], storage=stores, **water), 500


@example
def reserve_up():
    # The dear plant can hold 10 MW of the 30, so the cheap one holds 20 and gives 80.
    plant = [fixed(100, 10), fixed(100, 50, max_reserve=0.1)]
    return system([100], plant, operating_reserves=[{"mw": 10, "load_share": 0.2}]), 800 + 1000


@example
def reserve_down_against_wind():
    # Gas must be able to fall by a quarter of the wind's output: 20 and 80.
    plant = [fixed(100, availability="wind"), fixed(100, 50)]
    reserves = [{"direction": "down", "variable_share": 0.25}]
    return system([100], plant, availability={"wind": 1}, operating_reserves=reserves), 1000


@example
def reserve_down_is_at_most_the_output():
    # Of 50 MW, 30 are above the minimum, 20 cost as a missed minimum, and the other 30 asked for are short.
    reserve = {"operating_reserves": [{"direction": "down", "mw": 80}], "reserve_shortfall_cost": 3000}
    return system([50], [fixed(100, min_output=0.2)], **reserve), 20 * 1000 + 30 * 3000


@example
def reserve_from_a_store_and_a_dam():
    # 20 MWh keep up 8 MW for two hours, and the dam has 12 MW of room. The other 10 are missed.
    store = fixed(20, duration_hours=1, discharge_efficiency=0.8)
    water = {"dams": [NO_STORAGE | {"max_mw": 12}], "production": [{"flow": 1}]}
    reserves = [{"mw": 30, "hold_hours": 2, "technologies": "storage+hydro"}]
    case = system(
        [1], [fixed(50)], storage=[store], operating_reserves=reserves, reserve_shortfall_cost=7, **water
    )
    return case, 70


def vintage(load, plant, **given):
    return system(load, [plant], years=len(load), accounting="vintage", **given)


@example
def existing_capital_is_sunk():
    plant = {"initial_mw": 60, "capital_cost_per_kw": 1, "lifetime_years": 10, "fixed_cost_per_kw_year": 0.02}
    return vintage([[100]], plant), 40 * 100 + 100 * 20


@example
def a_vintage_keeps_its_years_cost_and_ends():
    # The first build pays 10 for two years, needed or not. Its replacement pays the third year's 30.
    costs = [
        {"generator": "g0", "year": year, "annual_cost_per_mw": cost}
        for year, cost in ((2025, 10), (2027, 30))
    ]
    return vintage([[100], [0], [50]], {"lifetime_years": 2}, generators_by_year=costs), 2000 + 1500


@example
def retired_plant_does_not_come_back():
    # Keeping it through the idle year costs 20 a MW. Retiring it would save that, and cost 100 to rebuild.
    plant = {"initial_mw": 10, "capital_cost_per_kw": 1, "lifetime_years": 10, "fixed_cost_per_kw_year": 0.02}
    return vintage([[10], [0], [10]], plant, retirement_cost_share=0), 600


@example
def scheduled_retirement():
    closures = [{"kind": "generator", "name": "g0", "year": 2026, "mw": 30}]
    plant = [fixed(100, 10, annual_cost_per_mw=1), fixed(500, 100)]
    return system([100], plant, retirements=closures, years=2), 1100 + 770 + 3000


@example
def scheduled_retirement_ends_sunk_capital():
    closures = [{"kind": "generator", "name": "g0", "year": 2026}]
    return vintage([[100], [100]], NEW | {"initial_mw": 100}, retirements=closures), 1000


@example
def lead_time_and_build_limit():
    # It holds 0, 40 and 80 MW.
    plant = NEW | {"lead_years": 1, "max_build_mw": 40}
    return system([100], [plant], years=3), 120 * 10 + 180 * 1000


@example
def committed_build():
    pins = [{"generator": "g0", "year": year, "min_mw": mw} for year, mw in ((2025, 0), (2026, 150))]
    return system([100], [NEW], generators_by_year=pins, years=2), 2500


@example
def resource():
    # Between them they hold 50 MW, and then 80.
    plant = [NEW | {"technology": "wind", "max_mw": 30}, {"annual_cost_per_mw": 20, "technology": "wind"}]
    resources = [{"technologies": "wind", "max_mw": 80, "max_build_mw": 50}]
    return system([100], plant, resources=resources, years=2), 600 + 70 * 20 + 70 * 1000


@example
def periods_of_unequal_length():
    # Three years pass, so 10 MW become 40. The periods are worth 1 + 0.8 + 0.64, and 0.512.
    plant = NEW | {"max_build_mw": 10}
    case = system([100], [plant], years=4, periods=[2025, 2028], discount_rate=0.25)
    return case, 2.44 * (100 + 90_000) + 0.512 * (400 + 60_000)


@example
def a_budget_counts_every_year_of_a_period():
    case = system([100], [COAL, GAS], carbon_caps=[{"budget_t": 210}], years=3, periods=[2025])
    return case, 3 * 2500


@example
def limit_each_way():
    line = {"from": "B", "to": "A", "initial_mw": 100, "max_growth": 0, "reverse_share": 0.4}
    return two_nodes([[0], [100]], [fixed(100, 10), fixed(100, 50, node="B")], lines=[line]), 400 + 3000


@example
def dc_power_flow():
    # Two thirds of what A sends take the direct line, so its 40 MW let 60 through.
    lines = [
        {"from": start, "to": end, "initial_mw": mw, "max_growth": 0, "reactance": 0.1}
        for start, end, mw in (("A", "C", 40), ("B", "A", 500), ("B", "C", 500))
    ]
    plant = [fixed(500, 10), fixed(500, 50, node="C")]
    return system({"A": 0, "B": 0, "C": [100]}, plant, lines=lines), 600 + 2000


@example
def minimum_output():
    return system([100], [fixed(100, 10), fixed(100, 50, min_output=0.3)]), 700 + 1500


@example
def minimum_output_with_nowhere_to_go():
    return system([20], [fixed(100, 10, min_output=0.3)]), 200 + 10 * 1000


def committed(load, **more):
    unit = fixed(100, 10, commitment=True, min_output=0.5, start_cost_per_mw=7) | more
    return system(load, [unit, fixed(500, 100)])


@example
def start_cost():
    # A load of 20 keeps 40 MW online, so 60 start again.
    return committed([100, 20]), 1200 + 60 * 7


@example
def minimum_time_up():
    # What starts for the peak is still online an hour later, so 40 MW can join the 40 that run.
    return committed([100, 20, 20], min_up_hours=2), 1200 + 20 * 100 + 40 * 7


@example
def minimum_time_down():
    # The 60 MW that are off in the trough miss a peak hour too: 30 the one before, and 30 the one after.
    return committed([100, 100, 20], min_down_hours=2), 1600 + 60 * 100 + 30 * 7


@example
def minimum_time_in_unequal_steps():
    # Steps of 3, 3 and 1 hours. What starts for the last is online for the first too, where it has no load.
    unit = fixed(100, commitment=True, min_output=1, min_up_hours=3)
    return parse("hours:3").apply(system([0] * 6 + [100], [unit])).case, 100 * 1000


@example
def shed_in_steps():
    steps = [{"share": 0.1, "cost_per_mwh": 30}, {"share": 0.5, "max_mw": 25, "cost_per_mwh": 60}]
    return system([150], CHEAP_AND_DEAR, flexible_demand=steps), 1000 + 450 + 1500 + 1000


@example
def shed_load_cannot_be_exported():
    line = {"from": "A", "to": "B", "initial_mw": 100, "max_growth": 0}
    steps = [{"share": 1, "cost_per_mwh": 30}] * 2
    return two_nodes([[10], [50]], [fixed(0)], lines=[line], flexible_demand=steps), 300 + 50_000


@example
def shifted_within_a_window():
    # The first hour takes 20% more, which spares the second 10 MWh. The third is in the next window.
    shift = [{"share": 0.2, "cost_per_mwh": 3, "shift_hours": 2}]
    return system([50, 150, 50], CHEAP_AND_DEAR, flexible_demand=shift), 2100 + 4000 + 30


def weathers(**given):
    """Water for all of the load three times in four, and else for 40 of it."""
    water = {"dams": [RESERVOIR], "production": [{"flow": 1}], "inflow": {"d0": 100, "d0@dry": 40}}
    plant = [NEW | {"variable_cost_per_mwh": 20}]
    return system([100], plant, weather={"wet": {"weight": 3}, "dry": {}}, years=2, **water | given)


@example
def one_plan_for_two_weathers():
    return weathers(), 2 * (600 + 0.25 * 1200)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_cost_is_the_one_worked_by_hand(name):
    case, cost = EXAMPLES[name]()
    result = solve(case, options=TIGHT)
    assert result.status == "optimal"
    assert (result.lower_bound, result.cost, sum(result.costs.values())) == pytest.approx((cost,) * 3)
    priced = result.costs["shortfalls"] + result.costs["lost_load"]
    assert result.shortfalls["cost"].sum() == pytest.approx(priced, abs=1e-6)
    assert optimum(case) == pytest.approx(cost)
    audit(case, result)


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("carbon_cap", [30 / 0.6]),
        ("carbon_budget", [0.8 * 50, 50]),  # it rises at the discount rate
        ("standard_of_one_region", [20]),
        ("margin", [10 / 0.5]),
    ],
)
def test_shadow_prices(name, prices):
    result = solve(EXAMPLES[name]()[0], options=TIGHT)
    assert shadow_prices(result)["price"].tolist() == pytest.approx(prices)


def test_blocks_give_a_caps_long_run_price():
    # Wind saves a tonne for its rent of 30 a MWh, less coal's 10. With the plan fixed it would be 0 or 1,000.
    plant = [COAL, {"annual_cost_per_mw": 30 * 200}]
    case = system([100] * 200, plant, carbon_caps=[{"max_t": 14_000}], years=2)
    result = solve(case, options=Options(gap=1e-3, method="blocks"))
    assert shadow_prices(result)["price"].tolist() == pytest.approx([20, 20], rel=1e-3)


def test_a_batterys_schedule_and_plan():
    result = solve(EXAMPLES["battery_sized_apart"]()[0], options=TIGHT)
    assert result.plan.to_frame().set_index("kind")["capacity_mw"][
        ["storage", "storage_energy"]
    ].tolist() == (pytest.approx([30, 60]))
    assert result.dataset["state_of_charge"].values.ravel() == pytest.approx([30, 60, 30, 0])
    assert (result.dataset["discharge"] - result.dataset["charge"]).values.ravel() == pytest.approx(
        [-30, -30, 30, 30]
    )


def test_each_weather_has_its_own_cost_and_lost_load():
    # With 50 MW, the dry weather is 20 MWh short over its two hours.
    case = weathers(dams=[NO_STORAGE])
    result = solve(case, make_plan(case, g0=50), TIGHT)
    table = by_weather(result).set_index("weather")
    assert table.loc["wet"].tolist() == pytest.approx([0.75, 1000, 0, 0])
    assert table.loc["dry"].tolist() == pytest.approx([0.25, 1000 + 2000 + 20_000, 20, 2])
    assert (result.totals["lost_load_mwh"], result.totals["loss_of_load_hours"]) == pytest.approx((5, 0.5))
    assert result.dataset["price"].values.ravel()[2:] == pytest.approx([1000, 1000])
    assert result.dataset["hour_weather"].values.tolist() == ["wet", "wet", "dry", "dry"]
