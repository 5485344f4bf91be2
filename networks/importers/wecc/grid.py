"""The corridors between the nodes."""

import json
import math
from collections import defaultdict
from itertools import combinations

import pandas as pd

from networks.importers.downloads import PinnedFiles
from networks.importers.wecc.regions import ALBERTA, BC, NORTHWEST, REGIONS
from networks.importers.wecc.technologies import LINE

CANADIAN_PATHS = {1: (BC, ALBERTA), 3: (BC, NORTHWEST), 83: (ALBERTA, "Montana")}
LOSS_PER_MILE = 1e-4  # at full load (assumed)
SMALLEST_MW = 100
EARTH_RADIUS_MILES = 3959


def lines(files: PinnedFiles) -> pd.DataFrame:
    """One line for each pair of nodes that are tied today, at the larger of its two directions' limits."""
    nodes = {f"p{zone}": node for node, region in REGIONS.items() for zone in region.reeds}
    ac = files.table("wecc/transmission/transmission_capacity_init_AC_ba_NARIS2024.csv")
    dc = files.table("wecc/transmission/transmission_capacity_init_nonAC_ba.csv")
    ties = pd.concat([ac, dc.assign(MW_f0=dc["MW"], MW_r0=dc["MW"])])
    limits: dict[tuple[str, str], float] = defaultdict(float)
    for start, end, forward, back in ties[["r", "rr", "MW_f0", "MW_r0"]].itertuples(index=False):
        if start in nodes and end in nodes:
            limits[nodes[start], nodes[end]] += forward
            limits[nodes[end], nodes[start]] += back
    for feature in json.loads(files.read("wecc/transmission/wecc_paths.geojson.gz"))["features"]:
        path = feature["properties"]
        if not path.get("isCorridor") and path["number"] in CANADIAN_PATHS:
            limits[CANADIAN_PATHS[path["number"]]] = max(path["mw_fwd"], path["mw_rev"])
    return pd.DataFrame(
        {"line": f"{start} - {end}", "from": start, "to": end, "initial_mw": mw}
        | {"loss_at_capacity": round(LOSS_PER_MILE * _miles(start, end), 3), **LINE}
        for start, end in combinations(REGIONS, 2)
        if (mw := round(max(limits[start, end], limits[end, start]))) >= SMALLEST_MW
    )


def _miles(start: str, end: str) -> float:
    a, b = (math.radians(REGIONS[node].latitude) for node in (start, end))
    apart = math.radians(REGIONS[start].longitude - REGIONS[end].longitude)
    return EARTH_RADIUS_MILES * math.acos(
        math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(apart)
    )
