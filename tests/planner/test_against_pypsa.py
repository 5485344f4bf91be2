"""Features against PyPSA, on networks that are built here by hand."""

import numpy as np
import pytest
from builders import make_case

from planner import Options, solve
from planner.results.assembly import shadow_prices

pytestmark = pytest.mark.slow

HOURS = np.arange(48)
LOAD = 100 + 30 * np.sin((HOURS - 12) * np.pi / 12) + HOURS / 4
SUN = np.sin((HOURS - 6) * np.pi / 12).clip(0) * np.where(HOURS < 24, 1, 0.6)
WIND = 0.45 + 0.4 * np.cos(HOURS / 5)
LOST = 5000


@pytest.fixture(scope="module")
def pypsa():
    return pytest.importorskip("pypsa")


def network(pypsa, loads, weight=1):
    n = pypsa.Network()
    n.set_snapshots(HOURS)
    n.snapshot_weightings[["objective", "generators"]] = weight
    for bus, load in loads.items():
        n.add("Bus", bus)
        n.add("Load", bus, bus=bus, p_set=load)
        n.add("Generator", f"lost at {bus}", bus=bus, p_nom=1000, marginal_cost=LOST)
    return n


def build(n, name, bus, rent, running=0, **more):
    n.add("Generator", name, bus=bus, p_nom_extendable=True, capital_cost=rent, marginal_cost=running, **more)


def plant(name, rent, running=0, **more):
    return {"generator": name, "annual_cost_per_mw": rent, "variable_cost_per_mwh": running} | more


def solved(case):
    result = solve(case, options=Options(1e-8))
    assert result.status == "optimal"
    return result


def assert_same(n, case, without, **options):
    """Both find one cost, and it is not that of the case `without` the feature."""
    status = n.optimize(include_objective_constant=False, log_to_console=False, **options)
    assert status == ("ok", "optimal")
    result = solved(case)
    assert result.cost == pytest.approx(n.objective, rel=1e-6)
    assert result.cost != pytest.approx(solved(without).cost, rel=0.01)
    return result


def test_storage(pypsa):
    n = network(pypsa, {"A": LOAD}, weight=5)
    build(n, "sun", "A", 900, p_max_pu=SUN)
    build(n, "gas", "A", 3000, 90)
    cycle = {"cyclic_state_of_charge": True, "max_hours": 3, "standing_loss": 0.01}
    losses = {"efficiency_store": 0.95, "efficiency_dispatch": 0.9}
    costs = {"capital_cost": 200 + 3 * 150, "marginal_cost": 2, "p_nom_extendable": True, "p_nom_max": 60}
    n.add("StorageUnit", "short", bus="A", **cycle, **losses, **costs)
    # Energy sized apart is a store between two links, which have one size at the grid.
    n.add("Bus", "tank")
    n.add("Store", "tank", bus="tank", e_nom_extendable=True, e_cyclic=True, capital_cost=60)
    n.add("Link", "in", bus0="A", bus1="tank", efficiency=0.8, p_nom_extendable=True, capital_cost=1500)
    n.add("Link", "out", bus0="tank", bus1="A", efficiency=0.7, p_nom_extendable=True)

    def one_size(n, _):
        size = n.model["Link-p_nom"]
        n.model.add_constraints(size.sel(name="in", drop=True) - 0.7 * size.sel(name="out", drop=True) == 0)

    short = {"storage": "short", "duration_hours": 3, "standing_loss": 0.01, "variable_cost_per_mwh": 2}
    short |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.9, "max_mw": 60}
    tank = {"storage": "tank", "charge_efficiency": 0.8, "discharge_efficiency": 0.7}
    stores = [
        short | {"annual_cost_per_mw": 200, "annual_cost_per_mwh": 150},
        tank | {"annual_cost_per_mw": 1500, "annual_cost_per_mwh": 60},
    ]
    units = [plant("sun", 900, availability="sun"), plant("gas", 3000, 90)]
    case, without = (
        make_case({"A": LOAD}, units, availability={"sun": SUN}, year_hours=240, storage=each)
        for each in (stores, [])
    )
    result = assert_same(n, case, without, extra_functionality=one_size)
    assert result.plan.storage.to_numpy().min() > 10


def test_a_carbon_cap(pypsa):
    n = network(pypsa, {"A": LOAD}, weight=10)
    n.add("Carrier", ["coal", "gas"], co2_emissions=[0.34, 0.2])
    build(n, "coal", "A", 5000, 20, carrier="coal", efficiency=0.34)
    build(n, "gas", "A", 4000, 45, carrier="gas", efficiency=0.5)
    build(n, "wind", "A", 11000, p_max_pu=WIND)
    n.add("GlobalConstraint", "cap", carrier_attribute="co2_emissions", sense="<=", constant=20000)

    units = [
        plant("coal", 5000, 20, emissions_t_per_mwh=1),
        plant("gas", 4000, 45, emissions_t_per_mwh=0.4),
        plant("wind", 11000, availability="wind"),
    ]
    case, without = (
        make_case({"A": LOAD}, units, availability={"wind": WIND}, year_hours=480, carbon_caps=each)
        for each in ([{"max_t": 20000}], [])
    )
    result = assert_same(n, case, without)
    assert result.totals["emissions_t"] == pytest.approx(20000)
    assert shadow_prices(result)["price"].item() == pytest.approx(-n.global_constraints.at["cap", "mu"])


def test_dc_power_flow(pypsa):
    """Two loops that share a line, of which one can be built up, and a controlled link."""
    loads = {"A": 0 * LOAD, "B": LOAD / 2, "C": LOAD, "D": LOAD[::-1] / 3}
    fixed = [("A", "B", 0.1, 120), ("C", "B", 0.3, 60), ("C", "D", 0.15, 40), ("D", "A", 0.4, 70)]
    n = network(pypsa, loads)
    build(n, "wind", "A", 300, p_max_pu=WIND)
    build(n, "coal", "A", 400, 15)
    build(n, "gas", "C", 300, 80)
    for start, end, reactance, size in fixed:
        n.add("Line", start + end, bus0=start, bus1=end, x=reactance, s_nom=size)
    n.add("Line", "AC", bus0="A", bus1="C", x=0.2, s_nom_extendable=True, s_nom_min=1, capital_cost=900)
    n.add("Link", "BD", bus0="B", bus1="D", p_nom=10, p_min_pu=-0.5)

    lines = [{"from": a, "to": b, "reactance": x, "initial_mw": mw, "max_growth": 0} for a, b, x, mw in fixed]
    lines.append({"from": "A", "to": "C", "reactance": 0.2, "min_mw": 1, "annual_cost_per_mw": 900})
    lines.append({"from": "B", "to": "D", "initial_mw": 10, "max_growth": 0, "reverse_share": 0.5})
    units = [plant("wind", 300, availability="wind"), plant("coal", 400, 15), plant("gas", 300, 80, node="C")]
    case = make_case(loads, units, lines=lines, availability={"wind": WIND})
    assert_same(n, case, case.replace(lines=case.lines.assign(reactance=np.nan)))


def test_vintages(pypsa):
    """Periods of 5, 10, 5 and 3 years. PyPSA has a generator for each year of building."""
    periods, spans, growth = [2025, 2030, 2040, 2045], [5, 10, 5, 3], [1, 1.3, 1.2, 1.6]
    capital = {"wind": [150, 110, 90, 60], "gas": [40, 42, 50, 55]}  # $/kW
    life, running = {"wind": 15, "gas": 20}, {"wind": 0, "gas": 70}

    n = pypsa.Network()
    n.set_snapshots(HOURS)
    n.investment_periods = periods
    n.snapshot_weightings[:] = 10
    n.investment_period_weightings["years"] = spans
    n.investment_period_weightings["objective"] = [
        sum(1.05 ** (2025 - year) for year in range(first, first + span))
        for first, span in zip(periods, spans, strict=True)
    ]
    n.add("Bus", "A")
    n.add("Load", "A", bus="A", p_set=np.outer(growth, LOAD).ravel())
    n.add("Generator", "lost", bus="A", p_nom=1000, marginal_cost=LOST)
    n.add("Generator", "coal", bus="A", p_nom=70, marginal_cost=25, build_year=2000, lifetime=40)
    for name, costs in capital.items():
        share = np.tile(WIND, 4) if name == "wind" else 1
        for year, cost in zip(periods, costs, strict=True):
            rent = 1000 * cost * 0.05 / (1 - 1.05 ** -life[name])
            age = {"build_year": year, "lifetime": life[name]}
            build(n, f"{name} {year}", "A", rent, running[name], p_max_pu=share, **age)

    units = [
        plant("coal", 9000, 25, initial_mw=70, max_growth=0),
        plant("wind", None, lifetime_years=15, availability="wind"),
        plant("gas", None, 70, lifetime_years=20),
    ]
    case = make_case(
        {"A": LOAD},
        units,
        years=23,
        periods=periods,
        accounting="vintage",
        discount_rate=0.05,
        retirement_cost_share=0,
        year_hours=480,
        availability={"wind": WIND},
        retirements=[{"kind": "generator", "name": "coal", "year": 2040}],
        nodes_by_year=[
            {"node": "A", "year": y, "load_scale": g} for y, g in zip(periods, growth, strict=True)
        ],
        generators_by_year=[
            {"generator": name, "year": year, "capital_cost_per_kw": cost}
            for name, costs in capital.items()
            for year, cost in zip(periods, costs, strict=True)
        ],
    )
    n.snapshots.name = "snapshot"  # pandas drops a MultiIndex's own name when its table is assigned to
    assert_same(n, case, case.with_settings(accounting="rental"), multi_investment_periods=True)
    assert n.generators.loc[["gas 2025", "wind 2040", "gas 2045"], "p_nom_opt"].min() > 10
