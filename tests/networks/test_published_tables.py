"""`tailrace import series` on plain tables, and on made-up files in publishers' layouts."""

import json

import numpy as np
import pandas as pd
import pytest
from case_files import hourly
from pytest import approx

from networks import InputError, read_case
from networks.importers.series import import_series, list_series
from tailrace.cli import run

NINJA = (
    "# Renewables.ninja Wind (Point API) - 1.0, 2.0\n"
    "# Units: time in UTC, local_time in America/Denver, electricity in kW\n"
    '# {"units": {"time": "UTC", "electricity": "kW"}, "params": {"lat": "1", "capacity": "200"}}\n'
)
PVWATTS = (
    '"PVWatts: Hourly PV Performance Data"\n"Requested Location:","here"\n"DC System Size (kW):","4"\n\n'
    '"Month","Day","Hour","Cell Temperature (C)","AC System Output (W)"\n'
    '"6","1","11","40","3000"\n"6","1","12","41","2000"\n"Totals"," "," ","81","5000"\n'
)
# The file, then its layout, a column, its unit, the start of its first hour, and its values.
# fmt: off
FILES = [
    ('Hour Ending,COAST,ERCOT\n11/06/2022 01:00,"1,001.5",9\n11/06/2022 02:00,2,9\n'
     '11/06/2022 02:00 DST,3,9\n',
     "ERCOT", "COAST", "MW", "2022-11-05 23:00-06:00", [1001.5, 2, 3]),
    ("DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag\n"
     + "".join(f"01/02/2022,1,{n},HB_{hub},{n * 10},N\n" for n in (1, 2, 3, 4) for hub in "AB"),
     "ERCOT", "HB_B", "$/MWh", "2022-01-02 00:00-06:00", [25]),
    ("datetime_beginning_utc,datetime_beginning_ept,nerc_region,zone,load_area,mw,is_verified\n"
     + "".join(f"11/6/2022 {utc}:00:00 AM,11/6/2022 1:00:00 AM,RFC,Z,{area},{utc * size},True\n"
               for utc in (5, 6) for area, size in (("UP", 1), ("DOWN", 10))),
     "PJM", "DOWN", "MW", "2022-11-06 00:00-05:00", [50, 60]),
    ('"Time (CET/CEST)","Actual Total Load [MW] - BZN|XX"\n"27.03.2022 01:00 - 27.03.2022 02:00","5"\n'
     '"27.03.2022 02:00 - 27.03.2022 03:00",""\n"27.03.2022 03:00 - 27.03.2022 04:00","6"\n',
     "ENTSO-E", "Actual Total Load", "MW", "2022-03-27 01:00+01:00", [5, 6]),
    ("Area,MTU,Solar  - Actual Aggregated [MW],Waste  - Actual Aggregated [MW]\n"
     + "".join(f"BZN|XX,01.07.2022 1{n}:00 - 01.07.2022 1{n + 1}:00 (CET),{n},n/e\n" for n in (1, 2)),
     "ENTSO-E", "Solar", "MW", "2022-07-01 10:00+01:00", [1, 2]),
    ("MTU (CET/CEST),Area,Production Type,Generation (MW)\n"
     + "".join(f"30/10/2022 02:00:00 ({one}) - 30/10/2022 0{end}:00:00 (CET),BZN|XX,{kind},{end}\n"
               for kind in ("Wind", "Solar") for one, end in (("CEST", 2), ("CET", 3))),
     "ENTSO-E", "Wind", "MW", "2022-10-30 01:00+01:00", [2, 3]),
    ("utc_timestamp,cet_cest_timestamp,XX_solar_profile,interpolated_values\n"
     "2019-07-01T10:00:00Z,2019-07-01T12:00:00+0200,0.5,\n2019-07-01T11:00:00Z,2019-07-01T13:00:00+0200,0.6,XX\n",
     "Open Power System Data", "XX_solar_profile", "share", "2019-07-01 11:00+01:00", [0.5, 0.6]),
    ("region,XX\nvariable,load\nattribute,actual\nsource,s\nweb,w\nunit,MW\nutc_timestamp,\n2019-07-01T10:00:00Z,7\n",
     "Open Power System Data", "XX_load_actual", "MW", "2019-07-01 10:00+00:00", [7]),
    (NINJA + "time,local_time,electricity\n2019-07-01 18:00,2019-07-01 12:00,50\n",
     "Renewables.ninja", "availability", "share", "2019-07-01 11:00-07:00", [0.25]),
    (PVWATTS, "PVWatts", "availability", "share", "2001-06-01 11:00", [0.75, 0.5]),
    ("Our meter\n\nWhen;Flow (m3/s);State\n31.01.2025 10:00;1,5;ok\n31.01.2025 11:00;-901;ok\n",
     "a plain table", "Flow", "m3/s", "2025-01-31 10:00", [1.5, -901]),
    ("Balancing Authority,UTC Time at End of Hour,Total Interchange (MW)\nEAST,01/02/2025 6:00:00 AM,-901\n",
     "EIA-930", "total interchange", "MW", "2025-01-02 05:00+00:00", [-901]),
]
# fmt: on


@pytest.fixture
def save(tmp_path):
    def write(text):
        (tmp_path / "file.csv").write_text(text, "utf-8")
        return [tmp_path / "file.csv"]

    return write


@pytest.mark.parametrize(
    ("text", "layout", "column", "unit", "first", "values"), FILES, ids=range(len(FILES))
)
def test_layouts(save, text, layout, column, unit, first, values):
    done = import_series(save(text), columns={"x": column})
    assert done.columns.loc["x", ["layout", "unit"]].tolist() == [layout, unit]
    assert done.table.index[0].isoformat(" ", "minutes") == first
    assert done.table["x"].tolist() == approx(values)


@pytest.mark.parametrize("capacity", [4000, 4, 0.004])
def test_a_capacity_may_be_in_any_unit_of_power(save, capacity):
    done = import_series(save(PVWATTS), columns={"x": "AC System Output"}, capacity=[capacity], year=2028)
    assert done.table["x"].to_dict() == {
        pd.Timestamp(f"2028-06-01 {h}:00"): approx(v) for h, v in ((11, 0.75), (12, 0.5))
    }


@pytest.mark.parametrize("year", [None, 2019])
def test_a_year_in_utc_reaches_a_case_whole_and_in_mw(tmp_path, save, year):
    case = tmp_path / "case"
    case.mkdir()
    (case / "case.yaml").write_text("format: 1\nyears: 2025-2025\ntime_zone: America/Denver")
    (case / "nodes.csv").write_text("node\nA\n")
    (case / "generators.csv").write_text("generator,node\n")
    text = NINJA + hourly("2019", 8760, electricity=np.arange(8760) * 1000).to_csv(index=False)
    import_series(save(text), case / "load.csv", {"A": "electricity"}, year=year)
    assert read_case(case).load["A"].tolist() == approx(np.roll(range(8760), -7).tolist())


def test_a_month_holds_for_its_own_days(save):
    table = import_series(save("month,gas\n2025-01,3\n2025-02,4\n")).table
    assert table["gas"].tolist() == [3] * 31 + [4] * 28


def test_what_a_file_leaves_open_has_a_flag(tmp_path, save, capsys):
    (file,) = save("date;x;y\n01/02/2025 01:00;1,500;1\n01/02/2025 02:00;-9999;2x\n01/02/2025 03:00;2;1\n")
    command = ["import", "series", str(file), "--out", str(tmp_path / "out.csv"), "--column", "x", "--json"]
    for flag, value in (("--date-order", "day-first"), ("--decimal-mark", ",")):
        assert run(command) == 2
        assert flag in "".join(capsys.readouterr())
        command += [flag, value]
    assert run([*command, "--labels", "end", "--missing=-9999"]) == 0
    assert json.loads(capsys.readouterr().out)["columns"]["x"]["missing"] == 1
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "2025-02-01 00:00,1.5"
    with pytest.raises(InputError, match="row 3, column y: '2x' is not a number"):
        import_series([file], date_order="day-first", decimal_mark=",")


def test_a_clock_that_changes_must_be_named(save):
    files = save("time,x\n2022-11-06 00:00,1\n2022-11-06 01:00,2\n2022-11-06 01:00,3\n2022-11-06 02:00,4\n")
    with pytest.raises(InputError, match=r"daylight saving.*`file_zone`"):
        list_series(files)
    assert import_series(files, file_zone="America/Denver").table["x"].tolist() == [1, 2, 3, 4]
