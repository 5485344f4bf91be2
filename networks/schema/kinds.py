"""Each kind of asset, declared once. Plans, limits, checks, reductions, results and figures loop over them.

The model's rows for a kind are not here: they are a topic in `planner.formulation`.
"""

from dataclasses import dataclass

from networks.schema import grid, river
from networks.schema.columns import Table


@dataclass(frozen=True)
class Power:
    """An hourly result in MW that is part of the power balance."""

    name: str  # in datasets and `energy.csv`; and of the model's variable, unless it is worked out
    sign: int  # 1 supplies power, and -1 uses it
    label: str = ""  # in figures, where it follows the technology if there is one
    quantity: str = ""  # its yearly sum in a study's table; blank leaves it out


@dataclass(frozen=True)
class AssetKind:
    """A kind of asset. Where it sits and whether it has a technology or can retire follow from its columns.

    A kind with a `cost_part` has a capacity that is planned, and so needs the columns of a capacity.
    Resources, margins and credits for capital count that capacity. The other `policies` count hourly
    variables, which the kind's topic must hand to theirs.
    """

    table: str  # its attribute in a `Case` and a `Plan`
    name: str  # in `plan.csv`, in `retirements.csv` and in the names of variables
    schema: Table  # the table that gives its columns
    power: tuple[Power, ...] = ()
    variables: int = 1  # of one asset in one hour, for estimates of memory
    cost_part: str = ""  # the part of the cost that pays for its capacity
    policies: tuple[str, ...] = ()  # the tables of those that count it, by its node and technology
    energy_of: str = ""  # the table whose energy capacity this is; then it has no file of its own
    dimension: str = ""  # in datasets; blank is its `name`

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimension", self.dimension or self.name)

    def has(self, column: str) -> bool:
        return any(each.name == column for each in self.schema.columns)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The columns that say where it connects: one node, or the two that it joins."""
        return tuple(each.name for each in self.schema.columns if each.refers_to == "nodes")

    @property
    def retires(self) -> bool:
        """Whether a plan can close it before its time."""
        return self.has("max_retirement")

    @property
    def unit(self) -> str:
        """Of its capacity."""
        return "MWh" if self.energy_of else "MW"

    @property
    def capacity(self) -> str:
        """The name of its planned capacity, in the model and in datasets."""
        return f"{self.name}_capacity"


_PLANT = "generation_capacity"
_SUPPLY = ("credits", "margins", "operating_reserves")  # the policies that count all plant
_DECLARED = (
    AssetKind(
        "generators",
        "generator",
        grid.GENERATORS,
        (Power("dispatch", 1, quantity="energy"),),
        cost_part=_PLANT,
        policies=(*_SUPPLY, "standards", "carbon_caps", "resources"),
    ),
    AssetKind(
        "dams", "dam", river.DAMS, (Power("hydro", 1, "", "energy"),), 6, policies=(*_SUPPLY, "standards")
    ),
    AssetKind(
        "lines", "line", grid.LINES, (Power("loss", -1, "line losses"),), cost_part="transmission_capacity"
    ),
    AssetKind(
        "nodes",
        "node",
        grid.NODES,
        (Power("load", -1, quantity="load"), Power("unserved", 1, "lost load", "lost_load")),
    ),
    AssetKind("pumps", "pump", river.PUMPS, (Power("pump_power", -1, "pumping"),)),
    AssetKind(
        "storage",
        "storage",
        grid.STORAGE,
        (Power("charge", -1, "charging", "charge"), Power("discharge", 1, quantity="energy")),
        variables=3,
        cost_part=_PLANT,
        policies=(*_SUPPLY, "resources"),
        dimension="storage_unit",
    ),
    AssetKind("storage_energy", "storage_energy", grid.STORAGE, cost_part=_PLANT, energy_of="storage"),
    AssetKind(
        "flexible_demand",
        "demand",
        grid.FLEXIBLE_DEMAND,
        (Power("shed", 1, "load shed at a price", "shed_load"), Power("shifted", 1)),
        variables=3,
    ),
)

# By table: the kinds that have a file of their own, those of a plan, and those that are both.
KINDS = {kind.table: kind for kind in _DECLARED if not kind.energy_of}
PLANNED = {kind.table: kind for kind in _DECLARED if kind.cost_part}
BUILT = {table: kind for table, kind in PLANNED.items() if table in KINDS}


def with_column(column: str) -> dict[str, AssetKind]:
    """The `KINDS` that have this column, such as `technology` or `node`."""
    return {table: kind for table, kind in KINDS.items() if kind.has(column)}


def counted_in(policies: str) -> list[str]:
    """The tables of the assets that a table of policies counts."""
    return [table for table, kind in KINDS.items() if policies in kind.policies]
