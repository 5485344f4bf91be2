"""Quadratic production, against hand arithmetic and IPOPT."""

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from random_cases import random_case, random_plan
from reference import audit, optimum

from networks.case import COEFFICIENTS
from planner import Options, solve
from planner.hydro.curves import Curves
from planner.hydro.linearisation import ENVELOPE, Linearisation
from planner.lp.scaling import Scales

pytestmark = pytest.mark.slow

GAS = {"initial_mw": 200, "max_growth": 0, "max_retirement": 0, "fuel": "gas", "heat_rate": 1}


def river(prices, curve, inflow, **dam):
    """One dam that displaces gas at these prices, under a load of 100 MW."""
    return make_case(
        {"A": np.full(len(prices), 100.0)},
        [GAS],
        fuels=[{"fuel": "gas", "price_per_mmbtu": "hub"}],
        fuel_price={"hub": prices},
        dams=[dam],
        production=[curve],
        inflow={"d0": inflow},
        production_form="quadratic",
    )


def curved_case(seed, hours, years):
    """A random case whose dams lose up to a fifth of their yield at full flow, and as much when empty."""
    cases = (random_case(seed + 1000 * step, hours, years) for step in range(99))
    case = next(case for case in cases if len(case.production) and len(case.generators) > 1)
    rng, dams = np.random.default_rng(seed), case.dams
    flow = dams["max_turbine_flow"].fillna(3 * case.inflow.abs().mean())
    storage = dams["max_storage"].fillna(2 * dams["initial_storage"] + flow * case.volume_per_flow_hour)
    rows = {}
    for (dam, form), row in case.production.iterrows():
        if form == "flow":
            slope, span = row["flow"], storage[dam] or np.inf
            bends = (
                rng.uniform([-0.2, -0.02, 0], [0.03, 0.02, 0.2])
                * slope
                / [flow[dam], span**2 / flow[dam], span]
            )
            rows[dam, "quadratic"] = [rng.choice([0, -2]), slope, 0.02 * slope * flow[dam] / span, *bends]
    index = pd.MultiIndex.from_tuples(rows, names=case.production.index.names)
    production = pd.concat([case.production, pd.DataFrame(rows.values(), index, list(COEFFICIENTS))])
    dams = dams.assign(max_turbine_flow=flow, max_storage=storage)
    return case.replace(dams=dams, production=production).with_settings(production="quadratic")


def test_a_concave_curve_shares_water_at_equal_marginal_value_and_is_proven():
    # 10 (2 - 0.04 a) = 20 (2 - 0.04 b) with a + b = 40 gives a = 10 and b = 30, for 18 and 42 MW.
    case = river([10, 20], {"flow": 2, "flow2": -0.02}, [40, 0], max_storage=100, initial_storage=0)
    result = solve(case, options=Options(1e-4))
    assert result.status == "optimal"
    assert result.lower_bound - 1e-6 <= 10 * 82 + 20 * 58 <= result.cost + 1e-6
    assert result.dataset["turbine_flow"].to_numpy().ravel() == pytest.approx([10, 30], abs=0.6)
    audit(case, result)


HEAD = ([10, 10], {"flow": 1, "flow_storage": 0.01}, [40, 0])


def test_head_makes_it_pay_to_run_while_the_reservoir_is_high():
    # a (1 + 0.01 (40 - a)) + (40 - a) is highest at a = 20, with 44 MWh.
    case = river(*HEAD, max_storage=100, initial_storage=0, max_turbine_flow=50)
    result = solve(case, options=Options(1e-6))
    assert result.cost == pytest.approx(10 * (200 - 44), rel=2e-6)
    assert result.lower_bound < result.cost
    assert result.status == "local"
    assert "local" in result.message
    audit(case, result)


def test_with_no_limit_on_flow_there_is_no_bound():
    result = solve(river(*HEAD, max_storage=100, initial_storage=0), options=Options(1e-6))
    assert (result.status, result.lower_bound, result.gap) == ("local", None, None)
    assert result.cost == pytest.approx(1560, rel=2e-6)
    assert "max_turbine_flow" in result.message


@pytest.mark.parametrize("seed", range(30))
def test_the_envelope_clears_any_curve_and_chords_meet_it(seed):
    rng = np.random.default_rng(seed)
    curve = dict(zip(COEFFICIENTS, rng.normal(size=6) * (rng.random(6) < 0.8), strict=True)) | {"flow": 1}
    case = river(
        [10], curve | {"form": "quadratic"}, [9], max_storage=2, initial_storage=1, max_turbine_flow=3
    )
    q, s = (grid.reshape(-1, 1) for grid in np.meshgrid(np.linspace(0, 3, 61), np.linspace(0, 2, 41)))
    true = Curves.of(case).power(q, s)

    def allowed(linearisation, flow):
        planes = linearisation.planes(case, Scales.of(case))
        heights = planes.constant + planes.per_flow * flow + planes.per_storage * s
        return np.where(planes.used, heights, np.inf).min(axis=0)

    assert -1e-9 <= (allowed(ENVELOPE, q) - true).min() <= 0.5
    chords = Linearisation("chords", q, s, reach=0.1)
    assert allowed(chords, q) == pytest.approx(true)
    assert (allowed(chords, 3 - q) <= Curves.of(case).power(3 - q, s) + 1e-9).all()


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in (6, 7))])
def test_the_local_optimum_is_as_good_as_ipopt_s(seed):
    pytest.importorskip("casadi")
    case = curved_case(seed, hours=12, years=2)
    plan = random_plan(case, seed) if seed % 2 else None
    result, wanted = solve(case, plan, Options(1e-5)), optimum(case, plan)
    assert result.status in ("optimal", "local")
    audit(case, result, plan)
    assert result.lower_bound <= wanted + 1e-7 * abs(wanted)
    assert result.cost == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("seed", [pytest.param(20, marks=pytest.mark.slow), 21, 22])
def test_blocks_join_into_a_schedule_that_keeps_to_the_curves(seed):
    pytest.importorskip("casadi")
    case, options = curved_case(seed, hours=60, years=2), Options(0.01, method="blocks")
    result, wanted = solve(case, options=options), optimum(case)
    again = solve(case, result.plan, options, start=result)
    for each in (result, again):
        assert each.status in ("optimal", "local")
        audit(case, each)
        assert each.cost == pytest.approx(wanted, rel=0.01)
    assert result.lower_bound <= wanted + 1e-7 * abs(wanted)
