"""The tables of dams and their water."""

from dataclasses import replace
from math import inf

from networks.schema.columns import Column, Table, assets, flag, key, limit, name_column, number, share, text
from networks.schema.grid import CREDIT, MOST_RESERVE, NODE, PLACE, RAMP
from networks.schema.handling import KEPT, NO_EFFECT, SAME, Attribute, LeftOut, Mean, Refused, Rule, Step, Sum
from networks.settings import FORMS

# Each triple says how a column merges, steps and exports.
_WATER = Rule("add_rivers")
_TOTAL, _RELEASE = (Sum(), SAME, _WATER), (Rule("sum_at_outlets"), SAME, _WATER)
_EXIT, _OUTPUT = (Rule("way_out"), SAME, _WATER), (Rule("merged_production"), SAME, _WATER)
_TRAVEL, _SPILL_TIME = (Rule("travel_time"), Step.DELAY, _WATER), (Rule("as_release"), Step.DELAY, _WATER)
_LONG_RAMP, _HEAD_LOSS = (Mean(blank=1), SAME, _WATER), (Mean(), SAME, _WATER)
_LARGEST, _IF_ALL = (Rule("of_most_capacity"), SAME, NO_EFFECT), (Rule("if_all"), SAME, NO_EFFECT)
_UNMERGED, _CHANGE = (Refused(), SAME, _WATER), (Refused(), Step.PER_HOUR, _WATER)
_SPILL, _PUMPED = (Refused("spill from another dam"), SAME, _WATER), (Refused("a pump"), SAME, _WATER)
_KEPT, _LIFT_TIME = (KEPT, SAME, _WATER), (KEPT, Step.DELAY, _WATER)
_RESERVE = (KEPT, SAME, LeftOut("the dams' reserves"))


def _dam_with(curves: str) -> Column:
    what = f"{curves} (head:flow or head:linear, chained first, removes them)"
    return name_column("dam", "the dam", "dams", (Refused(what), SAME, _WATER))


def _coefficient(name: str, meaning: str, unit: str) -> Column:
    return number(name, _OUTPUT, meaning, unit, default=0, low=-inf)


def _curve(name: str, meaning: str, dam: Column, x: Column, y: Column) -> Table:
    return Table(name, meaning, (dam, x, y), ("dam", x.name))


_WITH_PLANES, _WITH_HEAD = _dam_with("segments or planes"), _dam_with("head curves")
DAMS = assets(
    "dams",
    "Reservoirs and their powerhouses, which are never built or retired",
    key("dam"),
    replace(NODE, handling=(Rule("of_most_capacity"), SAME, Attribute("bus1"))),
    text("technology", _LARGEST, "groups dams in standards and results", default="hydro"),
    text("downstream", _EXIT, "the dam that its water reaches next", blank="the sea", refers_to="dams"),
    number("travel_hours", _TRAVEL, "time to the dam downstream", "hours", default=0, usual=720),
    limit("max_mw", _TOTAL, "most output", "MW", usual=1e5),
    RAMP,
    limit("ramp_4h", _LONG_RAMP, "most change of output over four hours", "share of capacity", usual=2),
    limit("max_storage", _TOTAL, "active storage, counted from minimum pool", "volume"),
    number("initial_storage", _TOTAL, "storage at the start", "volume", default=0),
    limit("max_turbine_flow", (Rule("full_flow"), SAME, _WATER), "most flow through the turbines", "flow"),
    number("min_release", _RELEASE, "least turbine flow plus spill", "flow", default=0),
    limit("max_release", _RELEASE, "most turbine flow plus spill", "flow"),
    number("initial_release", _RELEASE, "release before the horizon", "flow", default_from="min_release"),
    flag("run_of_river", _IF_ALL, "the `run-of-river` reduction takes its storage away"),
    text(
        "draws_from",
        (Refused("several plants on one reservoir"), SAME, _WATER),
        "makes this row a further plant or a bypass on that dam's reservoir",
        blank="its own",
        refers_to="dams",
    ),
    text("spill_to", _SPILL, "where its spill goes", blank="`downstream`", refers_to="dams", or_word="sea"),
    number(
        "spill_travel_hours", _SPILL_TIME, "time that spill takes", "hours", blank="`travel_hours`", usual=720
    ),
    number("min_spill", (Refused("a min_spill"), SAME, _WATER), "least spill", "flow", default=0),
    limit("max_spill", _UNMERGED, "most spill", "flow"),
    limit("max_release_change", _CHANGE, "most change of release from one hour to the next", "flow"),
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
        "head_loss_m", _HEAD_LOSS, "head lost at `max_turbine_flow`, with `efficiency.csv`", "m", default=0
    ),
    CREDIT,
    MOST_RESERVE,
    *PLACE,
)
PUMPS = assets(
    "pumps",
    "Pumps, which use power to lift water into a reservoir",
    key("pump"),
    replace(NODE, handling=_KEPT),
    text("from", _PUMPED, "the dam that it draws from", blank="the sea", refers_to="dams"),
    name_column("to", "the dam that it fills", "dams", _PUMPED),
    number("travel_hours", _LIFT_TIME, "time that the water takes", "hours", default=0, usual=720),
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
_STORED = number("storage", _HEAD, "active storage", "volume", required=True)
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
    key("reserve", _RESERVE),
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
