"""One weather year of load, wind, sun and fuel prices.

Hours are labelled by their start in Mountain Standard Time (UTC-7), the clock in which the first row of the
balancing authorities' files begins at midnight. 29 February is left out.
"""

import numpy as np
import pandas as pd

from networks.importers.downloads import PinnedFiles
from networks.importers.wecc.regions import REGIONS

WEATHER_YEARS = (2019, 2020, 2021)
HOUR = pd.Timedelta(hours=1)
ALBERTA_RELABELLED = pd.Timestamp("2020-05-01 06:00")  # UTC; from then on its stamps are two hours early


def without_leap_days(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """These times, less those on 29 February."""
    return times[(times.month != 2) | (times.day != 29)]


def hours_of(year: int) -> pd.DatetimeIndex:
    """The start of each of a year's 8760 hours."""
    return without_leap_days(pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h", name="time"))


def load(files: PinnedFiles, year: int) -> pd.DataFrame:
    """MW at each node."""
    areas = _hourly(files, "load", year)
    if year == 2021:  # a metering fault in May puts NWMT far above its true peak
        faulty = (areas.index.month == 5) & (areas["NWMT"] > 2000)
        areas["NWMT"] = areas["NWMT"].mask(faulty, areas["NWMT"].shift(168))
    for part in ("PGAE", "SCE", "SDGE", "VEA"):
        table = files.table(f"wecc/hourly/CISO-{part}_{'2018-2020' if year < 2020 else '2020-2024'}.csv.gz")
        areas[f"CISO-{part}"] = _in_year(table["cleaned demand (MW)"], _utc(table["date_time"]) - HOUR, year)
    table = files.table("wecc/hourly/BC_2018-2022.csv.gz")
    areas["BCHA"] = _in_year(table["load_MW"], _utc(table["timestamp"]), year)
    table = files.table("wecc/hourly/AB_2018-2022.csv.gz")
    starts = _utc(table["timestamp"])
    areas["AESO"] = _in_year(
        table["load_MW"], starts.where(starts < ALBERTA_RELABELLED, starts + 2 * HOUR), year
    )
    return pd.DataFrame({node: areas[r.areas.split()].sum(axis=1) for node, r in REGIONS.items()}).round()


def availability(files: PinnedFiles, year: int) -> pd.DataFrame:
    """Output over capacity, in a column such as `Utah wind` for each node and each of wind and solar."""
    capacity = _capacity(files, year)
    if year == 2021:  # PNM's wind capacity more than doubled too late in the year to show in its output
        capacity.loc["PNM", "Wind"] = _capacity(files, 2020).loc["PNM", "Wind"]
    shares = {}
    for kind in ("wind", "solar"):
        output = _hourly(files, kind, year)
        for node, region in REGIONS.items():
            areas = getattr(region, kind).split()
            shares[f"{node} {kind}"] = output[areas].sum(axis=1) / capacity.loc[areas, kind.title()].sum()
    return pd.DataFrame(shares).clip(upper=1).round(3)


def fuel_prices(files: PinnedFiles, year: int) -> pd.DataFrame:
    """Each month's median $/MMBtu, in a column such as `Utah coal` for each node and each of gas and coal."""
    days = hours_of(year)[::24]
    daily = {
        "gas": files.table(f"wecc/fuel/Average_NG_prices_BAs_{year}.csv", index_col=0).rename(
            columns=_codes(files)
        ),
        "coal": files.table(f"wecc/fuel/BA_coal_prices_{year}.csv"),
    }
    prices = pd.DataFrame(
        {
            f"{node} {fuel}": table[region.fuel.split()].mean(axis=1).to_numpy()
            for fuel, table in daily.items()
            for node, region in REGIONS.items()
        }
    )
    return prices.groupby(days.month).median().round(2).set_axis(days[days.day == 1])


def _hourly(files: PinnedFiles, kind: str, year: int) -> pd.DataFrame:
    return files.table(f"wecc/hourly/BA_{kind}_{year}.csv.gz", index_col=0).set_axis(hours_of(year))


def _codes(files: PinnedFiles) -> dict[str, str]:
    return files.table("wecc/hourly/BAs.csv", index_col="Name")["Abbreviation"].to_dict()


def _capacity(files: PinnedFiles, year: int) -> pd.DataFrame:
    table = files.table(f"wecc/capacity/BA_solar_wind_capacity_EIA_{year}.csv", index_col=0)
    return table.rename(index=_codes(files))


def _utc(stamps: pd.Series) -> pd.Series:
    return pd.to_datetime(stamps, utc=True).dt.tz_localize(None)


def _in_year(values: pd.Series, utc_starts: pd.Series, year: int) -> np.ndarray:
    """The year's hours. The two that Alberta's relabelling leaves empty are interpolated."""
    series = pd.Series(values.to_numpy(float), utc_starts - 7 * HOUR)
    return series.reindex(hours_of(year)).interpolate(limit=2).to_numpy()
