from planner.results.result import Result
from scenarios.regret.report import Trial, compare
from tailrace.console.terminal import to_json
from tailrace.results.text import regret_text

LONG = "head:flow+zero-travel+run-of-river+days:30,scaling=linear"


def result(lower, cost, status="optimal", part="transmission_capacity"):
    totals = {"lost_load_mwh": 123_456.0}
    return Result(status, cost, lower, None, "blocks", 4000.0, "Why.", {part: cost}, totals)


def test_the_table_fits_80_columns_and_marks_what_it_cannot_tell(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    own = result(9e11, 9e11)
    trials = [
        Trial("[red]near", own, result(9.995e11, 1.0002e12)),
        Trial(LONG, own, result(2.2e13, 2.2e13)),
        Trial("run-of-river", own, result(1.01e12, 1.02e12, "time_limit")),
    ]
    text = regret_text(compare("West", result(9.99e11, 1e12, part="operation"), trials, 0.001))
    assert max(map(len, text.splitlines())) <= 80
    words = " ".join(text.split())
    assert "[red]near 0.020%* 0.000-0.120% -10.0% 123 GWh" in words
    assert f"{LONG} 2,100% 2,100-2,102%" in words
    assert "run-of-river 2.000%! 1.000-2.102%" in words
    assert "* The interval cannot tell this regret from zero" in words
    assert "! run-of-river is not finished. Costing its plan: Why." in words


def test_json_holds_no_nan_or_infinity():
    assert "".join(to_json([float("nan"), {"a": float("-inf")}]).split()) == '[null,{"a":null}]'
