"""`tailrace import series`, on small files in each publisher's layout and on the real ones."""

import datetime
import io
import json

import openpyxl
import pandas as pd
import pytest
import xlwt
from case_files import FILES, YAML, write_files
from pytest import approx

from networks import InputError, read_case
from networks.importers.series import import_series, list_series
from tailrace.cli import run

USGS = (
    "# made up\nagency_cd\tsite_no\tdatetime\t7_00060_00003\t7_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
    "USGS\t0042\t2025-01-31\t100\tA\nUSGS\t0042\t2025-02-01\t200\tA\nUSGS\t0042\t2025-02-02\tIce\tP\n"
    "USGS\t0042\t2025-02-03\t400\tP\n"
)
CANADA = (
    "\ufeff\ufeffFlow (PARAM = 1), level (PARAM = 2)\n ID,PARAM,Date,Value,SYM\n09XX001,1,2025/01/31,5.5,\n"
    "09XX001,1,2025/02/01,6.5,B\n09XX001,2,2025/01/31,1.25,\n"
)
DATAQUERY = (
    "Date Time,ABC.Flow-Out.Ave.1Hour.1Hour.X-REV [kcfs],ABC.Elev-Forebay.Inst.1Hour.0.X-REV [ft],"
    "ABC.Flow-In.Ave.~1Day.1Day.X-REV [kcfs]\n"
    "01-Jul-2025 22:00,1,70,\n01-Jul-2025 23:00,2,71,9\n02-Jul-2025 00:00,-901,72,\n02-Jul-2025 01:00,4,73,\n"
)


@pytest.fixture
def save(tmp_path):
    def write(content, name="file.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def old_workbook(**sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                dated = isinstance(cell, datetime.date)
                sheet.write(row, column, cell, *[xlwt.easyxf(num_format_str="M/D/YY")] * dated)
    return saved(book)


def values(table, column):
    return {f"{time:%m-%d %H%z}": value for time, value in table[column].dropna().items()}


def test_an_eia_workbook_ends_its_hours_in_utc(save):
    book = openpyxl.Workbook()
    book.active.append(["BA", "UTC Time", "Hour", "Local Time", "D", "D Range Error", "NG: SUN"])
    for hour in (1, 2):
        utc, local = (datetime.datetime(2025, 1, 1, hour + shift) for shift in (7, 0))
        book.active.append(["XYZ", utc, hour, local, 900 + hour, 1, -hour])
    book.create_sheet("Charts").append(["UTC Time", "Demand", None, "stray"])
    table = import_series([save(saved(book), "xyz.xlsx")]).table
    assert list(table) == ["XYZ demand", "XYZ solar"]
    assert values(table, "XYZ demand") == {"01-01 00-0700": 901, "01-01 01-0700": 902}


def test_an_eia_file_of_many_authorities_is_put_on_one_clock(save):
    file = save(
        "Balancing Authority,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW)\n"
        'EAST,01/02/2025 1:00:00 AM,01/02/2025 6:00:00 AM,"1,200"\n'
        'WEST,01/02/2025 1:00:00 AM,01/02/2025 9:00:00 AM,"3,400"\n'
    )
    table = import_series([file], columns={"E": "east demand", "W": "WEST demand"}, time_zone="UTC-8").table
    assert (values(table, "E"), values(table, "W")) == ({"01-01 21-0800": 1200}, {"01-02 00-0800": 3400})
    with pytest.raises(InputError, match="Use one of: EAST demand, WEST demand"):
        import_series([file], columns={"E": "demand"})


def test_bpa_readings_lose_no_hour_when_the_clocks_go_back(save):
    def rows(day, hours):
        header = ["Date/Time", "TOTAL WIND GENERATION IN BPA CONTROL AREA (MW)"]
        times = [f"{day} {hour:02}:{minute:02}" for hour in hours for minute in range(0, 60, 5)]
        return [["Title"], [], header, *([time, number] for number, time in enumerate(times))]

    file = save(old_workbook(Spring=rows("06/01/25", [5]), Autumn=rows("11/02/25", [1, 1, 2])), "bpa.xls")
    done = import_series([file], columns={"breeze": "wind"}, capacity=[25])
    expected = {"06-01 04-0800": 0.22, "11-02 00-0800": 0.22, "11-02 01-0800": 0.7, "11-02 02-0800": 1}
    assert values(done.table, "breeze") == approx(expected)
    assert any("1 values were outside 0 to 25" in note for note in done.notes)


def test_bpa_text_keeps_only_hours_that_are_mostly_there(save):
    lines = [f"01/15/2025 {minute // 60 + 10}:{minute % 60:02}\t{minute}" for minute in range(10, 70, 5)]
    file = save(
        "\n".join(["BPA load", "", "Date/Time   \tLoad", *lines, "01/15/2025 11:10\t", "01/15/2025 11:15"])
    )
    assert values(import_series([file]).table, "load") == {"01-15 10-0800": 32.5}


def test_bpa_streamflows_are_named_by_their_file(save):
    rows = [["date", "A (unit:cfs)"], *([datetime.date(1950, 1, day), 500 * day] for day in (1, 2))]
    table = import_series([save(old_workbook(One=rows), "XYZ6A_daily.xls")], unit="kcfs").table
    assert values(table, "XYZ6A") == approx({"01-01 00": 0.5, "01-02 00": 1})


def test_dataquery_averages_end_their_step_and_readings_start_it(save):
    done = import_series([save(DATAQUERY)])
    assert values(done.table, "ABC Flow-Out") == {"07-01 21-0800": 1, "07-01 22-0800": 2, "07-02 00-0800": 4}
    assert values(done.table, "ABC Elev-Forebay")["07-01 22-0800"] == 70
    assert values(done.table, "ABC Flow-In") == {f"07-01 {hour:02}-0800": 9 for hour in range(24)}
    assert any("'-901' was taken as missing" in note for note in done.notes)
    local = import_series([save(DATAQUERY)], file_zone="America/Los_Angeles").table
    assert values(local, "ABC Flow-Out")["07-01 20-0800"] == 1


def test_usgs_readings_name_their_clock_and_each_site_has_a_header(save):
    readings = "".join(f"USGS\t7\t2025-07-01 12:{minute:02}\tPDT\t{minute}\n" for minute in (0, 15, 30, 45))
    file = save(f"{USGS}#\nagency_cd\tsite_no\tdatetime\ttz_cd\t9_00060\n5s\t15s\t20d\t6s\t14n\n{readings}")
    assert list_series([file])["step_hours"].to_dict() == {"0042 discharge": 24, "7 discharge": 0.25}
    assert values(import_series([file], columns={"A": "7 discharge"}).table, "A") == {"07-01 11-0800": 22.5}


def test_water_survey_has_a_column_for_each_parameter(save):
    table = import_series([save(CANADA)]).table
    assert values(table, "09XX001 discharge") == {"01-31 00": 5.5, "02-01 00": 6.5}
    assert values(table, "09XX001 level") == {"01-31 00": 1.25}


def test_the_command_writes_into_a_case_in_its_units(tmp_path, save, capsys):
    case = write_files(tmp_path / "case")
    files = [str(save(USGS, "a.txt")), str(save(CANADA))]
    assert run(["import", "series", *files]) == 0
    assert "09XX001 level" in capsys.readouterr().out
    command = ["import", "series", *files, "--out", str(case / "inflow.csv")]
    command += ["--column", "Top=0042 discharge", "--column", "Foot=09XX001 discharge"]
    assert run(command) == 2
    assert (case / "inflow.csv").read_text() == FILES["inflow.csv"]
    assert run([*command, "--overwrite", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["columns"]["Top"]["missing"] == 1
    assert read_case(case).inflow.iloc[-1].tolist() == approx([200 * 0.3048**3, 6.5])


def test_an_import_never_replaces_its_own_input(tmp_path):
    (path := tmp_path / "a.csv").write_text(text := "Date,A\n2025-01-01 00:00,1\n2025-01-01 01:00,2\n")
    assert run(["import", "series", str(path), "--out", str(path), "--overwrite"]) == 2
    assert path.read_text() == text


def test_hours_are_written_on_the_clock_of_the_case(tmp_path, save):
    case = write_files(
        tmp_path / "case", {"case.yaml": YAML + "time_zone: America/Denver", "inflow.csv": None}
    )
    rows = "".join(f"31-Jan-2025 {hour}:00,{hour}\n" for hour in (21, 22, 23, 24))
    file = save("Date Time,ABC.Flow-Out.Ave.1Hour.1Hour.X [cms]\n" + rows)
    import_series([file], case / "inflow.csv", {"Top": "Flow-Out"})
    assert read_case(case).inflow["Top"].tolist()[:3] == [
        22,
        23,
        24,
    ]  # 21:00 to 22:00 PST starts at 22:00 MST


@pytest.mark.parametrize(
    ("texts", "options", "words"),
    [
        (["plant,mw\nA,1\n"], {}, "no series in a layout"),
        ([USGS, USGS.replace("200", "201")], {}, "another value for 2025-02-01"),
        ([USGS + "USGS\t0042\t2025-02-03\t1\tP\n"], {}, "row 8, column 0042 discharge: has two values"),
        ([USGS.replace("200", "2x0")], {}, "row 5, column 0042 discharge: '2x0' is not a number"),
        ([USGS], {"columns": {"A": "0042 dischrge"}}, "Did you mean '0042 discharge'"),
        ([USGS], {"year": 1999}, "nothing in 1999"),
        ([CANADA], {"unit": "cfs"}, "is in m, which cannot"),
        ([USGS], {"time_zone": "Mars"}, "not a time zone"),
        ([USGS], {"capacity": [0]}, "above 0"),
    ],
)
def test_refusals(save, texts, options, words):
    with pytest.raises(InputError, match=words):
        import_series([save(text, f"{number}.txt") for number, text in enumerate(texts)], **options)


@pytest.mark.parametrize(
    ("file", "column", "first", "value", "rows"),
    [
        ("columbia/BLU5A_daily.xls.gz", "A", "1928-07-01", 61, 29_312),
        ("columbia/Daily__Oct-1-2020_08_20_52PM.csv", "discharge", "1913-07-08", 15.3, 198),
        ("columbia/RDB1Example.txt", "discharge", "2012-09-01", 191, 31),
        ("columbia/tda-hourlyops.csv.gz", "Flow-Out", "2021-12-31 19:00-08:00", 204.7, 26_305),
        ("wecc/EIA930_EPE.xlsx", "demand", "2015-07-01 00:00-07:00", 925, 4408),
        ("wecc/WindGenTotalLoadYTD_2014_short.xls", "load", "2014-01-01 00:00-08:00", 5907.667, 8760),
        ("wecc/bpa_wind_tsv.csv", "load", "2014-04-15 09:00-08:00", 6527.9, 1),
    ],
)
def test_the_publishers_own_files(shared, file, column, first, value, rows):
    table = import_series([shared / "data" / file.replace("/", "/raw_samples/")], columns={"x": column}).table
    assert (table.index[0], len(table)) == (pd.Timestamp(first), rows)
    assert table["x"].iloc[0] == approx(value)
