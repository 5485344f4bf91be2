"""What is only restated costs what PyPSA finds, and what is not says so. PYPSA_SEEDS=N tries N networks."""

import json
import os

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from pytest import approx

import planner
from networks import InputError, read_case
from networks.importers.pypsa import export_pypsa, import_pypsa, pypsa_optimum
from tailrace.cli import run
from tailrace.workflows.pypsa_check import Verification, verify_pypsa

pypsa = pytest.importorskip("pypsa")

from random_networks import random_network  # noqa: E402


def cost(case):
    return planner.solve(case, options=planner.Options(gap=1e-8, solver="highs", method="whole")).cost


def listed(differences):
    return "\n".join(str(each) for each in differences if each.changes_answer)


def restated(network):
    case, differences = import_pypsa(network)
    assert (listed(differences), case.settings.description) == ("", "")
    return case


def town(objective=None, years=10.0, load=100):
    """Two hours, in 2030 and 2040 if those have weights."""
    n = pypsa.Network()
    n.set_snapshots(pd.date_range("2030", periods=2, freq="h"))
    if objective:
        n.set_investment_periods([2030, 2040])
        n.investment_period_weightings["objective"] = objective
        n.investment_period_weightings["years"] = years
    n.add("Bus", "a")
    n.add("Load", "town", bus="a", p_set=load)
    return n


def ring(n, size=1000, **third):
    n.add("Bus", ["b", "c"])
    n.add("Line", ["ab", "bc"], bus0=["a", "b"], bus1=["b", "c"], x=1, s_nom=size)
    n.add("Line", "ca", bus0="c", bus1="a", x=1, **third)


MANY = int(os.environ.get("PYPSA_SEEDS", 0))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(MANY) or (0, 6, 10, 14, 23, 29, 34, 41, 60))
def test_a_random_network_costs_what_pypsa_finds(seed):
    network = random_network(seed, wild=seed % 2)
    optimum, _ = pypsa_optimum(network)
    if MANY and (optimum is None or listed(import_pypsa(network)[1])):
        pytest.skip("it has no optimum, or a difference is listed")
    assert cost(restated(network)) == approx(optimum, rel=1e-6)


@pytest.mark.parametrize(("weights", "sheds_as_lost_load"), [([1, 0.6], True), ([1, 3], False)])
def test_period_weights_apply_to_the_price_of_lost_load(weights, sheds_as_lost_load):
    n = town(weights)
    n.add("Generator", "gas", bus="a", p_nom=90, marginal_cost=50)
    n.add("Generator", "peaker", bus="a", p_nom_extendable=True, capital_cost=3000, marginal_cost=100)
    n.add("Generator", "load shedding", bus="a", p_nom=1000, marginal_cost=1000)
    case = restated(n)
    assert cost(case) == approx(sum(weights) * 2 * (4500 + 10_000))
    assert ("load shedding" not in case.generators.index) == sheds_as_lost_load
    if sheds_as_lost_load:
        assert cost(import_pypsa(n, value_of_lost_load=500)[0]) == approx(1.6 * 2 * (4500 + 5000))


def test_shedding_beyond_a_load_can_relieve_a_line():
    n = town(load=30)
    ring(n, s_nom=1000)
    n.c["Line"].static.loc["bc", "s_nom"] = 1
    n.add("Generator", "free", bus="c", p_nom=100)
    n.optimize.add_load_shedding(sign=1, marginal_cost=100)
    # Equal feeds at b and c leave `bc` empty, and c may give 3 MW more: b gives 13.5 MW.
    assert cost(restated(n)) == approx(2 * 13.5 * 100, rel=2e-6)


def test_a_least_output_is_not_missed_at_the_price_of_shedding():
    n = town(load=[10, 100])
    n.add("Generator", "flat", bus="a", p_nom_extendable=True, capital_cost=1, p_min_pu=0.5)
    n.add("Generator", "load shedding", bus="a", p_nom=1000, marginal_cost=100)
    assert cost(restated(n)) == approx(20 + 80 * 100)


def with_a_limit(**limit):
    n = town([10, 10])
    n.add("Generator", "gas", bus="a", p_nom=100, marginal_cost=50)
    n.add("Generator", "new", bus="a", carrier="wind", p_nom_extendable=True, capital_cost=5)
    kind = {"type": "tech_capacity_expansion_limit", "carrier_attribute": "wind", "sense": "<="}
    n.add("GlobalConstraint", "land", constant=30, **kind, **limit)
    return n


def test_plant_that_arrives_later_does_not_loosen_a_limit():
    n = with_a_limit()
    n.add("Generator", "due", bus="a", carrier="wind", p_nom=10, build_year=2040)
    assert cost(restated(n)) == approx(20 * 30 * 5 + 10 * 2 * 50 * (70 + 60))


def test_a_limit_counts_the_plant_of_its_own_period():
    later = {"bus": "a", "carrier": "wind", "p_nom_extendable": True, "capital_cost": 5, "build_year": 2040}
    n = with_a_limit(investment_period=2030)
    n.add("Generator", "later", **later)
    assert cost(restated(n)) == approx(20 * 30 * 5 + 10 * 70 * 5 + 10 * 2 * 50 * 70)
    n = with_a_limit()
    n.c["Generator"].static.loc["new", ["build_year", "lifetime"]] = 2030, 10
    n.add("Generator", "later", **later)
    assert "not all that is ever built" in listed(import_pypsa(n)[1])


@pytest.mark.parametrize("years", [10.0, 1.0])
def test_a_budget_below_0_keeps_its_sign(years):
    n = town([1, 1], years)
    n.add("Carrier", "removal", co2_emissions=-0.5)
    n.add("Generator", "wind", bus="a", p_nom=100)
    n.add("Generator", "removal", bus="a", carrier="removal", p_nom=100, marginal_cost=70)
    n.add("GlobalConstraint", "budget", sense="<=", constant=-40 * years)
    case = restated(n)
    assert cost(case) == approx(80 * 70)
    assert export_pypsa(case)[0].c["GlobalConstraint"].static["constant"].tolist() == [-400]


@pytest.mark.slow
def test_lines_open_and_close_with_their_periods():
    """With `ca` in service it takes two thirds of the flow, so only 15 MW of the cheap power arrive."""
    for life in ({"build_year": 2040}, {"build_year": 2000, "lifetime": 35}):
        n = town([1, 1])
        ring(n, s_nom=10, **life)
        n.add("Generator", ["cheap", "dear"], bus=["c", "a"], p_nom=100, marginal_cost=[0, 10])
        case = restated(n)
        assert cost(case) == approx(2 * 85 * 10)
    network, differences = export_pypsa(case)
    assert (listed(differences), pypsa_optimum(network)[0]) == ("", approx(2 * 85 * 10))


def test_a_line_keeps_its_reactance_as_it_grows():
    n = town()
    ring(n, 20, s_nom_extendable=True, s_nom_min=5, capital_cost=1)
    n.add("Generator", ["cheap", "dear"], bus=["c", "a"], p_nom=100, marginal_cost=[0, 10])
    assert cost(restated(n)) == approx(40 + 2 * 40 * 10)


def test_a_line_that_is_not_built_still_ties_its_ends():
    n = town()
    ring(n, s_nom_extendable=True, capital_cost=1000)
    n.add("Generator", ["cheap", "dear"], bus=["c", "a"], p_nom=100, marginal_cost=[0, 10])
    assert cost(restated(n)) == approx(2 * 100 * 10)


def test_an_export_lists_the_rules_that_pypsa_lacks():
    ends = [{"from": a, "to": b, "reactance": 1, "initial_mw": 5} for a, b in ("AB", "BA")]
    unit = {"annual_cost_per_mw": 1, "lifetime_years": 5, "max_retirement": 0, "ramp": 0.5}
    horizon = {"years": 10, "periods": [2025, 2030], "accounting": "vintage"}
    case = make_case({"A": [1, 2], "B": 1}, [unit], lines=ends, dams=[{"max_storage": 9}], **horizon)
    text = listed(export_pypsa(case)[1])
    for words in ("its reactance at any size", "need not be replaced", "changes once in a period"):
        assert words in text
    assert "ramps" not in text


def test_an_export_holds_a_standard_between_milestones():
    rising = [{"year": 2025, "share": 0.2, "until_next": "interpolate"}, {"year": 2027, "share": 0.6}]
    rows = [{"standard": "clean", "technologies": "wind"} | each for each in rising]
    case = make_case({"A": [10, 10]}, [{"technology": "wind"}], years=3, year_hours=2, standards=rows)
    assert export_pypsa(case)[0].c["GlobalConstraint"].static["constant"].tolist() == approx([4, 8, 12])


@pytest.mark.slow
def test_a_solved_network_imports_and_stays_solved():
    n = town()
    n.add("Generator", "gas", bus="a", p_nom_extendable=True, capital_cost=7, marginal_cost=50)
    n.optimize(log_to_console=False, include_objective_constant=False)
    restated(n)
    found = verify_pypsa(n, store=False, quiet=True)
    assert (found.pypsa_cost, found.tailrace_cost, found.agrees) == (approx(10_700), approx(10_700), True)
    assert n.model.solver_model is not None
    with pytest.raises(InputError, match="is a dict"):
        import_pypsa({})


@pytest.mark.slow
def test_what_changes_the_answer_is_the_last_line_and_in_every_run(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    n = town(load=0)
    n.add("Bus", "heat")
    n.add("Load", "homes", bus="heat", p_set=30)
    n.add("Generator", ["gas", "boiler"], bus=["a", "heat"], p_nom=100, marginal_cost=[30, 100])
    n.add("Link", "heat pump", bus0="a", bus1="heat", efficiency=3, p_nom=100)
    n.export_to_netcdf("n.nc")
    assert run(["import", "pypsa", "n.nc", "--out", "case", "--verify"]) == 0
    *_, compared, last = capfd.readouterr().out.splitlines()
    assert last.startswith("Warning: ")
    assert "heat pump" in last
    assert "600.00 and Tailrace 6,000.00, a difference of +5,400.00 (+900.0%)" in compared
    assert "heat pump" in read_case("case").warnings[0]
    assert run(["plan", "case", "--workers", "0", "--json"]) == 0
    assert "heat pump" in json.loads(capfd.readouterr().out)["warnings"][0]

    assert run(["import", "pypsa", "n.nc", "--out", "again", "--verify", "--json"]) == 0
    said = json.loads(capfd.readouterr().out)
    assert (said["changes_answer"], said["warning"]) == (True, last)
    assert (said["verification"]["difference"], said["verification"]["agrees"]) == (approx(5400), False)


@pytest.mark.slow
def test_a_network_with_no_optimum_is_not_verified(tmp_path, capfd):
    n = town()
    n.add("Generator", "gas", bus="a", p_nom=1, marginal_cost=50)
    n.export_to_netcdf(tmp_path / "n.nc")
    assert run(["import", "pypsa", str(tmp_path / "n.nc"), "--out", str(tmp_path / "case"), "--verify"]) == 1
    assert "Not verified: PyPSA finds no optimum (infeasible)" in capfd.readouterr().out


def test_costs_agree_only_within_the_gap():
    agrees = [Verification(theirs, "optimal", 100, "optimal", 99).agrees for theirs in (98, 99.5, 100.1)]
    assert agrees == [False, True, False]
    assert Verification(100, "optimal", 100, "time_limit", 50).agrees is None


def test_a_chosen_price_of_lost_load_is_a_note_and_no_warning():
    n = town()
    n.add("Generator", "gas", bus="a", p_nom=100, marginal_cost=np.array([50, 60]))
    case, _ = import_pypsa(n, value_of_lost_load=55)
    assert (case.warnings, cost(case)) == ((), approx(100 * (50 + 55)))
    assert "load may be lost, at 55 a MWh" in case.notes[0]
