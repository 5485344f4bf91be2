"""How a river is to be scheduled."""

import importlib.util
from collections.abc import Sequence
from dataclasses import dataclass

from networks.errors import Fault, InputError
from planner.options import Options

HEADS = ("fixed", "triangulation", "bilinear", "successive")
FIXED_AT = ("full", "start")


@dataclass(frozen=True)
class ScheduleOptions:
    """The options of `schedule`.

    `head_stations` is `all`, `auto`, or the names of those that keep their head; the others' is fixed. A
    fixed head is that of `full` reservoirs, or that at the `start`. `gap` is where `triangulation` stops, and
    four times the least gain for which `successive` goes on. `time_limit` is in seconds.
    """

    head: str | None = None
    head_stations: str | Sequence[str] = "all"
    fixed_at: str = "full"
    gap: float | None = None
    solver: str = "auto"
    time_limit: float | None = None

    def __post_init__(self) -> None:
        self.solving()
        for flag, value, known in (("--head", self.head, HEADS), ("--fixed-at", self.fixed_at, FIXED_AT)):
            if value is not None and value not in known:
                raise InputError(Fault(flag, f"{value!r} is unknown", f"Use one of: {', '.join(known)}."))
        if self.head == "bilinear" and importlib.util.find_spec("casadi") is None:
            fix = 'Run `pip install ".[bilinear]"` in the checkout, or use --head successive.'
            raise InputError(Fault("--head", "bilinear needs casadi, which is not installed", fix))

    def solving(self) -> Options:
        """The options for its LPs, with the head model's default gap."""
        usual = 0.01 if self.head == "triangulation" else 0.001
        return Options(usual if self.gap is None else self.gap, self.solver, time_limit=self.time_limit)
