import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from reported import answer_in, charts_in, system

import tailrace
from planner.results.result import Result
from scenarios.regret.report import Trial, compare
from tailrace.cli import run
from tailrace.figures import yearly
from tailrace.report import ReportWarning, page, write_report
from tailrace.report.summary import interval, regret_answer

FIRST_FORMAT = Path(__file__).parents[2] / "promises" / "first_format"
HERE = ("--workers", "0", "--gap", "1e-7", "-q")
PLAN_CHARTS = {
    *("capacity", "energy", "emissions", "costs", "network_map", "lost_load", "lost_load_hours"),
    *("week_dispatch", "price_duration", "river_diagram", "reservoir_levels"),
}
REGRET_CHARTS = {
    "regret_against_time",
    "error_against_regret",
    "regret_by_part",
    "plan_differences",
    "cluster_calendar",
}
NEED_THE_CASE = {"emissions", "network_map", "river_diagram"}


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in a scratch folder that holds `case`, and folders of the first format in `old`."""
    monkeypatch.chdir(tmp_path)
    tailrace.write_case(system(), "case")
    shutil.copytree(FIRST_FORMAT, "old")

    def command(*arguments, status=0):
        code = run([str(each) for each in arguments])
        out, err = capfd.readouterr()
        assert code == status, err
        return json.loads(out) if "--json" in arguments else out + err

    return command


@pytest.mark.slow
def test_out_writes_the_report_that_the_command_would_without_the_case(cli):
    assert "Warning" not in cli("regret", "case", "--reduce", "days:1", "--out", "out", *HERE)
    first = Path("out/report.html").read_bytes()
    assert set(charts_in(Path("out/report.html"))) == PLAN_CHARTS | REGRET_CHARTS
    shutil.rmtree("case")
    found = cli("report", "out", "--json")
    assert (found["status"], found["bytes"]) == ("done", len(first))
    assert Path(found["report"]).read_bytes() == first


@pytest.mark.slow
def test_only_a_plan_of_the_full_model_is_called_near_the_cheapest(cli):
    cli("plan", "case", "--out", "best", *HERE)
    assert answer_in(Path("best/report.html")).startswith(
        "The best plan found costs $93,000, and sheds 100 MWh of load. It is proven"
    )
    cli("plan", "case", "--reduce", "days:1", "--out", "quick", *HERE)
    assert "reduced by days:1 puts the cost of its plan at $66,000" in answer_in(Path("quick/report.html"))
    assert "cluster_calendar" in charts_in(Path("quick/report.html"))
    cli("evaluate", "case", "quick", "--out", "true", *HERE)
    assert answer_in(Path("true/report.html")) == "This plan costs $96,000, and sheds 300 MWh of load."


@pytest.mark.slow
def test_folders_of_the_first_format_give_what_their_data_allow(cli):
    cli("report", "old/regret")
    path = Path("old/regret/report.html")
    assert set(charts_in(path)) == (PLAN_CHARTS | REGRET_CHARTS) - NEED_THE_CASE
    assert "The lowest is that of days:1, 3.226%." in answer_in(path) and "--case" in path.read_text("utf-8")
    cli("report", "old/regret", "--case", "case", "--threshold", 0.04)
    assert set(charts_in(path)) == PLAN_CHARTS | REGRET_CHARTS
    assert "days:1 is the only reduction whose regret is proven under 4%: at most 3.226%" in answer_in(path)
    cli("report", "old/regret/reductions/1-days-1", "--out", "one.html")
    assert set(charts_in(Path("one.html"))) == {"capacity", "costs", "lost_load"}
    cli("report", "old/schedule")
    assert "the river earns 12,800 in 24 hours" in answer_in(Path("old/schedule/report.html"))
    assert len(charts_in(Path("old/schedule/report.html"))) == 6


def test_a_simulation_has_a_report(cli):
    flags = ("--prices", "old/schedule/price.csv", "--end", "2025-01-02", "--out", "out")
    cli("simulate", "case", "old/schedule", *flags)
    assert "These flows earn 12,800" in answer_in(Path("out/report.html"))
    assert set(charts_in(Path("out/report.html"))) == {
        "river_power",
        "station_revenue",
        "river_diagram",
        "reservoir_levels",
    }


@pytest.mark.slow
def test_bad_input_is_refused_and_no_file_of_the_users_is_replaced(cli):
    Path("old/regret/report.html").write_text("mine")
    Path("old/schedule/storage.csv").write_text("")
    for arguments, words in (
        (["nowhere"], "there is no run.json"),
        (["case"], "there is no run.json"),
        (["old/schedule"], "damaged"),
        (["old/regret"], "--overwrite"),
        (["old/regret", "--out", "case/nodes.csv"], "--overwrite"),
        (["old/regret", "--out", "case"], "is a folder"),
        (["old/regret", "--out", "new.html", "--threshold", 5], "such as 0.005"),
        (["old/regret", "--out", "new.html", "--week", "2031-01-01"], "no hours in the week"),
        (
            ["old/regret", "--out", "new.html", "--case", "tutorial"],
            "in only one of the case and the results",
        ),
    ):
        assert words in cli("report", *arguments, status=2)
    assert Path("old/regret/report.html").read_text() == "mine" and not Path("new.html").exists()
    cli("report", "old/regret", "--overwrite")
    assert charts_in(Path("old/regret/report.html"))


def broken(*_, **__):
    raise ZeroDivisionError("on purpose")


def test_a_fault_in_drawing_loses_no_results(cli, monkeypatch):
    monkeypatch.setattr(page, "summarise", broken)
    assert "are whole, but their report could not be written" in cli("plan", "case", "--out", "out", *HERE)
    assert tailrace.load_result("out").cost == pytest.approx(93_000)
    assert not list(Path("out").glob("*.html"))


def test_a_chart_that_fails_is_named_and_the_others_are_drawn(cli, monkeypatch):
    monkeypatch.setattr(yearly, "by_year", broken)
    assert "The chart of energy could not be drawn" in cli("report", "old/regret", status=1)
    path = Path("old/regret/report.html")
    assert "capacity" in charts_in(path) and "on purpose" in path.read_text("utf-8")
    with pytest.warns(ReportWarning, match="on purpose"):
        write_report("old/regret")


def test_a_run_that_stopped_short_says_so(cli):
    flags = ("--time-limit", "1e-9", "--out", "out", *HERE)
    assert "Warning" not in cli("regret", "case", "--reduce", "days:1", *flags, status=1)
    text = Path("out/report.html").read_text("utf-8")
    assert "regret is known" in answer_in(Path("out/report.html"))
    assert "The full model did not finish (time limit)" in text


def solved(cost, lower=None, seconds=1.0):
    return Result("optimal", cost, cost if lower is None else lower, None, "whole", seconds)


@pytest.mark.parametrize(
    ("floor", "costs", "words"),
    [
        (
            1000,
            (1020, 1004, 1001),
            "b is the fastest reduction whose regret is proven under 0.5%: at most 0.400%. It took 2.0 s",
        ),
        (
            998,
            (1020, 1004, 1001),
            "c is the only reduction whose regret is proven under 0.5%: at most 0.301%",
        ),
        (998, (1020, 1004, 1001), "against 2.5 s for the full model, so it saved no time."),
        (990, (1020, 1004, 1001), "The lowest is that of c, 0.100%, but its interval reaches 1.112%."),
        (-5, (1020, 1004, 1001), "but its interval has no proven top."),
        (
            1000,
            (1020, 1010, 1030),
            "No reduction's regret is proven under 0.5%. The lowest is that of b, 1.000%.",
        ),
    ],
)
def test_the_answer_rests_on_the_proven_bound(floor, costs, words):
    trials = [
        Trial(name, solved(900, seconds=seconds), solved(cost))
        for name, seconds, cost in zip("abc", (1, 2, 3), costs, strict=True)
    ]
    assert words in regret_answer(compare("case", solved(1000, floor, 2.5), trials, 0.001))


def test_a_regret_over_the_threshold_that_may_be_under_it_says_so():
    trials = [Trial("a", solved(900), solved(1010, 1002))]
    answer = regret_answer(compare("case", solved(1000), trials, 0.001))
    assert answer.endswith("that of a, 1.000%, though it may be as little as 0.200%.")


def test_an_interval_is_rounded_outwards():
    assert interval(0.0000559, 0.0000561) == "0.005% to 0.006%"
    assert interval(0.17549, 0.17501 + 0.001) == "17.5% to 17.7%"
    assert interval(0, 1e-12) == "0.000% to 0.000%" and interval(None, None) == "? to ?"


def test_a_notebook_shows_the_answer_with_names_as_text():
    report = tailrace.load_result(FIRST_FORMAT / "regret")
    shown = replace(report, case="<b>bold</b>")._repr_html_()
    assert "&lt;b&gt;bold" in shown and "3.226%" in shown and "<script" not in shown
    assert "This plan costs $93,000" in report.reference._repr_html_()
