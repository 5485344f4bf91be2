"""The tables of dams and their water."""

from dataclasses import replace
from math import inf

from networks.schema.columns import (
    CREDIT,
    MOST_RESERVE,
    NODE,
    PLACE,
    RAMP,
    Column,
    Table,
    assets,
    flag,
    limit,
    name_column,
    number,
    own_name,
    share,
    text,
)
from networks.schema.handling import KEPT, NO_EFFECT, SAME, Attribute, LeftOut, Mean, Refused, Rule, Step, Sum
from networks.settings import FORMS

# How the columns merge, step and export.
_WATER = Rule("add_rivers")
_TOTAL, _RELEASE, _UNMERGED, _KEPT, _OUTPUT = (
    (merge, SAME, _WATER)
    for merge in (Sum(), Rule("sum_at_outlets"), Refused(), KEPT, Rule("merged_production"))
)
_REMOVED_BY = "(head:flow or head:linear, chained first, removes them)"
_WITH_PLANES = name_column(
    "dam", "the dam", "dams", (Refused(f"segments or planes {_REMOVED_BY}"), SAME, _WATER)
)
_WITH_HEAD = replace(_WITH_PLANES, handling=(Refused(f"head curves {_REMOVED_BY}"), SAME, _WATER))
_PUMPED, _RESERVE = (Refused("a pump"), SAME, _WATER), (KEPT, SAME, LeftOut("the dams' reserves"))


def _coefficient(name: str, meaning: str, unit: str) -> Column:
    return number(name, _OUTPUT, meaning, unit, default=0, low=-inf)


def _curve(name: str, meaning: str, dam: Column, x: Column, y: Column) -> Table:
    return Table(name, meaning, (dam, x, y), ("dam", x.name))


DAMS = assets(
    "dams",
    "Reservoirs and their powerhouses, which are never built or retired",
    own_name("dam"),
    replace(NODE, handling=(Rule("of_most_capacity"), SAME, Attribute("bus1"))),
    text(
        "technology",
        (Rule("of_most_capacity"), SAME, NO_EFFECT),
        "groups dams in standards and results",
        default="hydro",
    ),
    text(
        "downstream",
        (Rule("way_out"), SAME, _WATER),
        "the dam that its water reaches next",
        blank="the sea",
        refers_to="dams",
    ),
    number(
        "travel_hours",
        (Rule("travel_time"), Step.DELAY, _WATER),
        "time to the dam downstream",
        "hours",
        default=0,
        usual=720,
    ),
    limit("max_mw", _TOTAL, "most output", "MW", usual=1e5),
    RAMP,
    limit(
        "ramp_4h",
        (Mean(blank=1), SAME, _WATER),
        "most change of output over four hours",
        "share of capacity",
        usual=2,
    ),
    limit("max_storage", _TOTAL, "active storage, counted from minimum pool", "volume"),
    number("initial_storage", _TOTAL, "storage at the start", "volume", default=0),
    limit("max_turbine_flow", (Rule("full_flow"), SAME, _WATER), "most flow through the turbines", "flow"),
    number("min_release", _RELEASE, "least turbine flow plus spill", "flow", default=0),
    limit("max_release", _RELEASE, "most turbine flow plus spill", "flow"),
    number("initial_release", _RELEASE, "release before the horizon", "flow", default_from="min_release"),
    flag(
        "run_of_river",
        (Rule("if_all"), SAME, NO_EFFECT),
        "the `run-of-river` reduction takes its storage away",
    ),
    text(
        "draws_from",
        (Refused("several plants on one reservoir"), SAME, _WATER),
        "makes this row a further plant or a bypass on that dam's reservoir",
        blank="its own",
        refers_to="dams",
    ),
    text(
        "spill_to",
        (Refused("spill from another dam"), SAME, _WATER),
        "where its spill goes",
        blank="`downstream`",
        refers_to="dams",
        or_word="sea",
    ),
    number(
        "spill_travel_hours",
        (Rule("as_release"), Step.DELAY, _WATER),
        "time that spill takes",
        "hours",
        blank="`travel_hours`",
        usual=720,
    ),
    number("min_spill", (Refused("a min_spill"), SAME, _WATER), "least spill", "flow", default=0),
    limit("max_spill", _UNMERGED, "most spill", "flow"),
    limit(
        "max_release_change",
        (Refused(), Step.PER_HOUR, _WATER),
        "most change of release from one hour to the next",
        "flow",
    ),
    number("min_storage", (Refused("a min_storage"), SAME, _WATER), "least storage", "volume", default=0),
    number(
        "final_storage",
        _UNMERGED,
        "least storage at the end",
        "volume",
        blank="`initial_storage`, or 0 with a water value",
    ),
    number("end_water_value", _UNMERGED, "worth of the water stored at the end", "$/volume", blank="none"),
    number(
        "head_loss_m",
        (Mean(), SAME, NO_EFFECT),
        "head lost at `max_turbine_flow`, with `efficiency.csv`",
        "m",
        default=0,
    ),
    CREDIT,
    MOST_RESERVE,
    *PLACE,
)
PUMPS = assets(
    "pumps",
    "Pumps, which use power to lift water into a reservoir",
    own_name("pump"),
    replace(NODE, handling=_KEPT),
    text("from", _PUMPED, "the dam that it draws from", blank="the sea", refers_to="dams"),
    name_column("to", "the dam that it fills", "dams", _PUMPED),
    number(
        "travel_hours", (KEPT, Step.DELAY, _WATER), "time that the water takes", "hours", default=0, usual=720
    ),
    number("max_flow", (KEPT, SAME, Attribute("p_nom")), "most flow", "flow", required=True),
    number("mw_per_flow", _KEPT, "power used", "MW/flow", required=True),
)
SEGMENTS = _curve(
    "segments",
    "A plant's output as straight segments in turbine flow, each no steeper than the last",
    _WITH_PLANES,
    number("from_flow", _KEPT, "where the segment starts; the first at 0", "flow", required=True),
    number("mw_per_flow", _KEPT, "its slope", "MW/flow", required=True),
)
_HEAD = (KEPT, SAME, NO_EFFECT)  # the export says that output is in proportion to flow
PLANES = Table(
    "planes",
    "A plant's output as the lowest of some planes in turbine flow `q` and storage `s`; one has only `flow`",
    (
        _WITH_PLANES,
        number("constant", _HEAD, "output at no flow and no storage", "MW", default=0),
        number("flow", _KEPT, "times `q`", "MW/flow", default=0),
        number("storage", _HEAD, "times `s`", "MW/volume", default=0),
    ),
    key=("dam", "constant", "flow", "storage"),
)
_LEVEL = number("level_m", _KEPT, "above sea level", "m", required=True, low=-inf)
_STORED = number("storage", _KEPT, "active storage", "volume", required=True)
LEVELS = _curve("levels", "A reservoir's water level", _WITH_HEAD, _STORED, _LEVEL)
TAILWATER = _curve(
    "tailwater",
    "The water level below a plant. Without it, that is the level of the dam downstream",
    _WITH_HEAD,
    number("flow", _KEPT, "turbine flow, plus spill if that goes to the same dam", "flow", required=True),
    _LEVEL,
)
EFFICIENCY = _curve(
    "efficiency",
    "A plant's efficiency, which makes its output depend on head",
    _WITH_HEAD,
    number("flow", _KEPT, "turbine flow", "flow", required=True),
    share("efficiency", _KEPT, "of turbines and generators together", "the water's power", required=True),
)
RESERVES = assets(
    "reserves",
    "Room that some plants must keep between them, in every hour",
    own_name("reserve", _RESERVE),
    text("dams", _RESERVE, "those that count, separated by `+`", blank="all"),
    number("up_mw", _RESERVE, "least room to raise output, up to `max_mw`", "MW", default=0),
    number("down_mw", _RESERVE, "least room to lower output", "MW", default=0),
)
PRODUCTION = Table(
    "production",
    "A dam's most output from its turbine flow `q` and storage `s`, a row for each dam and form",
    (
        name_column("dam", "the dam", "dams", _OUTPUT),
        text("form", _OUTPUT, "which terms the row has", required=True, choices=FORMS),
        _coefficient("constant", "in `linear` and `quadratic`", "MW"),
        _coefficient("flow", "times `q`", "MW/flow"),
        _coefficient("storage", "times `s`; in `linear` and `quadratic`", "MW/volume"),
        _coefficient("flow2", "times `q²`; in `quadratic`", "MW/flow²"),
        _coefficient("storage2", "times `s²`; in `quadratic`", "MW/volume²"),
        _coefficient("flow_storage", "times `q s`; in `quadratic`", "MW/(flow × volume)"),
    ),
    key=("dam", "form"),
    index=("dam", "form"),
)
