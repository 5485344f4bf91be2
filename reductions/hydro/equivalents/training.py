"""The training data of an equivalent: the original case and its schedules in the training scenarios."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from networks.case import Case
from networks.weather import end_to_end, in_each_weather
from reductions.hydro.equivalents.conversion import Conversion
from reductions.hydro.equivalents.parts import Part, flows_to
from reductions.hydro.equivalents.periods import Scenarios
from reductions.hydro.equivalents.schedules import Operation, during, operate, without_ties
from reductions.hydro.equivalents.station import RAMP_HOURS
from reductions.hydro.equivalents.work import Work


@dataclass(frozen=True, eq=False)
class Target:
    """The output of one part, which its equivalent is fitted to. `edges` divide its hours into scenarios.

    `prices` have their ties broken. `up` and `down` are the part's share of the reserves, in MW.
    """

    rows: np.ndarray
    edges: np.ndarray
    prices: np.ndarray
    weight: np.ndarray
    power: np.ndarray
    up: float = 0.0
    down: float = 0.0

    def take(self, first: int, stop: int) -> "Target":
        """These scenarios alone."""
        own, edges = slice(self.edges[first], self.edges[stop]), self.edges[first : stop + 1]
        hourly = {name: getattr(self, name)[own] for name in ("rows", "prices", "weight", "power")}
        return replace(self, edges=edges - edges[0], **hourly)

    @property
    def highest(self) -> np.ndarray:
        """For each hour, the most that was made in any hour of its scenario."""
        return np.repeat(np.maximum.reduceat(self.power, self.edges[:-1]), np.diff(self.edges))


@dataclass(eq=False)
class Training:
    """The data that a method fits to, computed on demand.

    Scenarios and prices are those of the first weather.
    """

    original: Case
    scenarios: Scenarios
    find_prices: Callable[[], np.ndarray]
    work: Work
    head: str | None = None
    seed: int = 0
    _seen: dict[bool, Operation] = field(default_factory=dict)

    @cached_property
    def case(self) -> Case:
        """The original with all its weathers end to end, so that one station has the inflow of each."""
        return end_to_end(
            self.original.with_settings(weather={name: {} for name in self.original.settings.weather})
        )

    def as_given(self, case: Case) -> Case:
        """Split a variant of `case`, whose weathers are end to end, into separate weathers again."""
        blocks = iter(np.arange(len(case.hours)).reshape(-1, len(self.original.hours)))
        calendar = self.original.calendar
        return in_each_weather(
            self.original, lambda _: case.take_hours(next(blocks)).replace(calendar=calendar)
        )

    @cached_property
    def prices(self) -> np.ndarray:
        """The prices by hour and node."""
        return self.find_prices()

    @cached_property
    def nominal(self) -> Conversion:
        """The conversion factors at full flow, which need no schedule."""
        return Conversion.of(self.case)

    def operate(self, case: Case, scenarios: Scenarios, purpose: str) -> Operation:
        """Schedule a case in these scenarios at the training prices."""
        cases = [(during(case, rows), self.prices[rows]) for rows in scenarios]
        return operate(self.work, cases, self.head, purpose)

    def seen(self, free: bool = False) -> Operation:
        """The original's schedules. `free` leaves out its ramps and reserves."""
        case, ramps = self.case, list(RAMP_HOURS)
        free = free and bool(len(case.reserves) or case.dams[ramps].notna().any(axis=None))
        if free:
            case = case.replace(
                dams=case.dams.assign(**dict.fromkeys(ramps, np.nan)), reserves=case.reserves[:0]
            )
        if free not in self._seen:
            self._seen[free] = self.operate(case, self.scenarios, "the original")
        return self._seen[free]

    def conversion(self, free: bool = False) -> Conversion:
        """The conversion factors seen in the original's schedules."""
        return Conversion.of(self.case, self.seen(free))

    def target(self, part: Part, free: bool = False) -> Target:
        """The part's output apart from its pumped storage, less what its other pumps use."""
        case, seen, plants = self.case, self.seen(free), part.dams & ~part.pumped
        node = case.nodes.index.get_loc(part.node)
        members = case.reserve_members() * self.nominal.capacity
        share = members @ plants / members.sum(axis=1).clip(1e-9) * (not free)
        up, down = (
            float((case.reserves[name].to_numpy() * share).max(initial=0)) for name in ("up_mw", "down_mw")
        )
        return Target(
            np.concatenate(self.scenarios),
            np.cumsum([0, *map(len, self.scenarios)]),
            np.concatenate([without_ties(self.prices[rows])[:, node] for rows in self.scenarios]),
            seen.weight,
            seen.net(plants, part.pumps & ~flows_to(case)[1]),
            up,
            down,
        )
