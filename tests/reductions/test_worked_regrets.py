"""Dropping a feature, the network or foresight, with the costs worked by hand."""

import numpy as np
import pytest
from builders import make_plan
from pytest import approx
from worked import RESERVOIR, fixed, link, river, system

from networks import InputError, check_plan, write_case
from planner import Options, solve
from reductions import LocalContext, Reduced, parse
from reductions.extras import carry_extras
from reductions.temporal.myopic.past import Past
from reductions.temporal.representative_days import keep_days
from scenarios.regret.harness import measure_regret
from scenarios.session import Session

TIGHT = Options(gap=1e-7)
EXAMPLES = {}


def example(spec):
    """The function gives a case, its least cost, and the cost of the plan that the reduction makes."""

    def register(function):
        EXAMPLES[function.__name__] = spec, function
        return function

    return register


def new(rent, cost=0, **more):
    return {"annual_cost_per_mw": rent, "variable_cost_per_mwh": cost} | more


@example("no-losses")
def losses():
    # A flow of 100 takes 110 and gives 90. Planned for 90, plant sends 9/11 of that, and the rest is lost.
    line = {"initial_mw": 200, "max_growth": 0, "loss_at_capacity": 0.2}
    return link([90], line, new(10), loss_segments=1), 1100, 900 + 1000 * 90 * 2 / 11


@example("no-ramps")
def ramps():
    # To rise by 40 at half its size in an hour takes 80 MW. With 50, it falls 15 short.
    return system([10, 50], [new(10, ramp=0.5)]), 800, 500 + 15 * 1000


@example("no-commitment")
def commitment():
    # The first 10 MW run all the time. The other 40 would start once, at 30, so the dearer plant is better.
    plant = [new(10, commitment=True, min_output=1, start_cost_per_mw=30), new(25)]
    return system([10, 50], plant), 100 + 40 * 25, 500 + 40 * 30


@example("transport")
def power_flow():
    # Flow splits evenly between lines of 100 and 20 MW, so only 40 of the 100 arrive.
    lines = [{"from": "A", "to": "B", "reactance": 1, "max_growth": 0, "initial_mw": mw} for mw in (100, 20)]
    return system({"A": 0, "B": [100]}, [new(1), new(5, node="B")], lines=lines), 40 + 300, 100 + 60 * 1000


def far_apart():
    """Plant costs 10 at A and 15 beside the load, and the line between them 20."""
    line = {"from": "A", "to": "B", "annual_cost_per_mw": 20}
    return system({"A": 0, "B": [100]}, [new(10), new(15, node="B")], lines=[line])


@example("copperplate")
def lines_follow_the_plant():
    return far_apart(), 1500, 1000 + 2000


@example("copperplate:lines=kept")
def lines_stay_as_they_are():
    return far_apart(), 1500, 1000 + 100 * 1000


@example("myopic")
def growth_starts_too_late():
    # The second year needs 100 MW, of which only 60 can be built in it.
    return system([[10], [100]], [new(10, max_build_mw=60)], years=2), 400 + 1000, 100 + 700 + 30 * 1000


@example("myopic")
def a_stranded_vintage():
    # Coal wins the first year by 1, and is still paid for when carbon at 100 has closed it.
    plant = [new(10, emissions_t_per_mwh=1), new(11)]
    case = system([10], plant, years=2, accounting="vintage", carbon_price={2025: 0, 2026: 100})
    return case, 220, 100 + 100 + 110


@example("myopic")
def a_budget_spent_evenly():
    # The 100 t would all go to the second year, when clean plant is dear. Each year has 50 instead.
    by_year = [{"generator": "g1", "year": 2025 + y, "annual_cost_per_mw": 10 + 20 * y} for y in (0, 1)]
    plant = [fixed(100, emissions_t_per_mwh=1), {}]
    case = system([100], plant, years=2, generators_by_year=by_year, carbon_caps=[{"budget_t": 100}])
    return case.with_settings(retirement_cost_share=0), 1000, 500 + 1500


@pytest.mark.parametrize("name", EXAMPLES)
def test_regret_as_worked_by_hand(name):
    spec, build = EXAMPLES[name]
    case, least, cost = build()
    with Session(TIGHT, workers=0) as session:
        report = measure_regret(session, case, [parse(spec)])
    (row,) = report.reductions
    assert (report.reference.cost, row.cost, row.regret) == approx((least, cost, cost / least - 1), rel=1e-5)
    check_plan(row.reduced.plan, case)


@pytest.mark.parametrize("spec", sorted({spec for spec, _ in EXAMPLES.values()}))
def test_a_case_without_the_feature_is_left_as_it_is(spec):
    case = system([1], [{}])
    reduced = parse(spec).apply(case)
    assert reduced.case is case
    assert "changes nothing" in reduced.notes[0]


def test_plant_that_must_run_still_must_without_commitment():
    case = system([1], [{"min_output": 0.3}, {"min_output": 0.4, "commitment": True}])
    assert parse("no-commitment").apply(case).case.generators["min_output"].tolist() == [0.3, 0]


def second_window(case):
    past, first = Past(case), slice(0, 1)
    window = past.window(first)
    result = solve(window, options=TIGHT)
    past.build(first, result.plan)
    past.run(first, window, result.dataset)
    return past.window(slice(1, 2))


def test_a_window_opens_with_the_water_that_the_last_one_left():
    # It must pass 3 an hour, 1.5 hours above the next dam, and has no reason to pass more of its 10.
    above = RESERVOIR | {"downstream": "d1", "travel_hours": 1.5, "end_water_value": 5, "initial_release": 0}
    dams = [above, {"max_storage": 0}]
    limits = {"d0:min_release": [0, 6, 3]}
    case = system([0, 0, 0], [{}], years=2, dams=dams, inflow={"d0": 10}, limits=limits)
    dam = second_window(case).dams.loc["d0"]
    assert dam[["initial_storage", "initial_release", "final_storage"]].tolist() == approx([71, 6 / 1.5, 0])


def test_a_window_of_linked_days_opens_with_the_last_calendar_day():
    case = river(np.zeros(72), 0.5, RESERVOIR | {"end_water_value": 5}, years=2)
    window = second_window(keep_days(case, {2025: np.array([0, 1, 0]), 2026: np.array([2, 1, 2])}, True).case)
    assert window.dams.at["d0", "initial_storage"] == approx(86)
    assert window.calendar.prototype.tolist() == [1, 0, 1]


def test_what_a_period_leaves_of_a_budget_goes_to_the_later_ones():
    # Two years of 10 t leave 80 for the other four, of which the next period has three.
    plant, caps = [fixed(100, emissions_t_per_mwh=1)], [{"budget_t": 100}]
    case = system([10], plant, years=6, periods=[2025, 2027, 2030], carbon_caps=caps)
    assert second_window(case).carbon_caps["budget_t"].tolist() == approx([60])


def myopic_plan(case):
    fixed_case = parse("myopic").apply(case, LocalContext(TIGHT)).case
    held = {name: limits.least for name, limits in fixed_case.capacity_limits.items()}
    return held["generators"].T.tolist()


def test_a_build_is_kept_for_its_life_and_then_chosen_afresh():
    # The first plant costs 10, then 30. It is sunk in the second year, and in the third the other's 20 wins.
    by_year = [{"generator": "g0", "year": 2025 + y, "annual_cost_per_mw": 10 + 20 * y} for y in (0, 1)]
    plant = [{"lifetime_years": 2}, new(20)]
    case = system([10], plant, years=3, accounting="vintage", generators_by_year=by_year)
    assert myopic_plan(case) == [approx([10, 10, 0]), approx([0, 0, 10])]


def test_a_window_leaves_the_later_limits_within_reach():
    # The second must hold 50 in 2027 and builds 20 a year, so it needs 10 in 2025. The first never retires,
    # and must leave those 50 of their shared 80.
    by_year = [{"generator": "g1", "year": year, "min_mw": mw} for year, mw in ((2026, 0), (2027, 50))]
    plant = [new(1, max_retirement=0), new(5, max_build_mw=20, initial_mw=20)]
    resources = [{"technologies": "g0+g1", "max_mw": 80}]
    case = system([70], plant, years=3, periods=[2025, 2027], generators_by_year=by_year, resources=resources)
    assert myopic_plan(case) == [approx([30, 30]), approx([10, 50])]


def test_myopic_comes_last_and_its_case_is_not_saved(tmp_path):
    with pytest.raises(InputError, match="Put it last"):
        parse("myopic+days:3")
    case = parse("myopic").apply(system([1], [new(1)], years=2)).case
    with pytest.raises(InputError, match="capacities that a reduction has decided"):
        write_case(case, tmp_path / "case")


def at_most_30_of_the_first(view):
    view.constrain(view["generator_capacity"].sel(generator="g0") <= 30)


def at_most_30_at_b(view):
    there = view.case.generators.index[view.case.generators["node"] == "B"]
    if len(there):
        view.constrain(view["generator_capacity"].sel(generator=there).sum("generator") <= 30)


def in_2026(view):
    view.constrain(view["generator_capacity"].sel(year=2026) <= 30)


def two_sites(**more):
    gas = new(1, technology="gas", initial_mw=10)
    return system({"A": [50], "B": [50]}, [gas, gas | {"node": "B"}], **more)


def test_an_extra_limits_each_window():
    case = system([50], [new(1), new(2)], years=2).with_extra(at_most_30_of_the_first, "investment")
    assert myopic_plan(case) == [approx([30, 30]), approx([20, 20])]


def test_a_restored_plan_keeps_to_an_extra_that_the_merged_case_hid():
    reduced = parse("zones:1").apply(two_sites().with_extra(at_most_30_at_b, "investment"))
    assert "Your extras apply" in reduced.notes[-1]
    plan = reduced.restore(make_plan(reduced.case, **{"A gas": 100}))
    assert plan.generators.iloc[0].tolist() == approx([50, 30])


@pytest.mark.parametrize(
    ("spec", "function", "scope", "words"),
    [
        ("zones:1", at_most_30_of_the_first, "investment", "at_most_30_of_the_first fails in the reduced"),
        ("myopic", in_2026, "investment", "in_2026 fails in the window of 2025"),
        ("myopic", in_2026, "horizon", "needs all the years at once"),
    ],
)
def test_an_extra_that_cannot_be_carried_is_refused_before_any_solve(spec, function, scope, words):
    with pytest.raises(InputError, match=words):
        parse(spec).check(two_sites(years=2).with_extra(function, scope))


def test_extras_that_a_plugin_drops_come_back():
    bare = two_sites()
    case = bare.with_extra(in_2026)
    assert carry_extras(case, Reduced(bare)).case.extras == case.extras
