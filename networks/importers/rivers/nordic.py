"""The Skellefte and Lule rivers, in the Swedish price area SE1."""

import unicodedata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from networks import Case, build_case
from networks.hydro.stations import MW_PER_M3S_M
from networks.importers.rivers.source import Imported, Source, river_settings
from networks.io.timeseries.dated import read_prices

NODE = "SE1"
HM3_PER_HE = 0.0036  # an hour equivalent is 1 m3/s for one hour
_START_SHARE = 0.6
_POND_HOURS = 4
_BEST_FLOW, _LAST_SLOPE = 0.75, 0.95  # the first segment's share of the flow, and the second's of its slope
_EFFICIENCY = {0.3: 0.88, 0.5: 0.96, _BEST_FLOW: 1.0, 0.9: 0.994, 1.0: 0.9875}  # both as shares of the best
_MOST_EFFICIENCY = 0.92
_LOSS_SHARE = 0.02
_EMPTY_AREA = 0.7
_WEATHER = {2013: 2013, 2014: 2014, 2015: 2015, 2016: 2010, 2017: 2011, 2018: 2012}  # each year's inflow

_SEASONS = (
    "**Inflow is derived, not measured.** Each station's mean local inflow follows the mean weekly energy "
    "inflow of the zone SE01 over 1982 to 2015, from ENTSO-E's Pan-European Climate Database. Every year is "
    "alike."
)
_START = (
    f"**Assumed:** each reservoir starts {_START_SHARE:.0%} full and ends no lower. Before the start, each "
    "station released its mean flow."
)
_SEGMENTS = (
    f"**Assumed segments:** {_BEST_FLOW:.0%} of full flow at the best efficiency and the rest at "
    f"{_LAST_SLOPE:.0%} of it, scaled to the station's MW."
)
_LULE = "Compiled from the JRC hydro-power database and public pages, which each row of the table names."
_SKELLEFTE = (
    "Stations, paths and travel times are from a KTH master's thesis (diva2:1215858) and from the Spine "
    "project's case study A5. Heads and level limits are from Ek Fälth et al. "
    "(doi:10.1016/j.rser.2023.113406)."
)


def build_skellefte(data: str | Path, year: int | None = None) -> Imported:
    """The week of the case study A5 with its prices; or a whole `year`, with head curves."""
    source = Source(Path(data))
    with source.as_published():
        stations, dams = _skellefte(source)
        return _week(source, dams) if year is None else _year(source, stations, dams, year)


def _skellefte(source: Source) -> tuple[pd.DataFrame, pd.DataFrame]:
    stations = source.table("nordic/skellefte_stations.csv", index_col="station")
    return stations, _dams(stations).assign(
        travel_hours=stations["discharge_delay_min"] / 60,
        spill_travel_hours=(stations["spill_delay_min"] / 60).where(
            stations["spill_delay_min"] != stations["discharge_delay_min"]
        ),
        min_release=stations["min_discharge_m3s"],
    )


def _week(source: Source, dams: pd.DataFrame) -> Imported:
    sheet = pd.read_excel(source.open("nordic/skellefte/a5.xlsx"), "model", header=None, engine="openpyxl")
    columns = ["mw", "flow", "first", "second", "start", "end", "most", "inflow", "bend"]
    plants = sheet.iloc[3:, :10].dropna().set_index(0).set_axis(columns, axis=1).astype(float)
    plants = plants.rename(lambda name: unicodedata.normalize("NFD", name).encode("ascii", "ignore").decode())
    plants = plants.loc[dams.index]
    prices = sheet.iloc[1:, 16:18].dropna().set_axis(["time", "price"], axis=1)
    times = pd.DatetimeIndex(prices["time"], name="time")
    dams = dams.assign(
        max_mw=plants["mw"],
        max_turbine_flow=plants["flow"],
        max_storage=plants["most"] * HM3_PER_HE,
        initial_storage=plants["start"] * HM3_PER_HE,
        final_storage=plants["end"] * HM3_PER_HE,
    )
    bend = plants["bend"] * plants["mw"] * plants["first"]
    about = "The week of the Spine project's case study A5."
    segments = _two_segments(bend, 1 / plants["first"], 1 / plants["second"])
    inflow = pd.DataFrame(plants["inflow"].to_dict(), times)
    case = _case(
        river_settings("Skellefte, one week", times[0].year, about), dams, segments=segments, inflow=inflow
    )
    readings = (
        "Capacities, contents, local inflows, conversion factors and `prices.csv` are the workbook's. Its "
        "currency is not stated. Its Bergnäs volume leaves out lake Hornavan.",
        "**Delays.** Turbine flow and spill each take their own time. A part of an hour splits the water "
        "between two hours: at 15 minutes, 75% arrives in the same hour and 25% in the next.",
        "**Water in transit.** Before the week, each station's turbines passed its mean flow and nothing was "
        "spilt. Water that is still under way at the end is worth nothing.",
        "**Levels.** The start content is that before the first hour, and the end content is the least after "
        "the last, so that all 168 hours are traded.",
        "**Segments.** The first ends at the workbook's operating point, as a share of the station's MW.",
        "Kvistforsen releases at least 20 m3/s, through its turbines or past them.",
    )
    text = source.provenance(case.name, _SKELLEFTE, readings)
    return Imported(case, {"PROVENANCE.md": text, "prices.csv": prices.to_csv(index=False)})


def _year(source: Source, stations: pd.DataFrame, dams: pd.DataFrame, year: int) -> Imported:
    top, flow = stations["level_max_m"], stations["max_discharge_m3s"]
    per_metre = MW_PER_M3S_M * flow * _EFFICIENCY[1.0] * (1 - _LOSS_SHARE)
    head = np.maximum(stations["head_m"], stations["capacity_mw"] / (per_metre * _MOST_EFFICIENCY))
    to_next = top - stations["downstream"].map(top)
    backed_up = to_next.between(head - 0.5, 1.05 * head + 1)
    head = head.mask(backed_up, to_next)
    best = stations["capacity_mw"] / (per_metre * head)

    depth = np.linspace(0, 1, 5)
    filled = depth * (2 * _EMPTY_AREA + (1 - _EMPTY_AREA) * depth) / (1 + _EMPTY_AREA)
    levels = [
        (name, round(share, 12) * row["volume_mm3"], row["level_min_m"] * (1 - up) + row["level_max_m"] * up)
        for name, row in stations.iterrows()
        for share, up in zip(filled, depth, strict=True)
    ]
    efficiency = [
        (name, at * flow[name], of * best[name]) for name in flow.index for at, of in _EFFICIENCY.items()
    ]
    case = _case(
        river_settings(f"Skellefte, {year}", year, "Real stations, with assumed curves and derived inflows."),
        dams.assign(head_loss_m=(_LOSS_SHARE * head).round(3)),
        levels=pd.DataFrame(levels, columns=["dam", "storage", "level_m"]).round(6),
        tailwater=pd.DataFrame({"flow": 0, "level_m": (top - head).round(3)})[~backed_up].reset_index(
            names="dam"
        ),
        efficiency=pd.DataFrame(efficiency, columns=["dam", "flow", "efficiency"]).round(5),
        inflow=_inflow(source, stations, year),
    )
    shape = ", ".join(f"{of:.1%} at {at:.0%}" for at, of in _EFFICIENCY.items())
    readings = (
        _SEASONS,
        _START,
        f"**Assumed level curves.** Between the published level limits, a reservoir's area grows evenly from "
        f"{_EMPTY_AREA:.0%} of its full size. The limits of Bergnas are those of Storavan-Uddjaur alone.",
        f"**Assumed efficiency,** as a share of the best, by share of full flow: {shape}. The head lost at "
        f"full flow is {_LOSS_SHARE:.0%}. The best efficiency is such that full flow from a full reservoir "
        "gives the station's MW.",
        f"The tailwater is the level of the next reservoir where that is near the head: "
        f"{', '.join(head.index[backed_up])}. Elsewhere it is constant.",
        f"A constant tailwater is lowered where the published head needs an efficiency above "
        f"{_MOST_EFFICIENCY:.0%}: {', '.join(head.index[(head > stations['head_m']) & ~backed_up])}.",
    )
    return Imported(case, {"PROVENANCE.md": source.provenance(case.name, _SKELLEFTE, readings)})


def build_lule(data: str | Path, year: int = 2018) -> Imported:
    """The Lule river for one year, with assumed segments and derived inflows."""
    source = Source(Path(data))
    with source.as_published():
        stations, dams = _lule(source)
        unknown = stations["volume_mm3"].isna()
        settings = river_settings(
            f"Lule, {year}", year, "Much of this river's table is estimated, not published."
        )
        case = _case(settings, dams, segments=_assumed_segments(dams), inflow=_inflow(source, stations, year))
        estimated = [
            f"| {name} | {', '.join(text.split())} |" for name, text in stations["estimated"].dropna().items()
        ]
    readings = (
        f"**Estimates.** {len(estimated)} of the {len(stations)} stations have estimated figures, listed "
        "below. Sources differ on capacity by up to 20%.",
        "**Not in the data:** travel times and minimum flows, which are taken as 0; the Satihaure reservoir; "
        "and most level limits, so the case has no head curves.",
        f"**Assumed volumes** of {_POND_HOURS} hours at full flow: {', '.join(stations.index[unknown])}.",
        _SEGMENTS,
        _SEASONS,
        _START,
    )
    table = "\n".join(["| Station | Estimated |", "|---|---|", *estimated])
    text = f"{source.provenance(case.name, _LULE, readings)}\n## Estimated figures\n\n{table}\n"
    return Imported(case, {"PROVENANCE.md": text})


def _lule(source: Source) -> tuple[pd.DataFrame, pd.DataFrame]:
    stations = source.table("nordic/lule_stations.csv", index_col="station")
    ponds = (_POND_HOURS * stations["max_discharge_m3s"] * HM3_PER_HE).round(3)
    return stations, _dams(stations.fillna({"volume_mm3": ponds}))


def build_se1(data: str | Path) -> Imported:
    """Lule and Skellefte together from 2013 to 2018, with the prices of their area."""
    source = Source(Path(data))
    with source.as_published():
        stations, dams = map(pd.concat, zip(_lule(source), _skellefte(source), strict=True))
        weekly = _weekly_inflow(source)
        usual = weekly.mean()
        inflow = [
            _local_flows(weekly.loc[weather].fillna(usual) / usual.mean(), stations, year)
            for year, weather in _WEATHER.items()
        ]
        settings = river_settings("Lule and Skellefte", min(_WEATHER), "Many figures are estimates.")
        settings["years"]["count"] = len(_WEATHER)
        case = _case(settings, dams, segments=_assumed_segments(dams), inflow=pd.concat(inflow))
        prices = []
        for year in _WEATHER:
            source.open(file := f"nordic/prices/elspot-prices_{year}_hourly_eur.csv.gz")
            hours = case.take_hours(np.flatnonzero(case.hours["year"] == year))
            prices.append(read_prices(source.folder / file, hours, NODE).set_index(hours.hours["time"]))
    borrowed = ", ".join(f"{year} has that of {other}" for year, other in _WEATHER.items() if year != other)
    readings = (
        "The stations are those of `tailrace import lule` and `tailrace import skellefte`, whose own "
        "PROVENANCE.md files list the estimates. There are no head curves.",
        _SEGMENTS,
        "**Inflow is derived, not measured.** Each station's mean local inflow is multiplied by the week's "
        "energy inflow to the zone SE01 over its mean for 1982 to 2015, from ENTSO-E's Pan-European Climate "
        f"Database. A missing week takes that week's mean. The records end in 2015, so {borrowed}.",
        _START,
        "`prices.csv` is Nord Pool's day-ahead price for SE1 in EUR/MWh, on Central European standard time. "
        "It carries no open licence.",
    )
    text = source.provenance(case.name, f"Skellefte: {_SKELLEFTE} Lule: {_LULE}", readings)
    return Imported(case, {"PROVENANCE.md": text, "prices.csv": pd.concat(prices).to_csv()})


def _case(settings: dict[str, Any], dams: pd.DataFrame, **tables: pd.DataFrame) -> Case:
    nodes = pd.DataFrame({"node": [NODE]})
    return build_case(settings, nodes=nodes, dams=dams.reset_index(names="dam"), **tables)


def _dams(stations: pd.DataFrame) -> pd.DataFrame:
    columns: dict[str, Any] = {
        "node": NODE,
        "downstream": stations["downstream"].replace("sea", ""),
        "max_mw": stations["capacity_mw"],
        "max_turbine_flow": stations["max_discharge_m3s"],
        "max_storage": stations["volume_mm3"],
        "initial_storage": (_START_SHARE * stations["volume_mm3"]).round(6),
        "initial_release": stations["mean_flow_m3s"],
    }
    return pd.DataFrame(columns)


def _two_segments(bend: pd.Series, first: pd.Series, second: pd.Series) -> pd.DataFrame:
    parts = [
        pd.DataFrame({"from_flow": at, "mw_per_flow": slope}) for at, slope in ((0.0, first), (bend, second))
    ]
    return pd.concat(parts).loc[first.index].reset_index(names="dam")


def _assumed_segments(dams: pd.DataFrame) -> pd.DataFrame:
    flow = dams["max_turbine_flow"]
    slope = dams["max_mw"] / (flow * (_BEST_FLOW + (1 - _BEST_FLOW) * _LAST_SLOPE))
    return _two_segments(_BEST_FLOW * flow, slope, _LAST_SLOPE * slope)


def _weekly_inflow(source: Source) -> pd.DataFrame:
    """By year and week."""
    zones = source.table("europe/pecd/PECD-hydro-weekly-inflows.csv.gz", encoding="utf-8-sig")
    # Its last two years are means and not records, and its week 53 repeats week 52.
    own = zones[(zones["zone"] == "SE01") & (zones["year"] <= 2015) & (zones["week"] <= 52)]
    return own.pivot(index="year", columns="week", values=own.columns[3])


def _inflow(source: Source, stations: pd.DataFrame, year: int) -> pd.DataFrame:
    usual = _weekly_inflow(source).mean()
    return _local_flows(usual / usual.mean(), stations, year)


def _local_flows(shape: pd.Series, stations: pd.DataFrame, year: int) -> pd.DataFrame:
    flows = np.outer(shape, stations["mean_local_inflow_m3s"]).round(3)
    return pd.DataFrame(
        flows, pd.date_range(f"{year}-01-01", periods=52, freq="7D"), stations.index.rename(None)
    )
