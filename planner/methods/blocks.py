"""Where a temporal decomposition cuts the horizon into blocks."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from networks.case import Case
from planner.execution.tasks import Arrays


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive hours of one weather: `rows` in its horizon, and `hours` among those of all weathers."""

    name: str
    weather: int
    rows: np.ndarray
    hours: np.ndarray


@dataclass(frozen=True)
class Decomposition:
    """The hours of the horizon, counted from 0, before which it is cut. Any cuts leave the model the same.

    Example:
        >>> Decomposition([168, 336]).starts
        (0, 168, 336)
    """

    cuts: Iterable[int] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "cuts", tuple(sorted({int(hour) for hour in self.cuts if hour > 0})))

    @property
    def starts(self) -> tuple[int, ...]:
        return 0, *self.cuts

    @classmethod
    def by_year(cls, case: Case) -> "Decomposition":
        return cls(np.flatnonzero(np.diff(case.hours["year"])) + 1)

    @classmethod
    def of_schedule(cls, schedule: list[Arrays]) -> "Decomposition":
        """The one that a schedule was made in. Its first piece is the investments."""
        return cls(int(piece["first_hour"]) for piece in schedule[1:])

    def blocks(self, case: Case, weathers: Iterable[str]) -> list[Block]:
        """Those of each weather in turn. `case` has the hours of one."""
        years, whole = case.hours["year"].to_numpy(), self.by_year(case).starts
        edges = [*(hour for hour in self.starts if hour < len(years)), len(years)]
        return [
            Block(
                f"{years[start]}{'' if start in whole else f' from hour {start}'} {name}".strip(),
                number,
                np.arange(start, stop),
                np.arange(start, stop) + number * len(years),
            )
            for number, name in enumerate(weathers)
            for start, stop in pairwise(edges)
        ]
