"""The tables of nodes, plant, storage, lines and demand."""

from dataclasses import replace
from math import inf

from networks.schema.columns import (
    CREDIT,
    MOST_MW,
    MOST_RESERVE,
    NODE,
    PLACE,
    RAMP,
    YEAR,
    Column,
    Table,
    assets,
    cost,
    limit,
    name_column,
    number,
    optional_year,
)

_CAPACITY = (
    Column("initial_mw", "number", "capacity in the year before the first", "MW", default=0, usual=MOST_MW),
    cost("annual_cost_per_mw", "rent of capacity; under `vintage`, of new capacity only", "$/MW a year", 5e6),
    cost("capital_cost_per_kw", "in place of the rent; annualised at the discount rate", "$/kW", 5e4),
    Column(
        "lifetime_years",
        "number",
        "over which the capital is repaid; under `vintage`, also how long it lasts",
        "years",
        usual=200,
    ),
    cost("fixed_cost_per_kw_year", "added to the annualised capital", "$/kW a year", 2e3),
    limit("max_growth", "most growth in a year", "share of the year before", usual=5),
    Column("min_growth_mw", "number", "growth allowed on top of `max_growth`", "MW", default=0),
    replace(limit("max_mw", "most capacity", "MW"), by_year=True),
    Column("min_mw", "number", "least capacity", "MW", blank="0", by_year=True),
    limit("max_build_mw", "most growth in a year", "MW"),
    Column(
        "lead_years", "number", "years from the start in which it cannot grow", "years", default=0, usual=30
    ),
    optional_year("first_build_year", "the first year in which it can grow", "any"),
)
_RETIREMENT = limit("max_retirement", "most retirement in a year", "share of `initial_mw`", high=1)
AVAILABILITY = Column("availability", "number", "what can run", "share of capacity", high=1)
PRICE = cost("price_per_mmbtu", "the fuel's price", "$/MMBtu", 500, low=-inf)

NODES = assets(
    "nodes",
    "Places where power balances",
    name_column("node", "its name"),
    Column("load_scale", "number", "multiplies the node's load", default=1, by_year=True),
    *PLACE,
    required=True,
)
GENERATORS = assets(
    "generators",
    "Plant that can be built and retired",
    name_column("generator", "its name"),
    NODE,
    Column("technology", "text", "groups generators in standards and results"),
    *_CAPACITY,
    _RETIREMENT,
    cost("variable_cost_per_mwh", "running cost besides fuel and carbon", "$/MWh", 1e4, low=-inf),
    Column("fuel", "text", "what it burns", blank="none", refers_to="fuels"),
    Column("heat_rate", "number", "fuel burnt", "MMBtu/MWh", blank="0", usual=100),
    Column(
        "emissions_t_per_mwh", "number", "carbon dioxide given off", "t/MWh", blank="0", low=-inf, usual=5
    ),
    RAMP,
    replace(AVAILABILITY, default=1, series="availability"),
    Column(
        "min_output", "number", "least output", "share of capacity, or of what is online", default=0, high=1
    ),
    Column("commitment", "flag", "whether any part of it may be switched off", default=False),
    cost("start_cost_per_mw", "paid to bring capacity online, with `commitment`", "$/MW", 5e3),
    Column("min_up_hours", "number", "least time online after a start", "hours", default=0, high=168),
    Column("min_down_hours", "number", "least time offline after a stop", "hours", default=0, high=168),
    replace(CREDIT, default=None, blank="`availability`, or 0 if that is a series"),
    MOST_RESERVE,
    required=True,
)
FUELS = assets(
    "fuels", "What generators burn", name_column("fuel", "its name"), replace(PRICE, series="fuel_price")
)
LINES = assets(
    "lines",
    "Links between nodes, which can be built but not retired",
    name_column("line", "its name"),
    name_column("from", "the end that a positive flow leaves", "nodes"),
    name_column("to", "the other end", "nodes"),
    *_CAPACITY,
    Column(
        "loss_at_capacity", "number", "loss when fully loaded", "share of flow", default=0, high=1, usual=0.5
    ),
    Column(
        "reverse_share", "number", "most flow from `to` to `from`", "share of capacity", default=1, high=10
    ),
    Column(
        "reactance",
        "number",
        "makes its flow follow DC power flow; at `initial_mw`, or as built if that is 0",
        "any one unit",
        blank="flow is controlled",
    ),
)
STORAGE = assets(
    "storage",
    "Batteries and other stores of electricity. Their MW limit both charge and discharge, at the grid",
    name_column("storage", "its name"),
    NODE,
    Column("technology", "text", "groups storage in policies and results", default="storage"),
    *_CAPACITY,
    _RETIREMENT,
    Column("duration_hours", "number", "MWh stored for each MW", "hours", blank="sized apart", usual=5000),
    Column(
        "initial_mwh", "number", "energy capacity before the first year, if sized apart", "MWh", default=0
    ),
    cost("annual_cost_per_mwh", "rent of energy capacity", "$/MWh a year", 1e6),
    cost("capital_cost_per_kwh", "in place of that rent; annualised over `lifetime_years`", "$/kWh", 1e4),
    replace(limit("max_mwh", "most energy capacity, if sized apart", "MWh"), by_year=True),
    Column("charge_efficiency", "number", "what is stored", "share of charge", default=1, high=1),
    Column(
        "discharge_efficiency", "number", "what reaches the grid", "share of what is drawn", default=1, high=1
    ),
    Column(
        "standing_loss", "number", "lost in an hour", "share of what is stored", default=0, high=1, usual=0.05
    ),
    cost("variable_cost_per_mwh", "paid on discharge", "$/MWh", 1e4),
    CREDIT,
    MOST_RESERVE,
)
RETIREMENTS = Table(
    "retirements",
    "Existing capacity that closes at the start of a year",
    (
        Column("kind", "text", "the kind of asset", required=True, choices=("generator", "line", "storage")),
        name_column("name", "its name in the case"),
        YEAR,
        Column("mw", "number", "how much of `initial_mw` closes", "MW", blank="all that is left"),
    ),
    key=("kind", "name", "year"),
)
FLEXIBLE_DEMAND = assets(
    "flexible_demand",
    "Load that can be shed at a price, a row for each step, or moved to other hours",
    name_column("demand", "its name"),
    NODE,
    number("share", "most that is shed, or moved out or in, in an hour", "share of the node's load", high=1),
    limit("max_mw", "a further limit on that", "MW"),
    cost("cost_per_mwh", "paid on what is shed or moved out", "$/MWh", 1e5),
    Column(
        "shift_hours",
        "number",
        "it is made up within each window of this many hours of a day",
        "hours",
        blank="it is shed",
        low=1,
        high=24,
    ),
)
