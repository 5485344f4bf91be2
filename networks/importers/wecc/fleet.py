"""The plants in service at the end of 2019, apart from the Columbia's dams."""

import json

import pandas as pd

from networks.importers.downloads import PinnedFiles
from networks.importers.wecc.regions import ALBERTA, BC, NORTH_CA, REGIONS, SOUTH_CA

FLEET_YEAR = 2019

# The first pattern that matches a unit's type decides. One that matches none, such as storage, is left out.
EIA_TYPES = {
    "coal": "Coal|Petroleum Coke",
    "gas_cc": "Combined Cycle",
    "gas_steam": "Gas Steam",
    "biomass": "Biomass|Landfill|Solid Waste",
    "gas_ct": "Natural Gas|Other Gases|Petroleum Liquids",
    "solar": "Solar",
    "wind": "Wind",
    "nuclear": "Nuclear",
    "geothermal": "Geothermal",
    "other_hydro": "Conventional Hydro",
}
WECC_TYPES = {
    "coal": "Coal",
    "gas_cc": "^CC",
    "gas_steam": "ST-NatGas",
    "biomass": "^Bio",
    "gas_ct": "^CT|^ICE",
    "solar": "Solar",
    "wind": "^WT",
    "other_hydro": "[Hh]ydro",
}
JIM_BRIDGER = "8066"  # listed as it is today, half converted to gas


def fleet(files: PinnedFiles, dam_keys: pd.Series) -> dict[tuple[str, str], float]:
    """MW by node and technology. `dam_keys` are the dams' EIA plant codes, or their names in WECC's list."""
    keys = [key for joined in dam_keys.dropna() for key in joined.split("+")]
    units = pd.concat([_united_states(files, keys), _canada(files, keys)])
    return units.groupby(["node", "technology"])["mw"].sum().to_dict()


def _technology(types: pd.Series, patterns: dict[str, str]) -> pd.Series:
    found = pd.Series(None, types.index, dtype=object)
    for technology, pattern in reversed(patterns.items()):
        found[types.str.contains(pattern, na=False)] = technology
    return found


def _united_states(files: PinnedFiles, dams: list[str]) -> pd.DataFrame:
    features = json.loads(files.read("wecc/capacity/eia_generators.geojson.gz"))["features"]
    features = [unit for unit in features if unit["properties"]["nerc_region"] == "WECC" and unit["geometry"]]
    units = pd.DataFrame([unit["properties"] for unit in features])
    units[["longitude", "latitude"]] = [unit["geometry"]["coordinates"] for unit in features]
    opened, closed = (pd.to_numeric(units[column]) for column in ("op_year", "retirement_year"))
    gone = (units["gen_status"] == "proposed") | ((units["gen_status"] == "retired") & (closed <= FLEET_YEAR))
    units = units[(opened <= FLEET_YEAR) & ~gone & ~units["plant_code"].isin(dams)]

    areas = {area: node for node, r in REGIONS.items() for area in f"{r.areas} {r.suppliers}".split()}
    node = units["ba_code"].map(areas | {"CISO": SOUTH_CA})
    north = (units["latitude"] > 38) | ((units["latitude"] > 35) & (units["longitude"] < -118.9))
    node[(units["ba_code"] == "CISO") & north] = NORTH_CA
    # California's plants in other states reach it over the lines, so they belong at the far end.
    abroad = units["state"].map({"AZ": "Arizona", "NV": "Nevada", "UT": "Utah"})
    node = node.mask(units["ba_code"].isin(["CISO", "LDWP"]) & abroad.notna(), abroad)
    technology = _technology(units["technology"], EIA_TYPES).mask(units["plant_code"] == JIM_BRIDGER, "coal")
    return pd.DataFrame({"node": node, "technology": technology, "mw": pd.to_numeric(units["nameplate_mw"])})


def _canada(files: PinnedFiles, dams: list[str]) -> pd.DataFrame:
    units = files.table("wecc/capacity/WECC_ADS_GeneratorList.csv.gz", skiprows=2, encoding="latin-1")
    node = units["Area Name"].map({"BCHA": BC, "AESO": ALBERTA})
    opened, closed = (
        pd.to_numeric(units[f"{event} Date"].str[1:5]) for event in ("Commission", "Retirement")
    )
    # The list describes a future in which Alberta's coal units have been converted and renamed "... Gas".
    was_coal = (node == ALBERTA) & (units["SubType"] == "ST-NatGas") & units["Name"].str.endswith("Gas")
    in_service = ((opened <= FLEET_YEAR) & (closed > FLEET_YEAR)) | was_coal
    technology = _technology(units["SubType"], WECC_TYPES).mask(was_coal, "coal")
    table = pd.DataFrame({"node": node, "technology": technology, "mw": units["MaxCap(MW)"]})
    return table[in_service & ~units["Name"].str.startswith(tuple(key for key in dams if not key.isdigit()))]
