"""The kinds of result, and the one reader, which opens any of them from a folder or from memory."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from networks import read_case
from networks.case import Case
from networks.errors import Fault, InputError
from networks.outline import ATTRIBUTE, Outline
from scenarios.alternatives.report import AlternativesReport
from scenarios.regret.report import RegretReport
from tailrace.console.terminal import plain
from tailrace.results.alternatives import AlternativesKind
from tailrace.results.equivalent import EquivalentKind, SavedEquivalent
from tailrace.results.kind import RECORD, Kind, Record, read_record, reading
from tailrace.results.plans import PlanKind, RegretKind
from tailrace.results.schedule import ScheduleKind, SimulationKind
from tailrace.results.sweep_folder import SavedSweep, SweepKind

# The first that fits is taken: a regret's record also has a plan's key, and a simulation a schedule's class.
KINDS: tuple[Kind[Any], ...] = (
    RegretKind(),
    PlanKind(),
    SweepKind(),
    AlternativesKind(),
    SimulationKind(),
    ScheduleKind(),
    EquivalentKind(),
)
# The run behind each result that was returned or loaded, for as long as the result is in use.
RUNS: WeakKeyDictionary[Any, Record] = WeakKeyDictionary()

T = TypeVar("T")
_NAMED = ("node", "generator", "line", "dam")
_RUN = "run"  # the attribute of a dataset that says how it came about


@dataclass(frozen=True, eq=False)
class Saved:
    """`outcome` is a result as its folder keeps it. `record` is its `run.json`, or as much as is known."""

    outcome: Any
    record: Record = field(default_factory=dict)

    @property
    def kind(self) -> Kind[Any]:
        return kind_of(self.outcome)


def kind_of(result: object) -> Kind[Any]:
    if kind := next((kind for kind in KINDS if kind.holds(result)), None):
        return kind
    problem = f"a {type(result).__name__} is not a result"
    raise InputError(Fault("results", problem, "Give a result, or a folder that --out wrote."))


def open_results(results: Any, case: Case | str | os.PathLike[str] | None = None) -> Saved:
    """Open a result or a folder. `case` supplies the outline, for a folder that was written without one."""
    if isinstance(results, str | os.PathLike):
        saved = _read(Path(results))
    elif isinstance(results, Saved):
        saved = results
    else:
        outcome = kind_of(results).kept(results)
        dataset = getattr(getattr(outcome, "reference", outcome), "dataset", None)
        carried = {} if dataset is None else json.loads(dataset.attrs.get(_RUN, "{}"))
        saved = Saved(outcome, RUNS.get(results, carried))
    if case is not None and isinstance(saved.outcome, SavedSweep | SavedEquivalent):
        raise InputError(Fault("--case", "these results are drawn without their case", "Leave it out."))
    if case is not None:
        given = case if isinstance(case, Case) else read_case(os.fspath(case))
        return Saved(with_outline(saved.outcome, given), {**saved.record, ATTRIBUTE: None})
    if (outline := saved.record.get(ATTRIBUTE)) is None:
        return saved
    return replace(saved, outcome=_attached(saved.outcome, {ATTRIBUTE: json.dumps(outline)}))


def open_as(kind: type[T], results: Any) -> T:
    """A result or a folder of results, which is refused if it is of another kind."""
    outcome = open_results(results).outcome
    if not isinstance(outcome, kind):
        command = kind.__name__.removeprefix("Saved").lower()
        fix = f"Give the result or the folder of `tailrace {command}`."
        raise InputError(Fault("results", "this chart is not of such results", fix))
    return outcome


def _read(folder: Path) -> Saved:
    with reading(folder):
        homes = [folder / home for home in sorted({kind.home for kind in KINDS})]
        record = read_record(home := next((each for each in homes if (each / RECORD).is_file()), folder))
        if kind := next((kind for kind in KINDS if kind.key in record), None):
            return Saved(kind.read(home, record), record)
        raise ValueError(f"{RECORD} holds no kind of result that this version knows")


def with_outline(outcome: Any, case: Case) -> Any:
    """The same results, drawn as this case's. It is refused if its assets are not theirs."""
    dataset = getattr(outcome, "reference", outcome).dataset
    for kind in (kind for kind in _NAMED if dataset is not None and kind in dataset.indexes):
        if odd := set(dataset.indexes[kind]) ^ set(getattr(case, f"{kind}s").index):
            problem = f"the {kind} {min(odd)!r} is in only one of the case and the results"
            raise InputError(Fault("--case", problem, "Give the case that these results came from."))
    return _attached(outcome, {ATTRIBUTE: Outline.of(case).to_json()})


def described(outcome: T, case: Case, about: Record) -> T:
    """Results that can be drawn with nothing else: they carry the solved case's outline, and their origin."""
    origin = {key: about[key] for key in ("command", "case", "notes", "reduction") if key in about}
    return _attached(outcome, {ATTRIBUTE: Outline.of(case).to_json(), _RUN: json.dumps(plain(origin))})


def _attached(outcome: Any, attributes: Mapping[str, str]) -> Any:
    if isinstance(outcome, RegretReport | AlternativesReport):
        return replace(outcome, reference=_attached(outcome.reference, attributes))
    if outcome.dataset is None:
        return outcome
    return replace(outcome, dataset=outcome.dataset.assign_attrs(attributes))
