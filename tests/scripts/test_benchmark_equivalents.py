import copy
import json

from scripts.benchmarks.driver import main
from scripts.common import ROOT, marks
from scripts.equivalents.page import tables
from scripts.equivalents.rows import Rows

SAVED = json.loads((ROOT / "docs/validation/equivalents/results.json").read_text("utf-8"))


def test_the_page_has_the_saved_figures():
    page = (ROOT / "docs/validation/equivalents.md").read_text("utf-8")
    for name, text in tables(SAVED).items():
        assert f"\n{text}\n".join(marks(name)) in page


def test_errors_are_set_against_the_held_out_error_of_n1():
    rows = copy.deepcopy(SAVED)
    rows["se1/default"]["test"] |= {"hourly_error": 0.0501, "hourly_error_of_mean": 0.09}
    rows["se1/n1"]["test"]["hourly_error"] = 0.2004
    assert "| **5.01%** |  | 0.25 | 9.0% |" in tables(rows)["se1"]


def test_a_row_is_saved_and_not_run_again(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(Rows, "example", lambda _, *row: calls.append(row) or {"call": len(calls)})
    arguments = ["equivalents", "--docs", str(tmp_path), "--rows", "example/6/composite*"]
    assert main(arguments) == main(arguments) == 0
    assert calls == [(6, "composite"), (6, "composite-2")]
    assert main([*arguments, "--again"]) == 0
    saved = json.loads((tmp_path / "equivalents/results.json").read_text("utf-8"))
    assert [row["call"] for row in saved.values()] == [3, 4]
