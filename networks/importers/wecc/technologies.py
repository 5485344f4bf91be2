"""Costs, limits and policies from section 4 of Yagi and Sioshansi, and what is assumed beside them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

PAPER_YEARS = 20
CARBON_PRICE = 58
LOAD_GROWTH = 0.01  # of the first year's load, each year (assumed)
RAMP = 0.3
STANDARDS = {"wind": 0.30, "solar": 0.05}
FINAL_CAPITAL_COST = {"solar": 2226, "wind": 1804}
TONNES_PER_MMBTU = {"coal": 0.0953, "gas": 0.0531}
LINE = {"capital_cost_per_kw": 614, "lifetime_years": 50, "max_growth": 0.3}

_COLUMNS = [
    "capital_cost_per_kw", "fixed_cost_per_kw_year", "lifetime_years", "variable_cost_per_mwh", "fuel",
    "heat_rate", "ramp", "availability", "max_growth", "min_growth_mw", "max_retirement",
]  # fmt: skip
# fmt: off
_ROWS = {
    "coal":        (3600, 30,   40,   3.71, "coal", 9.0,  RAMP, 1,    0.3, 0,   0.2),
    "gas_steam":   (1200, 12,   30,   2.99, "gas",  9.0,  RAMP, 1,    0.3, 0,   0.2),
    "gas_ct":      (1150, 12,   30,   2.99, "gas",  9.2,  None, 1,    0.3, 100, 0.2),
    "gas_cc":      (1200, 10,   30,   3.67, "gas",  6.7,  RAMP, 1,    0.3, 100, 0.2),
    "solar":       (3325, 50,   25,   0,    None,   None, None, None, 0.3, 100, 0),
    "wind":        (2000, 60,   25,   0,    None,   None, None, None, 0.3, 100, 0),
    "nuclear":     (None, None, None, 9,    None,   None, RAMP, 0.8,  0,   0,   0),
    "geothermal":  (None, None, None, 1,    None,   None, RAMP, 0.8,  0,   0,   0),
    "biomass":     (None, None, None, 30,   None,   None, RAMP, 0.8,  0,   0,   0),
    "other_hydro": (None, None, None, 0,    None,   None, None, None, 0,   0,   0),
}
# fmt: on
TECHNOLOGIES = {name: dict(zip(_COLUMNS, row, strict=True)) for name, row in _ROWS.items()}


def generators(fleet: Mapping[tuple[str, str], float], nodes: list[str]) -> pd.DataFrame:
    """A generator for each node and technology that has capacity in `fleet` or can grow from none.

    It burns a fuel named like `Utah coal`, and follows a profile named like `Utah wind`, or `other_hydro`.
    """
    rows = []
    for node in nodes:
        for technology, data in TECHNOLOGIES.items():
            name, mw = f"{node} {technology}", round(fleet.get((node, technology), 0))
            row: dict[str, Any] = {
                "generator": name,
                "node": node,
                "technology": technology,
                "initial_mw": mw,
            }
            row |= data
            if fuel := row["fuel"]:
                row["fuel"] = f"{node} {fuel}"
                row["emissions_t_per_mwh"] = round(row["heat_rate"] * TONNES_PER_MMBTU[fuel], 3)
            if row["availability"] is None:
                row["availability"] = technology if technology == "other_hydro" else name
            if mw or row["min_growth_mw"]:
                rows.append(row)
    return pd.DataFrame(rows)


def learning(generators: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """The capital cost of wind and solar, which falls from the first year to the last."""
    falling = generators[generators["technology"].isin(FINAL_CAPITAL_COST)]
    final = falling.assign(year=last, capital_cost_per_kw=falling["technology"].map(FINAL_CAPITAL_COST))
    both = pd.concat([falling.assign(year=first), final], ignore_index=True)
    return both[["generator", "year", "capital_cost_per_kw"]]


def standards(years: range, shares: Mapping[str, float] = STANDARDS) -> pd.DataFrame:
    """The rows of `standards.csv`: each technology's share of the energy in each of these years."""
    rows = [(f"{kind} share", kind, year, share) for kind, share in shares.items() for year in years]
    return pd.DataFrame(rows, columns=["standard", "technologies", "year", "share"])
