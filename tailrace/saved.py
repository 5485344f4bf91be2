"""Results of any kind, from a folder or from memory, with what is known of the run behind them."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from networks import read_case
from networks.case import Case
from networks.errors import Fault, InputError
from networks.outline import ATTRIBUTE, Outline
from planner.result import Result
from planner.scheduling.result import ScheduleResult
from scenarios.report import RegretReport
from tailrace.folders import RIVER_KEYS, read_folder, read_record, reading
from tailrace.river_output import RiverRun, read_river

Outcome = Result | RegretReport | RiverRun
_NAMED = ("node", "generator", "line", "dam")


@dataclass(frozen=True, eq=False)
class Saved:
    """`record` is the folder's `run.json`, and is empty for results that come from memory."""

    outcome: Outcome
    record: Mapping[str, Any] = field(default_factory=dict)


def open_results(results: Any, case: Case | str | os.PathLike[str] | None = None) -> Saved:
    """`case` supplies the outline, for a folder that was written without one."""
    if isinstance(results, str | os.PathLike):
        saved = _read(Path(results))
    elif isinstance(results, Saved):
        saved = results
    elif isinstance(results, ScheduleResult):
        saved = Saved(RiverRun.of(results))
    elif isinstance(results, Outcome):
        saved = Saved(results)
    else:
        problem = f"a {type(results).__name__} is not a result"
        raise InputError(Fault("results", problem, "Give a result, or a folder that --out wrote."))
    if case is None:
        kept = saved.record.get(ATTRIBUTE)
        return saved if kept is None else replace(saved, outcome=_attached(saved.outcome, json.dumps(kept)))
    given = case if isinstance(case, Case) else read_case(os.fspath(case))
    return Saved(with_outline(saved.outcome, given), {**saved.record, ATTRIBUTE: None})


def _read(folder: Path) -> Saved:
    with reading(folder):
        record = read_record(folder)
        return Saved(
            read_river(folder, record) if record.keys() & RIVER_KEYS else read_folder(folder), record
        )


def with_outline(outcome: Any, case: Case) -> Any:
    """The same results, drawn as this case's. It is refused if its assets are not theirs."""
    dataset = getattr(outcome, "reference", outcome).dataset
    for kind in (kind for kind in _NAMED if dataset is not None and kind in dataset.indexes):
        if odd := set(dataset.indexes[kind]) ^ set(getattr(case, f"{kind}s").index):
            problem = f"the {kind} {min(odd)!r} is in only one of the case and the results"
            raise InputError(Fault("--case", problem, "Give the case that these results came from."))
    return _attached(outcome, Outline.of(case).to_json())


def _attached(outcome: Any, outline: str) -> Any:
    if isinstance(outcome, RegretReport):
        return replace(outcome, reference=_attached(outcome.reference, outline))
    if outcome.dataset is None:
        return outcome
    return replace(outcome, dataset=outcome.dataset.assign_attrs({ATTRIBUTE: outline}))
