"""State variables, which programs share, and the policy rows that have a shadow price."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, Self

import numpy as np

from planner.execution.tasks import Arrays


class Role(IntEnum):
    """What a state variable carries between programs."""

    CAPACITY = 0  # of plant or a line, in a year
    STORE_CAPACITY = 1  # the power or the energy of a store, in a year
    ALLOWANCE = 2  # a year's share of a carbon budget
    STORAGE = 3  # water in a reservoir
    TRANSIT = 4  # water under way
    RAMP = 5  # an hour's output or release, which limits the next one's
    CYCLE = 6  # a store's charge, committed capacity or load that is owed, inside a year
    SUBTOTAL = 7  # what a block's hours add to a yearly row, such as a standard
    OTHER = 8  # any other variable that blocks of one year have in common


@dataclass(frozen=True, eq=False)
class _Records:
    """Arrays of one length."""

    def take(self, chosen: Any) -> Self:
        return type(self)(*(array[chosen] for array in vars(self).values()))

    def pack(self, prefix: str) -> Arrays:
        return {f"{prefix}.{name}": array for name, array in vars(self).items()}

    @classmethod
    def unpack(cls, packed: Arrays, prefix: str) -> Self:
        return cls(*(packed[f"{prefix}.{field.name}"] for field in fields(cls)))

    @classmethod
    def of(cls, records: Sequence[tuple[Any, ...]], *types: type) -> Self:
        return cls(*(np.array([each[at] for each in records], kind) for at, kind in enumerate(types)))

    @classmethod
    def joined(cls, *parts: Self) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


@dataclass(frozen=True, eq=False)
class States(_Records):
    """The columns that a program shares with others, which know them by the same `name`.

    `time` is the year of a capacity or an allowance, and otherwise an hour of the horizon. Where a program
    may be unable to hold a state at a given value, `miss_cost` is a unit price so high that it does when it
    can.
    """

    name: np.ndarray
    column: np.ndarray
    role: np.ndarray
    time: np.ndarray
    miss_cost: np.ndarray


@dataclass(frozen=True, eq=False)
class PolicyRows(_Records):
    """`kind` is such as `carbon_cap`, and `position` is in that kind's table.

    A row's dual times its `scale` is in discounted dollars for each of the user's units.
    """

    kind: np.ndarray
    position: np.ndarray
    year: np.ndarray
    row: np.ndarray
    scale: np.ndarray
