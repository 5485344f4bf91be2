import json

from scripts import heads
from scripts.benchmarks.driver import main
from scripts.common import DOCS, marks

SAVED = json.loads((DOCS / "head-models.json").read_text("utf-8"))


def row(seconds, rmse, revenue, status="local", error=0.0):
    figures = {"cpu_seconds": seconds, "rmse_mw": rmse, "revenue": revenue, "revenue_error": error}
    return figures | {"status": status, "gap": 0.03, "limit": 60, "machine": SAVED["week/fixed"]["machine"]}


def test_the_page_has_the_saved_figures():
    assert f"\n{heads.tables(SAVED)['heads']}\n".join(marks("heads")) in (DOCS / "head-models.md").read_text(
        "utf-8"
    )


def test_a_model_is_set_against_fixed_head_and_the_best_revenue_of_its_period():
    rows = {
        "week/fixed": row(1, 2.0, 990, "optimal"),
        "week/triangulation": row(60, 0.1, 995, "time_limit"),
        "week/bilinear": row(8, 1.2, 1000),
        "year/successive": row(2, 0.1, 998, error=-0.0001),
    }
    text = heads.tables(rows)["heads"]
    for line in (
        "| week | fixed | optimal | 1.0 | 2.000 |  | +0.000% | 990 | 1.000% |",
        "| stopped after 60 s by the clock, gap 3.0% | 60.0 | 0.100 | 95.0% | +0.000% | 995 | 0.500% |",
        "| week | bilinear | local | 8.0 | 1.200 | 40.0% | +0.000% | 1,000 | 0.000% |",
        "| year | successive | local | 2.0 | 0.100 |  | -0.010% | 998 | 0.000% |",
    ):
        assert line in text


def test_periods_and_models_choose_rows(capsys):
    assert main(["heads", "--list", "--periods", "week", "year", "--models", "bilinear"]) == 0
    assert capsys.readouterr().out.split() == ["week/bilinear", "year/bilinear"]


def test_missing_data_are_bad_input(tmp_path, capsys):
    assert main(["heads", "--quick", "--data", str(tmp_path)]) == 2
    assert "Traceback" not in capsys.readouterr().err


def test_a_quick_run_saves_its_rows_and_resumes(shared, tmp_path, monkeypatch):
    results = tmp_path / "rows.json"
    arguments = [
        "heads",
        "--quick",
        "--data",
        str(shared / "data"),
        "--results",
        str(results),
        "--models",
        "fixed",
    ]
    assert main(arguments) == 0
    assert json.loads(results.read_text())["half a day/fixed"]["revenue_error"] > 0
    monkeypatch.delattr(heads, "timed")
    assert main(arguments) == 0
