"""The Columbia's 35 dams and their inflows, in thousands of acre-feet (kaf) and of cfs (kcfs)."""

from pathlib import Path

import pandas as pd

from networks.hydro.units import volume_per_flow_hour
from networks.importers.downloads import PinnedFiles
from networks.importers.wecc.technologies import RAMP
from networks.importers.wecc.weather import without_leap_days

UNITS = {"volume": "kaf", "flow": "kcfs"}
KAF_PER_KCFS_HOUR = volume_per_flow_hour("kaf", "kcfs")
INFLOW_YEARS = range(1980, 2007)  # the whole calendar years of the record
USUAL_FIRST_INFLOW_YEAR = 1987  # so that twenty years end with the record
PONDAGE_HOURS = 3.5  # of full turbine flow: the paper's limit for a run-of-river dam
RESERVOIR_FILL, POND_FILL = 0.7, 0.5  # on the first of January (assumed)
MICA_TURBINE_KCFS = 63  # the published 38 predates its last two units, and cannot give the nameplate

SIX_DAMS = {
    "Upper Columbia": ["Mica", "Revelstoke", "Keenleyside"],
    "Kootenay and Pend Oreille": [
        "Libby", "Duncan", "Corra Linn", "Hungry Horse", "Kerr", "Thompson Falls", "Noxon Rapids",
        "Cabinet Gorge", "Albeni Falls", "Box Canyon", "Boundary",
    ],
    "Grand Coulee": ["Grand Coulee", "Chelan"],
    "Mid-Columbia": ["Chief Joseph", "Wells", "Rocky Reach", "Rock Island", "Wanapum", "Priest Rapids"],
    "Snake and Deschutes": [
        "Brownlee", "Oxbow", "Hells Canyon", "Dworshak", "Lower Granite", "Little Goose", "Lower Monumental",
        "Ice Harbor", "Pelton-Round Butte",
    ],
    "Lower Columbia": ["McNary", "John Day", "The Dalles", "Bonneville"],
}  # fmt: skip


def figures() -> pd.DataFrame:
    """The dams' published figures. `provenance.md` credits their sources."""
    table = pd.read_csv(Path(__file__).with_name("columbia.csv"), index_col="dam", dtype={"fleet_key": str})
    table.loc["Mica", "turbine_kcfs"] = MICA_TURBINE_KCFS
    return table.fillna({"flows_to": "", "least_kcfs": 0})


def inflow_years(count: int) -> range:
    """The calendar years of the inflow record that a horizon of `count` years uses."""
    first = min(USUAL_FIRST_INFLOW_YEAR, INFLOW_YEARS.stop - count)
    return range(first, first + count)


def river_flows(files: PinnedFiles, dams: pd.DataFrame, years: range) -> pd.DataFrame:
    """The unregulated flow past each dam on each day of these years, net of irrigation.

    The source takes the upper Snake's irrigation out in summer, although reservoirs outside the case supply
    it, which makes the whole Snake run backwards. The same volume is taken in proportion to flow instead.
    """
    net, natural = (_weekly(files, kind, dams) for kind in ("and_demand", "only"))
    snake = natural["Brownlee"] * net["Brownlee"].sum() / natural["Brownlee"].sum()
    correction, dam = snake - net["Brownlee"], "Brownlee"
    while dam:
        net[dam] += correction
        dam = dams.at[dam, "flows_to"]
    days = without_leap_days(pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31", name="time"))
    return net.reindex(days, method="bfill").round(3)  # a week is dated by its last day


def local_inflows(flows: pd.DataFrame, dams: pd.DataFrame) -> pd.DataFrame:
    """What joins the river at each dam, which is negative where it loses water."""
    from_above = flows.T.groupby(dams["flows_to"]).sum().T
    return (flows - from_above.reindex(columns=flows.columns, fill_value=0)).round(3)


def dam_table(dams: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `dams.csv`, from the published figures."""
    pond = dams["pond_kaf"].fillna((PONDAGE_HOURS * KAF_PER_KCFS_HOUR * dams["turbine_kcfs"]).round(1))
    return pd.DataFrame(
        {
            "node": dams["node"],
            "downstream": dams["flows_to"],
            "travel_hours": (dams["flows_to"] != "").astype(int),
            "max_mw": dams["mw"],
            "ramp": RAMP,
            "max_storage": dams["reservoir_kaf"].fillna(pond),
            "initial_storage": (RESERVOIR_FILL * dams["reservoir_kaf"]).fillna(POND_FILL * pond).round(1),
            "max_turbine_flow": dams["turbine_kcfs"],
            "min_release": dams["least_kcfs"],
            "initial_release": flows.iloc[0].clip(lower=dams["least_kcfs"]),
            "run_of_river": dams["reservoir_kaf"].isna(),
            "latitude": dams["latitude"],
            "longitude": dams["longitude"],
        }
    )


def gauged_at_the_dalles(files: PinnedFiles, years: range) -> float:
    """The mean of the Bonneville Power Administration's unregulated flow, an independent record."""
    daily = files.table("columbia/inflow/TDA6ARF_daily.csv.gz", index_col="date", parse_dates=True).iloc[:, 0]
    return float(daily[str(years[0]) : str(years[-1])].mean() / 1000)


def _weekly(files: PinnedFiles, kind: str, dams: pd.DataFrame) -> pd.DataFrame:
    table = files.table(f"columbia/inflow/ToRColSim_scenario_baseline_supply_{kind}.txt.gz", sep=r"\s+")
    acre_feet = table["Flow" + dams["gauge"]].set_axis(dams.index, axis=1)
    return (
        acre_feet.set_axis(pd.to_datetime(table[["Year", "Month", "Day"]])) / 1000 / (168 * KAF_PER_KCFS_HOUR)
    )
