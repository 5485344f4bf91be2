"""What a line can lose, and which lines follow DC power flow."""

import numpy as np
import pytest
from builders import make_plan
from random_cases import plan_within_limits
from random_grids import random_grid
from reference import audit, optimum
from worked import fixed, link, system

from networks import InputError, Plan
from planner import Options, solve

EXACT = Options(1e-7)
METHODS = pytest.mark.parametrize("method", ["whole", "blocks"])


def corridor(load, *lines, **given):
    """Lines from power at 10 $/MWh to a load, which has its own at 50."""
    lines = [{"from": "A", "to": "B", "reactance": 1} | line for line in lines]
    return system({"A": 0, "B": load}, [fixed(500, 10), fixed(500, 50, node="B")], lines=lines, **given)


def standing(mw, **more):
    return {"initial_mw": mw, "max_growth": 0} | more


def test_a_line_of_no_capacity_loses_nothing():
    wind = {"technology": "wind", "annual_cost_per_mw": 90_000, "availability": 0.5, "max_mw": 5000}
    case = system(
        {"A": [50, 50], "B": 50},
        [wind, wind | {"node": "B"}],
        lines=[{"from": "A", "to": "B", "annual_cost_per_mw": 1e6, "loss_at_capacity": 0.02}],
        credits=[{"technologies": "wind", "per_mwh": 25}],
        year_hours=8760,
    )
    result = solve(case, options=EXACT)
    assert (result.cost, optimum(case)) == pytest.approx([200 * 90_000 - 25 * 876_000] * 2)
    assert not result.warnings


def test_losses_do_not_meet_a_standard():
    # By day the sun gives the load and the 3.6 MW that the line can lose: 103.6 of the 200 MWh asked for.
    sun = {"generator": "sun", "annual_cost_per_mw": 20, "availability": "sun"}
    case = system(
        {"A": 0, "B": [100, 100]},
        [sun, fixed(100, 50, node="B")],
        lines=[standing(120, loss_at_capacity=0.03) | {"from": "A", "to": "B"}],
        availability={"sun": [1, 0]},
        standards=[{"standard": "Clean", "technologies": "sun", "share": 1}],
    )
    result = solve(case, options=EXACT)
    assert result.dataset["loss"].max() == pytest.approx(3.6)
    (missed,) = result.shortfalls.itertuples()
    assert (missed.limit, missed.amount) == ("standard", pytest.approx(96.4))
    assert "The standard Clean counts output" in result.warnings[0]


@pytest.mark.parametrize(
    ("reverse", "segments", "lost"),
    # At no load the flow is half the loss, so loss = 0.1 (200 r + (1 - r) loss / 2) / (1 + r).
    [(1, 1, 10), (1, 3, 10), (0, 3, 0), (0.5, 2, 10 / 1.475), (2, 3, 40 / 3.05)],
)
def test_flow_both_ways_loses_no_more_than_full_load(reverse, segments, lost):
    line = standing(100, loss_at_capacity=0.1, reverse_share=reverse)
    case = link([0], line, fixed(500, -1), loss_segments=segments)
    assert (solve(case, options=EXACT).cost, optimum(case)) == pytest.approx((-lost, -lost))


@METHODS
@pytest.mark.parametrize(("years", "periods"), [(2, []), (10, [2025, 2030])])
def test_a_closed_line_ties_no_angles(method, years, periods):
    closing = [{"kind": "line", "name": "l0", "year": 2025 + years // 2}]
    case = corridor([80, 80], standing(100), standing(100), retirements=closing, years=years, periods=periods)
    result = solve(case, options=Options(1e-7, method=method))
    assert (result.status, result.cost) == ("optimal", pytest.approx(years * 2 * 80 * 10))
    assert result.dataset["flow"].to_numpy() == pytest.approx(np.array([[40, 40]] * 2 + [[0, 80]] * 2))
    audit(case, result)


def test_closing_one_of_two_circuits_doubles_the_reactance():
    closing = [{"kind": "line", "name": "l0", "year": 2025, "mw": 50}]
    result = solve(corridor([150], standing(100), standing(100), retirements=closing), options=EXACT)
    assert result.dataset["flow"].to_numpy().ravel() == pytest.approx([50, 100])


@pytest.mark.parametrize("candidate", [{"annual_cost_per_mw": 1e4}, {"max_mw": 0}, {"lead_years": 1}])
def test_a_line_that_is_not_built_ties_no_angles(candidate):
    result = solve(corridor([120], standing(100), candidate), options=EXACT)
    assert (result.status, result.cost) == ("optimal", pytest.approx(100 * 10 + 20 * 50))


@pytest.mark.slow
@METHODS
def test_a_candidate_is_built_for_the_flow_that_it_draws(method):
    # It takes half of 120 MW. As a link, 20 MW of it would do.
    case, options = corridor([120], standing(100), {"annual_cost_per_mw": 5}), Options(1e-7, method=method)
    result = solve(case, options=options)
    assert (result.cost, result.lower_bound) == pytest.approx((1200 + 60 * 5, 1200 + 20 * 5))
    assert result.status == "local"
    assert "Building l1 changes the DC power flow" in result.message
    again = solve(case, result.plan, options, start=result)
    assert (again.status, again.cost) == ("optimal", pytest.approx(result.cost))


def test_a_candidate_that_pays_only_as_a_link_is_left_out():
    # 20 MW of it would save 800 for 400. The 60 MW that it would draw cost 1,200.
    result = solve(corridor([120], standing(100), {"annual_cost_per_mw": 20}), options=EXACT)
    assert (result.cost, result.plan.lines["l1"].item()) == pytest.approx((2000, 0))


@pytest.mark.slow
@pytest.mark.parametrize(("load", "built"), [(200, 180), (110, 90)])
def test_a_line_that_grows_gains_parallel_circuits(load, built):
    # With K MW it takes K / 20 times the other line's flow. So when it is full, the other carries 20.
    case = corridor([load], standing(100), {"initial_mw": 20, "annual_cost_per_mw": 1})
    result = solve(case, options=EXACT)
    assert (result.plan.lines["l1"].item(), result.cost) == pytest.approx(
        (built, 10 * load + built), rel=1e-5
    )
    assert solve(case, make_plan(case, l1=60)).cost == pytest.approx(60 + 80 * 10 + (load - 80) * 50)


def test_a_line_in_no_loop_needs_no_iteration():
    seen = []
    case = corridor([120], {"initial_mw": 20, "annual_cost_per_mw": 1})
    result = solve(case, options=EXACT, progress=seen.append)
    assert (result.status, result.cost) == ("optimal", pytest.approx(1320))
    assert sum(each.stage == "solving" and each.done == 0 for each in seen) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_random_networks_cost_what_the_reference_does(seed):
    case, seen = random_grid(seed), []
    result = solve(case, options=Options(1e-4), progress=seen.append)
    assert result.cost == pytest.approx(optimum(case, result.plan), rel=1e-4)
    assert max(each.lower for each in seen if each.lower is not None) == pytest.approx(
        optimum(case), rel=1e-4
    )
    audit(case, result)

    held, loss = result.plan.lines, result.dataset["loss"].to_numpy()
    assert (held.loc[2027, "l0"], held.loc[2025, "l4"]) == (0, 0)
    assert held.loc[2027, "l4"] > 1
    assert result.status == "local"
    full = case.hourly(held * case.lines["loss_at_capacity"])
    assert (np.isclose(loss, full) & (abs(result.dataset["flow"]) < 0.9 * case.hourly(held))).any()
    assert "The credit credit0" in result.warnings[0]

    other = plan_within_limits(case, seed)
    assert other.lines.loc[2027, "l1"] > 1.1 * case.lines.at["l1", "initial_mw"]
    costed = solve(case, other, EXACT)
    assert costed.cost == pytest.approx(optimum(case, other))
    assert costed.cost > result.cost > result.lower_bound
    audit(case, costed, other)


@pytest.mark.slow
def test_cuts_are_not_carried_to_another_network():
    weather = {"weather": {"usual": {}, "same": {}}}
    case, options = random_grid(2, hours=70, **weather).first_years(2), Options(0.02, method="blocks")
    weak = solve(case, make_plan(case, g1=60, g2=60, g3=60, l4=[0, 1]), options)
    plan = make_plan(case, g1=60, g2=60, g3=60)
    result, best = solve(case, plan, options, start=weak), optimum(case, plan)
    assert weak.lower_bound > 1.03 * best
    assert result.status == "optimal"
    assert result.lower_bound <= best + 1e-6 * abs(best) <= result.cost + 2e-6 * abs(best)


def test_a_plan_that_lacks_a_line_of_a_loop_is_refused():
    case = corridor([120], standing(100), {"annual_cost_per_mw": 5})
    plan = make_plan(case)
    with pytest.raises(InputError, match="l1"):
        solve(case, Plan(plan.generators, plan.lines[["l0"]]))
