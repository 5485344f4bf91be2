from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from case_files import content, write_files
from hypothesis import given
from hypothesis import strategies as st

from networks import InputError, read_case, write_case
from networks.io.files import atomic_file, atomic_folder, check_free, protect, unprotect, write_csv


def round_trip(case, folder):
    write_case(case, folder)
    assert content(read_case(folder)) == content(case)


def test_every_table_comes_back_the_same(tmp_path):
    case = read_case(write_files(tmp_path / "a"))
    round_trip(case, tmp_path / "b")
    write_case(case, tmp_path / "c", {"README.md": "Côte"})
    assert (tmp_path / "c/README.md").read_text("utf-8") == "Côte"


def test_awkward_names_and_settings_come_back(tmp_path):
    names = ["=1+1", "'=x", "-5", "a,b", 'say "x"', "NA", "001", "a;b;c", "time", "source"]
    generators = [{"generator": name, "availability": 1} for name in names]
    case = make_case(
        {name: [1.234, 2] for name in names[:-2]}, generators, name="null", carbon_price={2025: 1e-7}, years=2
    )
    round_trip(case, tmp_path)


def test_series_are_written_at_their_own_step(tmp_path):
    random = np.random.default_rng(0)
    case = make_case(
        {"A": random.random(8760)},
        availability={f"a{i}": random.random((2, 8760)).round(2) for i in range(12)},
        dams=[{"max_mw": 0}],
        inflow={"d0": np.repeat(random.random((2, 365)), 24, axis=1)},
        fuel_price={"p": [[1], [2]]},
        first_year=2027,
        years=2,
    )
    round_trip(case, tmp_path)
    lengths = [
        len(pd.read_csv(tmp_path / f))
        for f in ("load.csv", "availability.csv.gz", "inflow.csv", "fuel_price.csv")
    ]
    assert lengths == [8760, 17520, 730, 2]


@pytest.mark.parametrize("hours", [1, 5, 24, 30, 49])
def test_part_years_come_back(tmp_path, hours):
    daily = np.arange(hours) // 24 + np.arange(3)[:, None]
    round_trip(make_case({"A": [1] * hours}, fuel_price={"p": daily}, years=3), tmp_path)


def test_clustered_hours_are_refused(tmp_path):
    with pytest.raises(InputError, match="consecutive hours"):
        write_case(make_case({"A": [1, 2, 3]}).take_hours([0, 2], np.array([1.5, 1.5])), tmp_path / "x")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("atomic", [atomic_file, atomic_folder])
def test_a_result_is_whole_or_absent_and_never_replaced_unasked(tmp_path, atomic):
    target = tmp_path / "new/out"

    def inside(path):
        return path if atomic is atomic_file else path / "x"

    def write(text, overwrite=False, interrupt=False):
        with atomic(target, overwrite) as draft:
            inside(draft).write_text(text)
            if interrupt:
                raise KeyboardInterrupt

    write("first")
    with pytest.raises(InputError):
        write("second")
    with pytest.raises(KeyboardInterrupt):
        write("third", overwrite=True, interrupt=True)
    assert inside(target).read_text() == "first"
    write("fourth", overwrite=True)
    assert inside(target).read_text() == "fourth"
    assert list(target.parent.iterdir()) == [target]


def test_a_folder_that_fills_meanwhile_is_kept(tmp_path):
    with pytest.raises(InputError, match="not empty"), atomic_folder(tmp_path):
        (tmp_path / "mine").touch()
    assert (tmp_path / "mine").exists()


def test_the_working_folder_is_filled_but_never_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with atomic_folder(".") as draft:
        (draft / "x").touch()
    assert Path("x").exists()
    with pytest.raises(InputError, match="working folder"):
        check_free(".", overwrite=True)
    with pytest.raises(InputError, match="is a file"):
        check_free("x/out")


def test_text_that_a_spreadsheet_would_run_stays_text(tmp_path):
    frame = pd.DataFrame({"=a": ["@b", "c"], "n": [-1, 2]}, pd.Index(["+d", "e"], name="i"))
    write_csv(frame, tmp_path / "t.csv", index=True)
    assert (tmp_path / "t.csv").read_text() == "i,'=a,n\n'+d,'@b,-1\ne,c,2\n"
    assert frame.iloc[0, 0] == "@b"


@given(st.text("'=-a", max_size=4))
def test_protection_is_undone(text):
    assert unprotect(protect(text)) == text
