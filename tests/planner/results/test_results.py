"""Prices, shortfalls, warnings and fixed plans, worked by hand."""

import numpy as np
import pytest
from builders import make_plan
from reference import audit, optimum
from worked import NO_STORAGE, RESERVOIR, cascade, fixed, link, river, system

from networks import Plan, read_case, read_plan, write_plan
from planner import Options, solve

VERTEX_AND_INTERIOR = pytest.mark.parametrize(
    "options", [Options(solver="highs"), Options(solver="piqp")], ids=["highs", "piqp"]
)


def values(result, name):
    return result.dataset[name].to_numpy().ravel()


def missed(result):
    table = result.shortfalls
    return {
        (row.limit, row.name, row.year): (round(row.amount, 3), round(row.cost)) for row in table.itertuples()
    }


@pytest.mark.slow
def test_the_two_node_example(shared):
    case = read_case(shared / "design/examples/two-nodes")
    result = solve(case)
    assert (result.cost, optimum(case)) == pytest.approx((7_092_781.49, 7_092_781.49), abs=0.01)
    audit(case, result)


@VERTEX_AND_INTERIOR
def test_prices_are_for_one_mwh_in_their_own_year(options):
    case = system([50, 80, 120], [fixed(60, 10), fixed(40, 30)], years=2, year_hours=12, discount_rate=0.25)
    assert values(solve(case, options=options), "price") == pytest.approx([10, 30, 1000] * 2, rel=1e-4)


def test_the_peak_price_pays_for_capacity_and_a_far_price_for_losses():
    # On the first chord a MW of flow takes 1.01 and delivers 0.99. The peak also bears the rent of 7.
    line = {"initial_mw": 90, "max_growth": 0, "loss_at_capacity": 0.06}
    generator = {"initial_mw": 0, "annual_cost_per_mw": 7, "variable_cost_per_mwh": 10}
    result = solve(link([10, 20], line, generator))
    assert values(result, "price") == pytest.approx([10, 10 * 1.01 / 0.99, 17, 17 * 1.01 / 0.99])


@VERTEX_AND_INTERIOR
def test_no_price_is_above_the_value_of_lost_load(options):
    # A's 10 MW are worth 1,000 at home. B has no supply at all, so one more MWh there is simply lost.
    case = link([50, 50], {"initial_mw": 0, "max_growth": 0, "loss_at_capacity": 0.3}, fixed(10, 10))
    price = solve(case, options=options).dataset["price"].sel(node="B").to_numpy()
    assert price == pytest.approx([1000, 1000], rel=1e-4)


def test_water_is_worth_the_gas_that_it_saves_below():
    # A hm3 is 1e6 / 3600 hours of 1 m3/s, each 1 MWh at 10. The last hour's release arrives too late.
    units = {"volume": "hm3", "flow": "m3/s"}
    given = {"years": 2, "year_hours": 6, "units": units}
    case = cascade([10, 10], 4, {"travel_hours": 1, "initial_release": 4}, discount_rate=0.25, **given)
    value = solve(case).dataset["water_value"].to_numpy() * 3600 / 1e6
    assert pytest.approx(np.array([[10, 10 / 1.25, 10, 0], [10, 10, 10, 10]])) == value.T


@VERTEX_AND_INTERIOR
def test_water_keeps_its_value_in_a_reservoir_that_holds_the_whole_river(options):
    # One more unit in any hour would be kept for the last, where it saves 10.
    result = solve(river([0, 0, 20], [5, 0, 0], RESERVOIR), options=options)
    assert values(result, "water_value") == pytest.approx([10, 10, 10], rel=1e-4)


def test_missed_water_limits_are_listed_with_where_and_when():
    # A unit of water costs 2 x 1,000 x 1 MWh, and each hour stands for 2.
    dam = NO_STORAGE | {"min_release": 3, "max_release": 8}
    case = river([0, 0, 0], [[5, 1, 2], [12, -4, 5]], dam, years=2, year_hours=6, discount_rate=0.25)
    result = solve(case)
    assert missed(result) == {
        ("min_release", "d0", 2025): (2 * (2 + 1), 12_000),
        ("min_release", "d0", 2026): (2 * 3, 9600),
        ("max_release", "d0", 2026): (2 * 4, 12_800),
        ("negative_inflow", "d0", 2026): (2 * 4, 12_800),
    }
    first = result.shortfalls.iloc[0]
    assert (first["first"].hour, first["last"].hour, first["hours"], first["unit"]) == (1, 2, 4, "acre-ft")
    assert result.costs["shortfalls"] == pytest.approx(47_200)
    assert len(result.warnings) == 3


def test_the_last_storage_is_missed_when_that_is_cheaper():
    # Water at 4 beats gas at 10, so 10 - 3 units come out of storage.
    result = solve(river([10], 3, RESERVOIR, water_shortfall_cost=4))
    assert missed(result) == {("last_storage", "d0", 2025): (7, 28)}


def test_a_curve_below_zero_is_priced():
    # With 2 units of flow the curve gives -5 + 2 MW, and the 3 MWh up to 0 cost twice 1,000.
    result = solve(river([10], 2, NO_STORAGE, {"constant": -5, "flow": 1}))
    assert missed(result) == {("production", "d0", 2025): (3, 6000)}
    assert result.cost == pytest.approx(6100)


@VERTEX_AND_INTERIOR
def test_a_limit_without_a_price_is_listed_only_by_what_was_missed(options):
    # The release is 5 and then 1, against 3 to 8. The dam gives 6 of 20 MWh, against 2 and 10.
    standards = [{"technologies": "hydro", "share": share} for share in (0.1, 0.5)]
    dam = NO_STORAGE | {"min_release": 3, "max_release": 8}
    case = river(
        [10, 10], [5, 1], dam, standards=standards, water_shortfall_cost=0, standard_shortfall_cost=0
    )
    result = solve(case, options=options)
    assert missed(result) == {("min_release", "d0", 2025): (2, 0), ("standard", "s1", 2025): (4, 0)}


def test_a_plan_that_is_too_small_is_costed():
    # 30 MW cost 60 and serve 60 of 150 MWh. The standard asks for 75.
    generator = {"initial_mw": 0, "annual_cost_per_mw": 2}
    case = system([50, 100], [generator], standards=[{"technologies": "g0", "share": 0.5}])
    result = solve(case, make_plan(case, g0=30))
    assert (result.status, result.cost) == ("optimal", pytest.approx(60 + 90 * 1000 + 15 * 500))
    assert missed(result) == {("load", "A", 2025): (90, 90_000), ("standard", "s0", 2025): (15, 7500)}
    assert (result.totals["load_mwh"], result.totals["lost_load_mwh"]) == pytest.approx((150, 90))


def test_a_rounded_plan_is_accepted_and_costs_the_same(tmp_path):
    # Growth binds at 13.337 and 17.78756 MW, so 13.34 and 17.79 are both a little above the limit.
    case = system([100], [{"initial_mw": 10, "annual_cost_per_mw": 2, "max_growth": 0.3337}], years=2)
    best = solve(case)
    write_plan(Plan(best.plan.generators.round(2), best.plan.lines), tmp_path / "plan.csv")
    again = solve(case, read_plan(tmp_path / "plan.csv", case))
    assert again.cost == pytest.approx(200_000 - 998 * (13.34 + 17.79))
    assert again.cost == pytest.approx(best.cost, rel=1e-4)


@pytest.mark.parametrize("ends", [{}, {"from": "B", "to": "A"}])
def test_each_end_bears_half_the_loss_whatever_limit_does_not_bind(ends):
    # A flow of 20 MW loses 0.4, with a `max_mw` and without.
    line = {
        "initial_mw": 90,
        "annual_cost_per_mw": 50,
        "loss_at_capacity": 0.06,
        "max_mw": 1e4 if ends else None,
    }
    result = solve(link([19.8], line | ends))
    found = [values(result, name)[0] for name in ("flow", "loss", "dispatch")]
    assert found == pytest.approx([-20 if ends else 20, 0.4, 20.2])
    assert result.totals["fictitious_loss_mwh"] == pytest.approx(0, abs=1e-9)
    assert not result.warnings


def test_power_that_is_burnt_is_reported():
    # A subsidy makes the line lose all that it can, 5.4 MW. Its flow of 12.7 explains 0.254.
    line = {"initial_mw": 90, "max_growth": 0, "loss_at_capacity": 0.06}
    result = solve(link([10], line, fixed(50, -5), year_hours=2))
    assert result.totals["fictitious_loss_mwh"] == pytest.approx(2 * 5.146)
    assert "10 MWh" in result.warnings[0]


def test_output_with_the_turbines_shut_is_reported():
    # No water may leave, and yet the fit gives 1 + 0.1 x 50 MW for two hours.
    result = solve(river([20, 20], 0, RESERVOIR, {"constant": 1, "flow": 0.01, "storage": 0.1}))
    assert result.totals["phantom_output_mwh"] == pytest.approx(12)
    assert "turbines shut" in result.warnings[0]


@pytest.mark.parametrize("method", ["whole", "blocks"])
def test_a_backstop_far_larger_than_the_load(method):
    # Retiring costs more than two years' rent, so all of it stays: 2 x (1e6 x 1 + 24 x 10 x 5).
    generator = {"initial_mw": 1e6, "annual_cost_per_mw": 1, "variable_cost_per_mwh": 5}
    result = solve(
        system([10] * 24, [generator], years=2, retirement_cost_share=3), options=Options(1e-7, method=method)
    )
    assert (result.status, result.lower_bound) == ("optimal", pytest.approx(2_002_400))
