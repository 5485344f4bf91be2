"""One solve in progress: its inputs, its clock, and the best that it has found so far."""

import copy
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from networks.case import Case
from networks.derived.margins import with_peaks
from networks.plan import Plan
from networks.weather import end_to_end, in_weather, probabilities
from planner.execution.iterations import Iteration, iterations_to
from planner.execution.tasks import Arrays, Progress, Runner, SolveError, Task
from planner.hydro.linearisation import ENVELOPE, Linearisation
from planner.lp.bounds import Bound, crossed, crossing
from planner.lp.scaling import Scales
from planner.methods.admission import admitted
from planner.methods.blocks import Block, Decomposition
from planner.options import Options
from planner.results.result import relative_gap

_ROUNDING = 1e-8  # the gap that floating-point arithmetic leaves at an exact optimum


@dataclass(frozen=True, eq=False)
class Weather:
    name: str
    probability: float
    case: Case


@dataclass(eq=False)
class SolveState:
    """`schedule` holds what was read from the investment program, and then from each block of hours.

    Once made, its `case` has the hours of all its `weathers`, one after another, and its `plan` is one that
    the case allows.
    """

    case: Case
    plan: Plan | None
    options: Options
    runner: Runner
    progress: Callable[[Progress], None] | None

    decomposition: Decomposition | None = None  # by year, unless one is given
    linearisation: Linearisation = ENVELOPE
    bound: Bound | None = None
    upper: float | None = None
    schedule: list[Arrays] = field(default_factory=list)
    built: tuple[list[str], list[Arrays]] = ([], [])  # the keys and results of the last programs built
    so_far: Arrays = field(default_factory=dict)  # from a task that has not ended
    guess: Plan | None = None
    hints: Arrays = field(default_factory=dict)
    timings: dict[str, float] = field(default_factory=lambda: {"build": 0.0, "solve": 0.0})

    def __post_init__(self) -> None:
        self.began = time.monotonic()
        case = with_peaks(self.case)
        if self.plan is not None:
            self.plan = admitted(case, self.plan)
        self.weathers = [
            Weather(name, probability, in_weather(case, name))
            for name, probability in probabilities(case).items()
        ]
        self.case = end_to_end(case)
        self.scales = replace(Scales.of(self.case), hours=len(case.hours))

    def variant(self, linearisation: Linearisation, gap: float | None = None) -> "SolveState":
        """A linear job within this one, on its clock. It has bounds of its own, but shows this one's."""
        job = copy.copy(self)
        job.linearisation, job.hints = linearisation, dict(self.hints)
        job.bound, job.upper, job.schedule = None, None, []
        job.options = self.options if gap is None else replace(self.options, gap=gap)
        job.progress = self.relay
        return job

    def blocks(self, decomposition: Decomposition) -> list[Block]:
        return decomposition.blocks(self.weathers[0].case, [weather.name for weather in self.weathers])

    @property
    def lower(self) -> float | None:
        return None if self.bound is None else self.bound.value

    @property
    def closed(self) -> bool:
        if self.lower is None or self.upper is None:
            return False
        return relative_gap(self.lower, self.upper) <= max(self.options.gap, _ROUNDING)

    @property
    def tolerance(self) -> float:
        """The gap to which each LP is solved."""
        return float(np.clip(self.options.gap / 10, 1e-9, 2e-4))

    def run(self, stage: str, tasks: Sequence[Task]) -> list[Arrays]:
        limit, done = self.options.time_limit, 0

        def one_done() -> None:
            nonlocal done
            done += 1
            self.tell(stage, done, len(tasks))

        def heard(iteration: Iteration) -> None:
            self.so_far = iteration.so_far or self.so_far
            self.tell(stage, 0, 1, iteration)

        self.so_far = {}
        self.tell(stage, 0, len(tasks))
        try:
            with iterations_to(heard if len(tasks) == 1 else None):
                results = self.runner.run(tasks, None if limit is None else self.began + limit, one_done)
        except SolveError as error:
            if not self.case.extras or "feasible point" not in str(error):
                raise
            raise SolveError(self._extras_unmet(stage, error)) from error
        for result in results:
            self.timings["solve"] += float(result["solver_seconds"])
            self.timings["build"] += float(result["seconds"] - result["solver_seconds"])
        return results

    def _extras_unmet(self, stage: str, error: SolveError) -> str:
        names = ", ".join(extra.name for extra in self.case.extras)
        said = f"no feasible schedule was found that keeps your extras ({names}), as {error}"
        if stage == "solving":
            return said
        return f"{said}. A shortfall with a price gives them a way out, and --method whole may find one"

    def tell(self, stage: str, done: int = 0, total: int = 0, iteration: Iteration | None = None) -> None:
        if self.progress:
            self.progress(Progress(stage, done, total, self.lower, self.upper, iteration))

    def relay(self, said: Progress) -> None:
        """Tell an inner job's progress, with this one's bounds."""
        self.tell(said.stage, said.done, said.total, said.iteration)

    def offer_schedule(self, schedule: list[Arrays]) -> float:
        """Keep a checked schedule if it is the cheapest so far. Returns its cost."""
        cost = float(sum(piece["parts"].sum() for piece in schedule))
        if self.upper is None or cost < self.upper:
            self.upper, self.schedule = cost, schedule
            self._reconcile()
        return cost

    def offer_bound(self, bound: Bound) -> None:
        """Keep a bound if it is the highest so far."""
        if np.isfinite(bound.value) and (self.bound is None or bound.value > self.bound.value):
            self.bound = bound
            self._reconcile()

    def _reconcile(self) -> None:
        if self.bound is not None and self.upper is not None and self.bound.value > self.upper:
            lower, self.bound = self.bound.value, self.bound._replace(value=self.upper)
            if crossed(lower, self.upper, sum(np.abs(piece["parts"]).sum() for piece in self.schedule)):
                self.bound = None
                raise SolveError(f"{crossing(lower, self.upper)}, so that bound is not trusted")
