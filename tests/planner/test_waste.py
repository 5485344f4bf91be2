"""Free waste is curtailment. Waste that pays is reported, with its cause."""

import numpy as np
import pytest
from reference import audit, optimum
from worked import NO_STORAGE, RESERVOIR, fixed, link, river, system

from planner import Options, solve
from planner.scheduling.solving import schedule
from reductions import parse
from tailrace.report.summary import _plan
from tailrace.results.energies import energy_table

LOSSY = {"initial_mw": 90, "max_growth": 0, "loss_at_capacity": 0.06}
STORE = {"initial_mw": 30, "max_growth": 0, "max_retirement": 0, "duration_hours": 1}
STORE |= {"charge_efficiency": 0.8, "discharge_efficiency": 0.8}
INTERIOR = Options(1e-6, "piqp")


def windy(hours, cost=0, **given):
    """Wind that always exceeds the 19.8 MW at the far end of a line, which a flow of 20 delivers."""
    wind = fixed(100, cost, availability="wind", ramp=0.3)
    share = 0.7 + 0.3 * np.sin(np.arange(hours))
    return link([19.8] * hours, LOSSY, wind, storage=[STORE], availability={"wind": share}, **given)


def assert_only_curtailed(case, result):
    years = case.spans().sum()
    available = (
        (case.generator_availability()["g0"] * case.hours["weight"]).sum() * 100 * years / len(case.years)
    )
    used = 20.2 * case.settings.year_hours * years
    assert result.totals["curtailment_mwh"] == pytest.approx(available - used, rel=2e-3)
    assert result.totals["fictitious_loss_mwh"] + result.totals["simultaneous_charge_mwh"] < 1e-4 * used
    assert (result.status, result.warnings) == ("optimal", ())
    audit(case, result)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "given"),
    [
        ("whole", {}),
        ("whole", {"years": 5, "periods": [2025, 2027], "weather": {"one": {}, "other": {}}}),
        ("blocks", {"years": 2, "weather": {"one": {}, "other": {}}}),
    ],
)
def test_free_waste_is_curtailment(method, given):
    case, seen = windy(140, **given), []
    result = solve(case, options=Options(0.01, "piqp", method), progress=seen.append)
    assert_only_curtailed(case, result)
    assert "tidying" in {each.stage for each in seen}


@pytest.mark.slow
def test_free_waste_is_curtailment_on_linked_days():
    case = parse("days:2,storage=linked").apply(windy(96)).case
    assert_only_curtailed(case, solve(case, options=INTERIOR))


def test_free_waste_is_curtailment_beside_a_quadratic_curve():
    dam = {"dams": [NO_STORAGE | {"max_turbine_flow": 10}], "inflow": {"d0": 1e-3}}
    case = windy(12, production=[{"flow": 1, "flow2": -0.01}], production_form="quadratic", **dam)
    assert_only_curtailed(case, solve(case, options=INTERIOR))


def test_curtailment_is_in_the_energy_table_and_thermal_plant_has_none():
    case = system([30, 30], [fixed(100, availability="wind"), fixed(50, 9)], availability={"wind": [1, 0.1]})
    table = energy_table(solve(case).dataset).set_index(["quantity", "name"])["energy_mwh"]
    assert table["curtailment"].to_dict() == {"g0": 70, "g1": 0}


def test_a_store_without_losses_is_netted():
    store = STORE | {"charge_efficiency": 1, "discharge_efficiency": 1}
    result = solve(system([10, 30], [fixed(20, 10)], storage=[store]), options=INTERIOR)
    found = [result.dataset[name].to_numpy().ravel() for name in ("charge", "discharge")]
    assert np.array(found) == pytest.approx(np.array([[10, 0], [0, 10]]), abs=1e-3)


CAUSES = {
    "The running cost of g0 is below 0": ([10, 10], fixed(50, -5), {}),
    "The credit ptc pays": (
        [10, 10],
        fixed(50, 5),
        {"credits": [{"credit": "ptc", "technologies": "g0", "per_mwh": 8}]},
    ),
    "The minimum output of g0": ([10, 10], fixed(50, 5, min_output=0.8), {}),
    "The ramp of g0": ([50, 10], fixed(60, 5, ramp=0.1), {}),
    "g0 removes carbon": ([10, 10], fixed(50, 5, emissions_t_per_mwh=-1), {"carbon_price": 30}),
    "the downward reserve low": (
        [10, 10],
        fixed(50, 5),
        {"operating_reserves": [{"operating_reserve": "low", "direction": "down", "mw": 200}]},
    ),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_waste_that_pays_is_put_down_to_its_cause_alone(cause):
    load, plant, given = CAUSES[cause]
    slack = [{"technologies": "g0", "share": 0.1}]
    case = link(load, LOSSY, plant, standards=slack, **given)
    result = solve(case, options=INTERIOR)
    assert result.cost == pytest.approx(optimum(case), rel=1e-5)
    assert [each for each in (*CAUSES, "standard") if each in result.warnings[0]] == [cause]
    assert result.warnings[0] in _plan(result, {}).findings


def test_a_store_that_burns_power_is_reported():
    # It charges 30 MW, and gives back 0.64 of that at once.
    result = solve(system([10], [fixed(50, -5)], storage=[STORE]), options=INTERIOR)
    assert result.totals["simultaneous_charge_mwh"] == pytest.approx(19.2, rel=1e-4)
    assert result.warnings[0].startswith("Stores take 19 MWh and give it back in the same hour (storage0).")
    assert "running cost of g0" in result.warnings[0]


def test_a_store_that_cycles_for_its_own_credit_is_reported():
    store, credit = STORE | {"technology": "battery"}, {"technologies": "battery", "per_mwh": 20}
    result = solve(system([10], [fixed(50, 5)], storage=[store], credits=[credit]))
    assert "The credit credit0" in result.warnings[0]


@pytest.mark.parametrize(("cost", "pumped"), [(0, 0), (-5, 10)])
def test_pumps_run_against_the_turbines_only_where_that_pays(cost, pumped):
    water = {"dams": [RESERVOIR | {"max_storage": 50}], "production": [{"flow": 1}], "inflow": {"d0": 0}}
    case = system([10], [fixed(50, cost)], pumps=[{"to": "d0", "max_flow": 5, "mw_per_flow": 2}], **water)
    result = solve(case, options=INTERIOR)
    assert result.totals["simultaneous_pumping_mwh"] == pytest.approx(pumped, abs=1e-3)
    assert ["running cost of g0" in each for each in result.warnings] == [True] * bool(pumped)


@pytest.mark.parametrize("size", [None, 20])
def test_water_that_gets_round_a_limit_on_spill_is_reported(size):
    # Of 100 units, 10 are spilt and 20 make power.
    result = solve(river([20], 100, NO_STORAGE | {"max_spill": 10, "max_mw": size}))
    assert result.totals["idle_turbine_volume"] == pytest.approx(70)
    (warning,) = result.warnings
    assert "Turbines pass 70 acre-ft of water that makes no power. At d0 it gets round max_spill" in warning


def test_water_is_stored_or_used_before_it_passes_idle_turbines():
    # The reservoir has room for 50 of the 100 units, 20 can be spilt, and the wind can give way to 40.
    dam = {"dams": [RESERVOIR | {"max_spill": 10}], "production": [{"flow": 1}], "inflow": {"d0": 50}}
    case = system([20, 20], [fixed(100)], **dam)
    result = solve(case, options=INTERIOR)
    assert result.totals["idle_turbine_volume"] == pytest.approx(0, abs=1e-3)
    assert not result.warnings
    audit(case, result)


@pytest.mark.parametrize(("price", "amount"), [(30, "pass 70 acre-ft"), (-30, "the 20 MWh")])
def test_a_river_schedule_reports_idle_water(price, amount):
    case = river([0], 100, NO_STORAGE | {"max_spill": 10, "max_mw": 20})
    (warning,) = schedule(case, [price]).warnings
    assert amount in warning
