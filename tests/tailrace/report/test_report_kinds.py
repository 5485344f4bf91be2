"""The reports of a sweep, an equivalent, alternatives, and a plan with storage, policies and weather."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from pytest import approx
from reported import HERE, answer_in, charts_in, check_units, drawn, fitted, near, swept

import tailrace
from planner.scheduling.simulator import Simulation
from tailrace import figures
from tailrace.cli import run
from tailrace.figures.colours import ORANGE
from tailrace.figures.numbers import brief_money
from tailrace.figures.scenarios import MOST_SCENARIOS
from tailrace.report.head import Summary
from tailrace.report.notebook import summary_of
from tailrace.report.page import summary_html
from tailrace.report.summary import summarise
from tailrace.results.saved import Saved, SavedSweep, open_results


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep") / "out"
    return swept(out=folder), folder


@pytest.fixture(scope="module")
def equivalent(tmp_path_factory):
    folder = tmp_path_factory.mktemp("equivalent") / "out"
    return fitted(out=folder), folder


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sweep", "equivalent"])
def test_out_the_command_and_python_give_the_same_charts(kind, request, tmp_path, capfd):
    result, folder = request.getfixturevalue(kind)
    assert run(["report", str(folder), "--out", str(tmp_path / "again.html")]) == 0
    assert (tmp_path / "again.html").read_bytes() == (folder / "report.html").read_bytes()
    memory, kept = figures.charts(result), figures.charts(folder)
    assert list(memory) == list(kept) == list(charts_in(folder / "report.html"))
    for name, chart in memory.items():
        pd.testing.assert_frame_equal(chart.table, kept[name].table, check_dtype=False, atol=1e-6)
        assert chart.figure.data
    check_units(memory)
    assert answer_in(folder / "report.html") in summary_of(result)
    assert run(["report", str(folder), "--case", "tutorial"]) == 2
    assert "drawn without their case" in capfd.readouterr().err


def test_results_of_another_kind_are_refused_in_plain_words(sweep, equivalent):
    with pytest.raises(tailrace.InputError, match="tailrace sweep"):
        figures.scenario_costs(equivalent[0])
    with pytest.raises(tailrace.InputError, match="a dict is not a result"):
        tailrace.format_result({})
    with pytest.raises(tailrace.InputError, match="one of train, test"):
        figures.equivalent_output(equivalent[0], "unseen")


def test_scenarios_side_by_side_are_those_worked_by_hand(sweep):
    found = figures.charts(sweep[0])
    costs = {"generation capacity": [1000, 1500], "operation": [160, 240], "total": [1160, 1740]}
    assert drawn(found["scenario_costs"], "x") == {part: near(each) for part, each in costs.items()}
    assert drawn(found["scenario_capacity"], "x") == {"gas": near([100, 150])}
    assert drawn(found["scenario_changes"], "x") == {"gas": near([50])}
    assert drawn(found["scenario_energy"], "x") == {"gas": near([160, 240])}
    assert drawn(found["scenario_emissions"]) == {"base": near([80]), "high": near([120])}
    assert found["scenario_capacity"].figure.data[0].marker.color == ORANGE


def test_regret_across_futures_is_that_worked_by_hand(sweep):
    found = figures.charts(sweep[0])
    short, spare = 100 * (3690 / 1740 - 1), 100 * (1660 / 1160 - 1)
    assert np.ravel(found["regret_in_each_future"].figure.data[0].z) == near([0, short, spare, 0])
    worst = found["worst_regret"].figure
    assert (worst.layout.yaxis.ticktext, worst.data[0].x) == (("high", "base"), near((spare, short)))
    assert found["regret_by_scenario"].table["regret"].tolist() == near([780 / 1160, 1170 / 1740])
    head = summarise(open_results(sweep[0]))
    assert head.answer == (
        "The plan made for “high” is the safest of the 2 compared: its worst regret is 43.1%, if the future "
        "is “base”. The intervals prove that no other of these plans has less."
    )
    assert head.findings == [
        "The best plans found cost from $1,160 (“base”) to $1,740 (“high”). "
        "No reduction's regret is proven under 0.5% in every scenario."
    ]
    assert "hours:2 is the only reduction" in summarise(open_results(sweep[0]), 0.7).findings[0]


def test_what_is_unproven_or_unfinished_is_not_called_the_answer(sweep):
    kept = open_results(sweep[0]).outcome
    runs = [dict(run) for run in kept.figures["runs"]]
    runs[-1] |= {"status": "time_limit", "message": "Out of time.", "regret": None, "regret_high": None}
    choice = kept.figures["least_worst"] | {"rivals": ["base"], "proven": False}
    unsure = replace(kept, figures=kept.figures | {"runs": runs, "least_worst": choice})
    head = summarise(Saved(unsure), 0.7)
    assert head.answer.endswith("not proven: the intervals cannot rule out base.")
    assert "No reduction's regret is proven under 70%" in head.findings[0]
    assert head.alerts == ["Not finished, high, hours:2: Out of time."]
    assert len(figures.regret_by_scenario(unsure).figure.data[0].x) == 1


def test_reduced_models_alone_are_called_so():
    report = swept(full_model=False)
    assert summarise(open_results(report)).answer.startswith(
        "The reduced models put their own costs from $960"
    )
    found = figures.charts(report)
    assert drawn(found["scenario_capacity"], "x") == {"gas": near([80, 120])}
    assert all(name.startswith("scenario_") and "own figures" in found[name].caption for name in found)


def test_a_sweep_that_ran_out_of_time_has_a_report(tmp_path, capfd):
    study = {"scenarios": [{"name": "low", "changes": {"series": "load", "scale": 0.5}}]}
    tailrace.sweep(study, stored(), "hours:2", out=tmp_path / "out", time_limit=1e-9, **HERE)
    assert "none is named the safest" in answer_in(tmp_path / "out/report.html")
    assert "Warning" not in capfd.readouterr().err and not charts_in(tmp_path / "out/report.html")


def test_a_dry_run_has_no_charts_and_says_why():
    report = tailrace.sweep({"scenarios": [{"name": "same"}]}, stored(), dry_run=True, **HERE)
    assert "Nothing was solved" in summary_of(report) and not figures.charts(report)


def test_of_many_scenarios_the_first_are_drawn_and_the_table_has_all(sweep):
    kept, names = open_results(sweep[0]).outcome, [f"s{place}" for place in range(MOST_SCENARIOS + 5)]
    base = kept.table.query("scenario == 'base'")
    runs = [kept.figures["runs"][0] | {"scenario": name} for name in names]
    many = SavedSweep(kept.figures | {"runs": runs}, pd.concat(base.assign(scenario=name) for name in names))
    chart = figures.scenario_capacity(many)
    assert (len(chart.figure.data[0].x), chart.table["scenario"].tolist()) == (MOST_SCENARIOS, names)
    assert f"the table has all {len(names)}" in chart.caption


def test_the_worst_week_of_an_equivalent_is_found(equivalent):
    hours = pd.DataFrame({"time": pd.date_range("2030-01-01", periods=504, freq="h"), "original_mw": 10.0})
    hours = hours.assign(set="test", scenario=1, weight=1.0, price=30.0)
    hours["equivalent_mw"] = np.repeat([11.0, 7.0, 12.0], 168)
    kept = replace(open_results(equivalent[0]).outcome, schedules=hours)
    week = figures.equivalent_week(kept)
    assert "From 8 January 2030" in week.caption and drawn(week)["equivalent"] == [7] * 168
    assert drawn(figures.equivalent_week(kept, "2030-01-20"))["equivalent"] == [12] * 48
    curve = figures.equivalent_duration(kept).table.set_index("per_cent_of_time")["equivalent (MW)"]
    assert curve[[33, 34, 66, 67]].tolist() == [12, 11, 11, 7]


def test_an_equivalents_folder_is_still_a_case_and_its_answer_is_held_out(equivalent):
    result, folder = equivalent
    assert len(tailrace.read_case(folder).dams) == 1
    assert answer_in(folder / "report.html").startswith("With 1 station in place of 2 dams")
    kept = open_results(result).outcome
    fit = kept.record["equivalent"] | {"test": result.test | {"mean_error_mw": 1.5, "hourly_error": 0.15}}
    answer = summarise(Saved(replace(kept, record=kept.record | {"equivalent": fit}))).answer
    assert "off by 1.5 MW in the average held-out hour: 15.00%" in answer


@pytest.mark.slow
def test_alternatives_have_a_report(tmp_path):
    """The best is 60 MW of wind at $1,300, and each MW more or less costs $5."""
    gas = {"technology": "gas", "initial_mw": 100, "max_mw": 100, "variable_cost_per_mwh": 10}
    case = make_case({"A": [100, 60]}, [gas, {"technology": "wind", "annual_cost_per_mw": 15}])
    report = tailrace.alternatives(case, 0.1, "wind", "wind", out=tmp_path / "out", **HERE)
    path = tailrace.write_report(tmp_path / "out")
    assert "as much as 86.0 MW or as little as 34.0 MW of wind, on average" in answer_in(path)
    found = figures.charts(report)
    assert list(found) == list(charts_in(path))
    assert drawn(found["alternative_amounts"], "x")["this plan"] == near([86, 34])
    assert found["alternative_differences"].table["difference_mw"].tolist() == near([26, -26])


def stored():
    """Sun gives 20 MW in the first hour of two, and the load is 10 and then 30 MW, or 40 MW in the cold.

    The battery moves 10 MWh, so gas gives 20 MWh, or 30 in the cold, where it misses the cap by 5 t.
    """
    held = {"initial_mw": 50, "max_mw": 50}
    gas = held | {"technology": "gas", "variable_cost_per_mwh": 10, "emissions_t_per_mwh": 1}
    return make_case(
        {"A": [10, 30], "A@cold": [10, 40]},
        [gas, {"technology": "solar", "initial_mw": 20, "max_mw": 20, "availability": "sun"}],
        nodes=[{"node": "A"}],
        availability={"sun": [1, 0]},
        storage=[{"technology": "battery", "initial_mw": 10, "max_mw": 10, "duration_hours": 1}],
        carbon_caps=[{"cap": "tight", "max_t": 25}, {"cap": "loose", "max_t": 99}],
        carbon_shortfall_cost=100,
        weather={"mild": {"weight": 3}, "cold": {"weight": 1}},
    )


def test_storage_policies_and_weather_are_drawn():
    result = tailrace.plan(stored(), **HERE)
    found = figures.charts(result)
    check_units(found)
    made = {"battery, charging": -10, "gas": 22.5, "solar": 20, "battery": 10, "load": 42.5}
    assert {name: values[0] for name, values in drawn(found["energy"]).items()} == near(made)
    assert drawn(found["storage_energy"]) == {"battery": near([10])}
    assert drawn(found["week_storage"]) == {"battery": near([10, 0])}
    assert "“mild”" in found["week_dispatch"].caption
    assert sum(drawn(figures.week_dispatch(result, weather="cold"))["gas"]) == approx(30)
    assert drawn(found["policy_prices"]) == {"tight (carbon cap)": near([25])}
    assert "never bind: loose" in found["policy_prices"].caption
    head = summarise(open_results(result))
    assert head.answer.startswith("The best plan found costs $350 on average over 2 weathers")
    assert head.findings == ["It misses some limits (carbon cap), and the cost includes $125 for that."]


def test_the_bars_of_periods_fit_their_axis():
    case = make_case({"A": [5]}, [{"annual_cost_per_mw": 1}], years=21, periods=[2025, 2035, 2045])
    first, last = figures.capacity(tailrace.plan(case, **HERE)).figure.layout.xaxis.range
    assert first < 2025 - 4 and last > 2045 + 4  # plotly's bars fill 80% of the ten years


def test_money_may_be_a_tables_sum():
    assert [brief_money(each) for each in np.array([73_024_721.0, -2e9])] == [
        "$73.02 million",
        "-$2.00 billion",
    ]


def test_many_remarks_are_folded_and_none_is_lost():
    page = summary_html(Summary("Plan", "", "", remarks=[f"remark {place}." for place in range(9)]))
    shown, folded = page.split("<details>")
    assert (shown.count("<li>"), folded.count("<li>")) == (5, 4) and "4 more" in folded


def test_a_simulation_shows_in_a_notebook():
    stations = pd.DataFrame({"revenue": [1234.0]}, pd.Index(["Lake"], name="dam"))
    assert "These flows earn 1,234" in Simulation(*np.zeros((3, 1, 1)), stations, 1234.0)._repr_html_()
