"""Plans near the best cost, with the most or least of a technology."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from worked import fixed, system

import tailrace
from scenarios.alternatives.curve import Curve
from tailrace.cli import run

HERE = {"workers": 0, "quiet": True, "gap": 1e-6}
# A MW of wind costs 15 a year, and saves 10 in each hour whose load it can still serve. So the best is 60 MW,
# at 2 x 1,300. A MW more or less costs 5 a year; beyond 100 MW it costs 15.
WIND = {"technology": "wind", "annual_cost_per_mw": 15}
CASE = system([100, 60], [fixed(100, 10, technology="gas"), WIND], years=2, discount_rate=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("within", "most", "least", "method"), [(0.1, 86, 34, "whole"), (0.2, 104, 8, "blocks")]
)
def test_the_extremes_are_those_worked_by_hand(within, most, least, method):
    report = tailrace.alternatives(CASE, within, "wind", "wind", method=method, **HERE)
    assert (report.status, report.budget) == ("optimal", pytest.approx(2600 * (1 + within)))
    high, low = report.alternatives
    assert (high.best_mw, high.mw, low.mw) == pytest.approx((60, most, least), abs=1e-3)
    assert high.mw - 1e-9 <= most <= high.bound_mw <= most + 0.01
    assert low.mw + 1e-9 >= least >= low.bound_mw >= least - 0.01
    assert tailrace.evaluate(CASE, high.result, **HERE).cost <= report.budget * (1 + 1e-9)


def test_a_limit_of_the_case_ends_the_search_with_money_left():
    report = tailrace.alternatives(CASE, 0.5, "gas", "wind", **HERE)
    gas, wind = report.alternatives
    assert (gas.mw, gas.bound_mw, gas.solves) == pytest.approx((100, 100, 0))
    assert (wind.mw, wind.bound_mw, wind.excess) == pytest.approx((0, 0, 300 / 1300), abs=1e-4)
    assert report.status == "optimal"


def test_one_year_can_take_the_whole_budget():
    [row] = tailrace.alternatives(CASE, 0.1, "g1", year=int(CASE.years[1]), **HERE).alternatives
    assert row.result.plan.generators["g1"].tolist() == pytest.approx([60, 104], abs=1e-2)


def test_a_time_limit_is_not_called_an_answer():
    report = tailrace.alternatives(CASE, 0.1, "wind", time_limit=1e-6, **HERE)
    assert (report.status, report.budget, report.alternatives[0].mw) == ("time_limit", None, None)
    assert "not finished" in tailrace.format_result(report)


@pytest.mark.slow
def test_the_command_with_a_reduction_writes_plans_for_the_full_case(tmp_path, capsys):
    out = tmp_path / "out"
    line = "alternatives tutorial --within 0.01 --most lines --least wind --reduce days:1 --workers 0 --json"
    assert run([*line.split(), "--out", str(out)]) == 0
    printed, loaded = json.loads(capsys.readouterr().out), tailrace.load_result(out)
    assert [row["mw"] for row in printed["alternatives"]] == [row.mw for row in loaded.alternatives]
    lines, wind = loaded.alternatives
    assert lines.bound_mw >= lines.mw > lines.best_mw
    assert wind.bound_mw <= wind.mw <= wind.best_mw
    assert 0.009 <= lines.excess <= 0.01
    assert "most lines" in loaded._repr_html_() and (out / "report.html").is_file()
    plan = tailrace.read_plan(out / "1-most-lines", tailrace.read_case("tutorial"))
    assert plan.lines.sum(axis=1).mean() == pytest.approx(lines.mw)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"within": 5, "most": "wind"}, "0.02 for 2%"),
        ({"within": 0.1}, "no technology"),
        ({"within": 0.1, "least": "gas+wnid"}, "Did you mean 'wind'"),
        ({"within": 0.1, "most": "wind", "year": 1900}, "not a modelled year"),
        ({"within": 0.1, "most": "wind", "reduce": "myopic"}, "not a choice"),
    ],
)
def test_slips_are_explained(given, message):
    with pytest.raises(tailrace.InputError, match=message):
        tailrace.alternatives(CASE, **given, **HERE)


@given(st.integers(0, 10**6))
def test_on_any_convex_curve_the_search_ends_and_its_bound_holds(seed):
    random = np.random.default_rng(seed)
    knots = np.r_[0, np.cumsum(random.uniform(1, 40, 6)), 1e5]
    slopes = np.sort(np.r_[0, 10 ** random.uniform(-2, 3, 5), 1000])
    costs = 1000 + np.r_[0, np.cumsum(slopes * np.diff(knots))]
    curve, truth = Curve(1020, 1e5, True, [(0, 1000)]), np.interp(1020, costs, knots)
    for _ in range(20):
        at = curve.next_amount(1019.5, first_step=30)
        cost, share = np.interp(at, knots, costs), random.uniform()
        curve.plans.append((at, cost + 0.5 * share))
        curve.floors.append((at, cost - 0.5 * (1 - share)))
        assert curve.best()[0] <= truth <= curve.bound()
        if curve.best()[1] >= 1019:
            break
    assert curve.best()[1] >= 1019
