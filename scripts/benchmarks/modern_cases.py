"""Low-carbon variants of the Western case. `modern_cases NAME FOLDER [DATA]` writes one of `CASES`.

Each has 1.5 times the load, no coal, cheap wind and solar with no limit on growth, a battery and a long store
at each node, and a carbon cap. The costs are round, assumed figures. `data` is as for `tailrace import wecc`.
"""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from networks import Case, build_case, write_case
from networks.importers.wecc import build_wecc

LOAD_SCALE = 1.5
CAP_T = 25e6
PERIOD_YEARS = 5
FALLING_CAP_T = (CAP_T, 20e6, 15e6, 10e6, 5e6)
WEATHER_YEARS = (2019, 2020, 2021)
COSTS = {
    "solar": (900, 17),
    "wind": (1300, 30),
    "gas_cc": (1400, 33),
    "gas_ct": (1150, 25),
}  # $/kW, and a year
STORES = pd.DataFrame(
    {
        "technology": ["battery", "long"],
        "capital_cost_per_kw": [250, 1500],
        "capital_cost_per_kwh": [150, 15],
        "lifetime_years": [15, 25],
        "fixed_cost_per_kw_year": 10,
        "charge_efficiency": [0.92, 0.67],
        "discharge_efficiency": [0.92, 0.67],
    }
)

Data = str | Path | None


def clean_3(data: Data = None) -> Case:
    """One year of 3 zones and 6 dams."""
    return _one_year(build_wecc("small", data)[0])


def clean_13(data: Data = None) -> Case:
    """One year of 13 nodes and 35 dams."""
    return _one_year(build_wecc("full", data)[0])


def clean_13_periods(data: Data = None) -> Case:
    """`clean_13` for five periods of five years, with a cap that falls from 25 to 5 Mt, in three weathers.

    The weathers are equally likely. They have the load, wind, sun and fuel prices of 2019, 2020 and 2021, and
    the first three years of the inflow record. Load and costs are the same in every period.
    """
    west = build_wecc("full", data)[0]
    series = _series(west)
    for position, year in enumerate(WEATHER_YEARS[1:], 1):
        other = _series(build_wecc("full", data, years=1, weather_year=year)[0])
        other["inflow"] = _series(west, position)["inflow"].set_axis(series["inflow"].index)
        series = {name: frame.join(other[name].add_suffix(f"@y{year}")) for name, frame in series.items()}
    first, count = int(west.years[0]), PERIOD_YEARS * len(FALLING_CAP_T)
    periods = list(range(first, first + count, PERIOD_YEARS))
    settings = {
        "years": {"first": first, "count": count},
        "periods": periods,
        "weather": {f"y{year}": {"weight": 1} for year in WEATHER_YEARS},
    }
    caps = pd.DataFrame({"cap": "west", "year": periods, "max_t": FALLING_CAP_T})
    return _clean(west, settings, series, carbon_caps_by_year=caps)


def _one_year(west: Case) -> Case:
    """The dams' figures depend on the years of inflow, so this cuts the import of the whole horizon."""
    return _clean(west, {"years": {"first": int(west.years[0]), "count": 1}}, _series(west))


def _series(case: Case, position: int = 0) -> dict[str, pd.DataFrame]:
    """The series of one of the case's years, indexed by time."""
    hours = case.hours[case.hours["year"] == case.years[position]]
    names = ("load", "availability", "inflow", "fuel_price")
    return {name: getattr(case, name).loc[hours.index].set_index(hours["time"]) for name in names}


def _clean(
    west: Case, horizon: Mapping[str, Any], series: Mapping[str, pd.DataFrame], **more: pd.DataFrame
) -> Case:
    generators = west.generators[west.generators["technology"] != "coal"].assign(
        max_growth=0.0, min_growth_mw=0.0
    )
    for technology, costs in COSTS.items():
        columns = ["capital_cost_per_kw", "fixed_cost_per_kw_year", "max_growth"]
        generators.loc[generators["technology"] == technology, columns] = [*costs, np.nan]
    stores = west.nodes.index.to_frame(index=False).merge(STORES, how="cross")
    settings = {
        "format": 1,
        "name": west.name,
        "accounting": "vintage",
        "value_of_lost_load": 10_000,
        "units": west.settings.model_dump()["units"],
    }
    return build_case(
        {**settings, **horizon},
        nodes=west.nodes.assign(load_scale=LOAD_SCALE).reset_index(),
        generators=generators.reset_index(),
        lines=west.lines.assign(max_growth=np.nan).reset_index(),
        storage=stores.assign(storage=stores["node"] + " " + stores["technology"]),
        carbon_caps=pd.DataFrame({"cap": ["west"], "max_t": [CAP_T]}),
        **{name: getattr(west, name).reset_index() for name in ("fuels", "dams", "production")},
        **{name: frame.reset_index() for name, frame in series.items()},
        **more,
    )


CASES = {"clean-3": clean_3, "clean-13": clean_13, "clean-13-periods": clean_13_periods}

if __name__ == "__main__":
    name, folder, *data = sys.argv[1:]
    write_case(CASES[name](*data), folder)
