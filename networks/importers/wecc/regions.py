"""The thirteen nodes and three zones of the Western case, and what stands for each in the sources."""

from typing import NamedTuple


class Region(NamedTuple):
    """One node of the Western case, and its names in the sources.

    `areas` are balancing authorities with load, and `suppliers` those with plants alone. `wind`, `solar` and
    `fuel` name the authorities whose profiles and prices the node takes, which are a neighbour's where its
    own are missing or implausible. `reeds` are the numbers of its ReEDS zones.
    """

    zone: str
    latitude: float
    longitude: float
    areas: str
    suppliers: str
    wind: str
    solar: str
    fuel: str
    reeds: tuple[int, ...]


BC, ALBERTA, NORTHWEST = "British Columbia", "Alberta", "Pacific Northwest"
NORTH_CA, SOUTH_CA = "Northern California", "Southern California"

# fmt: off
REGIONS = {
    BC:           Region("Northwest", 50.5, -121.5, "BCHA", "", "BPAT PSEI", "PACW", "PSEI", ()),
    ALBERTA:      Region("Northwest", 52.3, -113.8, "AESO", "", "NWMT", "NWMT", "NWMT", ()),
    NORTHWEST:    Region("Northwest", 46.2, -121.0, "AVA BPAT CHPD DOPD GCPD PACW PGE PSEI SCL TPWR",
                         "AVRN GRID", "BPAT PSEI", "PACW", "PACW PGE PSEI", (1, 2, 3, 4, 5, 6, 7, 8, 14)),
    "Idaho":      Region("Northwest", 43.4, -115.0, "IPCO", "", "IPCO", "IPCO", "IPCO", (15, 16)),
    "Montana":    Region("Northwest", 46.5, -110.0, "NWMT WAUW", "GWA WWA", "NWMT", "NWMT", "NWMT",
                         (17, 18, 19, 20)),
    "Wyoming":    Region("Interior", 42.5, -105.8, "WACM", "", "PACE", "PSCO", "WACM", (23, 24, 32)),
    "Utah":       Region("Interior", 40.5, -111.5, "PACE", "", "PACE", "PACE", "PACE", (21, 22, 25, 26)),
    "Colorado":   Region("Interior", 39.3, -105.2, "PSCO", "", "PSCO", "PSCO", "PSCO", (33, 34)),
    "Nevada":     Region("Interior", 37.5, -116.0, "NEVP CISO-VEA", "", "NEVP", "CISO", "NEVP", (12, 13)),
    "Arizona":    Region("Interior", 33.6, -112.0, "AZPS SRP TEPC WALC", "DEAA GRIF", "PNM", "AZPS", "AZPS",
                         (27, 28, 29, 30)),
    "New Mexico": Region("Interior", 34.5, -106.5, "PNM EPE", "GRIS", "PNM", "PNM EPE", "PNM EPE", (31, 59)),
    NORTH_CA:     Region("California", 38.2, -121.5, "CISO-PGAE BANC TIDC", "", "CISO", "CISO", "CISO", (9,)),
    SOUTH_CA:     Region("California", 34.1, -117.7, "CISO-SCE CISO-SDGE LDWP IID", "", "CISO", "CISO",
                         "CISO", (10, 11)),
}
# fmt: on

ZONES = {node: region.zone for node, region in REGIONS.items()}
