"""Units, totals and other things that people write round their figures; limits; and names as text."""

import gzip
import io
import tracemalloc

import openpyxl
import pandas as pd
import pytest
import xlwt
from builders import make_case
from case_files import FILES, TABLES, YAML, content, faults_of, write_files

from networks import InputError, read_case
from networks.io import limits
from networks.io.sheets import compression
from networks.io.workbook_writer import write_workbook
from tailrace.cli import run
from tailrace.console.terminal import table

LOAD = "{},10,1000.5\n{},20,1100\n{},30,1200\n"


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return content(read_case(write_files(tmp_path_factory.mktemp("case"))))


def load(header, *times):
    return {"load.csv": f"{header},Côte,Town\n" + LOAD.format(*times)}


# fmt: off
ALIKE = {
    "units in headers": {
        "load.csv": ("Côte,Town", "Côte (MW),TOWN [MW]"), "inflow.csv": ("Top", "Top (m³/s)"),
        "availability.csv": ("breeze", "breeze (p.u.)"), "generators.csv": ("per_mw", "per_mw (€/MW-yr)"),
    },
    "rows of units": {"load.csv": ("Town\n", "Town\n,MW,MW\n"), "lines.csv": ("\n", "\nUnit,,,MW,-\n")},
    "units in cells": {"lines.csv": ("1200", "1200 MW"), "production.csv": ("-1.5", "1.5-")},
    "totals": {
        "load.csv": FILES["load.csv"] + "Total,60,3300.5\nMean,20,1100\n",
        "nodes.csv": FILES["nodes.csv"] + "Total,1.5\n", "lines.csv": FILES["lines.csv"] + "Sum:,,,1200,\n",
    },
    "unnamed index": {"load.csv": ("time", "")},
    "hours from 1": load("Date,Hour", "1/31/2025,23", "1/31/2025,24", "2/1/2025,1"),
    "hours from 0": load("year,month,day,hour", "2025,1,31,22", "2025,1,31,23", "2025,2,1,0"),
    "hours from 1, declared": load("date,hour", "2025-01-31,23", "2025-01-31,24", "2025-02-01,1")
    | {"case.yaml": YAML + "series_labels: {load: End}"},
    "months": {"fuel_price.csv": "Year,Month,hub\n2025,1,2.5\n2025,2,4\n"},
    "marks of gaps": {"load.csv": (",20,", ",#N/A,"), "case.yaml": YAML + "series_gaps: {load: interpolate}"},
    "Unicode text": {"lines.csv": None, "lines.txt": FILES["lines.csv"].replace(",", "\t").encode("utf-16")},
    "settings": {
        "case.yaml": YAML.replace("m3/s", "m³/s").replace("Brook", "“Brook”")
        + "production: LINEAR\ndiscount_rate: 0,07\nvalue_of_lost_load: $5 000\nyear_hours: 8,760.0\n"
    },
}
# fmt: on


@pytest.mark.parametrize("form", ALIKE)
def test_reads_alike(tmp_path, expected, form):
    case = read_case(write_files(tmp_path, ALIKE[form])).with_settings(series_labels={}, series_gaps={})
    assert content(case) == expected


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("load.csv", ("Town", "Town (kW)"), "column Town: is in kW, but must be in MW"),
        ("lines.csv", ("\n", "\n,,,GW,\n"), "row 2, column initial_mw: is in GW"),
        ("lines.csv", ("capacity", "capacity (%)"), "is marked %"),
        ("lines.csv", ("1200", "1200 kW"), "is not a number"),
        ("inflow.csv", ("Top", "Top (cfs)"), "must be in m3/s"),
        ("case.yaml", YAML + "value_of_lost_load: 5,000", "decimal_mark"),
        (
            "load.csv",
            load("date,hour", "2025-01-31,23", "2025-01-31,24", "2025-02-01,0")["load.csv"],
            "0 and 24",
        ),
        ("load.csv", ("time", "Time (UTC)"), None),
    ],
)
def test_nothing_is_misread(tmp_path, file, change, words):
    assert (words or "time_zone") in str(faults_of(tmp_path, {file: change})[0])


def test_a_setting_that_reads_two_ways_follows_the_decimal_mark(tmp_path):
    for mark, value in ((".", 5500), (",", 5.5)):
        text = f'{YAML}value_of_lost_load: 5,500\ndecimal_mark: "{mark}"'
        assert read_case(write_files(tmp_path, {"case.yaml": text})).settings.value_of_lost_load == value


def test_units_of_water_in_a_table_must_be_those_of_the_case(tmp_path):
    marked = ("max_storage,min_release", "max_storage (hm³),min_release (cfs)")
    (fault,) = faults_of(tmp_path, {"dams.csv": marked})
    assert (fault.column, fault.problem) == ("min_release", "is in cfs, but must be in m3/s")


def test_a_row_that_is_only_named_total_is_kept(tmp_path):
    case = read_case(write_files(tmp_path, {"fuels.csv": FILES["fuels.csv"] + "Total,3\n"}))
    assert case.fuels.index.tolist() == ["gas", "oil", "Total"]


def test_old_workbooks_read_alike_and_keep_their_errors(tmp_path, expected):
    def saved(text, broken=False):
        book, out = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
        frame = pd.read_csv(io.StringIO(text), parse_dates=["time"] if text.startswith("time") else False)
        for column, (name, cells) in enumerate(frame.items()):
            sheet.write(0, column, name)
            for row, cell in cells.dropna().astype(object).items():
                sheet.write(
                    row + 1, column, cell, xlwt.easyxf(num_format_str="M/D/YY" * (name == "time") or "0")
                )
        if broken:
            sheet.row(1).set_cell_error(3, "#REF!")
        book.save(out)
        return out.getvalue()

    changes = dict.fromkeys(TABLES) | {file.replace(".csv", ".xls"): saved(FILES[file]) for file in TABLES}
    assert content(read_case(write_files(tmp_path, changes))) == expected
    (fault,) = faults_of(tmp_path, changes | {"lines.xls": saved(FILES["lines.csv"], broken=True)})
    assert "'#REF!' is not a number" in fault.problem


def test_slips_show_beside_the_other_figures():
    def notes(peak, size):
        case = make_case({"A": [peak]}, [{"initial_mw": size, "annual_cost_per_mw": 1}])
        return [note.split(":")[0] for note in case.notes]

    assert notes(400, 500) == []
    assert notes(400_000, 500) == ["load.csv"]
    assert notes(400, 500_000) == ["generators.csv, column initial_mw"]


def test_a_packed_file_is_refused_before_it_is_held(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**24)
    monkeypatch.setattr(compression, "_SMALL", 2**10)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0" * 2**25, 1))
    (tmp_path / "b.gz").write_bytes(gzip.compress(b"0" * 2**12))
    tracemalloc.start()
    with pytest.raises(InputError, match="unpacks to more than the limit of 16 MB"):
        compression.unpacked(tmp_path / "a.gz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**22
    assert compression.unpacked(tmp_path / "b.gz") == b"0" * 2**12


@pytest.mark.parametrize(
    ("limit", "most", "change", "words"),
    [
        ("ASSETS", 1, {}, "limit of 1 rows"),
        ("ROWS", 1, {}, "limit of 1 rows"),
        ("COLUMNS", 5, {}, "over 5 columns"),
        ("CELLS", 9, {"lines.csv": FILES["lines.csv"] + "A,Town,Côte\n"}, "limit of 9 cells"),
        ("SERIES_VALUES", 5, {}, "over 5 hourly values"),
        ("SERIES_VALUES", 11, {}, "more than 11 hourly values"),
        ("YAML_BYTES", 9, {}, "more than the limit"),
        ("YAML_ALIASES", 1, {"case.yaml": YAML + "a: &a 1\nb: *a\nc: *a"}, "over 1 aliases"),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, most, change, words):
    monkeypatch.setattr(limits, limit, most)
    assert any(words in fault.problem for fault in faults_of(tmp_path, change))


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["line", "from", "to"])
    book.active.append(["Link", "Côte", "Town"])
    book.active["XFD20000"] = "x"
    book.save(write_files(tmp_path, {"lines.csv": None}) / "lines.xlsx")
    with pytest.raises(InputError, match="row 20000: cell 16384 of this row is under no header"):
        read_case(tmp_path)


def test_a_case_comes_back_from_a_workbook_whose_names_are_text(tmp_path, expected):
    write_workbook(read_case(write_files(tmp_path / "brook")), tmp_path / "brook.xlsx")
    assert content(read_case(tmp_path / "brook.xlsx")) == expected
    names = ["=1+1", "'=x", "@a", "-5", "001", "#N/A", "Lake (kW)"]
    case = make_case({name: [1, 2] for name in names}, [{"generator": name} for name in names], name="=A1")
    write_workbook(case, tmp_path / "odd.xlsx")
    assert content(read_case(tmp_path / "odd.xlsx")) == content(case)
    book = openpyxl.load_workbook(tmp_path / "odd.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["nodes"]["A2"].value == "=1+1"


def test_the_terminal_shows_names_and_does_not_obey_them(tmp_path, capsys):
    changes = {
        "case.yaml": YAML.replace("Brook", r'"[red]\e[2J"') + r'description: "\e]0;x\a"',
        "generators.csv": ("Town,gas", 'Town,"g\u202eas\nvalid"'),
        "odd\x1b[1m.csv": "",
    }
    assert run(["check", str(write_files(tmp_path, changes))]) == 0
    assert run(["check", str(write_files(tmp_path, {"lines.csv": ("line", "line,\x1b[1m")}))]) == 2
    text = "".join(capsys.readouterr())
    assert not set(text) & set("\x1b\a\u202e")
    assert r"[red]\x1b[2J is a valid case" in text
    assert r"g\u202eas\nvalid" in text


def test_wide_characters_keep_a_table_straight():
    assert table([["水力", "1"], ["hydro", "2"]], "<>") == "水力   1\nhydro  2"
