import numpy as np
import pandas as pd
import pytest
from case_files import hourly

from networks import InputError, build_case
from networks.io.timeseries.times import read_times


def build(load, prices=None, first=2025, count=1, **settings):
    settings |= {"format": 1, "years": {"first": first, "count": count}}
    nodes = pd.DataFrame({"node": ["A"]})
    return build_case(settings, nodes=nodes, generators=pd.DataFrame(), load=load, fuel_price=prices)


def prices_at(times, values=None):
    return pd.DataFrame({"time": times, "p": range(len(times)) if values is None else values})


def years_of(*years):
    return pd.concat([hourly(f"{year}-01-01", 2, p=year) for year in years])


DAY = hourly("2025-01-01", 2, A=1)
YEAR = hourly("2025-01-01", 8760, A=1)


def test_a_file_that_covers_the_years_is_used_by_date():
    assert (
        build(DAY, years_of(2024, 2025, 2026, 2027), count=2).fuel_price["p"].tolist()
        == [2025] * 2 + [2026] * 2
    )


def test_series_from_different_years_are_never_lined_up_silently():
    with pytest.raises(InputError, match=r"series_years: \{fuel_price: 1980\}"):
        build(DAY, years_of(1980, 1981, 1982), count=2)
    mapped = build(DAY, years_of(1980, 1981, 1982), count=2, series_years={"fuel_price": 1981})
    assert mapped.fuel_price["p"].tolist() == [1981, 1981, 1982, 1982]
    with pytest.raises(InputError, match="asks for 1982 to 1983"):
        build(DAY, years_of(1980, 1981, 1982), count=2, series_years={"fuel_price": 1982})
    with pytest.raises(InputError, match="no value for 2026-01-01"):
        build(DAY, years_of(2025, 2027), count=3)
    note = build(DAY, years_of(2012)).notes[-1]
    assert "2012 was matched by day and hour with 2025" in note


def test_years_may_have_different_numbers_of_hours():
    load = pd.concat([hourly("2025-01-01", 2, A=1), hourly("2026-07-01", 4, A=2)])
    assert build(load, count=2, year_hours=8).hours["weight"].tolist() == [4, 4, 2, 2, 2, 2]


@pytest.mark.parametrize(("load_year", "price_year"), [(2024, 2023), (2023, 2024), (2024, 2024)])
def test_a_leap_year_shifts_no_hour(load_year, price_year):
    def code(times):
        return (times.dt.month * 10_000 + times.dt.day * 100 + times.dt.hour).tolist()

    def whole(year, name):
        frame = hourly(f"{year}-01-01", 8784 if year == 2024 else 8760)
        return frame.assign(**{name: code(frame["time"])})

    case = build(whole(load_year, "A"), whole(price_year, "p"), first=2027, count=2)
    assert len(case.hours) == 2 * 8760
    assert case.load["A"].tolist() == case.fuel_price["p"].tolist() == code(case.hours["time"])
    assert any("29 February" in note for note in case.notes)


def test_a_week_that_starts_on_the_leap_day_holds_in_march():
    case = build(hourly("2024-02-28 23:00", 26, A=1), prices_at(["2024-02-22", "2024-02-29"]), first=2024)
    assert case.fuel_price["p"].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("times", "days"),
    [
        (
            pd.date_range("2025-01-01", periods=12, freq="MS"),
            [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31],
        ),
        (pd.date_range("2025-01-01", periods=52, freq="7D"), [7] * 51 + [8]),
        (["2025-01-01", "2025-01-11", "2025-03-01"], [10, 49, 306]),
        (["2025"], [365]),
    ],
)
def test_a_value_holds_until_the_next_time(times, days):
    assert (
        build(YEAR, prices_at(times)).fuel_price["p"].tolist()
        == np.repeat(range(len(days)), np.multiply(days, 24)).tolist()
    )


@pytest.mark.parametrize(("step", "steps"), [("h", 8760), ("D", 365), ("7D", 53), ("MS", 12)])
@pytest.mark.parametrize("lost", [0, 1, 6, -2])
def test_a_lost_row_is_a_gap_at_any_step(step, steps, lost):
    with pytest.raises(InputError, match="no value for"):
        build(YEAR, prices_at(pd.date_range("2025-01-01", periods=steps, freq=step).delete(lost)))


def test_load_must_be_hourly():
    with pytest.raises(InputError, match="is not hourly"):
        build(YEAR[::24])


@pytest.mark.parametrize(
    ("method", "expected"),
    [("interpolate", [2, 4, 6, 8, 9]), ("hold", [2, 2, 2, 8, 9]), ("zero", [2, 0, 0, 8, 9])],
)
def test_gaps_are_filled_only_as_the_case_says(method, expected):
    load = hourly("2025-01-01", 5, A=[2, np.nan, 0, 8, 9]).drop(2)
    case = build(load, series_gaps={"load": method})
    assert case.load["A"].tolist() == expected
    assert "2 missing values were filled" in case.notes[0]


def test_short_steps_are_averaged_and_part_of_an_hour_is_a_gap():
    load = pd.DataFrame({"time": pd.date_range("2025-01-01", periods=12, freq="15min"), "A": range(12)})
    assert build(load).load["A"].tolist() == [1.5, 5.5, 9.5]
    with pytest.raises(InputError, match="no value for 2025-01-01 01:00"):
        build(load.drop(5))
    assert build(load.drop(5), series_gaps={"load": "interpolate"}).load["A"].tolist() == [1.5, 5.5, 9.5]


def test_hour_ending_labels():
    load = hourly("2025-01-01 01:00", 8760, A=range(8760))
    with pytest.raises(InputError, match="series_labels"):
        build(load, count=3)
    case = build(load, count=3, series_labels={"load": "end"})
    assert case.load["A"].tolist() == list(range(8760)) * 3
    assert case.hours["time"][0] == pd.Timestamp("2025-01-01")


@pytest.mark.parametrize("written", ["offsets", "typed", "local", "local ending"])
def test_zones_are_aligned_and_clock_changes_lose_and_double_no_hour(written):
    utc = pd.date_range("2025-01-01 07:00", periods=8760, freq="h", tz="UTC")
    local, settings = utc.tz_convert("America/Denver"), {}
    if written == "offsets":
        local = local.astype(str)
    elif written != "typed":
        local, settings = local.tz_localize(None), {"series_time_zones": {"load": "America/Denver"}}
        if written == "local ending":
            local, settings["series_labels"] = local + pd.Timedelta(hours=1), {"load": "end"}
    case = build(pd.DataFrame({"time": local, "A": range(8760)}), prices_at(utc), **settings)
    assert case.load["A"].tolist() == case.fuel_price["p"].tolist() == list(range(8760))
    assert case.hours["time"].tolist() == YEAR["time"].tolist()


def test_clocks_that_cannot_be_known_are_asked_for():
    prices = prices_at(pd.date_range("2025-01-01", periods=12, freq="h", tz="UTC"))
    with pytest.raises(InputError, match="Set `time_zone`"):
        build(DAY, prices)
    assert build(DAY, prices, time_zone="UTC-8").fuel_price["p"].tolist() == [8, 9]
    with pytest.raises(InputError, match="series_time_zones"):
        build(hourly("2025-03-09", 5, A=1).drop(2))
    with pytest.raises(InputError, match="never happened"):
        build(hourly("2025-03-09", 5, A=1), series_time_zones={"load": "America/Denver"})


def seconds(*texts, order=None):
    return read_times("f", pd.Series(texts), order).seconds.astype("M8[s]").astype(str).tolist()


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2025-01-31T13:00:00",
            "2025-01-31 13:00:00.000",
            "2025/1/31 13:00",
            "31/01/2025 13:00",
            "2025-01-31T13",
        ),
        *(
            "1/31/2025 1:00 PM",
            "1/31/25 1pm",
            "31.01.2025 13.00",
            "31-Jan-25 13:00",
            "31 January 2025, 13h00",
        ),
        *(
            "Fri, Jan 31st, 2025 1:00:00 p.m.",
            "202501311300",
            "2025013113",
            "20250131T130000",
            "45688.5416666667",
        ),
        *("2025年1月31日 13:00", "2025-01-31 13:00:00.000000000", "2025-01-31 12:59:59.999", "45688.54167"),
    ],
)
def test_spellings_of_a_time(text):
    assert seconds(text) == ["2025-01-31T13:00:00"]


def test_midnight():
    assert set(seconds("1/31/2025 24:00", "2/1/2025 12:00 AM", "Feb 2025", "2025-02")) == {
        "2025-02-01T00:00:00"
    }


@pytest.mark.parametrize(
    "text", ["1", "13:00", "2025-13-01", "2025-01-01 25:00", "2025-01-01 13:00 PM", "Total", "Jan-25"]
)
def test_what_is_not_a_time(text):
    with pytest.raises(InputError, match="not a time"):
        seconds(text)


def test_day_and_month_are_never_guessed():
    with pytest.raises(InputError, match=r"'01/02/2025' is ambiguous.*date_order"):
        seconds("01/01/2025", "01/02/2025")
    assert seconds("01/02/2025", order="day-first") == ["2025-02-01T00:00:00"]
    assert seconds("01/02/2025", order="month-first") == ["2025-01-02T00:00:00"]
    assert seconds("01.02.2025") == ["2025-02-01T00:00:00"]
    assert seconds("01/02/2025", "13/02/2025")[0] == "2025-02-01T00:00:00"
