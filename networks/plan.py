"""A plan: the capacity of each generator, line and store in each year."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd

from networks.schema.kinds import PLANNED

T = TypeVar("T")


def with_tables(blanks: Mapping[str, Callable[[], pd.DataFrame]]) -> Callable[[type[T]], type[T]]:
    """Give a dataclass an optional keyword field for each of these tables that it does not name itself."""

    def add_fields(cls: type[T]) -> type[T]:
        for name in [name for name in blanks if name not in cls.__annotations__]:
            cls.__annotations__[name] = pd.DataFrame
            setattr(cls, name, field(default_factory=blanks[name], kw_only=True))
        return cls

    return add_fields


@dataclass(frozen=True, eq=False)
@with_tables(dict.fromkeys(PLANNED, pd.DataFrame))
class Plan:
    """Capacities in MW. Each table has a row for each year and a column for each asset.

    `storage_energy` is in MWh, and has only the stores whose energy is sized independently of their power.
    There is a table for each kind of asset that `networks.schema.kinds` declares as planned.
    """

    generators: pd.DataFrame
    lines: pd.DataFrame
    storage: pd.DataFrame = field(default_factory=pd.DataFrame)
    storage_energy: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        for table, held in self.tables().items():
            if held.shape[1] == 0 and table not in ("generators", "lines"):
                names = pd.Index([], dtype=str, name=PLANNED[table].name)
                object.__setattr__(self, table, pd.DataFrame([], self.generators.index, names, float))

    def tables(self) -> dict[str, pd.DataFrame]:
        return {table: getattr(self, table) for table in PLANNED}

    def to_frame(self) -> pd.DataFrame:
        """The rows of `plan.csv`."""
        rows = [
            (PLANNED[table].name, name, int(year), float(capacity))
            for table, held in self.tables().items()
            for name in held.columns
            for year, capacity in held[name].items()
        ]
        return pd.DataFrame(rows, columns=["kind", "name", "year", "capacity_mw"])
