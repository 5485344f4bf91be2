"""The subproblems of a temporal decomposition, each with its cut pool and its active ramps."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from networks.digest import digest
from planner.decomposition.aggregation import Detail
from planner.execution.tasks import Arrays, Shared, Task
from planner.lp.state import States
from planner.methods.blocks import Decomposition
from planner.methods.build import build_programs
from planner.methods.problem_size import variables_per_hour
from planner.solve_state import SolveState


@dataclass(eq=False)
class Subproblem:
    name: str
    hours: np.ndarray  # their positions in the horizon
    program: Shared
    size: int
    cuts: list[np.ndarray] = field(default_factory=list)
    active: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint8))  # ramps, as packed bits

    @property
    def states(self) -> States:
        return States.unpack(self.program.value, "states")

    def task(self, verb: str, function: Callable[..., Arrays], *args: object) -> Task:
        return Task(f"{verb} {self.name}", function, (self.program, *args), self.size)

    def add_cut(self, result: Arrays) -> None:
        self.cuts.append(result["cut"])
        self.active = result["active"] | self.active if len(self.active) else result["active"]


class Horizon:
    def __init__(self, job: SolveState) -> None:
        decomposition = job.decomposition or Decomposition.by_year(job.weathers[0].case)
        self.investment, *programs = build_programs(job, decomposition)
        self._per_hour = variables_per_hour(job.case)
        self.blocks = [
            Subproblem(each.name, each.hours, program, len(each.hours) * self._per_hour)
            for each, program in zip(job.blocks(decomposition), programs, strict=True)
        ]
        self._key = digest(programs)

    def aggregated_size(self, level: int) -> int:
        return self._per_hour * sum(
            min(Detail(level, len(b.hours)).groups, len(b.hours)) for b in self.blocks
        )

    def exact_at(self, level: int) -> bool:
        return all(Detail(level, len(block.hours)).exact for block in self.blocks)

    def warm_start(self) -> Arrays:
        """The cuts and active sets, which hold for any plan of the same case."""
        cuts = {f"cuts.{block.name}": np.array(block.cuts) for block in self.blocks}
        active = {f"pressed.{block.name}": block.active for block in self.blocks}
        return cuts | active | {"programs": np.array(self._key)}

    def resume(self, warm_start: Arrays) -> bool:
        """Take over another solve's warm start, if its operations were the very same."""
        if str(warm_start.get("programs")) != self._key:
            return False
        for block in self.blocks:
            block.cuts = list(warm_start[f"cuts.{block.name}"])
        self.resume_ramps(warm_start)
        return all(block.cuts for block in self.blocks)

    def resume_ramps(self, warm_start: Arrays) -> None:
        """These need only the same case, however its curves are made linear."""
        for block in self.blocks:
            block.active = warm_start.get(f"pressed.{block.name}", block.active)
