"""The parts of the study: the case, the gap and the rows of each."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from ..common import Record

FULL = "full model"  # in place of a spec
DAM = "Grand Coulee"
SCALINGS = ("capacity", "linear", "peaks", "rescale")
FEATURES = ("inflow", "calendar")
AUTO = "auto:0.001"

Specs = Callable[[Mapping[str, Record]], list[str]]


@dataclass(frozen=True)
class Design:
    """The numbers of days a year that the study tries. `kept_days` cuts each year of the cases short."""

    years: int = 20
    kept_days: int | None = None
    counts: tuple[int, int, int] = (10, 30, 60)
    most: int = 120
    budget: int = 15
    held_out_year: int = 2021

    @property
    def usual(self) -> int:
        return self.counts[1]

    @property
    def auto_budget(self) -> str:
        return f"auto:days={self.budget}"


# A trial run must not show anyone the held-out weather.
QUICK = Design(years=2, kept_days=10, counts=(3, 4, 6), most=8, budget=4, held_out_year=2019)


@dataclass(frozen=True)
class System:
    """A Western case, whatever its horizon."""

    zones: int = 3
    dams: int = 6
    weather_year: int = 2019
    production: str = "linear"

    @property
    def name(self) -> str:
        return f"{self.zones}-zones-{self.dams}-dams-{self.weather_year}-{self.production}"


@dataclass(frozen=True)
class Part:
    """One comparison. `specs` lists its rows, the most telling first, given those that are done."""

    name: str
    system: System
    gap: float
    specs: Specs
    kind: Literal["regret", "size"] = "regret"


def days(count: int, scaling: str = "capacity", features: str = "inflow") -> str:
    return f"days:{count},scaling={scaling},features={features}"


def eight_methods(count: int) -> list[str]:
    return [days(count, scaling, features) for features in FEATURES for scaling in SCALINGS]


def days_used(row: Record) -> int:
    """The mean number of days a year, rounded up so that a rival never gets fewer."""
    return math.ceil(sum(row["days"]) / len(row["days"]))


def rivals(design: Design, done: Mapping[str, Record]) -> dict[str, list[str]]:
    """The methods that each `auto` is set against. Those of `AUTO` are not known until it has run."""
    return {
        design.auto_budget: eight_methods(design.budget),
        AUTO: eight_methods(days_used(done[AUTO])) if AUTO in done else [],
    }


def parts(design: Design) -> dict[str, Part]:
    """In the order in which they run: `sizes` takes its times from the parts before it."""

    def fixed(*specs: str) -> Specs:
        return lambda _: list(specs)

    def held_out(done: Mapping[str, Record]) -> list[str]:
        against = rivals(design, done)
        return list(dict.fromkeys([*against, *(spec for specs in against.values() for spec in specs)]))

    few, usual, many = design.counts
    small, large = System(), System(13, 35)
    clustered = fixed(*eight_methods(usual), *eight_methods(few), *eight_methods(many), days(design.most))
    sizes = fixed(*(days(count, "linear") for count in design.counts), FULL)
    listed = (
        Part("auto", small, 0.0005, fixed(design.auto_budget, AUTO)),
        Part("days", small, 0.0005, clustered),
        Part("head", System(production="quadratic"), 0.0002, fixed("head:linear", "head:flow")),
        Part("river", System(dams=35), 0.0005, fixed("zero-travel", "zero-travel+run-of-river")),
        Part("held-out", System(weather_year=design.held_out_year), 0.0005, held_out),
        Part("large", large, 0.005, fixed(days(usual), days(usual, "linear"))),
        Part("sizes-small", small, 0.0005, sizes, "size"),
        Part("sizes-large", large, 0.005, sizes, "size"),
    )
    return {part.name: part for part in listed}
