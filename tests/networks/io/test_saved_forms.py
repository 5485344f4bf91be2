"""Every table reads alike however it was saved, or is refused with the reason."""

import csv
import gzip
import io
import re

import openpyxl
import pandas as pd
import pytest
from case_files import FILES, TABLES, YAML, content, faults_of, write_files

from networks import InputError, read_case
from networks.io import limits


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return content(read_case(write_files(tmp_path_factory.mktemp("case"))))


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def joined(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def numbers_as(text, write, **dialect):
    rows = [
        [
            write(float(cell)) if re.fullmatch(r"-?\d+(\.\d+)?", cell) and name != "year" else cell
            for name, cell in zip(rows_of(text)[0], row, strict=True)
        ]
        for row in rows_of(text)
    ]
    return joined(rows, **dialect)


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def typed(text):
    frame = pd.read_csv(io.StringIO(text), parse_dates=["time"] if text.startswith("time") else False)
    return frame, [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 and tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "decomposed accents": lambda text: text.replace("ô", "o\u0302"),
    "decimal commas": lambda text: numbers_as(
        text, lambda x: f"{x:,.2f}".translate({44: 46, 46: 44}), delimiter=";"
    ),
    "thousands": lambda text: numbers_as(text, lambda x: f"{x:,.2f}"),
    "spaced thousands": lambda text: numbers_as(text, lambda x: f"{x:_.2f}".replace("_", "\u202f")),
    "all quoted": lambda text: joined(rows_of(text), quoting=csv.QUOTE_ALL).replace(",", ", "),
    "loose header": lambda text: re.sub(
        ".*", lambda m: m[0].upper().replace("_", " ").replace(",", " ,"), text, count=1
    ),
    "title": lambda text: "Brook study, draft\nDate,3 May\n\n" + text,
    "code fence": lambda text: f"```csv\n{text}```\n",
    "sep line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "empty rows and columns": lambda text: text.replace("\n", ",,\n\n,,\n  \n"),
    "columns reversed": lambda text: joined([row[::-1] for row in rows_of(text)]),
    "notes": lambda text: joined([[*row, "a, b\nc" if i else "Note"] for i, row in enumerate(rows_of(text))]),
    "row numbers": lambda text: typed(text)[0].to_csv(),
    "day first": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3/\2/\1", text) if "-31" in text else text,
    ".csv.gz": lambda text: gzip.compress(text.encode()),
    ".parquet": lambda text: typed(text)[0].to_parquet(),
    ".xlsx": lambda text: saved(workbook(About=[["Read me"]], Data=[["A title"], [], *typed(text)[1]])),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_table_reads_alike(tmp_path, expected, form):
    suffix = form if form.startswith(".") else ".csv"
    changes = dict.fromkeys(TABLES) | {
        file.replace(".csv", suffix): FORMS[form](FILES[file]) for file in TABLES
    }
    case = read_case(write_files(tmp_path, changes))
    if form == "columns reversed":
        case = case.replace(load=case.load[["Côte", "Town"]])
    assert content(case) == expected


@pytest.mark.parametrize(
    "text",
    [
        YAML.encode("utf-16"),
        YAML.replace("\n", "\r\n").encode("utf-8-sig"),
        YAML.replace("{first: 2025, count: 2}", "\n\tFirst:\xa02025\n\tcount: '2'"),
        YAML + "Discount rate: 7%\nvalue_of_lost_load: 5e3\ncarbon_price:\n",
    ],
)
def test_case_yaml_reads_alike(tmp_path, expected, text):
    assert content(read_case(write_files(tmp_path, {"case.yaml": text}))) == expected


def test_a_whole_case_in_one_workbook(tmp_path, expected):
    settings = [
        ["key", "value"],
        *(line.split(": ", 1) for line in YAML.splitlines()),
        ["discount_rate", 0.07],
    ]
    book = workbook(Case=settings, **{file[:-4].title(): typed(FILES[file])[1] for file in TABLES})
    book.save(tmp_path / "brook.xlsx")
    assert content(read_case(tmp_path / "brook.xlsx")) == expected
    book["Lines"]["D2"] = -1
    book.save(tmp_path / "brook.xlsx")
    with pytest.raises(InputError, match=r"brook\.xlsx, sheet Lines, row 2, column initial_mw"):
        read_case(tmp_path / "brook.xlsx")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_names_are_text(tmp_path, suffix):
    names = ["NA", "001", "1", "1e3", "true", "note"]
    tables = {
        "nodes": pd.DataFrame({"node": names}),
        "generators": pd.DataFrame({"generator": names, "node": names, "availability": "001"}),
        "load": pd.DataFrame([["2025-01-01", *range(6)]], columns=["time", *names]),
        "availability": pd.DataFrame({"time": ["2025-01-01"], "001": [0.5]}),
    }
    (tmp_path / "case.yaml").write_text(YAML.replace("Brook", "007"))
    for name, frame in tables.items():
        write = {".csv": frame.to_csv, ".xlsx": frame.to_excel, ".parquet": frame.to_parquet}[suffix]
        write(tmp_path / f"{name}{suffix}", index=False)
    case = read_case(tmp_path)
    assert case.name == "007"
    assert case.generators["node"].tolist() == names
    assert case.load.iloc[0].to_dict() == dict(zip(names, range(6), strict=True))
    assert case.generator_availability().iloc[0].tolist() == [0.5] * 6


@pytest.mark.parametrize(
    ("separator", "cell", "point", "comma"), [(",", '"1,234"', 1234, 1.234), (";", "1.234", 1.234, 1234)]
)
def test_a_number_that_reads_two_ways_needs_the_setting(tmp_path, separator, cell, point, comma):
    lines = {"lines.csv": "line,from,to,initial_mw\nLink,Côte,Town,".replace(",", separator) + cell}
    (fault,) = faults_of(tmp_path, lines)
    assert (fault.row, fault.column, "decimal_mark" in fault.fix) == (2, "initial_mw", True)
    for mark, value in ((".", point), (",", comma)):
        case = read_case(write_files(tmp_path, lines | {"case.yaml": f'{YAML}decimal_mark: "{mark}"'}))
        assert case.lines.at["Link", "initial_mw"] == value


def test_signs_are_read_only_where_they_suit_the_unit(tmp_path):
    case = read_case(write_files(tmp_path, {"generators.csv": ("12500.5,gas,7.5,0.25", "$12500,gas,7.5,7%")}))
    assert case.generators.loc["Steam", ["annual_cost_per_mw", "ramp"]].tolist() == [12500, 0.07]
    assert faults_of(tmp_path, {"generators.csv": (",100,", ",100%,")})[0].column == "initial_mw"
    assert "decimal mark" in faults_of(tmp_path, {"generators.csv": (",100,", ',"1,50",')})[0].problem


def test_rows_count_titles_and_empty_rows(tmp_path):
    (fault,) = faults_of(tmp_path, {"lines.csv": "Lines\n\nline,from,to\n\nLink,Town,Nowhere\n"})
    assert fault.row == 5


def test_another_code_page_is_named_in_the_case(tmp_path):
    lines = {
        "lines.csv": FILES["lines.csv"].replace("Link", "Łódź").encode("cp1250"),
        "lines_by_year.csv": None,
    }
    case = read_case(write_files(tmp_path, lines | {"case.yaml": YAML + "encoding: cp1250"}))
    assert case.lines.index.tolist() == ["Łódź"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(b"line,from,to\n" * 9)[:-12], "gzip"),
        (b"PK\x03\x04 cut short", "workbook"),
        ("line\nCôte\n".encode() + b"\xe9", "mixes"),
        ("line\nВолга\n".encode("cp1251"), "not text"),
        (b"PAR1 cut short PAR1", "Parquet"),
        (b"\xd0\xcf\x11\xe0", "old or password"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81", "not text"),
        (saved(workbook(a=[["line"]], b=[["line"]])), "several sheets"),
        (saved(workbook(a=[["line", "from", "to", "max_mw"], ["Link", "Côte", "Town", "=2*3"]])), "formula"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, data, words):
    (fault,) = faults_of(tmp_path, {"lines.csv": data})
    assert words in fault.problem


@pytest.mark.parametrize(("limit", "pack"), [("FILE_BYTES", bytes), ("UNPACKED_BYTES", gzip.compress)])
def test_size_limits(tmp_path, monkeypatch, limit, pack):
    monkeypatch.setattr(limits, limit, 1000)
    (fault,) = faults_of(tmp_path, {"lines.csv": pack(FILES["lines.csv"].encode() + b"\n" * 1000)})
    assert "more than the limit" in fault.problem
