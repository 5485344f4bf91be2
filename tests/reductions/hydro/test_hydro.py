import numpy as np
import pytest
from builders import make_case

import planner
from networks import read_case
from networks.digest import digest
from networks.fit.forms import power
from reductions import parse

DAM = {"max_mw": 500, "max_storage": 60, "initial_storage": 20, "max_turbine_flow": 10}
LINEAR = {"constant": -3, "flow": 2, "storage": 0.5}
QUADRATIC = LINEAR | {"flow2": -0.03, "storage2": -0.002, "flow_storage": 0.01}


def river(*production, dams=(DAM,), **given):
    return make_case({"A": [1, 1]}, [{}], dams=dams, production=production, **given)


def curve(case, spec):
    row = parse(spec).apply(case).case.production_in_use().iloc[0]
    return row["form"], {name: value for name, value in row.drop("form").items() if abs(value) > 1e-12}


def test_head_prefers_the_cases_own_row():
    assert curve(river(LINEAR, {"flow": 1.7}), "head:flow") == ("flow", {"flow": 1.7})


def test_head_fits_a_flow_form_by_least_squares():
    # With q uniform on [0, 10] and a mean storage of 30: 2 + (-3 + 0.5 * 30) E[q] / E[q²] = 2 + 12 * 0.15.
    assert curve(river(LINEAR), "head:flow") == ("flow", pytest.approx({"flow": 3.8}))


def test_head_fits_a_linear_form_by_least_squares():
    # On [0, Q] x [0, S], q² is best met by Q q - Q²/6, and q s by (S q + Q s) / 2 - Q S / 4.
    expected = {"constant": -3 + 0.5 + 1.2 - 1.5, "flow": 2 - 0.3 + 0.3, "storage": 0.5 - 0.12 + 0.05}
    case = river(QUADRATIC, production_form="quadratic")
    assert curve(case, "head:linear") == ("linear", pytest.approx(expected))


def test_head_fits_the_form_that_the_full_model_uses():
    assert curve(river(QUADRATIC, LINEAR), "head:flow")[1] == pytest.approx({"flow": 3.8})
    # The quadratic adds E[q (-0.03 q² - 0.002 s² + 0.01 q s)] / E[q²] = -0.225 - 0.36 + 0.3.
    case = river(QUADRATIC, LINEAR, production_form="quadratic")
    assert curve(case, "head:flow")[1] == pytest.approx({"flow": 3.515})


def test_a_fit_is_sound_in_cubic_metres():
    dam = DAM | {"max_storage": 6e9, "initial_storage": 2e9}
    small = QUADRATIC | {"storage": 0.5e-8, "storage2": -0.002e-16, "flow_storage": 0.01e-8}
    case = river(small, dams=[dam], production_form="quadratic", units={"volume": "m3", "flow": "m3/s"})
    assert curve(case, "head:linear")[1] == pytest.approx({"constant": -2.8, "flow": 2, "storage": 0.43e-8})


def test_without_a_turbine_limit_the_range_ends_at_the_nameplate():
    # -3 + 2 q + 0.5 * 20 reaches 47 MW at q = 20, so the slope is 2 + 12 * 1.5 / 20.
    dam = DAM | {"max_turbine_flow": None, "max_mw": 47}
    assert curve(river(LINEAR, dams=[dam]), "head:flow")[1] == pytest.approx({"flow": 2.9})


def test_without_any_limit_the_range_ends_at_the_highest_natural_flow():
    # Flows reach 30 and the mean storage is taken to be the initial 20: 2 + 7 * 1.5 / 30.
    dams = [{"initial_storage": 20}, {"max_mw": 0, "downstream": "d0", "initial_storage": 0}]
    case = river(LINEAR, dams=dams, inflow={"d0": [5, 10], "d1": [25, 1]})
    assert curve(case, "head:flow")[1] == pytest.approx({"flow": 2.35})


def test_head_linear_leaves_a_flow_form_and_says_so():
    reduced = parse("head:linear").apply(river({"flow": 2}))
    assert reduced.case.production_in_use().loc["d0", ["form", "flow"]].tolist() == ["flow", 2]
    assert "changes nothing" in reduced.notes[0]


def test_run_of_river_keeps_the_initial_head_in_every_form():
    dams = [DAM | {"run_of_river": True}, DAM]
    case = river(QUADRATIC, LINEAR, {"flow": 1.7}, LINEAR | {"dam": "d1"}, dams=dams)
    reduced = parse("run-of-river").apply(case).case
    flows = np.array([0, 3, 10])
    for form in ("quadratic", "linear", "flow"):
        before = power(case.production.loc["d0", form], flows, 20)
        assert power(reduced.production.loc["d0", form], flows, 0) == pytest.approx(before)
    assert reduced.dams[["max_storage", "initial_storage"]].to_numpy().tolist() == [[0, 0], [60, 20]]
    assert reduced.production.loc["d1"].equals(case.production.loc["d1"])


@pytest.mark.parametrize(("hours", "picked"), [(0, []), (3.4, []), (3.5, ["d0"]), (1e6, ["d0", "d1"])])
def test_run_of_river_picks_by_hours_of_storage(hours, picked):
    # 100 m³/s is 0.36 hm³ an hour. The marks are ignored, and a dam with no limit on storage is never picked.
    dams = [
        {
            "max_mw": 0,
            "max_turbine_flow": 100,
            "max_storage": size,
            "initial_storage": 0,
            "run_of_river": mark,
        }
        for size, mark in ((1.26, False), (2, True), (None, True))
    ]
    case = river(dams=dams, units={"volume": "hm3", "flow": "m3/s"})
    reduced = parse(f"run-of-river:{hours}").apply(case)
    assert list(reduced.case.dams.query("max_storage == 0").index) == picked
    assert reduced.details == {"run-of-river": {"dams": picked}}


def test_a_reduced_case_keeps_the_full_price_of_missed_water():
    case = river(LINEAR, {"flow": 1})
    for spec in ("head:flow", "zero-travel+head:flow+hours:2"):
        assert parse(spec).apply(case).case.water_shortfall_cost() == 2 * 5000 * 2


@pytest.mark.parametrize("spec", ["head:flow", "zero-travel", "run-of-river", "run-of-river:3", "dams:1"])
def test_a_case_without_dams_is_left_as_it_is(spec):
    case = make_case({"A": [1, 2]}, [{}])
    reduced = parse(spec).apply(case)
    assert reduced.case.dams.empty
    assert reduced.case.load.equals(case.load)
    assert len(reduced.notes) == 1


def test_the_full_case_is_not_touched():
    dams = [DAM | {"run_of_river": True, "downstream": "d1", "travel_hours": 2, "ramp": 0.1}, DAM]
    case = make_case({"A": range(72), "B": 1}, [{}], dams=dams, production=[LINEAR, LINEAR | {"dam": "d1"}])
    before = digest(case)
    for spec in (
        "head:flow",
        "zero-travel",
        "run-of-river",
        "days:1,scaling=rescale",
        "hours:3",
        "zones:1",
        "dams:1",
    ):
        parse(spec).apply(case)
        assert digest(case) == before, spec


@pytest.mark.parametrize(
    ("spec", "cost"),
    [
        ("head:flow", 7_230_562.93),
        ("zero-travel", 7_087_028.48),
        ("run-of-river", 7_121_868.17),
    ],
)
def test_two_nodes_costs_what_a_separate_implementation_found(shared, spec, cost):
    reduced = parse(spec).apply(read_case(shared / "design/examples/two-nodes"))
    assert planner.solve(reduced.case).cost == pytest.approx(cost, abs=0.5)
