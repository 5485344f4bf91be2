"""Series with their times labelled as publishers label them, long tables, and columns that are not used."""

import numpy as np
import pandas as pd
import pytest
from case_files import FILES, YAML, content, faults_of, hourly, write_files

from networks import InputError, build_case, read_case
from networks.io import limits

HOUR = pd.Timedelta(hours=1)
US, EU = "America/Chicago", "Europe/Zurich"
CHANGES = {US: ("2022-03-12", "2022-11-05"), EU: ("2022-03-26", "2022-10-29")}  # the days before


def read(folder, text, settings="", nodes="A", **files):
    files = {f"{name}.csv": own for name, own in files.items()}
    files = {"nodes.csv": f"node\n{nodes}\n", "generators.csv": "generator,node\n", "load.csv": text} | files
    for name, own in (files | {"case.yaml": f"format: 1\nyears: 2025-2025\n{settings}"}).items():
        (folder / name).write_text(own if isinstance(own, str) else own.to_csv(index=False), "utf-8")
    return read_case(folder)


def refusal(*given, **files):
    with pytest.raises(InputError) as caught:
        read(*given, **files)
    (fault,) = caught.value.faults
    return str(fault)


def labelled(style, starts):
    """Hours that start at these times, each with its position as its value."""
    wall = starts.tz_localize(None)
    day, again, ending = wall.strftime("%Y-%m-%d"), wall.duplicated(), wall.hour + 1
    two = pd.Index([f"{hour:02}" for hour in ending])
    utc = starts.tz_convert(None)
    columns = {
        "DST after the hour": {"Hour Ending": day + " " + two + np.where(again, ":00 DST", ":00")},
        "a flag": {"OperDay": day, "HourEnding": two + ":00", "DSTFlag": np.where(again, "Y", "N")},
        "02X": {"Date": day, "Hr_End": two + np.where(again, "X", "")},
        "an hour twice": {"HE": ending, "Day": wall.day, "Year": wall.year, "Month": wall.strftime("%b")},
        "25 in its place": {"OPR_DT": day, "OPR_HR": np.where(again, 25, ending)},
        "1 to 23 or 25": {"Date": day, "Hour": pd.Series(day).groupby(day).cumcount() + 1},
        "the wall clock at the end": {"Interval End": (starts + HOUR).tz_localize(None)},
        "UTC beside local": {"datetime_beginning_utc": utc, "datetime_beginning_ept": wall},
        "start and end": {"end": (starts + HOUR).tz_localize(None), "start": wall},
        "a column of zones": {"Time Stamp": wall, "Time Zone": starts.strftime("%Z")},
        "spans": {"time": wall.strftime("%d.%m.%Y %H:%M - ") + (wall + HOUR).strftime("%d.%m.%Y %H:%M")},
        "spans of hours": {"date": day, "hours": wall.strftime("%H:%M-") + two + ":00"},
    }[style]
    return pd.DataFrame({name: np.asarray(own) for name, own in columns.items()}).assign(A=range(len(wall)))


STYLES = (
    "DST after the hour|a flag|02X|an hour twice|25 in its place|1 to 23 or 25|the wall clock at the end|"
    "UTC beside local|start and end|a column of zones|spans|spans of hours"
)


@pytest.mark.parametrize("style", STYLES.split("|"))
@pytest.mark.parametrize(("zone", "season"), [(US, 0), (US, 1), (EU, 0), (EU, 1)])
def test_a_clock_change_loses_and_doubles_no_hour(style, zone, season):
    starts = pd.date_range(CHANGES[zone][season], periods=72, freq="h", tz=zone)
    settings = {"format": 1, "years": "2022-2022", "time_zone": zone}
    if zone == US:  # the other file's clock is found from `time_zone`
        settings["series_time_zones"] = {"load": zone}
    nodes = pd.DataFrame({"node": ["A"]})
    case = build_case(settings, nodes=nodes, generators=pd.DataFrame(), load=labelled(style, starts))
    assert case.load["A"].tolist() == list(range(len(starts)))
    assert case.hours["time"][0] == pd.Timestamp(CHANGES[zone][season]) - season * HOUR


def test_a_marked_hour_is_the_second_wherever_it_stands(tmp_path):
    table = labelled("a flag", pd.date_range("2022-11-06", periods=25, freq="h", tz=US))
    case = read(tmp_path, table.sort_values("DSTFlag", ascending=False), f"series_time_zones: {{load: {US}}}")
    assert case.load["A"].tolist() == list(range(25))


@pytest.mark.parametrize("mark", ["", "n/e", "-"])
def test_the_row_of_the_hour_that_never_was_must_be_empty(tmp_path, mark):
    rows = [f"27.03.2022 0{hour}:00 - 27.03.2022 0{hour + 1}:00,{hour}" for hour in range(5)]
    text = "\n".join(["Time (CET/CEST),A", *rows])
    assert read(tmp_path, text.replace(",2\n", f",{mark}\n")).load["A"].tolist() == [0, 1, 3, 4]
    assert "row 4, column time: 2022-03-27 02:00 never happened" in refusal(tmp_path, text)


def test_a_clock_that_changes_and_has_no_name_is_one_fault(tmp_path):
    table = labelled("DST after the hour", pd.date_range("2022", periods=8760, freq="h", tz=US))
    assert "daylight saving: 2022-11-06 has an hour twice. Set `series_time" in refusal(tmp_path, table)
    assert read(tmp_path, table, f"time_zone: {US}").load["A"].tolist() == list(range(8760))


DAYS = pd.date_range("2023-01-01", periods=24 * 14, freq="h")
# fmt: off
NO_YEAR = [
    {"time": range(1, len(DAYS) + 1)}, {"Time_Index": range(1, len(DAYS) + 1)}, {"hour": range(len(DAYS))},
    {"Month": DAYS.month, "Day": DAYS.day, "Hour": DAYS.hour},
    {"hour": DAYS.hour + 1, "day": DAYS.day, "month": DAYS.strftime("%B")},
    {"Day": DAYS.day_of_year, "Hour": DAYS.hour, "Minute": 30},
    {"time": DAYS.strftime("%m/%d %H:%M")}, {"time": DAYS.strftime("%d.%m. %H:%M")},
    {"time": DAYS.strftime("%b %d, %I:%M %p")},
    {"date": DAYS.strftime("%d-%b"), "time": DAYS.strftime("%H:%M")},
    {"Date/Time": [f" {time:%m/%d}  {time.hour + 1:02}:00:00" for time in DAYS]},
]
# fmt: on


@pytest.mark.parametrize("times", NO_YEAR, ids=lambda times: "+".join(times))
def test_times_with_no_year_start_at_new_year(tmp_path, times):
    prices = "month,p\nJan,3\nFeb,4\n"
    case = read(tmp_path, pd.DataFrame({"A": range(len(DAYS)), **times}), fuel_price=prices)
    assert case.load["A"].tolist() == list(range(len(DAYS)))
    assert case.hours["time"].tolist() == list(pd.date_range("2025", periods=len(DAYS), freq="h"))
    assert set(case.fuel_price["p"]) == {3}
    assert not any("matched by day" in note for note in case.notes)


def test_numbered_hours_know_a_leap_year_and_refuse_what_is_in_doubt(tmp_path):
    load = read(tmp_path, pd.DataFrame({"hour": range(1, 8785), "A": range(8784)})).load["A"]
    assert load.tolist() == [*range(59 * 24), *range(60 * 24, 8784)]
    assert "both 0 and 8760" in refusal(tmp_path, pd.DataFrame({"hour": range(8761), "A": 1}))
    days = pd.DataFrame({"time": range(1, 366), "p": 1})
    assert "does not say how long" in refusal(tmp_path, hourly("2025", 2, A=1), fuel_price=days)


@pytest.mark.parametrize(("zone", "shift"), [("America/Denver", -7), ("Asia/Tokyo", 9)])
@pytest.mark.parametrize("year", [2022, 2020])
def test_a_year_in_utc_wraps_round(tmp_path, zone, shift, year):
    times = pd.date_range(str(year), f"{year}-12-31 23:00", freq="h")
    table = pd.DataFrame({"time": times[(times.month != 2) | (times.day != 29)], "A": range(8760)})
    case = read(tmp_path, "All times are UTC\n" + table.to_csv(index=False), f"time_zone: {zone}")
    assert case.load["A"].tolist() == np.roll(range(8760), shift).tolist()
    assert [any(words in note for note in case.notes) for words in ("wrap", "title says UTC")] == [True] * 2


def test_wrapping_does_not_hide_labels_that_end_their_hours(tmp_path):
    settings = "time_zone: UTC+1\nseries_time_zones: {load: UTC+1}"
    assert "series_labels" in refusal(tmp_path, hourly("2022-01-01 01:00", 8760, A=1), settings)


def test_what_a_title_says_of_the_clock(tmp_path):
    def first_hour(title):
        text = f"{title}\n" + hourly("2025-06-01 12:00", 2, A=1).to_csv(index=False)
        return read(tmp_path, text, "time_zone: UTC-7").hours["time"][0].hour

    titles = ("# Units: time in UTC, local_time in Asia/Tokyo", "Load (UTC+2)", "Saved 3 May, 10:15 UTC")
    assert [first_hour(title) for title in titles] == [5, 3, 12]
    with pytest.raises(InputError, match="leaves it open"):
        first_hour("Local time, not UTC")


LONG = "region,load (MW),node,time\n" + "".join(
    f"West,{value},{node},2025-{time}\n"
    for node, values in (("Town", (1000.5, 1100, 1200)), ("Côte", (10, 20, 30)))
    for time, value in zip(("01-31 22:00", "01-31 23:00", "02-01 00:00"), values, strict=True)
)


def test_long_tables_and_unused_columns_read_as_the_plain_case(tmp_path):
    plain = content(read_case(write_files(tmp_path)))
    long = {"load.csv": LONG, "inflow.csv": "date,dam,value\n2025-01-31,Top,5.5\n2025-02-01,Top,-1\n"}
    assert content(read_case(write_files(tmp_path, long))) == plain

    def with_columns(file, header, cells):
        first, *rows = FILES[file].splitlines()
        return "\n".join([f"{first},{header}", *(f"{row},{cells}" for row in rows)])

    extra = {
        "load.csv": ("System,Status", "1,ok"),
        "availability.csv": ("temperature,Sky,Output (kW)", "-4,clear,0.5"),
        "inflow.csv": ("Quality", "A"),
        "generators.csv": ("Owner,note 2", "City,old"),
    }
    case = read_case(write_files(tmp_path, {file: with_columns(file, *own) for file, own in extra.items()}))
    assert content(case) == plain
    assert sorted(note.split(":")[0] for note in case.notes if "not used" in note) == sorted(extra)


def test_a_place_is_not_taken_for_a_part_of_the_time(tmp_path):
    load = hourly("2025", 2, MO=[45000.5, 45001], TZ=[3, 4], HR=[1, 2])
    prices = "time,site,gas_price\n2025-01-01,Hub,3\n"
    case = read(tmp_path, load, nodes="MO\nTZ\nHR", fuel_price=prices)
    assert case.load.iloc[1].tolist() == [45001, 4, 2]
    assert list(case.fuel_price) == ["gas_price"]


def test_a_total_may_sum_the_hours_too(tmp_path):
    text = "date,hour,A\n2025-01-01,23,1\n2025-01-01,24,2\nTotal,47,3\n"
    assert read(tmp_path, text).load["A"].tolist() == [1, 2]


def test_a_long_table_passes_a_clock_change_and_names_weathers(tmp_path):
    wide = labelled("an hour twice", pd.date_range("2022-11-06", periods=25, freq="h", tz=US))
    parts = [
        wide.assign(zone=1, weather=""),
        wide.assign(zone=1, weather="hot", A=99),
        wide.assign(zone=2, A=7),
    ]
    settings = f"time_zone: {US}\nweather: {{mild: {{}}, hot: {{}}}}"
    case = read(tmp_path, pd.concat(parts).rename(columns={"A": "mw"}), settings, nodes="1\n2")
    assert case.load.to_dict("list") == {"1": list(range(25)), "2": [7] * 25}
    assert set(case.weather_series["hot"]["load"]["1"]) == {99}


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("load.csv", LONG.replace(",20,", ",2x0,"), "row 6, column Côte: '2x0' is not a number"),
        ("load.csv", LONG.replace("Town", "Twon"), "Did you mean 'Town'"),
        (
            "load.csv",
            LONG.replace("region", "forecast mw").replace("West", "1").replace("load", "mw"),
            "several",
        ),
        ("load.csv", ("Town", "Town load"), "Did you mean 'Town'"),
        ("load.csv", "time,Côte,Town\n" + "noon,1,2\n" * 30, "nor is any other"),
        ("load.csv", LONG.replace("1100,Town", "1100,TOWN."), "row 3, column node: 'TOWN.' is 'Town' in"),
        ("load.csv", "time,node\n2025-01-01,Town\n2025-01-01,Côte\n", "no column of figures"),
        ("load.csv", "time,Côte,Town\n2025-01-31 22:00,1,\n2025-01-31 23:00,1,\n", "this column is blank"),
        ("inflow.csv", ("Top", "Gauge 7"), "is not in dams.csv"),
        ("generators.csv", ("generator,node", "generator,nod"), "Did you mean 'node'"),
        ("generators.csv", ("annual_cost_per_mw", "Capex"), "unknown column"),
    ],
    ids=range(11),
)
def test_a_refusal_names_its_cause_once(tmp_path, file, change, words):
    (fault,) = faults_of(tmp_path, {file: change})
    assert words in str(fault)


def test_weathers_have_a_limit(tmp_path, monkeypatch):
    many = ", ".join(f"w{number}: {{}}" for number in range(201))
    (fault,) = faults_of(tmp_path, {"case.yaml": f"{YAML}weather: {{{many}}}"})
    assert "201 weathers, above the limit of 200" in fault.problem
    with pytest.raises(InputError, match=r"^weather: names 201 weathers"):
        read_case(write_files(tmp_path), range(1800, 2001))
    monkeypatch.setattr(limits, "SERIES_VALUES", 5)
    load = pd.concat([hourly(str(year), 2, A=year) for year in (2001, 2002, 2003)])
    weathers = "weather: {a: {year: 2001}, b: {year: 2002}, c: {year: 2003}}"
    (tmp_path / "small").mkdir()
    assert "3 weathers of 2 hours" in refusal(tmp_path / "small", load, weathers)
