"""Every kind of result has a record, tables, text and figures, and is saved and loaded in the same way."""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
from reported import answer_in

import tailrace
from networks.io.manifest import read_manifest
from tailrace.results import saved
from tailrace.results.kind import Kind

RELEASE = Path(__file__).parents[1] / "promises" / "releases" / "04e258f" / "files.zip"
FOLDERS = ("plan", "regret", "sweep", "alternatives", "schedule", "simulate", "equivalent")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    shutil.unpack_archive(RELEASE, folder := tmp_path_factory.mktemp("release"))
    return folder


def files_in(folder):
    names = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    return {
        name for name in names if not name.endswith("report.html") and not Path(name).name.startswith(".")
    }


def same_results(one, other):
    assert tailrace.result_record(one) == tailrace.result_record(other)
    assert tailrace.format_result(one) == tailrace.format_result(other)
    tables, others = tailrace.result_tables(one), tailrace.result_tables(other)
    assert tables and tables.keys() == others.keys()
    for name, table in tables.items():
        assert list(table.columns) == list(others[name].columns) and len(table) == len(others[name])
        numbers = table.select_dtypes(float).columns
        pd.testing.assert_frame_equal(
            table[numbers], others[name][numbers].astype(float), check_column_type=False, rtol=1e-9
        )


def test_the_stored_folders_are_of_every_kind(stored):
    assert {saved.open_results(stored / name).kind for name in FOLDERS} == set(saved.KINDS)


@pytest.mark.slow
@pytest.mark.parametrize("name", FOLDERS)
def test_what_the_release_stored_is_loaded_and_saved_again(name, stored, tmp_path):
    result, copy = tailrace.load_result(stored / name), tmp_path / "copy"
    assert tailrace.save_result(result, copy) == copy
    assert files_in(copy) == files_in(stored / name) and answer_in(copy / "report.html")
    same_results(result, copy)
    kind = saved.kind_of(result)
    old, new = (
        json.loads((each / kind.home / "run.json").read_text("utf-8")) for each in (stored / name, copy)
    )
    assert new.keys() >= old.keys() and new["case"] == old["case"]
    for table in tailrace.result_tables(result):
        file = f"{kind.home}{table}.csv"
        assert (copy / file).read_text("utf-8") == (stored / name / file).read_text("utf-8"), file
    declared = {file for each in saved.KINDS if each.key in new for file in each.files()}
    assert {file for file in files_in(copy) if "/" not in file} <= {"run.json", *declared}
    assert tailrace.result_figures(result)
    with pytest.raises(tailrace.InputError, match="add `overwrite=True`"):
        tailrace.save_result(result, copy)


@pytest.mark.slow
def test_a_schedule_and_its_simulation_are_saved_later_as_out_saves_them(tmp_path):
    case = tailrace.read_case("river-tutorial")
    prices = pd.Series(40.0 + case.hours.index % 24, case.hours["time"])
    schedule = tailrace.schedule(case, prices, step=12, head="fixed", quiet=True, out=tmp_path / "schedule")
    simulation = tailrace.simulate(case, tmp_path / "schedule", prices, step=12, out=tmp_path / "simulation")
    for name, result in {"schedule": schedule, "simulation": simulation}.items():
        later = tailrace.save_result(result, tmp_path / "later", overwrite=True)
        assert {file: (later / file).read_bytes() for file in files_in(later)} == {
            file: (tmp_path / name / file).read_bytes() for file in files_in(tmp_path / name)
        }
        same_results(result, later)
    assert tailrace.format_result(schedule).startswith("River tutorial: optimal, with fixed head")
    assert 12 * tailrace.result_tables(simulation)["power"]["Tarn"].sum() == pytest.approx(
        simulation.stations.loc["Tarn", "energy_mwh"]
    )


@dataclass(eq=False)
class Count:
    hours: int


class CountKind(Kind):
    key, types, table_names = "count", (Count,), ("hours",)

    def record(self, result):
        return {"hours": result.hours}

    def tables(self, result):
        return {"hours": pd.DataFrame({"hour": range(result.hours)})}

    def text(self, result, run):
        return f"There are {result.hours} hours."

    def read(self, folder, record):
        return Count(record["count"]["hours"])


def test_a_new_kind_needs_only_its_declaration(tmp_path, monkeypatch):
    monkeypatch.setattr(saved, "KINDS", (*saved.KINDS, CountKind()))
    folder = tailrace.save_result(Count(3), tmp_path / "out")
    assert set(read_manifest(folder)) == {"hours.csv", "run.json"}
    assert tailrace.load_result(folder).hours == 3
    assert answer_in(folder / "report.html") == tailrace.format_result(folder) == "There are 3 hours."
