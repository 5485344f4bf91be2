"""Every table and column of a case, declared once. Defaults, checks and the manual all come from here."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from networks.settings import FORMS


@dataclass(frozen=True)
class Column:
    """One input. A blank cell takes `default`, or else is NaN or "", which means what `blank` says."""

    name: str
    kind: Literal["text", "number", "year", "flag"]
    meaning: str
    unit: str = ""
    required: bool = False
    default: float | str | None = None
    default_from: str = ""  # another column of the same row
    blank: str = ""
    low: float = 0
    high: float = inf
    usual: float = inf  # anything larger looks like a slip of units, and gets a note
    choices: tuple[str, ...] = ()
    refers_to: str = ""  # the table that holds this name
    or_word: str = ""  # a word that may stand in place of such a name
    series: str = ""  # the series whose column may be named in place of a number
    by_year: bool = False


@dataclass(frozen=True)
class Table:
    """`key` tells one row from another, and `index` is the part of it that indexes the table in a case."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    index: tuple[str, ...] = ()
    required: bool = False


@dataclass(frozen=True)
class Series:
    """Values in time. Its columns are the names in the table `names_from`, or else cells name them."""

    name: str
    value: Column
    names_from: str = ""
    required: bool = False


def _name(name: str, meaning: str, refers_to: str = "") -> Column:
    return Column(name, "text", meaning, required=True, refers_to=refers_to)


def _limit(name: str, meaning: str, unit: str, high: float = inf, usual: float = inf) -> Column:
    return Column(name, "number", meaning, unit, blank="no limit", high=high, usual=usual)


def _cost(name: str, meaning: str, unit: str, usual: float, low: float = 0) -> Column:
    return Column(name, "number", meaning, unit, blank="0", low=low, usual=usual, by_year=True)


def _coefficient(name: str, meaning: str, unit: str) -> Column:
    return Column(name, "number", meaning, unit, default=0, low=-inf)


def _assets(name: str, meaning: str, *columns: Column, required: bool = False) -> Table:
    return Table(name, meaning, columns, (columns[0].name,), (columns[0].name,), required)


def _by_year(table: Table) -> Table:
    name = table.columns[0]
    values = [replace(c, default=None, blank="not given", series="") for c in table.columns if c.by_year]
    columns = (replace(name, refers_to=table.name), _YEAR, *values)
    return Table(f"{table.name}_by_year", f"Values of `{table.name}` by year", columns, (name.name, "year"))


def _number(name: str, meaning: str, unit: str, low: float = 0, high: float = inf) -> Column:
    return Column(name, "number", meaning, unit, required=True, low=low, high=high)


def _curve(name: str, meaning: str, x: Column, y: Column) -> Table:
    return Table(name, meaning, (_name("dam", "the dam", "dams"), x, y), ("dam", x.name))


_MOST_MW = 2e6  # more than any country's peak load
_YEAR = Column("year", "year", "a calendar year", required=True, low=1, high=9999)
_NODE = _name("node", "where it connects", "nodes")
_PLACE = (
    Column("latitude", "number", "for maps", "degrees north", low=-90, high=90),
    Column("longitude", "number", "for maps", "degrees east", low=-180, high=180),
)
_CAPACITY = (
    Column("initial_mw", "number", "capacity in the year before the first", "MW", default=0, usual=_MOST_MW),
    _cost("annual_cost_per_mw", "rent of all capacity held, old or new", "$/MW a year", 5e6),
    _cost("capital_cost_per_kw", "in place of the rent; annualised at the discount rate", "$/kW", 5e4),
    Column("lifetime_years", "number", "over which the capital is repaid", "years", usual=200),
    _cost("fixed_cost_per_kw_year", "added to the annualised capital", "$/kW a year", 2e3),
    _limit("max_growth", "most growth in a year", "share of the year before", usual=5),
    Column("min_growth_mw", "number", "growth allowed on top of `max_growth`", "MW", default=0),
    _limit("max_mw", "most capacity in any year", "MW"),
)
_RAMP = _limit("ramp", "most change of output from one hour to the next", "share of capacity", usual=2)
_AVAILABILITY = Column("availability", "number", "what can run", "share of capacity", high=1)
_PRICE = _cost("price_per_mmbtu", "the fuel's price", "$/MMBtu", 500, low=-inf)

NODES = _assets(
    "nodes",
    "Places where power balances",
    _name("node", "its name"),
    Column("load_scale", "number", "multiplies the node's load", default=1, by_year=True),
    *_PLACE,
    required=True,
)
GENERATORS = _assets(
    "generators",
    "Plant that can be built and retired",
    _name("generator", "its name"),
    _NODE,
    Column("technology", "text", "groups generators in standards and results"),
    *_CAPACITY,
    _limit("max_retirement", "most retirement in a year", "share of `initial_mw`", high=1),
    _cost("variable_cost_per_mwh", "running cost besides fuel and carbon", "$/MWh", 1e4, low=-inf),
    Column("fuel", "text", "what it burns", blank="none", refers_to="fuels"),
    Column("heat_rate", "number", "fuel burnt", "MMBtu/MWh", blank="0", usual=100),
    Column(
        "emissions_t_per_mwh", "number", "carbon dioxide given off", "t/MWh", blank="0", low=-inf, usual=5
    ),
    _RAMP,
    replace(_AVAILABILITY, default=1, series="availability"),
    required=True,
)
FUELS = _assets(
    "fuels", "What generators burn", _name("fuel", "its name"), replace(_PRICE, series="fuel_price")
)
LINES = _assets(
    "lines",
    "Links between nodes, which can be built but not retired",
    _name("line", "its name"),
    _name("from", "the end that a positive flow leaves", "nodes"),
    _name("to", "the other end", "nodes"),
    *_CAPACITY,
    Column(
        "loss_at_capacity", "number", "loss when fully loaded", "share of flow", default=0, high=1, usual=0.5
    ),
)
DAMS = _assets(
    "dams",
    "Reservoirs and their powerhouses, which are never built or retired",
    _name("dam", "its name"),
    _NODE,
    Column("technology", "text", "groups dams in standards and results", default="hydro"),
    Column("downstream", "text", "the dam that its water reaches next", blank="the sea", refers_to="dams"),
    Column("travel_hours", "number", "time to the dam downstream", "hours", default=0, usual=720),
    _limit("max_mw", "most output", "MW", usual=1e5),
    _RAMP,
    _limit("max_storage", "active storage, counted from minimum pool", "volume"),
    Column("initial_storage", "number", "storage at the start", "volume", default=0),
    _limit("max_turbine_flow", "most flow through the turbines", "flow"),
    Column("min_release", "number", "least turbine flow plus spill", "flow", default=0),
    _limit("max_release", "most turbine flow plus spill", "flow"),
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
    _limit("max_spill", "most spill", "flow"),
    _limit("max_release_change", "most change of release from one hour to the next", "flow"),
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
    *_PLACE,
)
PUMPS = _assets(
    "pumps",
    "Pumps, which use power to lift water into a reservoir",
    _name("pump", "its name"),
    _NODE,
    Column("from", "text", "the dam that it draws from", blank="the sea", refers_to="dams"),
    _name("to", "the dam that it fills", "dams"),
    Column("travel_hours", "number", "time that the water takes", "hours", default=0, usual=720),
    _number("max_flow", "most flow", "flow"),
    _number("mw_per_flow", "power used", "MW/flow"),
)
SEGMENTS = _curve(
    "segments",
    "A plant's output as straight segments in turbine flow, each no steeper than the last",
    _number("from_flow", "where the segment starts; the first at 0", "flow"),
    _number("mw_per_flow", "its slope", "MW/flow"),
)
PLANES = Table(
    "planes",
    "A plant's output as the lowest of some planes in turbine flow `q` and storage `s`; one has only `flow`",
    (
        _name("dam", "the dam", "dams"),
        Column("constant", "number", "output at no flow and no storage", "MW", default=0),
        Column("flow", "number", "times `q`", "MW/flow", default=0),
        Column("storage", "number", "times `s`", "MW/volume", default=0),
    ),
    key=("dam", "constant", "flow", "storage"),
)
_LEVEL = _number("level_m", "above sea level", "m", low=-inf)
LEVELS = _curve("levels", "A reservoir's water level", _number("storage", "active storage", "volume"), _LEVEL)
TAILWATER = _curve(
    "tailwater",
    "The water level below a plant. Without it, that is the level of the dam downstream",
    _number("flow", "turbine flow, plus spill if that goes to the same dam", "flow"),
    _LEVEL,
)
EFFICIENCY = _curve(
    "efficiency",
    "A plant's efficiency, which makes its output depend on head",
    _number("flow", "turbine flow", "flow"),
    _number("efficiency", "of turbines and generators together", "share of the water's power", high=1),
)
RESERVES = _assets(
    "reserves",
    "Room that some plants must keep between them, in every hour",
    _name("reserve", "its name"),
    Column("dams", "text", "those that count, separated by `+`", blank="all"),
    Column("up_mw", "number", "least room to raise output, up to `max_mw`", "MW", default=0),
    Column("down_mw", "number", "least room to lower output", "MW", default=0),
)
PRODUCTION = Table(
    "production",
    "A dam's most output from its turbine flow `q` and storage `s`, a row for each dam and form",
    (
        _name("dam", "the dam", "dams"),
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
STANDARDS = Table(
    "standards",
    "Shares of load that some technologies must supply, in the years listed",
    (
        _name("standard", "its name"),
        _name("technologies", "those that count, separated by `+`"),
        _YEAR,
        Column("share", "number", "the least that they supply", "share of load", required=True, high=1),
    ),
    key=("standard", "year"),
)
PLAN = Table(
    "plan",
    "The capacity of every generator and line in every year",
    (
        Column("kind", "text", "the kind of asset", required=True, choices=("generator", "line")),
        _name("name", "its name in the case"),
        _YEAR,
        Column("capacity_mw", "number", "capacity held that year", "MW", required=True, low=-inf),
    ),
    key=("kind", "name", "year"),
)

RIVER_TABLES = (PUMPS, SEGMENTS, PLANES, LEVELS, TAILWATER, EFFICIENCY, RESERVES)
WATER_LIMITS = ("min_storage", "max_storage", "min_release", "max_release", "min_spill", "max_spill")
MAIN = {
    table.name: table
    for table in (NODES, GENERATORS, FUELS, LINES, DAMS, PRODUCTION, STANDARDS, *RIVER_TABLES)
}
BY_YEAR = {name: _by_year(table) for name, table in MAIN.items() if any(c.by_year for c in table.columns)}
TABLES = MAIN | {table.name: table for table in BY_YEAR.values()}
SERIES = {
    series.name: series
    for series in (
        Series("load", Column("load", "number", "demand", "MW", usual=_MOST_MW), "nodes", required=True),
        Series("availability", _AVAILABILITY),
        Series("inflow", Column("inflow", "number", "local inflow", "flow", default=0, low=-inf), "dams"),
        Series("fuel_price", _PRICE),
        Series("limits", Column("limits", "number", "a limit that varies in time", "flow or volume")),
    )
}
IGNORED_COLUMNS = ("note", "source")
