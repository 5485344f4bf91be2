"""A piece of the model as matrices, with enough labels to coarsen it, join it and read its answer."""

import dataclasses
import json
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import scipy.sparse as sp

from planner.execution.tasks import Arrays
from planner.lp import LP
from planner.lp.compression import matrix_arrays, matrix_from, pack, unpack
from planner.lp.state import PolicyRows, States
from planner.results.result import COST_PARTS

# The river's own costs are kept apart, and reported under these parts: missed limits, and the water left.
RIVER_PARTS = {"water": "shortfalls", "stored": "operation"}
PAID = (*COST_PARTS, *RIVER_PARTS)
_VECTORS = ("cost", "row_lower", "row_upper", "lower", "upper")
_PRICED = ("power_balance", "water_balance", "operating_reserve")


class Kind(IntEnum):
    """How a family of variables or constraints behaves when hours are merged."""

    SINGLE = 0  # belongs to no hour
    HOURLY = 1  # a rate, or a limit on the rates of one hour
    STOCK = 2  # a stored amount, or the balance that carries it from hour to hour
    RAMP = 3  # a limit on the change from the hour before
    CYCLE = 4  # of what goes round within hours or days, such as a battery's charge


@dataclass(frozen=True)
class Family:
    """A named array of variables or constraints. `shape` leaves out the hours."""

    name: str
    kind: Kind
    shape: tuple[int, ...]
    first_slot: int

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))


@dataclass(frozen=True, eq=False)
class Axis:
    """The columns, or the rows, in order of time.

    Each has an `hour` (-1 for none) and a `slot`, which stands for one element of one family in every hour.
    `unit` gives, for each slot, the amount in the user's units that is 1 in the matrices.
    """

    hour: np.ndarray
    slot: np.ndarray
    unit: np.ndarray
    families: tuple[Family, ...]

    @property
    def kind(self) -> np.ndarray:
        sizes = [family.size for family in self.families]
        return np.repeat(np.array([family.kind for family in self.families], np.int8), sizes)[self.slot]

    def spread(self, values: np.ndarray, hours: int, names: tuple[str, ...] | None = None) -> Arrays:
        """A flat vector as an array for each family, with 0 where an element does not exist."""
        arrays = {}
        for family in self.families:
            if names is None or family.name in names:
                own, cell = self.cells(family)
                arrays[family.name] = np.zeros(
                    family.shape if family.kind == Kind.SINGLE else (hours, *family.shape)
                )
                arrays[family.name].flat[cell] = values[own]
        return arrays

    def cells(self, family: Family) -> tuple[np.ndarray, np.ndarray]:
        """A family's positions on this axis, and where each is in the family's flattened array."""
        own = np.flatnonzero((self.slot >= family.first_slot) & (self.slot < family.first_slot + family.size))
        return own, self.hour[own].clip(0) * np.int64(family.size) + self.slot[own] - family.first_slot


@dataclass(frozen=True, eq=False)
class Piece:
    """A scaled LP that can be joined to others.

    `ceiling` is a finite upper limit for each column that some optimum keeps to. Solvers never see it; it
    makes any duals into a proven bound.
    """

    lp: LP
    ceiling: np.ndarray
    states: States

    def with_state_bounds(self, lower: np.ndarray, upper: np.ndarray) -> LP:
        """The LP with its states held between these."""
        low, high = self.lp.lower.copy(), self.lp.upper.copy()
        low[self.states.column], high[self.states.column] = lower, upper
        return dataclasses.replace(self.lp, lower=low, upper=high)

    def pack(self) -> Arrays:
        """The piece in a few per cent of its size, to be stored or sent to workers."""
        vectors = {name: getattr(self.lp, name) for name in _VECTORS} | {"ceiling": self.ceiling}
        return pack(vectors | matrix_arrays("matrix", self.lp.matrix)) | self.states.pack("states")

    @classmethod
    def unpack(cls, packed: Arrays) -> "Piece":
        vectors = {name: unpack(packed, name) for name in _VECTORS}
        lp = LP(matrix=matrix_from(packed, "matrix", len(vectors["cost"])), **vectors)
        return Piece(lp, unpack(packed, "ceiling"), States.unpack(packed, "states"))


@dataclass(frozen=True, eq=False)
class Program(Piece):
    """A piece as the formulation built it. Its costs are in units of `money` dollars, discounted.

    `parts` splits the cost, with a row for each year and each of `PAID`. `weight` is that of each hour, from
    the horizon's `first_hour` on. `absent` names the families that were declared, but needed nowhere.
    """

    parts: sp.csr_array
    columns: Axis
    rows: Axis
    weight: np.ndarray
    money: float
    policies: PolicyRows
    first_hour: int
    absent: np.ndarray

    def read(self, x: np.ndarray, y: np.ndarray) -> Arrays:
        """The states; and in the user's units, every variable, the costs, and power and water prices."""
        hours = len(self.weight)
        values = self.columns.spread(x * self.columns.unit[self.columns.slot], hours)
        duals = self.rows.spread(y * self.money / self.rows.unit[self.rows.slot], hours, _PRICED)
        return (
            {f"value.{name}": array for name, array in values.items()}
            | {f"dual.{name}": array for name, array in duals.items()}
            | self.policies.pack("policy")
            | {
                "shadow_prices": self.policies.scale * y[self.policies.row],
                "first_hour": np.array(self.first_hour),
                "hours": np.array(hours),
                "absent": self.absent,
                "parts": self.parts @ x * self.money,
                "states": self.states.name,
                "reached": x[self.states.column],
            }
        )

    def pack(self) -> Arrays:
        vectors = {"weight": self.weight} | matrix_arrays("parts", self.parts)
        families = {}
        for name, axis in (("columns", self.columns), ("rows", self.rows)):
            vectors |= {f"{name}.{part}": getattr(axis, part) for part in ("hour", "slot", "unit")}
            families[name] = [dataclasses.astuple(family) for family in axis.families]
        plain = {"money": np.array(self.money), "families": np.array(json.dumps(families))}
        plain |= {"first_hour": np.array(self.first_hour), "absent": self.absent}
        return super().pack() | pack(vectors) | plain | self.policies.pack("policy")

    @classmethod
    def unpack(cls, packed: Arrays) -> "Program":
        piece, families = Piece.unpack(packed), json.loads(str(packed["families"]))
        columns, rows = (
            Axis(
                families=tuple(
                    Family(n, Kind(kind), tuple(shape), slot) for n, kind, shape, slot in families[name]
                ),
                **{part: unpack(packed, f"{name}.{part}") for part in ("hour", "slot", "unit")},
            )
            for name in ("columns", "rows")
        )
        parts, weight = matrix_from(packed, "parts", len(piece.ceiling)), unpack(packed, "weight")
        own = float(packed["money"]), PolicyRows.unpack(packed, "policy"), int(packed["first_hour"])
        return cls(
            piece.lp, piece.ceiling, piece.states, parts, columns, rows, weight, *own, packed["absent"]
        )
