"""The tables of policies, and of rules for reliability."""

from dataclasses import replace
from math import inf

from networks.schema.columns import POLICY, YEAR, Table, assets, cost, key, limit, number, share, text
from networks.schema.handling import KEPT, SAME, LeftOut, Rule

# How the columns merge, step and export, where that is not as `POLICY` says.
_CREDIT, _MARGIN = (KEPT, SAME, LeftOut("credits")), (KEPT, SAME, LeftOut("planning margins"))
_RESERVE = (KEPT, SAME, LeftOut("operating reserves"))
_REGION = text("nodes", (Rule("region"), *POLICY[1:]), "the region, separated by `+`", blank="all")
_TECHNOLOGIES = text("technologies", POLICY, "those that count, separated by `+`", required=True)
_IN_FORCE = (
    number("first_year", POLICY, "its first year", blank="the first", low=1, high=9999),
    number("last_year", POLICY, "its last year", blank="the last", low=1, high=9999),
)

STANDARDS = Table(
    "standards",
    "Shares of load that some technologies must supply, a row for each milestone",
    (
        key("standard"),
        _TECHNOLOGIES,
        YEAR,
        share("share", POLICY, "the least that they supply", "load", required=True),
        _REGION,
        text(
            "until_next",
            POLICY,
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
    key("cap"),
    _REGION,
    limit("max_t", POLICY, "most emissions in each year", "t", low=-inf, by_year=True),
    limit("budget_t", POLICY, "most emissions in all of its years together", "t", low=-inf),
    *_IN_FORCE,
)
CREDITS = assets(
    "credits",
    "Subsidies for output and for capital",
    key("credit", _CREDIT),
    _TECHNOLOGIES,
    _REGION,
    cost("per_mwh", _CREDIT, "paid for output, or for discharge", "$/MWh", 1e3),
    number("share_of_capital", _CREDIT, "paid towards capital", "share", blank="0", high=1, by_year=True),
    *_IN_FORCE,
)
RESOURCES = assets(
    "resources",
    "Limits that several generators or stores share",
    key("resource"),
    _TECHNOLOGIES,
    _REGION,
    limit("max_mw", POLICY, "most capacity between them", "MW"),
    limit("max_build_mw", POLICY, "most growth of that total in a year", "MW"),
)
MARGINS = assets(
    "margins",
    "Planning margins: the credited capacity that a region must hold above its peak load",
    key("margin", _MARGIN),
    _REGION,
    number("share", _MARGIN, "the margin", "share of the peak", default=0, low=-1, usual=1, by_year=True),
    number(
        "peak_mw", _MARGIN, "the peak", "MW", blank="the region's highest hour in that year", by_year=True
    ),
    *_IN_FORCE,
)
OPERATING_RESERVES = assets(
    "operating_reserves",
    "Room to raise or lower output that a region keeps in every hour. The three amounts add up",
    key("operating_reserve", _RESERVE),
    _REGION,
    replace(_TECHNOLOGIES, required=False, blank="all, except generators that follow a series"),
    text("direction", _RESERVE, "which way output would move", default="up", choices=("up", "down")),
    number("mw", _RESERVE, "a fixed amount", "MW", default=0),
    share("load_share", _RESERVE, "an amount that follows the load", "load", default=0),
    share(
        "variable_share",
        _RESERVE,
        "an amount that follows the generators with a series",
        "their output",
        default=0,
    ),
    number(
        "hold_hours", _RESERVE, "how long storage must be able to keep it up", "hours", default=1, usual=24
    ),
)
