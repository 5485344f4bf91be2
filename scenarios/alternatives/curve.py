"""Bracket the least cost as a function of a technology's capacity, and choose the next capacity to try.

That cost never falls as the amount rises, and in a linear model it is convex.
"""

from dataclasses import dataclass, field
from itertools import product

_MARGIN = 1e-7  # of the budget, for the tolerance to which a schedule is checked
_LEAP = 8  # times the distance covered so far


@dataclass
class Curve:
    """The known points on each side of the curve of least cost against amount.

    `plans` are (amount, cost), and lie on or above it. `floors` are (amount, lower bound), and lie below. The
    first plan is the cheapest one. No amount exceeds `limit`.
    """

    budget: float
    limit: float
    convex: bool
    plans: list[tuple[float, float]] = field(default_factory=list)
    floors: list[tuple[float, float]] = field(default_factory=list)

    def best(self) -> tuple[float, float]:
        """The plan with the highest amount within the budget."""
        return max((plan for plan in self.plans if plan[1] <= self.budget), key=lambda p: (p[0], -p[1]))

    def bound(self) -> float:
        """An amount that no plan within the budget exceeds.

        A line from a plan through a floor stays below a convex curve on the far side of the floor.
        """
        margin = _MARGIN * abs(self.budget)
        bounds = [self.limit, *(at for at, low in self.floors if low > self.budget)]
        for (at, low), (held, cost) in product(self.floors, self.plans if self.convex else ()):
            rise, left = low - cost - margin, self.budget - low
            if (held < at and rise > 0 and left >= 0) or (held > at and rise < 0 and left < 0):
                bounds.append(at + left * (at - held) / rise)
        return max(min(bounds), self.best()[0])

    def next_amount(self, aim: float, first_step: float) -> float:
        """Where the cost is likely to be `aim`: the secant through the two nearest plans, kept in bounds."""
        start, (low, low_cost), high = self.plans[0][0], self.best(), self.bound()
        if len(self.plans) == 1:
            return min(start + first_step, high)
        (a, a_cost), (b, b_cost) = sorted(self.plans, key=lambda plan: abs(plan[1] - aim))[:2]
        rising = (b_cost - a_cost) * (b - a) > 0
        secant = a + (aim - a_cost) * (b - a) / (b_cost - a_cost) if rising else float("inf")
        over = [plan for plan in self.plans if plan[1] > self.budget and plan[0] > low]
        if not over:
            return min(secant if secant > low else high, start + _LEAP * max(low - start, first_step), high)
        dear, dear_cost = min(over)
        chord, high = low + (dear - low) * (aim - low_cost) / (dear_cost - low_cost), min(high, dear)
        if chord <= secant <= high and secant < dear and secant > low + (high - low) / 20:
            return secant
        return (chord + high) / 2
