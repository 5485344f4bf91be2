"""Build a case from a case editor, with every check of the case reader."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.findings import quoted, suggest
from networks.io.case_reader import build_case
from networks.io.cells.tables import match_name
from networks.io.files import protect
from networks.schema import BY_YEAR, MAIN, SERIES, Table
from scenarios.changes.editor import SETTINGS, CaseEditor, Row, Scaled, Yearly, plain, row_name
from scenarios.changes.entry import Entry
from scenarios.changes.removal import carry_out


def finish(editor: CaseEditor, scenario: Entry) -> Case:
    """Build the edited case. Each fault is reported at the change that caused it, or else at the scenario.

    The case keeps the base's name and notes, so that its stored results serve a scenario of any name.
    """
    for name in list(editor.removed):
        while editor.removed[name]:
            carry_out(editor, MAIN[name], next(iter(editor.removed[name])))
    _check_new_columns(editor)
    _apply_factors(editor)
    base, tables = editor.base, dict[str, pd.DataFrame]()
    keys: dict[str, list[str]] = {}  # for each row of each file, its key in the editor
    for name, table in MAIN.items():
        rows = editor.rows(name)
        tables[name] = _frame(
            [{column: plain(cell) for column, cell in row.items()} for row in rows.values()]
        )
        keys[name] = list(rows)
        if name in BY_YEAR:
            yearly = list(_rows_by_year(table, rows))
            tables[BY_YEAR[name].name] = _frame([row for _, row in yearly])
            keys[BY_YEAR[name].name] = [key for key, _ in yearly]
    for name in SERIES:
        frame = _as_one_file(editor, name)
        if len(frame.columns) and not (name == "load" and base.river_only and not frame.to_numpy().any()):
            tables[name] = pd.concat([base.hours["time"], frame.rename(columns=protect)], axis=1)
    try:
        built = build_case(editor.settings, **{name: frame for name, frame in tables.items() if len(frame)})
    except InputError as error:
        raise InputError(
            dict.fromkeys(_traced(editor, scenario, keys, fault) for fault in error.faults)
        ) from None
    for note in (*built.notes, *built.warnings):
        text = re.sub(r"^(\w+)\.csv(?:, row (\d+))?", lambda at: _row_at(editor, keys, at[1], at[2])[2], note)
        if not any(
            known.partition(": ")[2] == note.partition(": ")[2] for known in (*base.notes, *base.warnings)
        ):
            editor.notes.append(text)
    return built.replace(notes=base.notes, warnings=base.warnings, extras=base.extras)


def _frame(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame([{name: protect(cell) for name, cell in row.items()} for row in rows])


def _rows_by_year(table: Table, rows: dict[str, Row]) -> Iterator[tuple[str, Row]]:
    for key, row in rows.items():
        yearly = {name: cell.points for name, cell in row.items() if isinstance(cell, Yearly)}
        for year in sorted({year for points in yearly.values() for year in points}):
            values = {name: points[year] for name, points in yearly.items() if year in points}
            yield key, {table.key[0]: row[table.key[0]], "year": year} | values


def _as_one_file(editor: CaseEditor, name: str) -> pd.DataFrame:
    """The first weather's columns, and as `NAME@WEATHER` those in which another differs."""
    frames = editor.series(name)
    first, *others = editor.settings["weather"] or [""]
    own = [
        frames[each].loc[:, (frames[each] != frames[first]).any()].add_suffix(f"@{each}") for each in others
    ]
    return pd.concat([frames[first], *own], axis=1)


def _apply_factors(editor: CaseEditor) -> None:
    """A scaled series becomes a column of the row's own, since other rows may name the same one."""
    for name, rows in editor.tables.items():
        for column in (column for column in MAIN[name].columns if column.series):
            for row in (row for row in rows.values() if isinstance(row[column.name], Scaled)):
                cell, known = row[column.name], editor.columns(column.series)
                source = match_name(cell.plain, known) if isinstance(cell.plain, str) else ""
                if source is None:
                    continue  # which the checks refuse
                own = f"{row[MAIN[name].key[0]]}, scaled"
                while own in known:
                    own += " again"
                for frame in editor.series(column.series).values():
                    frame[own] = (frame[source] if source else cell.plain) * editor.base.hourly(
                        pd.Series(cell.factors)
                    )
                row[column.name] = own


def _check_new_columns(editor: CaseEditor) -> None:
    """Refuse a new series column that no row uses, as it is probably misspelt."""
    faults = []
    for name in editor.frames:
        cells = [(table.name, c.name) for table in MAIN.values() for c in table.columns if c.series == name]
        named = {plain(row[column]) for table, column in cells for row in editor.rows(table).values()}
        old = getattr(editor.base, name).columns
        for (series, _, column), changes in editor.changed.items() if cells else ():
            if series == name and column not in old and column not in named:
                fix = suggest(column, old, f"Or name it under `{cells[0][1]}` in {cells[0][0]}.")
                faults.append(changes[0].entry.fault(f"nothing uses the new {name} {quoted(column)}", fix))
    if faults:
        raise InputError(dict.fromkeys(faults))


def _row_at(
    editor: CaseEditor, keys: dict[str, list[str]], file: str, row: Any
) -> tuple[str, str | None, str]:
    """The table or series, the key and the description of a row that the reader speaks of."""
    name = next((main for main, yearly in BY_YEAR.items() if yearly.name == file), file)
    place = int(row or 0) - 2
    if name in SERIES and 0 <= place < len(editor.base.hours):
        hour = editor.base.hours.iloc[place]
        return name, str(hour["year"]), f"{name} on {hour['time']:%Y-%m-%d %H:%M}"
    if name in MAIN and 0 <= place < len(keys[file]):
        key = keys[file][place]
        return name, key, row_name(MAIN[name], editor.rows(name)[key])
    return name, None, name


def _traced(editor: CaseEditor, scenario: Entry, keys: dict[str, list[str]], fault: Fault) -> Fault:
    name, key, where = _row_at(editor, keys, fault.file.removesuffix(".csv"), fault.row)
    column, fix = fault.column or "", fault.fix
    table = MAIN.get(name)
    target = next((c.refers_to for c in table.columns if c.name == column), "") if table else ""
    places = [place for place in editor.changed if place[0] == name]
    exact = [place for place in places if place[1] == key and place[2] in (column, "")]
    removals = [place for place in editor.changed if place[2] == "removed" and target in ("", place[0])]
    if target and removals and not exact:
        fix = f"If the scenario removes it, remove this {MAIN[name].key[0]} too, or set its `{column}`."
    source = SERIES[name].names_from if name in SERIES else ""
    added = [place for place in editor.changed if place[0] == source and not place[2]]
    if added and key is None:
        fix += f" Write `{{series: {name}, columns: NAME, set: 0}}`, or give a `file`."
    for suspects in (exact, [place for place in places if place[1] == key], removals, places, added):
        if suspects:
            scenario = editor.changed[suspects[-1]][-1].entry
            break
    if column:
        where += f", {quoted(column)}" if name in SERIES else f", `{column}`"
    return scenario.fault(fault.problem if name == SETTINGS else f"{where}: {fault.problem}", fix)
