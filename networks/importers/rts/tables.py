"""The tables and series of a case, from those of RTS-GMLC. `provenance.md` states each assumption."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

YEAR = 2030
POUNDS_PER_TONNE = 2204.6
THERMAL = ("CT", "CC", "STEAM", "NUCLEAR")
CANDIDATES = {"PV": 70_000, "WIND": 120_000}  # $ per MW-year
BATTERIES = {"some": (8, 90_000), "all": (1, 30_000)}  # one at every nth bus, and its $ per MW-year
NEW_BATTERY = {"duration_hours": 4, "charge_efficiency": 0.92, "discharge_efficiency": 0.92}


def nodes(buses: pd.DataFrame) -> pd.DataFrame:
    """A node for each bus."""
    return pd.DataFrame({"node": buses["Bus ID"], "latitude": buses["lat"], "longitude": buses["lng"]})


def lines(branches: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """The AC branches with their reactances, and the DC links without. None can grow."""
    rows = pd.concat([branches, links.rename(columns={"MW Load": "Cont Rating"})], ignore_index=True)
    names = {"UID": "line", "From Bus": "from", "To Bus": "to", "Cont Rating": "initial_mw", "X": "reactance"}
    return rows[list(names)].rename(columns=names).assign(max_mw=rows["Cont Rating"])


def generators(units: pd.DataFrame, variable: pd.Index, commitment: bool) -> pd.DataFrame:
    """The thermal units, those with a series of availability, and then the candidates."""
    thermal = units[units["Unit Type"].isin(THERMAL)]
    running = _running(thermal).join(_commitment(thermal)) if commitment else _running(thermal)
    existing = units[units.index.isin([*thermal.index, *variable])]
    table = _fixed(existing).join(running)
    table["technology"] = existing["Category"].str.replace(" ", "_")
    table["availability"] = variable.to_series()
    candidates = [_candidates(units, kind, cost) for kind, cost in CANDIDATES.items()]
    return pd.concat([table, *candidates]).rename_axis("generator").reset_index()


def storage(units: pd.DataFrame, volumes: pd.DataFrame, buses: pd.DataFrame, batteries: str) -> pd.DataFrame:
    """The existing stores, and then the candidate batteries."""
    stores = units[units["Unit Type"] == "STORAGE"]
    gwh = volumes[volumes["position"] == "head"].set_index("GEN UID").loc[stores.index, "Max Volume GWh"]
    existing = _fixed(stores).assign(
        duration_hours=1000 * gwh / stores["PMax MW"],
        charge_efficiency=stores["Storage Roundtrip Efficiency"] / 100,
    )
    spacing, cost = BATTERIES[batteries]
    sites = buses["Bus ID"].to_list()[::spacing]
    new = pd.DataFrame(
        {"node": sites, "annual_cost_per_mw": cost, **NEW_BATTERY}, [f"new_battery_{bus}" for bus in sites]
    )
    return pd.concat([existing, new]).rename_axis("storage").reset_index()


def load(buses: pd.DataFrame, regional: pd.DataFrame) -> pd.DataFrame:
    """MW at each bus: its area's load, shared in proportion to `MW Load`."""
    totals = buses.groupby("Area")["MW Load"].transform("sum").to_numpy()
    mw = _hourly(regional)[buses["Area"].astype(str)] * buses["MW Load"].to_numpy() / totals
    return mw.set_axis(buses["Bus ID"].astype(str).to_list(), axis=1).round(4)


def availability(units: pd.DataFrame, outputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Output over capacity, for each unit that has a series of MW in `outputs`."""
    mw = pd.concat([_hourly(table) for table in outputs], axis=1)
    capacity = units.loc[units.index.isin(mw.columns), "PMax MW"]
    return (mw[capacity.index] / capacity).clip(upper=1).round(5)


def _hourly(table: pd.DataFrame) -> pd.DataFrame:
    """Indexed by the start of each hour in `YEAR`, without 29 February."""
    table = table[(table["Month"] != 2) | (table["Day"] != 29)]
    times = pd.to_datetime(table[["Month", "Day"]].assign(Year=YEAR, Hour=table["Period"] - 1))
    return table.drop(columns=["Year", "Month", "Day", "Period"]).set_axis(pd.Index(times, name="time"))


def _fixed(units: pd.DataFrame) -> pd.DataFrame:
    """Capacities that neither grow nor retire."""
    mw = units["PMax MW"]
    return pd.DataFrame({"node": units["Bus ID"], "initial_mw": mw, "min_mw": mw, "max_mw": mw})


def _running(units: pd.DataFrame) -> pd.DataFrame:
    """Costs and emissions at full output, and the ramp limits that can bind within an hour."""
    points = units.filter(like="Output_pct_").to_numpy(float)
    rates = units.filter(regex="^HR_(avg|incr)_").to_numpy(float)  # Btu/kWh, up to each point
    heat_rate = np.nansum(np.diff(points, prepend=0) * rates, axis=1) / 1000
    ramp = 60 * units["Ramp Rate MW/Min"] / units["PMax MW"]
    return pd.DataFrame(
        {
            "variable_cost_per_mwh": heat_rate * units["Fuel Price $/MMBTU"] + units["VOM"],
            "emissions_t_per_mwh": heat_rate * units["Emissions CO2 Lbs/MMBTU"] / POUNDS_PER_TONNE,
            "ramp": ramp.where(ramp < 1),
        }
    )


def _commitment(units: pd.DataFrame) -> pd.DataFrame:
    start = units["Start Heat Cold MBTU"] * units["Fuel Price $/MMBTU"] + units["Non Fuel Start Cost $"]
    return pd.DataFrame(
        {
            "commitment": True,
            "min_output": units["PMin MW"] / units["PMax MW"],
            "start_cost_per_mw": start / units["PMax MW"],
            "min_up_hours": np.ceil(units["Min Up Time Hr"]),
            "min_down_hours": np.ceil(units["Min Down Time Hr"]),
        }
    )


def _candidates(units: pd.DataFrame, kind: str, cost: float) -> pd.DataFrame:
    """One at each bus that has a unit of this kind, with the series of the first such unit."""
    sites = units.loc[units["Unit Type"] == kind, "Bus ID"].drop_duplicates()
    table = pd.DataFrame(
        {"node": sites, "technology": f"new_{kind}", "availability": sites.index, "annual_cost_per_mw": cost}
    )
    return table.set_axis([f"new_{kind}_{bus}" for bus in sites])
