"""Import and export, judged by PyPSA's own optimum.

PyPSA takes seconds to build even a tiny model, so the optima of the fixed networks are recorded, from
PyPSA 1.4. Set PYPSA_SOLVES=1 to have it solve them again.
"""

import json
import os
import sys

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from pytest import approx

import planner
from networks import InputError, read_case
from networks.importers.pypsa import export_pypsa, import_pypsa
from tailrace.cli import run

pypsa = pytest.importorskip("pypsa")

LOAD = np.array([40.0, 90, 120, 60, 30, 100])
WIND = np.array([0.9, 0.3, 0.05, 0.6, 1, 0.2])


def theirs(network, **options):
    model = network.optimize.create_model(
        multi_investment_periods=network.has_investment_periods,
        include_objective_constant=False,
        consistency_check=False,
        **options,
    )
    assert model.solve("highs", io_api="direct", log_to_console=False) == ("ok", "optimal")
    return model.objective.value


def ours(case):
    result = planner.solve(case, options=planner.Options(gap=1e-8, solver="highs", method="whole"))
    assert result.costs["shortfalls"] == approx(0, abs=1e-6)  # PyPSA's limits have no price
    return result.cost


def inexact(differences):
    return [str(each) for each in differences if each.kind != "restated"]


def small(step="h", periods=(), **weightings):
    """Gas and wind to be built at one bus."""
    n = pypsa.Network()
    n.set_snapshots(pd.date_range("2024-02-28 21:00", periods=6, freq=step) if step else range(6))
    if periods:
        n.set_investment_periods(periods)
    for name, weights in weightings.items():
        n.snapshot_weightings[name] = np.resize(np.array(weights, float), len(n.snapshots))
    growth = np.repeat(1 + 0.4 * np.arange(len(periods) or 1), 6)
    n.add("Bus", "a")
    n.add("Carrier", "gas", co2_emissions=0.2)
    n.add("Load", "town", bus="a", p_set=np.resize(LOAD, len(growth)) * growth)
    built = {"bus": "a", "p_nom_extendable": True}
    n.add("Generator", "gas", carrier="gas", capital_cost=50, marginal_cost=40, efficiency=0.4, **built)
    n.add(
        "Generator", "wind", carrier="wind", capital_cost=90, p_max_pu=np.resize(WIND, len(growth)), **built
    )
    return n


def add_battery(n, **changes):
    losses = {"efficiency_store": 0.9, "efficiency_dispatch": 0.95, "marginal_cost": 1}
    own = {"p_nom_extendable": True, "capital_cost": 20, "max_hours": 4, "cyclic_state_of_charge": True}
    n.add("StorageUnit", "cell", bus="a", **(own | losses | changes))


def add_hydro(n):
    water = {
        "inflow": np.resize([30.0, 0, 5], len(n.snapshots)),
        "state_of_charge_initial": 10,
        "max_hours": 2,
    }
    n.add("StorageUnit", "lake", bus="a", p_nom=20, efficiency_dispatch=0.9, efficiency_store=0.8, **water)


def weighted(step, **weightings):
    n = small(step, **weightings)
    add_battery(n)
    add_hydro(n)
    n.add("GlobalConstraint", "cap", sense="<=", constant=6 * n.snapshot_weightings["generators"].sum())
    return n


def plant():
    n = small()
    n.add(
        "Generator",
        "coal",
        bus="a",
        p_nom=50,
        capital_cost=999,
        marginal_cost=[5, 60, 5, 70, 45, 5],
        p_min_pu=0.2,
    )
    n.add("Generator", "slow", bus="a", p_nom=30, marginal_cost=9, ramp_limit_up=0.1, ramp_limit_down=0.1)
    n.add("Generator", "roof", bus="a", p_nom=9, marginal_cost=99, p_set=[1, 2, 3, 4, 5, 6])
    n.add("Generator", "off", bus="a", p_nom=500, active=False)
    capital = {"overnight_cost": 1e5, "discount_rate": 0.05, "lifetime": 20, "fom_cost": 2}
    n.add(
        "Generator",
        "sun",
        bus="a",
        carrier="sun",
        p_nom_extendable=True,
        p_max_pu=1.2 * WIND[::-1],
        **capital,
    )
    n.c["Generator"].static.loc["sun", "p_nom_max"] = 8
    limit = {"type": "tech_capacity_expansion_limit", "carrier_attribute": "wind"}
    n.add("GlobalConstraint", "land", sense="<=", constant=40, **limit)
    n.add(
        "GlobalConstraint",
        "floor",
        type="operational_limit",
        carrier_attribute="gas",
        sense=">=",
        constant=70,
    )
    n.optimize.add_load_shedding(marginal_cost=0.8)
    return n


def grid():
    n = small()
    n.c["Carrier"].static["capital_cost"] = 0.0  # as networks from old versions have
    n.add("Bus", ["b", "c", "d", "e"], v_nom=[1, 1, 2, 1])
    n.add("Load", ["b", "d", "e"], bus=["b", "d", "e"], p_set=[25, 12, -4])
    n.add("Generator", "far", bus="c", p_nom=200, marginal_cost=3)
    n.add("Line", ["0", "1"], bus0=["a", "b"], bus1=["b", "c"], x=[1, 2], s_nom=[30, 40], s_max_pu=0.7)
    n.add("Line", "2", bus0="c", bus1="a", x=0.5, s_nom_extendable=True, s_nom_min=5, capital_cost=100)
    n.add("Transformer", "0", bus0="b", bus1="d", x=0.1, s_nom=20)
    n.add("Link", "0", bus0="c", bus1="d", efficiency=0.8, p_nom_extendable=True, capital_cost=30)
    n.add("Link", "1", bus0="a", bus1="e", p_nom=10, p_min_pu=-1, p_max_pu=0.5)
    return n


def sectors():
    n = small()
    n.add("Bus", ["tank", "oil"], carrier=["H2", "oil"])
    built = {"p_nom_extendable": True}
    n.add(
        "Store", "tank", bus="tank", e_nom_extendable=True, e_cyclic=True, capital_cost=1, standing_loss=0.01
    )
    n.add("Link", "in", bus0="a", bus1="tank", efficiency=0.8, capital_cost=4, **built)
    n.add("Link", "out", bus0="tank", bus1="a", efficiency=0.7, marginal_cost=2, **built)
    n.add("Generator", "well", bus="oil", marginal_cost=20, **built)
    n.add("Link", "peaker", bus0="oil", bus1="a", efficiency=0.3, marginal_cost=1, capital_cost=2, **built)
    return n


def pathway(objective):
    n = small(periods=[2030, 2035, 2045])
    n.investment_period_weightings["years"] = [5.0, 10, 10]
    n.investment_period_weightings["objective"] = objective
    n.add("Generator", "old", bus="a", p_nom=70, marginal_cost=10, build_year=2000, lifetime=40)
    n.add("Generator", "due", bus="a", p_nom=15, marginal_cost=2, build_year=2033, lifetime=40)
    later = {"p_nom_extendable": True, "p_max_pu": np.tile(WIND[::-1], 3), "lifetime": 12}
    for year, cost in ((2030, 70), (2045, 50)):
        n.add("Generator", f"sun {year}", bus="a", build_year=year, capital_cost=cost, **later)
    add_battery(n, cyclic_state_of_charge_per_period=True, build_year=2035, lifetime=30)
    n.add("GlobalConstraint", "cap", sense="<=", constant=100, investment_period=2045)
    return n


def discounted():
    each = 1.05 ** -np.arange(25)
    return pathway([each[:5].sum(), each[5:15].sum(), each[15:].sum()])


NETWORKS = {
    "three-hourly": lambda: weighted("3h", objective=3, stores=3, generators=3),
    "costs weighted to a year": lambda: weighted("h", objective=1460),
    "all weighted, undated": lambda: weighted(None, objective=2.5, stores=2.5, generators=2.5),
    "segments": lambda: weighted("h", **dict.fromkeys(("objective", "stores", "generators"), (1, 4, 2))),
    "plant": plant,
    "grid": grid,
    "sectors": sectors,
    "discounted periods": discounted,
    "periods at any weights": lambda: pathway([1, 1, 3]),
}
OPTIMA = {
    "three-hourly": 14978.7814002448,
    "costs weighted to a year": 154400.0,
    "all weighted, undated": 14505.247268693025,
    "segments": 15417.345437979955,
    "plant": 12798.368540926407,
    "grid": 13369.57142857143,
    "sectors": 19342.1748065702,
    "discounted periods": 156154.731250026,
    "periods at any weights": 60346.92363767731,
    "typical days": 42150.0,
    "small": 22565.0,
}


def optimum(name, network):
    if os.environ.get("PYPSA_SOLVES"):
        assert theirs(network) == approx(OPTIMA[name], rel=1e-7)
    return approx(OPTIMA[name], rel=1e-6)


@pytest.mark.parametrize("name", NETWORKS)
def test_an_import_costs_what_pypsa_finds(name):
    network = NETWORKS[name]()
    case, differences = import_pypsa(network)
    assert inexact(differences) == []
    assert ours(case) == optimum(name, network)
    if name == "discounted periods":
        assert case.settings.discount_rate == 0.05


def test_typical_days_are_repeated_and_short_steps_averaged():
    network = small(objective=[3, 3, 3, 2, 2, 2])
    case, differences = import_pypsa(network)
    assert case.load["a"].tolist() == [*LOAD[:3]] * 3 + [*LOAD[3:]] * 2
    assert ours(case) == optimum("typical days", network)
    assert "repeated by its weight" in inexact(differences)[0]
    case, differences = import_pypsa(small("30min", objective=0.5, stores=0.5, generators=0.5))
    assert (case.load["a"].tolist(), case.settings.year_hours) == ([65, 90, 65], 3)
    assert "averaged" in inexact(differences)[0]


def test_a_cyclic_reservoir_starts_where_the_solved_network_does():
    network = small()
    add_hydro(network)
    network.c["StorageUnit"].static["cyclic_state_of_charge"] = True
    assert "solve the network first" in inexact(import_pypsa(network)[1])[0]
    levels = pd.DataFrame({"lake": [40.0, 20, 5, 35, 20, 7]}, network.snapshots)
    network.c["StorageUnit"].dynamic["state_of_charge"] = levels
    dam = import_pypsa(network)[0].dams.loc["lake"]
    assert dam[["initial_storage", "final_storage", "max_storage"]].tolist() == [7, 7, 40]


def test_nothing_is_dropped_silently():
    n = small()
    n.add("Bus", ["heat", "b"])
    n.add("Generator", "odd", bus="a", p_nom=9, marginal_cost_quadratic=1, e_sum_max=5, committable=True)
    n.add("Generator", "blocks", bus="a", p_nom_extendable=True, p_nom_mod=50)
    n.add("Generator", "sink", bus="a", p_nom=9, sign=-1)
    n.add("Link", "pump", bus0="a", bus1="heat", efficiency=3, p_nom=5)
    n.add(
        "Link",
        "chp",
        bus0="a",
        bus1="b",
        bus2="heat",
        efficiency2=0.3,
        marginal_cost=2,
        p_max_pu=WIND,
        delay=1,
    )
    n.add("Process", "works", bus0="a", bus1="b", p_nom=1)
    add_battery(n, cyclic_state_of_charge=False, state_of_charge_set=[np.nan] * 5 + [1])
    n.add("GlobalConstraint", "volume", type="transmission_volume_expansion_limit", sense="<=", constant=1)
    text = "\n".join(inexact(import_pypsa(n)[1]))
    expected = (
        "`marginal_cost_quadratic` (odd)|`e_sum_max` (odd)|began it (odd)|`p_nom_mod` (blocks)|power (sink)"
        "|third (pump)|`bus2` (chp)|`marginal_cost` (chp)|`delay` (chp)|its mean (chp)|(works)|not cyclic"
        "|`state_of_charge_set` (cell)|(volume)"
    )
    assert [words for words in expected.split("|") if words not in text] == []
    n = small()
    n.set_scenarios({"calm": 0.3, "windy": 0.7})
    assert inexact(import_pypsa(n)[1]) == ["Left out: every scenario but the likeliest, windy (calm)."]


GAS = {"generator": "gas", "annual_cost_per_mw": 50, "variable_cost_per_mwh": 40, "emissions_t_per_mwh": 0.5}
MILL = {"generator": "mill", "annual_cost_per_mw": 90, "availability": "wind"}
FIXED = {"max_retirement": 0, "max_growth": 0}


def case_of(generators=(), load=None, **given):
    given = {"availability": {"wind": WIND}, "year_hours": 12, "value_of_lost_load": 300} | given
    return make_case(load or {"A": LOAD}, [GAS, MILL, *generators], **given)


def system():
    old = {"initial_mw": 80, "annual_cost_per_mw": 200, "max_retirement": 0.5, "ramp": 0.2, "min_output": 0.1}
    coal = {"initial_mw": 30, "annual_cost_per_mw": 7, "fuel": "f", "heat_rate": 2, "node": "C", **FIXED}
    isle = {"node": "E", "annual_cost_per_mw": 1}  # apart, as the ramp makes prices below 0 on the mainland
    lossy = {
        "from": "E",
        "to": "F",
        "initial_mw": 12,
        "max_mw": 12,
        "loss_at_capacity": 0.2,
        "reverse_share": 0.5,
    }
    return case_of(
        [old | {"technology": "gas"}, coal | {"technology": "gas", "emissions_t_per_mwh": 0.9}, isle],
        {"A": LOAD, "B": 20, "C": 0, "D": 10, "E": 0, "F": LOAD / 8},
        fuels=[{"fuel": "f", "price_per_mmbtu": "p"}],
        fuel_price={"p": [1, 9, 2, 8, 3, 7]},
        lines=[
            {"from": "A", "to": "B", "min_mw": 9, "annual_cost_per_mw": 30, "reactance": 1},
            {"from": "B", "to": "C", "initial_mw": 8, "max_mw": 8, "annual_cost_per_mw": 1, "reactance": 2},
            {"from": "C", "to": "A", "min_mw": 1, "annual_cost_per_mw": 5, "reactance": 1},
            {"from": "D", "to": "B", "annual_cost_per_mw": 99, "reverse_share": 0.25},
            lossy,
        ],
        storage=[
            {"duration_hours": 2, "annual_cost_per_mw": 30, "charge_efficiency": 0.9, "max_mw": 5},
            {"annual_cost_per_mw": 9, "annual_cost_per_mwh": 20, "variable_cost_per_mwh": 1, "max_mwh": 15},
        ],
        flexible_demand=[{"share": 0.1, "cost_per_mwh": 45}],
        carbon_price=10,
        carbon_caps=[{"max_t": 200}],
        standards=[{"technologies": "mill", "share": 0.3}],
        resources=[{"technologies": "mill", "max_mw": 70}],
        carbon_shortfall_cost=1e5,
        standard_shortfall_cost=1e5,
        value_of_lost_load=3000,
    )


def river():
    top = {
        "dam": "Top",
        "downstream": "Foot",
        "travel_hours": 1.25,
        "max_mw": 30,
        "ramp": 0.4,
        "max_storage": 90,
    }
    foot = {"dam": "Foot", "max_storage": 20, "max_turbine_flow": 25, "end_water_value": 3, "min_spill": 1}
    return case_of(
        dams=[
            top | {"initial_storage": 40, "min_release": 2, "initial_release": 9, "max_release_change": 6},
            foot | {"downstream": "Weir", "spill_to": "sea"},
            {"dam": "Side", "draws_from": "Foot", "max_turbine_flow": 3},
            {"dam": "Weir", "max_storage": 0, "max_turbine_flow": 5},
        ],
        production=[{"dam": "Top", "flow": 2}, {"dam": "Side", "flow": 1.5}, {"dam": "Weir", "flow": 0.5}],
        segments=[{"dam": "Foot", "from_flow": q, "mw_per_flow": mw} for q, mw in ((0, 1.2), (8, 0.7))],
        pumps=[{"from": "Foot", "to": "Top", "max_flow": 4, "mw_per_flow": 2.4}],
        storage=[
            {"annual_cost_per_mw": 9, "annual_cost_per_mwh": 5, "variable_cost_per_mwh": 1}
            | {"charge_efficiency": 0.9, "discharge_efficiency": 0.8}
        ],
        inflow={"Top": [9, 4, 0, 3, 12, 6], "Foot": 2},
        limits={"Top:max_release": [20, 20, 7, 20, 20, 20]},
    )


def years():
    return case_of(
        [{"annual_cost_per_mw": 60, "variable_cost_per_mwh": 30, "max_retirement": 0}],
        {"A": [LOAD, 1.5 * LOAD]},
        years=2,
        discount_rate=0.1,
        retirement_cost_share=0,
        carbon_price={2025: 0, 2026: 30},
        carbon_caps=[{"budget_t": 50}],
        storage=[{"duration_hours": 2, "annual_cost_per_mw": 30}],
    )


def vintages():
    return case_of(
        [{"generator": "old", "initial_mw": 60, "fixed_cost_per_kw_year": 0.01, **FIXED}],
        years=10,
        periods=[2025, 2030],
        discount_rate=0.04,
        accounting="vintage",
        retirements=[{"kind": "generator", "name": "old", "year": 2028, "mw": 45}],
        generators_by_year=[
            {"generator": "mill", "year": y, "annual_cost_per_mw": c} for y, c in ((2025, 200), (2030, 70))
        ],
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "out"), [(system, "n.nc"), (river, "csv"), (years, "csv"), (vintages, "n.nc")]
)
def test_a_case_costs_the_same_in_pypsa_and_after_a_round_trip(tmp_path, make, out):
    case = make()
    cost = ours(case)
    network, differences = export_pypsa(case, tmp_path / out)
    assert inexact(differences) == []
    assert theirs(network) == approx(cost, rel=1e-6)
    _, differences = import_pypsa(tmp_path / out, tmp_path / "back")
    assert inexact(differences) == []
    back = read_case(tmp_path / "back")
    assert ours(back) == approx(cost, rel=1e-6)
    assert back.dams["downstream"].to_dict() == case.dams["downstream"].to_dict()


@pytest.mark.slow
def test_commitment_goes_both_ways():
    """The unit is online at both ends of the year, so that it makes no difference whether it cycles."""
    unit = {
        "initial_mw": 100,
        "commitment": True,
        "min_output": 0.6,
        "start_cost_per_mw": 4,
        "min_down_hours": 2,
    }
    case = case_of([unit | FIXED | {"variable_cost_per_mwh": 2}], {"A": [100, 100, 20, 90, 100, 100]})
    network, _ = export_pypsa(case)
    back, _ = import_pypsa(network)
    assert back.generators.loc["g2", list(unit)].tolist() == list(unit.values())
    assert theirs(network, linearized_unit_commitment=True) == approx(ours(case), rel=1e-6)


@pytest.mark.slow
def test_an_export_lists_what_pypsa_cannot_hold():
    text = "\n".join(inexact(export_pypsa(read_case("tutorial"))[1]))
    assert "whatever its head" in text
    assert "losses of a line" in text
    case = case_of(margins=[{"share": 0.1}], credits=[{"technologies": "mill", "per_mwh": 1}])
    assert inexact(export_pypsa(case)[1]) == [
        "Left out: credits (credit0).",
        "Left out: planning margins (margin0).",
    ]
    case = case_of(storage=[{"annual_cost_per_mwh": 1, "charge_efficiency": 0.9}])
    assert "wastes more below a price of 0 (storage0)" in str(export_pypsa(case)[1][0])


def test_names_stay_text_in_a_csv_folder(tmp_path):
    case = make_case({"=A1": [5, 9], "001": 1}, [{"generator": "-x", "annual_cost_per_mw": 1}], name="@n")
    export_pypsa(case, tmp_path / "n")
    cells = {
        cell
        for file in (tmp_path / "n").glob("*.csv")
        for cell in file.read_text().replace("\n", ",").split(",")
    }
    assert "'=A1" in cells
    assert not cells & {"=A1", "-x", "@n"}
    back, _ = import_pypsa(tmp_path / "n")
    assert (back.name, list(back.nodes.index), list(back.generators.index)) == ("@n", ["=A1", "001"], ["-x"])


@pytest.mark.slow
def test_two_commands_give_a_regret_table(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    network = small()
    network.export_to_netcdf("n.nc")
    assert run(["import", "pypsa", "n.nc", "--out", "case"]) == 0
    assert "--value-of-lost-load" in (tmp_path / "case" / "PYPSA.md").read_text()
    capfd.readouterr()
    assert run(["regret", "case", "--reduce", "hours:3", "--workers", "0", "--gap", "1e-6", "--json"]) == 0
    report = json.loads(capfd.readouterr().out)
    assert report["reference"]["cost"] == optimum("small", network)
    assert report["reductions"][0]["regret"] > 0
    assert run(["export", "pypsa", "case", "--out", "n.nc"]) == 2
    assert run(["export", "pypsa", "case", "--out", "case", "--overwrite"]) == 2
    assert run(["export", "pypsa", "case", "--out", "n.nc", "--overwrite"]) == 0


def test_refusals(tmp_path, monkeypatch):
    (tmp_path / "bad.nc").write_text("not netCDF")
    lost, crossed = small(), small()
    lost.add("Load", "far", bus="nowhere")
    crossed.add("Generator", "odd", bus="a", p_nom_extendable=True, p_nom_min=9, p_nom_max=1)
    for network, words in (
        (tmp_path / "bad.nc", "PyPSA cannot read it"),
        (tmp_path / "none.nc", "no such file"),
        (tmp_path, "no buses.csv"),
        (lost, "'nowhere', which is not a bus"),
        (crossed, "as generators 'odd'"),
        (small(objective=0), "weightings above 0"),
    ):
        with pytest.raises(InputError, match=words):
            import_pypsa(network)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(InputError, match=r"tailrace\[pypsa\]"):
        import_pypsa(tmp_path / "bad.nc")
