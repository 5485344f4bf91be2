import copy
import json

from scripts.common import ROOT, marks
from scripts.equivalents.__main__ import main
from scripts.equivalents.page import tables
from scripts.equivalents.rows import Rows

SAVED = json.loads((ROOT / "docs/validation/equivalents/results.json").read_text("utf-8"))


def test_the_page_has_the_saved_figures():
    page = (ROOT / "docs/validation/equivalents.md").read_text("utf-8")
    for name, text in tables(SAVED).items():
        assert f"\n{text}\n".join(marks(name)) in page


def test_a_target_is_judged_on_the_held_out_figure():
    rows = copy.deepcopy(SAVED)
    rows["se1/default"]["test"] |= {"hourly_error": 0.0501, "peak_capture_90": 0.6}
    rows["se1/n1"]["test"]["hourly_error"] = 0.2004
    text = tables(rows)["se1"]
    for cell in ("| 5% | **missed**: 5.01% |", "| 60% | met: 60.0% |", "`n1` |  |  | 0.25 |"):
        assert cell in text


def test_a_row_is_saved_and_not_run_again(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(Rows, "example", lambda _, *row: calls.append(row) or {"call": len(calls)})
    arguments = ["--docs", str(tmp_path), "--rows", "example/6/composite*"]
    assert main(arguments) == main(arguments) == 0
    assert calls == [(6, "composite"), (6, "composite-2")]
    assert main([*arguments, "--again"]) == 0
    saved = json.loads((tmp_path / "equivalents/results.json").read_text("utf-8"))
    assert [row["call"] for row in saved.values()] == [3, 4]
