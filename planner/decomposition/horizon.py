"""The programs of the block method, and what its rounds have learnt about each year."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from networks.digest import digest
from planner.decomposition.aggregation import Detail
from planner.execution.tasks import Arrays, Shared, Task
from planner.methods.build import build_programs, stretches
from planner.methods.problem_size import variables_per_hour
from planner.solve_state import SolveState


@dataclass(eq=False)
class Year:
    name: str
    hours: np.ndarray  # their positions in the horizon
    program: Shared
    size: int
    cuts: list[np.ndarray] = field(default_factory=list)
    pressed: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint8))  # ramps, as packed bits

    @property
    def links(self) -> np.ndarray:
        return self.program.value["links.name"]

    def task(self, verb: str, function: Callable[..., Arrays], *args: object) -> Task:
        return Task(f"{verb} {self.name}", function, (self.program, *args), self.size)

    def learn(self, result: Arrays) -> None:
        self.cuts.append(result["cut"])
        self.pressed = result["pressed"] | self.pressed if len(self.pressed) else result["pressed"]


class Horizon:
    def __init__(self, job: SolveState) -> None:
        self.investment, *programs = build_programs(job, by_year=True)
        self._per_hour = variables_per_hour(job.case)
        self.years = [
            Year(each.name, each.hours, program, len(each.hours) * self._per_hour)
            for each, program in zip(stretches(job, by_year=True), programs, strict=True)
        ]
        self._key = digest(programs)

    def coarse_size(self, level: int) -> int:
        return self._per_hour * sum(min(Detail(level, len(y.hours)).groups, len(y.hours)) for y in self.years)

    def exact_at(self, level: int) -> bool:
        return all(Detail(level, len(year.hours)).exact for year in self.years)

    def lessons(self) -> Arrays:
        """What holds for any plan of the same case."""
        cuts = {f"cuts.{year.name}": np.array(year.cuts) for year in self.years}
        pressed = {f"pressed.{year.name}": year.pressed for year in self.years}
        return cuts | pressed | {"programs": np.array(self._key)}

    def recall(self, lessons: Arrays) -> bool:
        """Take over another solve's lessons, if its operations were the very same."""
        if str(lessons.get("programs")) != self._key:
            return False
        for year in self.years:
            year.cuts = list(lessons[f"cuts.{year.name}"])
        self.recall_ramps(lessons)
        return all(year.cuts for year in self.years)

    def recall_ramps(self, lessons: Arrays) -> None:
        """These need only the same case, however its curves are made linear."""
        for year in self.years:
            year.pressed = lessons.get(f"pressed.{year.name}", year.pressed)
