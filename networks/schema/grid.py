"""The tables of nodes, plant, storage, lines and demand."""

from dataclasses import replace
from math import inf

from networks.schema.columns import (
    MOST_MW,
    YEAR,
    Table,
    assets,
    cost,
    flag,
    key,
    limit,
    name_column,
    number,
    share,
    text,
)
from networks.schema.handling import AGREE, KEPT, NO_EFFECT, SAME, Attribute, Mean, Rule, Step, Sum

# Columns that several tables share. Each triple says how a column merges, steps and exports.
_MAPS, _RELIABILITY = (Rule("centre"), SAME, NO_EFFECT), (Mean(), SAME, NO_EFFECT)
_RAMPS = (Mean(blank=1), Step.SHARE_PER_HOUR, Rule("ramps"))
NODE = name_column("node", "where it connects", "nodes", (AGREE, SAME, Attribute("bus")))
PLACE = (
    number("latitude", _MAPS, "for maps", "degrees north", low=-90, high=90),
    number("longitude", _MAPS, "for maps", "degrees east", low=-180, high=180),
)
RAMP = limit("ramp", _RAMPS, "most change of output from one hour to the next", "share of capacity", usual=2)
CREDIT = share("capacity_credit", _RELIABILITY, "what counts towards a margin", default=1)
MOST_RESERVE = share("max_reserve", _RELIABILITY, "most operating reserve in each direction", default=1)

_SIZING = Rule("tranches")
_TOTAL, _RENT, _START = ((merge, SAME, _SIZING) for merge in (Sum(), Rule("rent"), Rule("build_start")))
_GROWTH, _RETIRING = (Mean(), SAME, _SIZING), (Mean(blank=1), SAME, _SIZING)
_CAPACITY = (
    number("initial_mw", _TOTAL, "capacity in the year before the first", "MW", default=0, usual=MOST_MW),
    cost(
        "annual_cost_per_mw",
        _RENT,
        "rent of capacity; under `vintage`, of new capacity only",
        "$/MW a year",
        5e6,
    ),
    cost("capital_cost_per_kw", _RENT, "in place of the rent; annualised at the discount rate", "$/kW", 5e4),
    number(
        "lifetime_years",
        _RENT,
        "over which the capital is repaid; under `vintage`, also how long it lasts",
        "years",
        usual=200,
    ),
    cost("fixed_cost_per_kw_year", _RENT, "added to the annualised capital", "$/kW a year", 2e3),
    limit("max_growth", _GROWTH, "most growth in a year", "share of the year before", usual=5),
    number("min_growth_mw", _TOTAL, "growth allowed on top of `max_growth`", "MW", default=0),
    limit("max_mw", _TOTAL, "most capacity", "MW", by_year=True),
    number("min_mw", (Sum(blank=0), SAME, _SIZING), "least capacity", "MW", blank="0", by_year=True),
    limit("max_build_mw", (Rule("sum_of_growing"), SAME, _SIZING), "most growth in a year", "MW"),
    number(
        "lead_years", _START, "years from the start in which it cannot grow", "years", default=0, usual=30
    ),
    number("first_build_year", _START, "the first year in which it can grow", blank="any", low=1, high=9999),
)
_RETIREMENT = limit("max_retirement", _RETIRING, "most retirement in a year", "share of `initial_mw`", high=1)

_SCALE = (Rule("load_scale"), SAME, Rule("add_nodes"))
NODES = assets(
    "nodes",
    "Places where power balances",
    key("node"),
    number("load_scale", _SCALE, "multiplies the node's load", default=1, by_year=True),
    *PLACE,
    required=True,
)

_RUNNING = Rule("add_generators")
_RATE, _PER_UNIT = (Mean(), SAME, _RUNNING), (Mean(blank=0), SAME, _RUNNING)
_FIRM = (Rule("credit"), SAME, NO_EFFECT)
AVAILABILITY = share("availability", (Rule("profile"), SAME, _RUNNING), "what can run")
PRICE = cost("price_per_mmbtu", (Rule("price"), SAME, _RUNNING), "the fuel's price", "$/MMBtu", 500, low=-inf)
GENERATORS = assets(
    "generators",
    "Plant that can be built and retired",
    key("generator"),
    NODE,
    text("technology", (AGREE, SAME, _RUNNING), "groups generators in standards and results"),
    *_CAPACITY,
    _RETIREMENT,
    cost("variable_cost_per_mwh", _PER_UNIT, "running cost besides fuel and carbon", "$/MWh", 1e4, low=-inf),
    text("fuel", (Rule("fuel"), SAME, _RUNNING), "what it burns", blank="none", refers_to="fuels"),
    number("heat_rate", (Rule("heat_rate"), SAME, _RUNNING), "fuel burnt", "MMBtu/MWh", blank="0", usual=100),
    number(
        "emissions_t_per_mwh", _PER_UNIT, "carbon dioxide given off", "t/MWh", blank="0", low=-inf, usual=5
    ),
    RAMP,
    replace(AVAILABILITY, default=1, series="availability"),
    share("min_output", _RATE, "least output", "capacity, or of what is online", default=0),
    flag("commitment", (AGREE, SAME, _RUNNING), "whether any part of it may be switched off"),
    cost("start_cost_per_mw", _PER_UNIT, "paid to bring capacity online, with `commitment`", "$/MW", 5e3),
    number("min_up_hours", _RATE, "least time online after a start", "hours", default=0, high=168),
    number("min_down_hours", _RATE, "least time offline after a stop", "hours", default=0, high=168),
    replace(CREDIT, handling=_FIRM, default=None, blank="`availability`, or 0 if that is a series"),
    MOST_RESERVE,
    required=True,
)
FUELS = assets("fuels", "What generators burn", key("fuel"), replace(PRICE, series="fuel_price"))

_FLOW = (Mean(), SAME, Rule("add_lines"))
_FROM, _TO = ((Rule("end"), SAME, Attribute(bus)) for bus in ("bus0", "bus1"))
LINES = assets(
    "lines",
    "Links between nodes, which can be built but not retired",
    key("line"),
    name_column("from", "the end that a positive flow leaves", "nodes", _FROM),
    name_column("to", "the other end", "nodes", _TO),
    *_CAPACITY,
    share("loss_at_capacity", _FLOW, "loss when fully loaded", "flow", default=0, usual=0.5),
    number("reverse_share", _FLOW, "most flow from `to` to `from`", "share of capacity", default=1, high=10),
    number(
        "reactance",
        (Rule("in_parallel"), SAME, Rule("add_lines")),
        "makes its flow follow DC power flow; at `initial_mw`, or as built if that is 0",
        "any one unit",
        blank="flow is controlled",
    ),
)

_STORING = Rule("add_batteries")
_MWH_RENT, _EFFICIENCY = (Mean(blank=0), SAME, _SIZING), (Mean(), SAME, _STORING)
_CARRIER, _DURATION = (AGREE, SAME, Attribute("carrier")), (AGREE, SAME, _STORING)
_LEAK = (Mean(), SAME, Attribute("standing_loss"))
STORAGE = assets(
    "storage",
    "Batteries and other stores of electricity. Their MW limit both charge and discharge, at the grid",
    key("storage"),
    NODE,
    text("technology", _CARRIER, "groups storage in policies and results", default="storage"),
    *_CAPACITY,
    _RETIREMENT,
    number(
        "duration_hours",
        _DURATION,
        "MWh stored for each MW",
        "hours",
        blank="independently sized",
        usual=5000,
    ),
    number(
        "initial_mwh",
        _TOTAL,
        "energy capacity before the first year, if independently sized",
        "MWh",
        default=0,
    ),
    cost("annual_cost_per_mwh", _MWH_RENT, "rent of energy capacity", "$/MWh a year", 1e6),
    cost(
        "capital_cost_per_kwh",
        _MWH_RENT,
        "in place of that rent; annualised over `lifetime_years`",
        "$/kWh",
        1e4,
    ),
    limit("max_mwh", _TOTAL, "most energy capacity, if independently sized", "MWh", by_year=True),
    share("charge_efficiency", _EFFICIENCY, "what is stored", "charge", default=1),
    share("discharge_efficiency", _EFFICIENCY, "what reaches the grid", "what is drawn", default=1),
    share("standing_loss", _LEAK, "lost in an hour", "what is stored", default=0, usual=0.05),
    cost("variable_cost_per_mwh", (Mean(blank=0), SAME, _STORING), "paid on discharge", "$/MWh", 1e4),
    CREDIT,
    MOST_RESERVE,
)

_CLOSING = (Rule("merged_retirements"), SAME, _SIZING)
RETIREMENTS = Table(
    "retirements",
    "Existing capacity that closes at the start of a year",
    (
        text("kind", _CLOSING, "the kind of asset", required=True),  # `networks.schema` adds the choices
        name_column("name", "its name in the case", handling=_CLOSING),
        replace(YEAR, handling=_CLOSING),
        number("mw", _CLOSING, "how much of `initial_mw` closes", "MW", blank="all that is left"),
    ),
    key=("kind", "name", "year"),
)

_OF_LOAD = (Rule("share_of_load"), SAME, Rule("add_nodes"))
_SHED, _PAID = (KEPT, SAME, Rule("add_nodes")), (KEPT, SAME, Attribute("marginal_cost"))
FLEXIBLE_DEMAND = assets(
    "flexible_demand",
    "Load that can be shed at a price, a row for each step, or moved to other hours",
    key("demand"),
    NODE,
    share(
        "share",
        _OF_LOAD,
        "most that is shed, or moved out or in, in an hour",
        "the node's load",
        required=True,
    ),
    limit("max_mw", _SHED, "a further limit on that", "MW"),
    cost("cost_per_mwh", _PAID, "paid on what is shed or moved out", "$/MWh", 1e5),
    number(
        "shift_hours",
        _SHED,
        "it is made up within each window of this many hours of a day",
        "hours",
        blank="it is shed",
        low=1,
        high=24,
    ),
)
