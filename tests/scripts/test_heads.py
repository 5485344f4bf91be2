import json

from scripts import heads


def row(seconds, rmse, revenue, status="local", error=0.0):
    figures = {"cpu_seconds": seconds, "rmse_mw": rmse, "revenue": revenue, "revenue_error": error}
    return figures | {"status": status, "gap": 0.03, "limit": 60, "machine": {"processor": "abacus"}}


def test_targets_are_judged_only_on_what_was_measured():
    rows = {
        "week/fixed": row(1, 2.0, 990, "optimal"),
        "week/triangulation": row(60, 0.1, 995, "time_limit"),
        "week/bilinear": row(8, 1.2, 1000),
        "week/successive": row(2, 0.1, 998, error=-0.0001),
    }
    text = heads.page_text(rows, ["week", "year"])
    for line in (
        "| `triangulation` cuts the RMSE by 59% | did not finish | not measured |",
        "| `bilinear` cuts the RMSE by 51% | **missed**: 40.0% | not measured |",
        "| `successive` cuts the RMSE by 90% | met: 95.0% | not measured |",
        "| `successive` earns within 0.1% of the best | **missed**: 0.200% below | not measured |",
        "than `triangulation` | met: over 30.0 times |",
        "than `bilinear` | **missed**: 4.0 times |",
    ):
        assert line in text


def test_a_quick_run_saves_its_rows_and_resumes(shared, tmp_path, monkeypatch):
    results = tmp_path / "rows.json"
    arguments = ["--quick", "--data", str(shared / "data"), "--results", str(results), "--models", "fixed"]
    assert heads.main(arguments) == 0
    assert json.loads(results.read_text())["half a day/fixed"]["revenue_error"] > 0
    monkeypatch.delattr(heads, "measure")
    assert heads.main(arguments) == 0
