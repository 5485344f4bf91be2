"""The rules that cross a border between years or periods."""

import numpy as np
import pytest
from builders import make_case
from checked import checked
from random_cases import plan_within_limits, random_case
from reference import optimum

import tailrace
from planner import Options, solve
from reductions.temporal.representative_days import keep_days

EXACT = Options(1e-8)
DECADES = {"years": 20, "first_year": 2030, "periods": [2030, 2040]}
YEAR = {"year_hours": 8760, "retirement_cost_share": 0}
FIXED = {"max_build_mw": 0, "max_retirement": 0}


def cost(case):
    return checked(case, None, optimum(case), EXACT)[0].cost


@pytest.mark.parametrize("periods", [[2030, 2040], []], ids=["periods", "year by year"])
@pytest.mark.parametrize("opens", [{"lead_years": 10}, {"first_build_year": 2040}])
def test_plant_with_a_minimum_output_opens_at_full_output(periods, opens):
    nuclear = {"annual_cost_per_mw": 1e5, "variable_cost_per_mwh": 10, "min_output": 0.5, "ramp": 0.05}
    gas = {"annual_cost_per_mw": 5e4, "variable_cost_per_mwh": 60}
    case = make_case({"A": [100, 100]}, [nuclear | opens, gas], **DECADES | {"periods": periods}, **YEAR)
    assert cost(case) == pytest.approx(1000 * (50_000 + 525_600) + 1000 * (100_000 + 87_600))


@pytest.mark.parametrize(
    "closes",
    [
        {"retirements": [{"kind": "generator", "name": "g0", "year": 2026}]},
        {
            "generators_by_year": [
                {"generator": "g0", "year": 2025 + y, "max_mw": 100 - 100 * y} for y in (0, 1)
            ]
        },
    ],
)
def test_plant_that_closes_on_schedule_runs_to_its_last_hour(closes):
    coal = {"initial_mw": 100, "variable_cost_per_mwh": 10, "ramp": 0.05, "max_build_mw": 0}
    gas = {"initial_mw": 100, "variable_cost_per_mwh": 60} | FIXED
    assert cost(make_case({"A": [100] * 3}, [coal, gas], years=2, **closes)) == pytest.approx(300 * (10 + 60))


def test_a_build_runs_to_the_end_of_its_life():
    new = {"annual_cost_per_mw": 3, "variable_cost_per_mwh": 10, "ramp": 0.05, "lifetime_years": 1}
    case = make_case({"A": [[100, 100], [0, 0]]}, [new], years=2, accounting="vintage")
    assert cost(case) == pytest.approx(100 * 3 + 200 * 10)


@pytest.mark.parametrize(("second", "mwh_of_gas"), [(2026, 90), (2027, 0)])
def test_a_ramp_ties_consecutive_years_alone(second, mwh_of_gas):
    coal = {"initial_mw": 100, "ramp": 0.1} | FIXED
    gas = {"initial_mw": 100, "variable_cost_per_mwh": 1} | FIXED
    load = {"A": [[0]] * (second - 2025) + [[100]]}
    case = make_case(load, [coal, gas], years=second - 2024, periods=[2025, second])
    assert cost(case) == pytest.approx(mwh_of_gas, abs=1e-6)


def lake(periods, inflow=100, **dam):
    return make_case(
        {"West": [300, 300]},
        [{"initial_mw": 300, "variable_cost_per_mwh": 50} | FIXED],
        years=11,
        periods=periods,
        dams=[{"max_mw": 300, "max_storage": 3000, "initial_storage": 3000} | dam],
        production=[{"flow": 1}],
        inflow={"d0": inflow},
        units={"volume": "hm3", "flow": "m3/s"},
        discount_rate=0.07,
        **YEAR,
    )


def hydro_mwh(case, result):
    return float(
        result.dataset["hydro"].sum("dam")
        * result.dataset["weight"]
        @ (result.dataset["weight"] * 0 + case.hourly(case.spans()))
    )


def test_a_period_makes_no_water():
    case = lake([2025, 2035])
    result = checked(case, None, optimum(case), EXACT)[0]
    assert hydro_mwh(case, result) == pytest.approx(11 * 100 * 8760)
    no_drawdown = 200 * 8760 * 50 * sum(1.07**-year for year in range(11))
    assert cost(lake([])) < result.cost < no_drawdown


@pytest.mark.parametrize(("initial", "final"), [(3000, 0), (0, 3000)])
def test_a_change_of_level_counts_once(initial, final):
    case = lake([2025], initial_storage=initial, final_storage=final)
    result = checked(case, None, optimum(case), EXACT)[0]
    assert hydro_mwh(case, result) == pytest.approx(11 * 100 * 8760 + (initial - final) * 1e6 / 3600)
    assert result.shortfalls.empty


def test_the_water_left_at_the_end_is_paid_for_once():
    valued, short = (
        lake([2025], 0, max_mw=0, **dam)
        for dam in ({"min_release": 1, "end_water_value": 7}, {"initial_storage": 0, "final_storage": 10})
    )
    gas, once = 300 * 8760 * 50 * sum(1.07**-year for year in range(11)), 1.07**-10
    assert cost(valued) - gas == pytest.approx(7 * once * 11 * 8760 * 3600 / 1e6, rel=1e-3)
    missed = solve(short.with_settings(water_shortfall_cost=1e6), options=EXACT)
    assert missed.shortfalls["cost"].tolist() == pytest.approx([10 * 1e6 * once])
    assert missed.costs["shortfalls"] == pytest.approx(10 * 1e6 * once)


@pytest.mark.parametrize("travel", [1, 1.5, 5])
def test_water_in_transit_arrives_once(travel):
    """All that the river has is under way at the start."""
    dams = [
        {"max_mw": 0, "max_storage": 0, "downstream": "d1", "travel_hours": travel, "initial_release": 10}
    ]
    case = make_case(
        {"A": [100, 100]},
        [{"initial_mw": 100, "variable_cost_per_mwh": 1} | FIXED],
        years=15,
        periods=[2025, 2030, 2035],
        dams=[*dams, {"max_mw": 100, "max_storage": 0}],
        production=[{"dam": "d1", "flow": 1}],
    )
    assert cost(case) == pytest.approx(15 * 200 - 10 * travel)


def coal_or_clean(**given):
    coal = {"generator": "coal", "initial_mw": 1, "variable_cost_per_mwh": 20, "emissions_t_per_mwh": 1}
    clean = {"generator": "clean", "initial_mw": 1, "variable_cost_per_mwh": 50}
    return make_case(
        {"A": [0.1, 0.1]}, [coal | FIXED, clean | FIXED], years=10, periods=[2025, 2030], **YEAR, **given
    )


@pytest.mark.parametrize("years", [(2025, 2027), (2028, 2030), (2032, 2034)])
def test_a_budget_counts_the_years_that_it_covers(years):
    budget = {"budget_t": 3 * 876, "first_year": years[0], "last_year": years[1]}
    assert cost(coal_or_clean(carbon_caps=[budget])) == pytest.approx(10 * 876 * 20)


def test_a_cap_inside_a_period_is_kept():
    case = coal_or_clean(carbon_caps=[{"max_t": 0, "first_year": 2031, "last_year": 2034}])
    assert cost(case) == pytest.approx(5 * 876 * (20 + 50))
    assert "binds in all of it" in case.warnings[0]


def test_a_miss_is_paid_for_in_the_years_that_a_policy_covers():
    caps, margins = [{"max_t": 0, "first_year": 2033}], [{"peak_mw": 3, "last_year": 2025}]
    case = coal_or_clean(carbon_caps=caps, margins=margins, carbon_shortfall_cost=2, margin_shortfall_cost=7)
    result = checked(case, None, optimum(case), EXACT)[0]
    assert result.costs["shortfalls"] == pytest.approx(2 * 876 * 2 + 7)
    assert result.shortfalls["cost"].sum() == pytest.approx(result.costs["shortfalls"])


def test_a_budget_may_be_below_zero():
    case = coal_or_clean(carbon_caps=[{"budget_t": -10}])
    assert cost(case) == pytest.approx(10 * 876 * 50 + 10 * 1000)


def test_a_credit_is_paid_in_its_own_years():
    credit = {"technologies": "coal", "per_mwh": 5, "first_year": 2029, "last_year": 2031}
    assert cost(coal_or_clean(credits=[credit])) == pytest.approx(876 * (10 * 20 - 3 * 5))


def test_a_life_that_ends_inside_a_period_ends_its_credit():
    plant = {"annual_cost_per_mw": 100, "lifetime_years": 12}
    credit = {"technologies": "g0", "share_of_capital": 0.3, "last_year": 2030}
    for periods in ([2030, 2040], []):
        case = make_case(
            {"A": [1]}, [plant], credits=[credit], accounting="vintage", **DECADES | {"periods": periods}
        )
        assert cost(case) == pytest.approx(12 * 70 + 8 * 100)


def test_years_says_that_it_counts_periods():
    notes = tailrace.regret(lake([2025, 2035]), "zero-travel", years=1, workers=0, quiet=True).notes
    assert any("10 years, 2025 to 2034" in note for note in notes)


def alike(seed, periods):
    """Twelve years with the same hours, and a river, a budget and a credit whose years end anywhere."""
    rng = np.random.default_rng(seed)
    first, last = sorted(rng.integers(2025, 2037, 2))
    upper = {"max_storage": 400, "initial_storage": rng.uniform(0, 400), "final_storage": rng.uniform(0, 400)}
    return make_case(
        {"A": rng.uniform(150, 200, 4)},
        [{"initial_mw": 200, "variable_cost_per_mwh": 30, "emissions_t_per_mwh": 1} | FIXED],
        years=12,
        periods=periods,
        dams=[upper | {"downstream": "d1", "travel_hours": rng.uniform(0, 3)}, {"max_storage": 0}],
        production=[{"dam": "d0", "flow": 1}, {"dam": "d1", "flow": 0.01}],
        inflow={"d0": rng.uniform(20, 60, 4)},
        carbon_caps=[{"budget_t": rng.uniform(0, 100), "first_year": first, "last_year": last}],
        credits=[{"technologies": "g0", "per_mwh": 4, "first_year": first, "last_year": last}],
        carbon_shortfall_cost=4,  # which the credit cancels, so that no year is a better one for the water
    )


@pytest.mark.parametrize("seed", range(6))
def test_alike_years_agree_in_periods_and_one_by_one(seed):
    periods = [
        2025,
        *sorted(np.random.default_rng(seed).choice(range(2026, 2037), seed % 3, replace=False).tolist()),
    ]
    cases = alike(seed, periods), alike(seed, [])
    results = [solve(case, options=EXACT) for case in cases]
    # Year by year, the last hours can leave less water under way: 3 hours x 60 x 0.01 MWh at most.
    assert hydro_mwh(cases[0], results[0]) == pytest.approx(hydro_mwh(cases[1], results[1]), abs=4)
    assert results[0].cost == pytest.approx(results[1].cost, abs=4 * 30)


BORDERS = ("periods", "minimum_output", "retirements", "vintages", "first_build_year", "milestones")
POLICIES = ("carbon_cap", "carbon_budget", "production_credit", "investment_credit", "margin")


@pytest.mark.parametrize("seed", range(8))
def test_random_periods_cost_what_the_reference_does(seed):
    features = (*BORDERS[seed % 4 == 3 :], *POLICIES)
    case = random_case(seed, 6, 3, rich=seed % 2 == 0, features=features)
    plan = plan_within_limits(case, seed) if seed % 3 == 2 else None
    checked(case, plan, optimum(case, plan), Options(1e-7))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_years_of_periods_join_in_blocks(seed):
    case = random_case(seed, 30, 3, rich=True, features=("periods",), even=True)
    _, stages = checked(case, None, optimum(case), Options(0.05, method="blocks"))
    assert "upper bound" in stages


@pytest.mark.slow
def test_linked_days_in_periods():
    case = random_case(4, 72, 2, rich=True, features=("periods",), even=True)
    case = keep_days(case, dict.fromkeys(case.years, np.array([0, 0, 2])), linked=True).case
    checked(case, None, optimum(case), Options(1e-7))
