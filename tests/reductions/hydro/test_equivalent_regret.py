"""`equivalent` as a reduction."""

import numpy as np
import pytest
from equivalent_cases import dam, lake_and_pond, river, shorten_searches
from pytest import approx

import tailrace
from networks import InputError
from networks.weather import in_weather
from reductions import LocalContext, parse
from reductions.hydro.equivalents.prices import own_prices

HOUR = np.arange(24)
LOAD = 60 - 25 * np.cos(2 * np.pi * HOUR / 24)
PLANT = [
    {
        "generator": "coal",
        "initial_mw": 30,
        "max_mw": 30,
        "variable_cost_per_mwh": 20,
        "emissions_t_per_mwh": 1,
    },
    {"generator": "gas", "annual_cost_per_mw": 200, "variable_cost_per_mwh": 50},
]
EXACT = {"gap": 1e-6, "workers": 0, "quiet": True}


@pytest.fixture(autouse=True)
def short(monkeypatch):
    shorten_searches(monkeypatch)


def across_two_nodes(**given):
    dams = dam("Lake", 2, 10, 100, 50, "Pond"), dam("Pond", 1, 20, 10, 4, node="south")
    lines = [{"from": "north", "to": "south", "initial_mw": 5, "annual_cost_per_mw": 100}]
    load = {"north": LOAD, "south": LOAD / 3}
    return river(*dams, load=load, generators=PLANT, lines=lines, inflow={"Lake": 3, "Pond": 2}, **given)


def test_each_nodes_hydro_stays_at_that_node():
    new = parse("equivalent:energy").apply(across_two_nodes()).case
    assert new.dams[["node", "max_mw"]].to_dict("split") == {
        "index": ["Pond river at north", "Pond river at south"],
        "columns": ["node", "max_mw"],
        "data": [["north", 20], ["south", 20]],
    }
    per_flow = new.segments.set_index("dam")["mw_per_flow"]
    assert (new.inflow * per_flow).mean().tolist() == approx([3 * 2, 5 * 1], rel=1e-5)


@pytest.mark.slow
def test_regret_scores_an_equivalent_and_a_second_run_resumes_its_fit():
    row, again = (tailrace.regret(across_two_nodes(), "equivalent", **EXACT).reductions[0] for _ in range(2))
    details = row.details["equivalent"]
    built = [(each["node"], each["replaces"]) for each in details["equivalents"]]
    assert built == [("north", ["Lake"]), ("south", ["Pond"])]
    # Cut from the lake, the pond seems able to run flat out for longer than it can.
    assert row.resolved
    assert row.main_part == "lost_load"
    # A search that ran again would take another time.
    assert again.details["equivalent"]["search_seconds"] == details["search_seconds"] > 0


FEATURES = {
    "years": 4,
    "periods": [2025, 2027],
    "weather": {"wet": {"weight": 3}, "dry": {}},
    "storage": [{"annual_cost_per_mw": 20, "duration_hours": 2, "charge_efficiency": 0.9, "max_mw": 4}],
    "carbon_caps": [{"max_t": 600}],
    "standards": [{"technologies": "hydro", "share": 0.1}],
    "credits": [{"technologies": "hydro", "per_mwh": 3}],
    "margins": [{"share": 0.2}],
    "operating_reserves": [{"mw": 4, "technologies": "hydro"}],
}


def with_every_feature():
    """The weir stores nothing and has the lake's size, so one station stands for both exactly."""
    shares = {"capacity_credit": 0.6, "max_reserve": 0.5}
    dams = dam("Lake", 2, 10, 100, 50, "Weir", **shares), dam("Weir", 1, 10, **shares)
    return river(*dams, load={"n": LOAD}, generators=PLANT, inflow={"Lake": 5, "Lake@dry": 2}, **FEATURES)


@pytest.mark.slow
def test_an_exact_equivalent_changes_no_cost_with_storage_policies_periods_and_weather():
    (row,) = tailrace.regret(with_every_feature(), "equivalent:energy", **EXACT).reductions
    assert (row.regret, row.objective_error) == approx((0, 0), abs=1e-5)


def test_a_fitted_equivalent_keeps_each_weathers_inflow():
    case = with_every_feature()
    reduced = parse("equivalent:default,stations=1").apply(case)
    wet, dry = (in_weather(reduced.case, name).inflow.to_numpy() for name in ("wet", "dry"))
    assert dry == approx(0.4 * wet)
    assert reduced.details["equivalent"]["training_years"] == [2025, 2027]
    assert "The fit is to the weather wet" in reduced.notes[-1]


def test_each_day_has_the_prices_of_its_prototype():
    low = np.random.default_rng(0).random(40) < 0.5
    plant = [PLANT[0] | {"max_retirement": 0}, {"initial_mw": 99, "variable_cost_per_mwh": 50}]
    case = river(dam("Weir", 1, 5), load={"n": np.repeat(np.where(low, 20, 60), 24)}, generators=plant)
    assert own_prices(case, LocalContext()).ravel() == approx(np.repeat(np.where(low, 20, 50), 24), abs=0.5)


def test_it_follows_a_reduction_that_gives_hours_a_weight():
    case = lake_and_pond(load={"n": np.tile(LOAD, 2)}, generators=PLANT)
    new = parse("days:1+hours:3+equivalent:n2").apply(case).case
    assert (len(new.dams), new.hours["weight"].tolist()) == (1, [6] * 8)
    assert new.dams[["ramp", "ramp_4h"]].isna().iloc[0].tolist() == [False, True]
    assert new.inflow.to_numpy() * new.segments["mw_per_flow"].iloc[0] == approx(11, rel=0.2)


def test_a_case_without_dams_is_left_alone():
    case = river(load={"n": LOAD}, generators=PLANT)
    assert parse("equivalent").apply(case).case is case


@pytest.mark.parametrize(
    ("spec", "text"),
    [("equivalent:drect", "direct"), ("equivalent", "no load"), ("equivalent:energy,stations=2", "only for")],
)
def test_a_bad_spec_is_refused(spec, text):
    with pytest.raises(InputError, match=text):
        parse(spec).apply(lake_and_pond())
