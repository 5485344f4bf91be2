"""Every table and column of a case, declared once. Defaults, checks and the manual all come from here."""

from dataclasses import replace
from math import inf

from networks.schema import grid
from networks.schema.columns import MOST_MW, YEAR, Column, Series, Table, by_year, name_column
from networks.schema.grid import (
    AVAILABILITY,
    FLEXIBLE_DEMAND,
    FUELS,
    GENERATORS,
    LINES,
    NODES,
    PRICE,
    STORAGE,
)
from networks.schema.kinds import BUILT, KINDS, PLANNED
from networks.schema.policy import CARBON_CAPS, CREDITS, MARGINS, OPERATING_RESERVES, RESOURCES, STANDARDS
from networks.schema.river import (
    DAMS,
    EFFICIENCY,
    LEVELS,
    PLANES,
    PRODUCTION,
    PUMPS,
    RESERVES,
    SEGMENTS,
    TAILWATER,
)

# The tables of a plan, and what `plan.csv` calls an asset of each.
CAPACITIES = {table: kind.name for table, kind in PLANNED.items()}
_KIND, *_CLOSURE = grid.RETIREMENTS.columns
RETIREMENTS = replace(
    grid.RETIREMENTS, columns=(replace(_KIND, choices=tuple(kind.name for kind in BUILT.values())), *_CLOSURE)
)
PLAN = Table(
    "plan",
    "The capacity of every generator, line and store in every year",
    (
        replace(_KIND, choices=tuple(CAPACITIES.values())),
        name_column("name", "its name in the case"),
        YEAR,
        Column(
            "capacity_mw",
            "number",
            "capacity held that year",
            "MW; MWh for `storage_energy`",
            required=True,
            low=-inf,
        ),
    ),
    key=("kind", "name", "year"),
)

RIVER_TABLES = (PUMPS, SEGMENTS, PLANES, LEVELS, TAILWATER, EFFICIENCY, RESERVES)
FEATURE_TABLES = (
    STORAGE,
    RETIREMENTS,
    RESOURCES,
    FLEXIBLE_DEMAND,
    CARBON_CAPS,
    CREDITS,
    MARGINS,
    OPERATING_RESERVES,
)
WATER_LIMITS = ("min_storage", "max_storage", "min_release", "max_release", "min_spill", "max_spill")
_CORE_TABLES = (NODES, GENERATORS, FUELS, LINES, DAMS, PRODUCTION, STANDARDS)
MAIN = {table.name: table for table in (*_CORE_TABLES, *RIVER_TABLES, *FEATURE_TABLES)}
MAIN |= {table: kind.schema for table, kind in KINDS.items()}
BY_YEAR = {name: by_year(table) for name, table in MAIN.items() if any(c.by_year for c in table.columns)}
TABLES = MAIN | {table.name: table for table in BY_YEAR.values()}
SERIES = {
    series.name: series
    for series in (
        Series("load", Column("load", "number", "demand", "MW", usual=MOST_MW), "nodes", required=True),
        Series("availability", AVAILABILITY),
        Series("inflow", Column("inflow", "number", "local inflow", "flow", default=0, low=-inf), "dams"),
        Series("fuel_price", PRICE),
        Series("limits", Column("limits", "number", "a limit that varies in time", "flow or volume")),
    )
}
IGNORED_COLUMNS = ("note", "notes", "source", "sources", "comment", "comments", "remark", "remarks")
