"""Scenarios, alone or combined, as cases."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from networks.case import Case
from networks.errors import Fault, InputError
from scenarios.changes.change import Change, table_named
from scenarios.changes.editor import CaseEditor
from scenarios.changes.entry import Entry
from scenarios.changes.filters import pick_rows
from scenarios.changes.finishing import finish
from scenarios.changes.series import change_series, pick_columns
from scenarios.changes.settings import change_settings
from scenarios.changes.tables import add_rows, change_cells


@dataclass(frozen=True, eq=False)
class Scenario:
    """A named list of changes to the base case.

    Its own `changes` follow those of the scenarios that it builds on, which `earlier` has in order.
    """

    name: str
    entry: Entry
    changes: tuple[Change, ...] = ()
    earlier: tuple["Scenario", ...] = ()
    description: str = ""


def in_order(parts: Iterable[Scenario]) -> tuple[Scenario, ...]:
    """These scenarios and all that they build on, each once."""
    return tuple(dict.fromkeys(each for part in parts for each in (*part.earlier, part)))


class Variants:
    """Makes the cases of one base case's scenarios.

    A change picks the same rows in a combination as in its own scenario, so the order of combining is of no
    account.
    """

    def __init__(self, base: Case) -> None:
        self._base = base
        self._picked: dict[Change, list[str]] = {}
        self._sound: set[Scenario] = set()

    def build(self, scenario: Scenario) -> tuple[Case, tuple[str, ...]]:
        """The scenario's case, which has passed every check of the reader, and notes for the user."""
        for part in (part for part in scenario.earlier if part not in self._sound):
            self._changed(part)
        editor = self._changed(scenario)
        if not editor.changed and not any(editor.removed.values()):
            return self._base, ()
        try:
            case = finish(editor, scenario.entry)
        except InputError as error:
            raise InputError(_within(scenario, fault) for fault in error.faults) from None
        return case, tuple(dict.fromkeys(editor.notes))

    def _changed(self, scenario: Scenario) -> CaseEditor:
        editor, faults = CaseEditor(self._base), list[Fault]()
        parts = (*scenario.earlier, scenario)
        for part in parts:
            changes = [change for change in part.changes if self._applies(change)]
            if part.changes and not changes:
                fix = "Give it a change for this case, or run the study on another."
                raise part.entry.error("no change applies, as the case has none of what `if_has` names", fix)
            for change in changes:
                try:
                    self._apply(editor, change)
                except InputError as error:
                    faults += [_within(scenario, fault) for fault in error.faults]
        if faults := faults or _clashes(editor, scenario, parts):
            raise InputError(faults)
        self._sound.add(scenario)
        return editor

    def _applies(self, change: Change) -> bool:
        for name, entry in change.given["if_has"].fields().items() if "if_has" in change.given else ():
            table = table_named(replace(entry, value=name))
            held = {row[table.key[0]] for row in CaseEditor(self._base).rows(table.name).values()}
            if any(item.text() not in held for item in entry.items()):
                return False
        return True

    def _apply(self, editor: CaseEditor, change: Change) -> None:
        table, given = change.table, change.given
        if "note" in given:
            editor.notes.append(given["note"].text())
        if change.series:
            if change not in self._picked:
                self._picked[change] = pick_columns(editor, change, change.series)
            change_series(editor, change, change.series, self._picked[change])
        elif table is None:
            change_settings(editor, change)
        elif "add" in given:
            add_rows(editor, change, table)
        else:
            if change not in self._picked:
                if not (rows := editor.living(table.name)):
                    raise given["table"].error(f"the case has no {table.name}", "Use `add` to give it some.")
                self._picked[change] = pick_rows(given["where"], table, rows) if "where" in given else [*rows]
            if "remove" in given:
                present = [key for key in self._picked[change] if key in editor.rows(table.name)]
                editor.removed[table.name] |= dict.fromkeys(present, change)
            else:
                change_cells(editor, change, table, self._picked[change])


def _within(scenario: Scenario, fault: Fault) -> Fault:
    """A fault of one part that shows only in a combination names that too."""
    if fault.problem.startswith(f"scenario {scenario.name!r}"):
        return fault
    return replace(fault, problem=f"in {scenario.name!r}, {fault.problem}")


def _clashes(editor: CaseEditor, scenario: Scenario, parts: Sequence[Scenario]) -> list[Fault]:
    """Two scenarios may change one value only if one builds on the other. One fault for each pair."""
    owner = {change: part for part in parts for change in part.changes}
    faults: dict[tuple[Scenario, Scenario], Fault] = {}
    for place, changes in editor.changed.items():
        for first, second in combinations(changes, 2):
            one, other = owner[first], owner[second]
            if one is not other and one not in other.earlier and (one, other) not in faults:
                rows = [change.entry.row for change in (first, second)]
                names = [
                    repr(part.name) + (f" (row {row})" if row else "")
                    for part, row in zip((one, other), rows, strict=True)
                ]
                problem = f"{names[0]} and {names[1]} both change {editor.describe(place)}"
                fix = "Take it out of one, or write a scenario that combines one and then changes the value."
                faults[one, other] = scenario.entry.fault(problem, fix)
    return list(faults.values())
