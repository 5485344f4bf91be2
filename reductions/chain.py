"""Parse a reduction spec, and apply its steps from left to right."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from networks.case import Case
from networks.derived.margins import with_peaks
from networks.errors import Fault, InputError
from networks.plan import Plan
from planner.methods.admission import ImpossiblePlan
from planner.results.result import Result
from reductions.context import Context, LocalContext
from reductions.extras import carry_extras
from reductions.plugin import Reduced, same_plan
from reductions.spec import Step, read_step


@dataclass(frozen=True)
class Reduction:
    """A parsed chain of reductions, from `parse`. `name` is the spec as it was given."""

    name: str
    _steps: tuple[Step, ...] = field(repr=False, compare=False)

    def check(self, case: Case) -> None:
        """Raise `InputError` if this cannot apply to the case. Nothing is solved."""
        for step in self._steps:
            with _naming(self.name, step.text):
                if hasattr(step.plugin, "check"):
                    _quick_check(step, case)
                    continue
                try:
                    case = _run(step, case, _NoSolving()).case
                except _WantsSolve:
                    return  # what the later steps will be given is not known yet

    def apply(self, case: Case, context: Context | None = None) -> Reduced:
        """Reduce the case. The result's `details` hold each step's details under its name."""
        context = LocalContext() if context is None else context
        full = case
        restores: list[Callable[[Plan], Plan]] = []
        notes: list[str] = []
        details: dict[str, Any] = {}
        for position, step in enumerate(self._steps, 1):
            with _naming(self.name, step.text):
                _quick_check(step, case)
                reduced = _run(step, case, context)
            case = _pinned(reduced.case, full)
            notes.extend(reduced.notes)
            if len(self._steps) > 1 and reduced.details.get("regret_bound") is not None:
                notes.append(f"That bound is for {step.text} alone, and leaves out the rest of the chain.")
            if reduced.restore is not same_plan:
                restores.insert(0, reduced.restore)
            if reduced.details:
                details[f"{step.name}#{position}" if step.name in details else step.name] = reduced.details
        restore = partial(_restore, tuple(restores)) if restores else same_plan
        return Reduced(case, restore, tuple(notes), details)


def parse(spec: str) -> Reduction:
    """Read `name[:value][,key=value...]`, chained with `+`. Raises `InputError` with every fault in it."""
    steps, faults = [], list[Fault]()
    parts = [part.strip() for part in spec.split("+")]
    for position, text in enumerate(parts, 1):
        try:
            with _naming(spec, text):
                steps.append(read_step(text))
                if hasattr(steps[-1].plugin, "last") and position < len(parts):
                    problem = "it decides the plan, so the steps after it would change nothing"
                    raise InputError(Fault("", problem, "Put it last in the chain."))
        except InputError as error:
            faults.extend(error.faults)
    if faults:
        raise InputError(faults)
    return Reduction(spec, tuple(steps))


@contextmanager
def _naming(spec: str, part: str) -> Iterator[None]:
    """Put the spec and its part on each fault that names no file."""
    try:
        yield
    except InputError as error:
        place = f"reduction {spec!r}" + ("" if part == spec.strip() else f", part {part!r}")
        raise InputError(replace(fault, file=fault.file or place) for fault in error.faults) from None


def _run(step: Step, case: Case, context: Context) -> Reduced:
    try:
        made = step.plugin(case, context, **step.arguments)
    except ImpossiblePlan as error:
        raise error.as_failure() from None
    if not isinstance(made, Case | Reduced):
        problem = f"the plug-in returned a {type(made).__name__}"
        raise InputError(Fault("", problem, "It must return a Case or a Reduced."))
    return carry_extras(case, made if isinstance(made, Reduced) else Reduced(made))


def _quick_check(step: Step, case: Case) -> None:
    if check := getattr(step.plugin, "check", None):
        wanted = inspect.signature(check).parameters
        check(case, **{name: value for name, value in step.arguments.items() if name in wanted})


def _pinned(case: Case, full: Case) -> Case:
    """Keep the full case's peak loads and water shortfall cost, which a reduction would otherwise change.

    If neither changes, the same case is returned, so that its stored solves are reused.
    """
    if case is full:
        return case
    case, price = with_peaks(case, full), full.water_shortfall_cost()
    if case.settings.water_shortfall_cost is not None or case.water_shortfall_cost() == price:
        return case
    return case.with_settings(water_shortfall_cost=price)


def _restore(restores: tuple[Callable[[Plan], Plan], ...], plan: Plan) -> Plan:
    for restore in restores:
        plan = restore(plan)
    return plan


class _WantsSolve(BaseException):
    """Ends a dry run. Not an `Exception`, so that a plug-in's own handlers let it through."""


class _NoSolving(LocalContext):
    """The context of a dry run, which ends at the first solve."""

    def solve(
        self, case: Case, plan: Plan | None = None, gap: float | None = None, start: Result | None = None
    ) -> Result:
        raise _WantsSolve
