"""Solve the rows that a part lacks, and save each as it ends."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from networks import Case
from planner import Result
from reductions import parse
from scenarios.session import Session, share_between_threads
from tailrace.console.terminal import duration

from ..common import Record, attempt, say
from . import records
from .parts import FULL, Part
from .sheets import sheet_at


class PartRun:
    """`known` gives the rows that count as done, and `save` adds one to them.

    `tailrace.regret` would give nothing until its last row had ended, and keeps no reduced model's hours.
    So each row here takes its two steps itself, and `sheets` does the same arithmetic on what they found.
    """

    def __init__(
        self,
        part: Part,
        case: Case,
        place: Record,
        known: Callable[[], list[Record]],
        save: Callable[[Record], None],
    ) -> None:
        self._part, self._case, self._place, self._known, self._save = part, case, place, known, save
        self._stalled = False

    def missing(self) -> list[str]:
        return sheet_at(self._part, self._known(), self._place, self._part.gap).missing

    def run(self, session: Session) -> bool:
        """Whether every row was finished. Rows overlap, so that one's serial stage leaves no core idle."""
        pool = ThreadPoolExecutor(session.admit(self._case))
        share_between_threads(self._case)
        tried: set[str] = set()
        reference = None
        try:
            while specs := [spec for spec in self.missing() if spec not in tried]:
                tried.update(specs)
                specs = [spec for spec in specs if attempt(spec, partial(self._check, spec))]
                if self._part.kind == "size":
                    work = partial(self._size, session)
                elif specs:
                    reference = reference or pool.submit(self._reference, session)
                    work = partial(self._regret, session, reference)
                for row in [pool.submit(attempt, spec, partial(work, spec)) for spec in specs]:
                    row.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)  # closing the session ends those under way
        return not self.missing() and not self._stalled

    def _check(self, spec: str) -> None:
        if spec != FULL:
            parse(spec).check(self._case)

    def _reference(self, session: Session) -> Result:
        """It is needed even if its row is saved, since its cuts and prices shorten every costing."""
        full = session.solve(FULL, self._case)
        row = {"own": records.result_record(full, FULL), "reference": _bounds(full)}
        if self._shows_storage:
            row |= {
                "storage": records.storage(self._case, full),
                "inflow": records.natural_inflow(self._case),
            }
        self._keep(FULL, row)
        return full

    def _regret(self, session: Session, reference: Future[Result], spec: str) -> None:
        if reference.done():
            reference.result()  # if it failed, solve nothing more
        solved = session.solve_reduced(spec, self._case, parse(spec))
        row = {"own": records.result_record(solved.result, "the reduced model"), "notes": solved.notes}
        row |= records.chosen_days(solved.details)
        if self._shows_storage:
            row["storage"] = records.storage(self._case, solved.result)
        plan, full = solved.result.plan, reference.result()
        del solved  # its hours are most of a row's memory
        costed = session.solve(f"cost of {spec}", self._case, plan, start=full)
        row |= {"costed": records.result_record(costed, "costing its plan"), "reference": _bounds(full)}
        self._keep(spec, row)

    def _size(self, session: Session, spec: str) -> None:
        """The time is that of the same solve in another part, if there has been one."""
        case = self._case if spec == FULL else parse(spec).apply(self._case).case
        regrets = sheet_at(replace(self._part, kind="regret"), self._known(), self._place, self._part.gap)
        if earlier := regrets.done.get(spec):
            row = {"own": earlier["own"], "gap": earlier["gap"]}
        elif spec == FULL:
            row = {"own": records.result_record(session.solve(spec, case), spec)}
        else:
            solved = session.solve_reduced(spec, self._case, parse(spec))
            row = {"own": records.result_record(solved.result, spec)}
        self._keep(spec, row | records.model_size(case))

    @property
    def _shows_storage(self) -> bool:
        return self._part.name == "head"

    def _keep(self, spec: str, row: Record) -> None:
        part = self._part
        self._save({"kind": part.kind, "part": part.name, **self._place, "gap": part.gap, "spec": spec} | row)
        solves = [row[step] for step in ("own", "costed") if step in row]
        stalled = any(solve["status"] == "stalled" for solve in solves)
        self._stalled |= stalled
        work = duration(sum(solve["seconds"] for solve in solves))
        say(f"{part.name}: saved {spec}{', short of its gap' if stalled else ''} ({work} of work)")


def _bounds(result: Result) -> Record:
    return {"cost": result.cost, "lower_bound": result.lower_bound}
