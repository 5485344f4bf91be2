"""A river against prices: revenue, the head models, the simulator and the ranking."""

import importlib.util
import itertools

import numpy as np
import pytest
from builders import make_case
from pytest import approx
from random_cases import random_case
from reference import Facts, audit, best_schedule, optimum
from worked import RESERVOIR, fixed, lake, system

import planner
from networks import InputError
from networks.hydro.stations import stations
from planner import Options, ScheduleOptions, solve
from planner.execution.tasks import OutOfTime
from planner.hydro.head_planes import planes_above, planes_at
from planner.scheduling import bilinear, triangulation
from planner.solvers import Solution

PRICES = np.array([10.0, 50, 20, 60])


def schedule(case, prices=PRICES, **options):
    return planner.schedule(case, prices, ScheduleOptions(**options))


def test_water_goes_to_the_dearest_hours():
    dam = RESERVOIR | {"max_turbine_flow": 15}
    case = make_case({"A": [0] * 4}, dams=[dam], production=[{"flow": 2}], inflow={"d0": 5})
    result = schedule(case)
    assert (result.status, result.head) == ("optimal", "fixed")
    assert result.revenue == result.objective == approx(2 * (15 * 60 + 5 * 50)) == result.bound
    assert result.dataset["storage"].values.ravel() == approx([55, 55, 60, 50])
    assert result.dataset["water_value"].values.ravel() == approx([2 * 50] * 4)
    assert result.simulation.revenue == approx(result.revenue)


def test_a_pump_buys_at_its_own_node():
    dams = [{"downstream": "d1", "max_storage": 8}, {"max_mw": 0, "initial_storage": 40}]
    pumps = [{"node": "B", "from": "d1", "to": "d0", "max_flow": 30, "mw_per_flow": 1.25}]
    case = make_case({"A": [0, 0], "B": 0}, dams=dams, production=[{"flow": 1}], pumps=pumps)
    result = schedule(case, [[15, 20], [90, 99]])
    assert result.revenue == result.simulation.revenue == approx(8 * 90 - 10 * 20)


def test_a_limit_that_the_water_cannot_meet_is_priced_and_listed():
    dam = {"max_storage": 0, "min_release": 7}
    case = make_case(
        {"A": [0] * 4}, dams=[dam], production=[{"flow": 1}], inflow={"d0": 5}, water_shortfall_cost=3
    )
    result = schedule(case)
    assert result.shortfalls[["limit", "amount", "cost"]].values.tolist() == [["min_release", 8, 24]]
    assert (result.revenue, result.objective) == approx((700, 676))
    assert "min_release" in result.warnings[0]


def test_water_is_spilt_and_not_turbined_at_a_negative_price():
    case = make_case({"A": [0, 0]}, dams=[{"max_storage": 0}], production=[{"flow": 1}], inflow={"d0": 5})
    result = schedule(case, [-4, 10], solver="piqp")
    assert result.dataset["spill"].values.ravel() == approx([5, 0], abs=1e-5)
    assert result.simulation.revenue == approx(50, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_objective_is_the_reference_s_and_water_is_conserved(seed):
    case = random_case(seed, hours=8, rich=True)
    prices = np.random.default_rng(seed).uniform(-10, 90, (len(case.hours), len(case.nodes)))
    result = schedule(case, prices)
    best = best_schedule(case, dict(zip(case.nodes.index, prices.T, strict=True)))
    assert result.status == "optimal"
    assert (result.objective, result.bound) == approx((best, best), rel=1e-5)
    if "negative_inflow" not in set(result.shortfalls["limit"]):
        storage = result.dataset["storage"].values
        assert result.simulation.storage == approx(storage, abs=1e-6 * storage.max() + 1e-9)


def test_the_simulator_by_hand():
    # The lake falls from 0.72 to 0.54 hm3, to 110 + 20 x 0.54 m. At 50 m3/s the tailwater is at 100.5 m, the
    # loss is 2 / 4 m and the efficiency 0.85.
    case = lake(hours=1, inflow=0)
    power = 0.85 * 50 * 9.81e-3 * (120.8 - 100.5 - 0.5)
    run = planner.simulate(case, [30], [[50]], expected=[[power + 2]])
    assert (run.storage.item(), run.level.item(), run.power.item()) == approx((0.54, 120.8, power))
    assert (run.revenue, run.rmse_mw, run.revenue_error) == approx((30 * power, 2, 2 / power))
    assert planner.simulate(case, [30], [[100]], [[150]]).stations["outside_volume"].item() == approx(0.18)


def searched(case, prices):
    """The best of a grid of flows that leave the lake as they found it, by the second implementation."""
    facts = Facts(case)
    flows = np.array(list(itertools.product(np.arange(0, 101, 2.5), repeat=3)))
    flows = np.column_stack([flows, 4 * 55 - flows.sum(axis=1)])
    storage = 0.72 + 0.0036 * np.cumsum(55 - flows, axis=1)
    allowed = ((flows >= 0) & (flows <= 100) & (storage >= 0) & (storage <= 1)).all(axis=1)
    return (facts.head_power(facts.dams[0], flows, 0, {"d0": storage}) @ prices)[allowed].max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("head", "loss", "error"),
    [("successive", 0.001, 0.001), ("triangulation", 0.01, 0.01), ("bilinear", 0.01, 0.02)],
)
def test_each_head_model_earns_nearly_the_best_and_knows_it(head, loss, error):
    if head == "bilinear":
        pytest.importorskip("casadi")
    case = lake()
    best, result = searched(case, PRICES), schedule(case, head=head, gap=1e-4)
    assert result.status in ("optimal", "local")
    assert best * (1 - loss) <= result.simulation.revenue <= best * 1.001
    assert (
        abs(result.simulation.revenue_error) < error < schedule(case, head="fixed").simulation.revenue_error
    )
    if head == "successive":
        assert result.bound >= best
    else:  # these solve an approximation of the curves, which proves nothing about the true ones
        assert result.bound is None
    assert (result.dataset["water_value"] > 0).all()


@pytest.mark.slow
@pytest.mark.skipif(not importlib.util.find_spec("gurobipy"), reason="gurobipy is not installed")
def test_both_solvers_find_the_same_triangles():
    found = [schedule(lake(), head="triangulation", gap=1e-6, solver=name) for name in ("highs", "gurobi")]
    assert found[0].revenue == approx(found[1].revenue, rel=1e-5)


@pytest.mark.slow
def test_a_fixed_head_is_that_of_a_full_lake_or_of_the_start():
    for at, level in (("full", 130), ("start", 124.4)):
        result = schedule(lake(hours=1, inflow=100), [1], head="fixed", fixed_at=at)
        assert result.revenue == approx(0.88 * 100 * 9.81e-3 * (level - 101 - 2))


@pytest.mark.parametrize("seed", range(5))
def test_planes_lie_above_the_curve_or_touch_it_from_below(seed):
    (station,), rng = stations(lake()).values(), np.random.default_rng(seed)
    flow, storage, spill = np.r_[0, 100, 30, rng.uniform(0, 100, 40)], rng.random(43), rng.uniform(0, 80, 43)

    def allowed(planes, q):
        heights = (
            planes.constant + planes.per_flow * q + planes.per_storage * storage + planes.per_spill * spill
        )
        return np.where(planes.used, heights, np.inf).min(axis=0)

    true, above = station.power(flow, storage, 0, spill), planes_above(station, 1)
    assert (allowed(above, flow) >= true).all()
    assert allowed(above, 0 * flow) == approx(0)
    exact = planes_at(station, flow, storage, 0 * flow, spill, rough=False)
    assert allowed(exact, flow) == approx(true, abs=1e-9)
    for q in station.flows:
        assert (allowed(exact, q) <= station.power(q, storage, 0, spill) + 1e-9).all()


def two_lakes():
    """The upper one's tailwater is the lower one's level, which hardly moves."""
    points = {"d0": (150, 170), "d1": (120, 120.2)}
    return make_case(
        {"A": [0] * 4},
        units={"volume": "hm3", "flow": "m3/s"},
        dams=[
            {"max_storage": 1, "initial_storage": 0.5, "max_turbine_flow": 100, "downstream": below}
            for below in ("d1", "")
        ],
        levels=[{"dam": d, "storage": s, "level_m": m} for d in points for s, m in enumerate(points[d])],
        tailwater=[{"dam": "d1", "flow": 0, "level_m": 100}],
        efficiency=[{"dam": dam, "flow": 100, "efficiency": 0.9} for dam in points],
        inflow={"d0": 55},
    )


@pytest.mark.slow
def test_the_station_whose_head_moves_is_chosen():
    result = schedule(two_lakes(), head_stations="auto")
    assert result.head_stations == ("d0",)
    # Power is flow x head, so the area between the two curves is half of the range of head over its top.
    assert result.ranking["sensitivity"].tolist() == approx([20.2 / 50 / 2, 0.2 / 20.2 / 2])
    reference = schedule(two_lakes(), head="fixed").dataset["level"].values
    assert result.ranking["variation_m"].tolist() == approx([np.diff(reference).std(), reference[:, 1].std()])
    assert result.ranking["dependence"].iloc[0] == approx(1)
    errors = schedule(two_lakes(), head_stations="d1").simulation.stations["rmse_mw"]
    assert errors["d1"] < 0.01 < 1 < errors["d0"]


def test_a_quadratic_fit_is_scheduled_too():
    # At q - q² / 100, marginal revenues 30 (1 - q / 50) and 60 (1 - q / 50) split 40 as 10 + 30.
    dam, curve = RESERVOIR | {"max_turbine_flow": 50}, {"flow": 1, "flow2": -0.01}
    case = make_case(
        {"A": [0, 0]}, dams=[dam], production=[curve], inflow={"d0": 20}, production_form="quadratic"
    )
    assert schedule(case, [30, 60], gap=1e-6).simulation.revenue == approx(30 * 9 + 60 * 21, rel=1e-5)


@pytest.mark.slow
def test_a_time_limit_is_named_and_keeps_the_best_schedule(monkeypatch):
    assert schedule(lake(), time_limit=1e-9).dataset is None

    def stop(*_):
        raise OutOfTime

    def stop_searching(lp, whole, start, *_):
        return Solution("time_limit", start, np.zeros(len(lp.row_lower))), 0.07

    monkeypatch.setattr(triangulation, "solve_integer", stop_searching)
    monkeypatch.setattr("planner.scheduling.successive.descend", stop)
    monkeypatch.setattr(bilinear, "_ipopt", stop)
    for head in ("triangulation", "successive", *["bilinear"] * bool(importlib.util.find_spec("casadi"))):
        result = schedule(lake(), head=head)
        assert (result.status, result.gap > 0, result.simulation.revenue > 0) == ("time_limit", True, True)


def test_what_cannot_be_scheduled_is_refused(monkeypatch):
    for case, prices, options, words in (
        (lake(), [1, 2], {}, "do not cover"),
        (lake(), PRICES, {"head_stations": "d9"}, "no dam 'd9'"),
        (lake(), PRICES, {"head": "cubic"}, "unknown"),
        (system([1], [fixed(1)]), [1], {}, "no dams"),
    ):
        with pytest.raises(InputError, match=words):
            schedule(case, prices, **options)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="needs casadi"):
        schedule(lake(), head="bilinear")


@pytest.mark.slow
def test_a_plan_uses_head_curves_and_bounds_the_true_cost():
    # Gas costs the prices and is always needed, so the best plan saves what the best schedule earns.
    gas, fuels = fixed(99, fuel="gas", heat_rate=1), [{"fuel": "gas", "price_per_mmbtu": "hub"}]
    case = lake(load=50, generators=[gas], fuels=fuels, fuel_price={"hub": PRICES}, water_shortfall_cost=1e6)
    result, best = solve(case, options=Options(1e-4)), 50 * PRICES.sum() - searched(lake(), PRICES)
    assert result.status == "local"
    assert result.lower_bound <= result.cost == approx(best, rel=1e-3)
    audit(case, result)


@pytest.mark.slow
def test_a_further_plant_s_quadratic_follows_its_reservoir():
    pytest.importorskip("casadi")
    dams = [RESERVOIR | {"max_mw": 0, "min_spill": 1, "max_release_change": 9, "end_water_value": 6}]
    dams.append({"draws_from": "d0", "max_turbine_flow": 40, "max_mw": 50})
    case = system(
        [5, 40, 60, 20],
        [fixed(15, 2), fixed(99, 10)],
        years=2,
        dams=dams,
        production=[{"dam": "d1", "flow": 0.8, "flow2": -0.005, "flow_storage": 0.004}],
        pumps=[{"to": "d0", "max_flow": 6, "mw_per_flow": 1.5}],
        reserves=[{"reserve": "r", "up_mw": 30}],
        inflow={"d0": 12},
        production_form="quadratic",
    )
    result, best = solve(case, options=Options(1e-4)), optimum(case)
    assert result.lower_bound <= best == approx(result.cost, rel=5e-4)
    audit(case, result)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["whole", "blocks"])
def test_pumps_stay_powered_on_the_true_curves(method):
    pumps = [{"to": "d0", "max_flow": 40, "mw_per_flow": 0.3}]
    load = np.tile([2, 2, 45, 60], 4)
    case = lake(16, 10, load, [fixed(25, 10), fixed(99, 80)], pumps=pumps, years=2, water_shortfall_cost=1e6)
    result = solve(case, options=Options(0.02, method=method))
    assert result.status in ("optimal", "local")
    assert result.dataset["pump_power"].max() == approx(12)
    audit(case, result, tolerance=1e-5)
