"""The tables of policies, and of rules for reliability."""

from dataclasses import replace
from math import inf

from networks.schema.columns import (
    NODES_COUNTED,
    TECHNOLOGIES,
    YEAR,
    Column,
    Table,
    assets,
    cost,
    limit,
    name_column,
    optional_year,
)

_IN_FORCE = (
    optional_year("first_year", "its first year", "the first"),
    optional_year("last_year", "its last year", "the last"),
)

STANDARDS = Table(
    "standards",
    "Shares of load that some technologies must supply, a row for each milestone",
    (
        name_column("standard", "its name"),
        TECHNOLOGIES,
        YEAR,
        Column("share", "number", "the least that they supply", "share of load", required=True, high=1),
        NODES_COUNTED,
        Column(
            "until_next",
            "text",
            "the share after this year, until the standard's next row or the end",
            blank="as its row before, or `lapse` with a warning",
            choices=("hold", "interpolate", "lapse"),
        ),
    ),
    key=("standard", "year"),
)
CARBON_CAPS = assets(
    "carbon_caps",
    "Limits on a region's emissions",
    name_column("cap", "its name"),
    NODES_COUNTED,
    replace(limit("max_t", "most emissions in each year", "t"), low=-inf, by_year=True),
    replace(limit("budget_t", "most emissions in all of its years together", "t"), low=-inf),
    *_IN_FORCE,
)
CREDITS = assets(
    "credits",
    "Subsidies for output and for capital",
    name_column("credit", "its name"),
    TECHNOLOGIES,
    NODES_COUNTED,
    cost("per_mwh", "paid for output, or for discharge", "$/MWh", 1e3),
    Column("share_of_capital", "number", "paid towards capital", "share", blank="0", high=1, by_year=True),
    *_IN_FORCE,
)
RESOURCES = assets(
    "resources",
    "Limits that several generators or stores share",
    name_column("resource", "its name"),
    TECHNOLOGIES,
    NODES_COUNTED,
    limit("max_mw", "most capacity between them", "MW"),
    limit("max_build_mw", "most growth of that total in a year", "MW"),
)
MARGINS = assets(
    "margins",
    "Planning margins: the credited capacity that a region must hold above its peak load",
    name_column("margin", "its name"),
    NODES_COUNTED,
    Column("share", "number", "the margin", "share of the peak", default=0, low=-1, usual=1, by_year=True),
    Column(
        "peak_mw", "number", "the peak", "MW", blank="the region's highest hour in that year", by_year=True
    ),
    *_IN_FORCE,
)
OPERATING_RESERVES = assets(
    "operating_reserves",
    "Room to raise or lower output that a region keeps in every hour. The three amounts add up",
    name_column("operating_reserve", "its name"),
    NODES_COUNTED,
    replace(TECHNOLOGIES, required=False, blank="all, except generators that follow a series"),
    Column("direction", "text", "which way output would move", default="up", choices=("up", "down")),
    Column("mw", "number", "a fixed amount", "MW", default=0),
    Column("load_share", "number", "an amount that follows the load", "share of load", default=0, high=1),
    Column(
        "variable_share",
        "number",
        "an amount that follows the generators with a series",
        "share of their output",
        default=0,
        high=1,
    ),
    Column(
        "hold_hours", "number", "how long storage must be able to keep it up", "hours", default=1, usual=24
    ),
)
