"""What a declaration is, and the columns that several tables share."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal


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


def name_column(name: str, meaning: str, refers_to: str = "") -> Column:
    return Column(name, "text", meaning, required=True, refers_to=refers_to)


def limit(name: str, meaning: str, unit: str, high: float = inf, usual: float = inf) -> Column:
    return Column(name, "number", meaning, unit, blank="no limit", high=high, usual=usual)


def cost(name: str, meaning: str, unit: str, usual: float, low: float = 0) -> Column:
    return Column(name, "number", meaning, unit, blank="0", low=low, usual=usual, by_year=True)


def assets(name: str, meaning: str, *columns: Column, required: bool = False) -> Table:
    return Table(name, meaning, columns, (columns[0].name,), (columns[0].name,), required)


def by_year(table: Table) -> Table:
    name = table.columns[0]
    values = [replace(c, default=None, blank="not given", series="") for c in table.columns if c.by_year]
    columns = (replace(name, refers_to=table.name), YEAR, *values)
    return Table(f"{table.name}_by_year", f"Values of `{table.name}` by year", columns, (name.name, "year"))


def number(name: str, meaning: str, unit: str, low: float = 0, high: float = inf) -> Column:
    return Column(name, "number", meaning, unit, required=True, low=low, high=high)


def optional_year(name: str, meaning: str, blank: str) -> Column:
    return Column(name, "number", meaning, blank=blank, low=1, high=9999)


MOST_MW = 2e6  # more than any country's peak load
YEAR = Column("year", "year", "a calendar year", required=True, low=1, high=9999)
NODE = name_column("node", "where it connects", "nodes")
PLACE = (
    Column("latitude", "number", "for maps", "degrees north", low=-90, high=90),
    Column("longitude", "number", "for maps", "degrees east", low=-180, high=180),
)
RAMP = limit("ramp", "most change of output from one hour to the next", "share of capacity", usual=2)
NODES_COUNTED = Column("nodes", "text", "the region, separated by `+`", blank="all")
TECHNOLOGIES = name_column("technologies", "those that count, separated by `+`")
CREDIT = Column(
    "capacity_credit", "number", "what counts towards a margin", "share of capacity", default=1, high=1
)
MOST_RESERVE = Column(
    "max_reserve",
    "number",
    "most operating reserve in each direction",
    "share of capacity",
    default=1,
    high=1,
)
