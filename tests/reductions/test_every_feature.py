"""Cases with every feature of the model, through every reduction and the regret harness."""

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from pytest import approx

from networks import Case, Plan, check_plan, read_case, write_case
from networks.derived.capacity_limits import Limits
from networks.derived.margins import with_peaks
from networks.schema import CAPACITIES
from networks.weather import each_weather
from planner import Options
from reductions import parse
from reductions.registry import BUILT_IN
from reductions.temporal.auto.choice import choose_days
from scenarios.regret.harness import measure_regret
from scenarios.session import Session

HOURS = 72


def everything(**settings):
    """Nodes A and B are alike to every policy. The rivers have head, travel time and a small pool."""
    random = np.random.default_rng(0)

    def wave(low, high):
        swing = 0.2 + 0.2 * np.sin(np.arange(HOURS) * np.pi / 12 + random.uniform(0, 2))
        return low + (high - low) * (
            swing + 0.4 * random.random(HOURS // 24).repeat(24) + 0.2 * random.random(HOURS)
        )

    def built(kw, life=20, **more):
        return {"capital_cost_per_kw": kw, "lifetime_years": life, "fixed_cost_per_kw_year": kw / 100} | more

    gas = built(4, technology="gas", fuel="gas", heat_rate=8, emissions_t_per_mwh=0.4, ramp=0.2)
    coal = {"technology": "coal", "max_growth": 0, "variable_cost_per_mwh": 20, "emissions_t_per_mwh": 1}
    coal |= {"commitment": True, "min_output": 0.5, "start_cost_per_mw": 30, "min_up_hours": 4}
    wind = built(2, life=2, technology="wind", capacity_credit=0.1, max_build_mw=60)
    battery = built(1, technology="battery", charge_efficiency=0.9, standing_loss=0.001)
    apart = battery | {"capital_cost_per_kwh": 0.1, "initial_mw": 4, "initial_mwh": 20}
    line = built(0.5, initial_mw=15, loss_at_capacity=0.05)
    dam = {"max_mw": 15, "max_turbine_flow": 12, "travel_hours": 1.5, "capacity_credit": 0.8}
    return make_case(
        {"A": wave(30, 90), "B": wave(20, 70), "C": wave(40, 120), "C@dry": wave(40, 140)},
        [
            gas | {"node": "A", "initial_mw": 10, "max_growth": 0.5, "min_growth_mw": 10},
            gas | {"node": "B", "initial_mw": 20, "max_retirement": 0.2, "min_mw": 18},
            gas | {"node": "C", "initial_mw": 10, "lead_years": 1, "min_output": 0.1},
            coal | {"node": "A", "initial_mw": 50},
            coal | {"node": "B", "initial_mw": 30},
            wind | {"node": "A", "availability": "hill"},
            wind | {"node": "B", "availability": "coast", "initial_mw": 10},
        ],
        nodes=[{"node": node} for node in "ABC"],
        nodes_by_year=[{"node": "C", "year": 2025 + y, "load_scale": 1 + y / 10} for y in (0, 3)],
        generators_by_year=[{"generator": "g6", "year": 2025 + y, "max_mw": 40 + 20 * y} for y in (0, 3)],
        fuels=[{"fuel": "gas", "price_per_mmbtu": "hub"}],
        storage=[apart | {"node": "A"}, apart | {"node": "B"}, battery | {"node": "C", "duration_hours": 2}],
        lines=[
            line | {"from": "A", "to": "B", "reactance": 1, "initial_mw": 20, "max_growth": 0},
            line | {"from": "B", "to": "C", "reactance": 1, "max_growth": 0},
            line | {"from": "C", "to": "A", "reactance": 3, "max_growth": 0},
            line | {"from": "A", "to": "C", "reverse_share": 0.5, "max_growth": 0.1, "min_mw": 16},
        ],
        dams=[
            dam | {"downstream": "d1", "max_storage": 300, "initial_storage": 150},
            dam | {"node": "C", "max_storage": 10, "initial_storage": 5, "run_of_river": True},
        ],
        production=[{"dam": "d0", "flow": 1, "storage": 0.01}, {"dam": "d1", "flow": 0.8, "storage": 0.05}],
        retirements=[
            {"kind": "generator", "name": "g3", "year": 2026, "mw": 20},
            {"kind": "storage", "name": "storage0", "year": 2026},
            {"kind": "line", "name": "l1", "year": 2026, "mw": 5},
        ],
        resources=[{"technologies": "wind", "nodes": "A+B", "max_mw": 150, "max_build_mw": 70}],
        flexible_demand=[
            {"node": "B", "share": 0.1, "cost_per_mwh": 200},
            {"node": "C", "share": 0.1, "cost_per_mwh": 2, "shift_hours": 6},
        ],
        carbon_caps=[{"nodes": "A+B", "max_t": 5000}, {"budget_t": 14000}],
        carbon_caps_by_year=[{"cap": "cap0", "year": 2025 + y, "max_t": 6000 - 700 * y} for y in (0, 3)],
        credits=[{"technologies": "wind+battery", "per_mwh": 2, "share_of_capital": 0.3, "last_year": 2025}],
        standards=[{"technologies": "wind+hydro", "nodes": "A+B", "share": 0.3}],
        margins=[{"share": 0.1}, {"nodes": "C", "share": -0.5}],
        operating_reserves=[{"nodes": "A+B", "load_share": 0.05, "variable_share": 0.1}],
        margins_by_year=[{"margin": "margin0", "year": 2025, "share": 0.15}],
        availability={"hill": wave(0, 1), "coast": wave(0, 1), "hill@dry": wave(0, 0.8)},
        fuel_price={"hub": wave(4, 6), "hub@dry": wave(5, 8)},
        inflow={"d0": wave(4, 12), "d1": 1, "d0@dry": wave(1, 5)},
        weather={"wet": {"weight": 3}, "dry": {}},
        discount_rate=0.05,
        value_of_lost_load=1000,
        margin_shortfall_cost=5000,
        **settings,
    )


@pytest.fixture(scope="module")
def case():
    return everything(years=4, periods=[2025, 2027], accounting="vintage")


CHAIN = (
    "head-stations:d0+head:flow+zero-travel+run-of-river+dams:1+no-losses+no-ramps+no-commitment+transport"
    "+zones:A/C+hours:6+days:2,storage=linked,scaling=peaks+copperplate,lines=kept+myopic"
)


@pytest.fixture(scope="module")
def report(case, tmp_path_factory):
    with Session(Options(gap=1e-6), workers=0, store=tmp_path_factory.mktemp("runs")) as session:
        return measure_regret(session, case, [parse(CHAIN), parse("days:3+zones:3+dams:2")])


@pytest.mark.slow
def test_reductions_give_plans_that_the_full_case_accepts_and_costs(case, report):
    named = {step.name for step in parse(CHAIN)._steps}
    assert named == set(BUILT_IN) - {"auto", "equivalent"}
    row, same = report.reductions
    assert report.status == "optimal"
    check_plan(row.reduced.plan, case)
    assert 0 < row.regret_low <= row.regret <= row.regret_high
    assert (same.regret, same.objective_error) == approx((0, 0), abs=1e-5)


def energy(case, series):
    return np.array([each.hours["weight"] @ series(each).sum(axis=1) for _, each in each_weather(case)])


@pytest.mark.parametrize(
    "spec",
    [
        "days:2,scaling=rescale,method=kmeans",
        "days:2,scaling=rescale,method=kmedoids,features=calendar,storage=linked",
        "hours:5",
        "zones:1",
        "zones:B/C",
        "dams:1",
        "copperplate",
    ],
)
def test_every_weather_keeps_its_load_and_water_and_every_margin_its_peak(case, spec):
    reduced = parse(spec).apply(case).case
    for series in (Case.demand, lambda each: each.inflow):
        assert energy(reduced, series) == approx(energy(case, series))
    dry = dict(each_weather(case))[0.25].demand()["C"]
    peaks = with_peaks(reduced).yearly("margins", "peak_mw")
    assert peaks["margin1"].tolist() == approx([dry[:HOURS].max(), dry[HOURS:].max()])


@pytest.mark.slow
@pytest.mark.parametrize(("accounting", "spec"), [("rental", "zones:1"), ("vintage", "zones:A/B")])
def test_a_merged_case_is_valid_and_its_extreme_plans_restore_within_the_limits(accounting, spec, tmp_path):
    full = everything(years=3, accounting=accounting)
    full = full.replace(resources=full.resources[:0])
    reduced = parse(spec).apply(full)
    write_case(reduced.case, tmp_path / "case")
    merged = read_case(tmp_path / "case")
    assert merged.generators["initial_mw"].sum() == 130
    assert merged.yearly("carbon_caps", "max_t").equals(full.yearly("carbon_caps", "max_t"))
    for wanted in (0.0, 500.0):
        tables = {}
        for table in CAPACITIES:
            limits = Limits.of(merged, table)
            held = limits.clip(np.full(limits.most.shape, wanted))
            tables[table] = pd.DataFrame(held, merged.years, getattr(merged, table).index)
        check_plan(reduced.restore(Plan(**tables)), full)


def test_auto_reads_each_weather_from_its_own_hours_of_a_run(case, report):
    run = report.reference.dataset
    table = choose_days(case, 2, report.reference.plan, run, None).statistics[2025]
    assert {"the carbon cap cap0", "the rent of storage2", "the standard s0"} <= set(table.columns)
    emitted = (run["dispatch"] * case.generators["emissions_t_per_mwh"].fillna(0).to_numpy()).sum("generator")
    by_day = emitted.to_numpy().reshape(2, 2, 3, 24).sum(axis=3)[:, 0].T
    found = table["the carbon cap cap1"].to_numpy()
    assert found / found.sum(axis=0) == approx(by_day / by_day.sum(axis=0))
