"""The tables of dams and their water."""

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
    limit,
    name_column,
    number,
)
from networks.settings import FORMS


def _coefficient(name: str, meaning: str, unit: str) -> Column:
    return Column(name, "number", meaning, unit, default=0, low=-inf)


def _curve(name: str, meaning: str, x: Column, y: Column) -> Table:
    return Table(name, meaning, (name_column("dam", "the dam", "dams"), x, y), ("dam", x.name))


DAMS = assets(
    "dams",
    "Reservoirs and their powerhouses, which are never built or retired",
    name_column("dam", "its name"),
    NODE,
    Column("technology", "text", "groups dams in standards and results", default="hydro"),
    Column("downstream", "text", "the dam that its water reaches next", blank="the sea", refers_to="dams"),
    Column("travel_hours", "number", "time to the dam downstream", "hours", default=0, usual=720),
    limit("max_mw", "most output", "MW", usual=1e5),
    RAMP,
    limit("ramp_4h", "most change of output over four hours", "share of capacity", usual=2),
    limit("max_storage", "active storage, counted from minimum pool", "volume"),
    Column("initial_storage", "number", "storage at the start", "volume", default=0),
    limit("max_turbine_flow", "most flow through the turbines", "flow"),
    Column("min_release", "number", "least turbine flow plus spill", "flow", default=0),
    limit("max_release", "most turbine flow plus spill", "flow"),
    Column("initial_release", "number", "release before the horizon", "flow", default_from="min_release"),
    Column("run_of_river", "flag", "the `run-of-river` reduction takes its storage away", default=False),
    Column(
        "draws_from",
        "text",
        "makes this row a further plant or a bypass on that dam's reservoir",
        blank="its own",
        refers_to="dams",
    ),
    Column("spill_to", "text", "where its spill goes", blank="`downstream`", refers_to="dams", or_word="sea"),
    Column(
        "spill_travel_hours", "number", "time that spill takes", "hours", blank="`travel_hours`", usual=720
    ),
    Column("min_spill", "number", "least spill", "flow", default=0),
    limit("max_spill", "most spill", "flow"),
    limit("max_release_change", "most change of release from one hour to the next", "flow"),
    Column("min_storage", "number", "least storage", "volume", default=0),
    Column(
        "final_storage",
        "number",
        "least storage at the end",
        "volume",
        blank="`initial_storage`, or 0 with a water value",
    ),
    Column("end_water_value", "number", "worth of the water stored at the end", "$/volume", blank="none"),
    Column("head_loss_m", "number", "head lost at `max_turbine_flow`, with `efficiency.csv`", "m", default=0),
    CREDIT,
    MOST_RESERVE,
    *PLACE,
)
PUMPS = assets(
    "pumps",
    "Pumps, which use power to lift water into a reservoir",
    name_column("pump", "its name"),
    NODE,
    Column("from", "text", "the dam that it draws from", blank="the sea", refers_to="dams"),
    name_column("to", "the dam that it fills", "dams"),
    Column("travel_hours", "number", "time that the water takes", "hours", default=0, usual=720),
    number("max_flow", "most flow", "flow"),
    number("mw_per_flow", "power used", "MW/flow"),
)
SEGMENTS = _curve(
    "segments",
    "A plant's output as straight segments in turbine flow, each no steeper than the last",
    number("from_flow", "where the segment starts; the first at 0", "flow"),
    number("mw_per_flow", "its slope", "MW/flow"),
)
PLANES = Table(
    "planes",
    "A plant's output as the lowest of some planes in turbine flow `q` and storage `s`; one has only `flow`",
    (
        name_column("dam", "the dam", "dams"),
        Column("constant", "number", "output at no flow and no storage", "MW", default=0),
        Column("flow", "number", "times `q`", "MW/flow", default=0),
        Column("storage", "number", "times `s`", "MW/volume", default=0),
    ),
    key=("dam", "constant", "flow", "storage"),
)
_LEVEL = number("level_m", "above sea level", "m", low=-inf)
LEVELS = _curve("levels", "A reservoir's water level", number("storage", "active storage", "volume"), _LEVEL)
TAILWATER = _curve(
    "tailwater",
    "The water level below a plant. Without it, that is the level of the dam downstream",
    number("flow", "turbine flow, plus spill if that goes to the same dam", "flow"),
    _LEVEL,
)
EFFICIENCY = _curve(
    "efficiency",
    "A plant's efficiency, which makes its output depend on head",
    number("flow", "turbine flow", "flow"),
    number("efficiency", "of turbines and generators together", "share of the water's power", high=1),
)
RESERVES = assets(
    "reserves",
    "Room that some plants must keep between them, in every hour",
    name_column("reserve", "its name"),
    Column("dams", "text", "those that count, separated by `+`", blank="all"),
    Column("up_mw", "number", "least room to raise output, up to `max_mw`", "MW", default=0),
    Column("down_mw", "number", "least room to lower output", "MW", default=0),
)
PRODUCTION = Table(
    "production",
    "A dam's most output from its turbine flow `q` and storage `s`, a row for each dam and form",
    (
        name_column("dam", "the dam", "dams"),
        Column("form", "text", "which terms the row has", required=True, choices=FORMS),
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
