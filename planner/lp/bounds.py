"""Bounds, and what they say of each other, for costs of either sign."""

from typing import Literal, NamedTuple

# A bound is worked out from duals by weak duality, or is a solver's word, or is estimated from a sample.
Basis = Literal["proven", "solver", "statistical"]


class Bound(NamedTuple):
    """A lower bound in dollars, and what it rests on."""

    value: float
    basis: Basis


_CROSSING = 1e-6  # how far the tolerance on constraints can put a cost below its bound
_NOTHING = 1e-9  # dollars


def crossed(lower: float | None, cost: float | None, gross: float = 0.0) -> bool:
    """Whether a bound is above a cost by more than rounding. `gross` adds up the sizes of its parts."""
    return lower is not None and cost is not None and lower - cost > _CROSSING * max(abs(cost), gross, 1.0)


def crossing(lower: float, cost: float) -> str:
    return f"the bounds cross, as a cost of ${cost:,.2f} is below the proven lower bound of ${lower:,.2f}"


def least_regret(lower: float, floor: float | None, best: float) -> float | None:
    """Of a plan that costs at least `lower`, as a share of an optimum between `floor` and `best`.

    On either side of 0 that share only rises or only falls, so an end of the range decides.
    """
    if lower <= best:
        return 0.0
    return min(_at_ends(lower, floor, best), default=None)


def most_regret(cost: float, floor: float | None, best: float) -> float | None:
    """Of a plan that costs at most `cost`. None if the optimum may be 0, of which no share is a bound."""
    if floor is not None and cost - floor <= _NOTHING:
        return 0.0
    if best >= 0 and (floor is None or floor <= 0):
        return None
    return max(_at_ends(cost, floor, best))


def _at_ends(cost: float, floor: float | None, best: float) -> list[float]:
    """With no floor the share tends to 1."""
    return [1.0 if end is None else (cost - end) / abs(end) for end in (floor, best) if end != 0]
