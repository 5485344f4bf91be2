"""From a sheet to a series: named columns of numbers, in order of time, at steps of an hour or more."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.reading.annotations import bare_rows
from networks.reading.clocks import HOUR, Stamps
from networks.reading.findings import Findings, quoted, suggest
from networks.reading.names import Names
from networks.reading.numbers import read_numbers
from networks.reading.sheet import Sheet, header_key, is_blank, stripped
from networks.reading.steps import on_leap_day, shown, usual_step
from networks.reading.time_columns import TIME_HEADERS as TIME_HEADERS
from networks.reading.time_columns import read_stamps, time_columns
from networks.schema import IGNORED_COLUMNS, Series
from networks.settings import Settings

_MISSING = "(?i)#?n/?a|nan|null|none|-+"


@dataclass(frozen=True)
class Timeline:
    """The rows of a series. `values` and `blank` have a column for each of `names`; a wrong value is NaN."""

    file: str
    names: list[str]
    rows: np.ndarray
    seconds: np.ndarray
    values: np.ndarray
    blank: np.ndarray

    def take(self, places: np.ndarray) -> "Timeline":
        arrays = (self.rows, self.seconds, self.values, self.blank)
        return Timeline(self.file, self.names, *(array[places] for array in arrays))


def value_columns(
    sheet: Sheet, series: Series, known: Collection[str] | None, findings: Findings
) -> dict[str, int]:
    """The position of each column of values, under its name as the case's tables spell it.

    `known` are the names that the tables use, or None if those could not be read.
    """
    positions: dict[str, int] = {}
    times = time_columns(sheet) or [0]
    names, headers = Names(known or ()), set(sheet.header)
    for position, written in enumerate(sheet.header):
        name = names.match(written)
        if name is None or (name != written and name in headers):
            name = written
        stranger = names.match(name) != name
        if position in times or (stranger and header_key(written) in IGNORED_COLUMNS):
            continue
        if name in positions:
            findings.add(sheet.file, "this column is given twice", "Remove one.", sheet.header_row, written)
        elif series.names_from and known is not None and stranger:
            for _ in findings.each(sheet.file, "unknown columns", [name]):
                fix = suggest(name, known, f"Or add it to {series.names_from}.csv.")
                problem = f"{quoted(name)} is not in {series.names_from}.csv"
                findings.add(sheet.file, problem, fix, sheet.header_row, written)
        else:
            positions[name] = position
    if series.names_from and series.value.default is None:
        for name in findings.each(
            sheet.file, "missing columns", [n for n in known or () if n not in positions]
        ):
            fix = f"Add a column {name!r}, of zeros if it has no {series.name}."
            findings.add(
                sheet.file, f"{name!r} of {series.names_from}.csv has no column", fix, sheet.header_row
            )
    return positions


def read_series(
    sheet: Sheet, series: Series, columns: dict[str, int], settings: Settings, findings: Findings
) -> tuple[Stamps, Timeline]:
    """The rows in the order of the file, with their times as written."""
    times = time_columns(sheet)
    figures = {position: (name, series.value) for name, position in columns.items()}
    sheet = bare_rows(sheet, figures, times, settings.units, findings)
    cells = {name: (sheet.cells[position], series.value) for name, position in columns.items()}
    if series.name in settings.series_gaps:
        cells = {name: (_without_marks(own), column) for name, (own, column) in cells.items()}
    numbers = read_numbers(sheet, cells, settings.decimal_mark, findings)
    shape = (len(columns), len(sheet.cells))
    values = np.array([values for values, _ in numbers.values()], float).reshape(shape).T
    blank = np.array([blank for _, blank in numbers.values()], bool).reshape(shape).T
    used = ~np.all([blank.all(axis=1), *(is_blank(sheet.cells[position]) for position in times)], axis=0)
    if times and not used.any():
        raise InputError(Fault(sheet.file, "has no rows under its header", "Add a row for each step."))
    if not used.all():
        sheet, values, blank = replace(sheet, cells=sheet.cells[used]), values[used], blank[used]
    stamps = read_stamps(
        sheet, settings.date_order, settings.series_labels.get(series.name) == "end", findings
    )
    return stamps, Timeline(sheet.file, list(columns), stamps.rows, stamps.seconds, values, blank)


def _without_marks(cells: pd.Series) -> pd.Series:
    """With the words that programs write for a missing value made blank."""
    return (
        cells
        if cells.dtype.kind in "fiu"
        else cells.mask(stripped(cells).str.fullmatch(_MISSING).to_numpy(bool))
    )


def in_order(name: str, line: Timeline, findings: Findings, fix: str = "") -> Timeline:
    """Sorted by time, with each time once."""
    if (np.diff(line.seconds) <= 0).any():
        line = line.take(np.argsort(line.seconds, kind="stable"))
        repeat = np.diff(line.seconds, prepend=line.seconds[0] - 1) == 0
        key = f"`series_time_zones: {{{name}: ZONE}}`"
        fix = fix or f"Remove one. If the clocks went back, set {key} in case.yaml."
        for place in findings.each(line.file, "repeated times", np.flatnonzero(repeat)):
            problem = f"{shown(line.seconds[place])} is a duplicate of row {line.rows[place - 1]}"
            findings.add(line.file, problem, fix, line.rows[place], "time")
        line = line.take(~repeat)
    return line


def by_hour(line: Timeline, findings: Findings) -> Timeline:
    """With steps shorter than an hour averaged. An hour that is given in part is left out, as a gap."""
    step = usual_step(line.seconds)
    if step is None or step >= HOUR:
        return line
    hours, first, count = np.unique(line.seconds // HOUR * HOUR, return_index=True, return_counts=True)
    whole = count * step == HOUR
    if not whole.any():
        problem = f"its steps of {step / 60:g} minutes do not fill whole hours"
        raise InputError(Fault(line.file, problem, "Use a step that divides an hour.", column="time"))
    findings.note(line.file, f"steps of {step / 60:g} minutes were averaged over each hour")
    if not whole[[0, -1]].all():
        findings.note(line.file, "its first or last hour is given only in part, and was left out")
    values = np.add.reduceat(line.values, first) / count[:, None]
    blank = np.logical_or.reduceat(line.blank, first)
    return Timeline(line.file, line.names, line.rows[first], hours, values, blank).take(whole)


def filled(line: Timeline, method: str, findings: Findings) -> Timeline:
    """With the blank cells and missing steps between the first and last value filled as the case says."""
    step, seconds = usual_step(line.seconds), line.seconds
    if step is not None:
        spans = np.diff(seconds)
        # A jump of most of a year is the way from one part-year to the next, and not a gap.
        holes = np.flatnonzero((spans > 1.5 * step) & ((spans < 180 * 24 * HOUR) | (spans < 12 * step)))
        added = [_between(seconds[hole], seconds[hole + 1], step) for hole in holes]
        seconds = np.sort(np.concatenate([seconds, *(times[~on_leap_day(times)] for times in added)]))
    values = pd.DataFrame(line.values, line.seconds).reindex(seconds)
    before = values.isna().to_numpy()
    if method == "interpolate":
        values = values.interpolate("index", limit_area="inside")
    else:
        values = values.fillna(0) if method == "zero" else values.ffill()
    blank = values.isna().to_numpy()
    if count := int((before & ~blank).sum()):
        first = shown(seconds[(before & ~blank).any(axis=1)][0])
        findings.note(line.file, f"{count:,} missing values were filled ({method}), the first at {first}")
    rows = line.rows[np.searchsorted(line.seconds, seconds)]
    return Timeline(line.file, line.names, rows, seconds, values.to_numpy(), blank)


def _between(start: int, end: int, step: int) -> np.ndarray:
    if step < 28 * 24 * HOUR:
        return np.arange(start + step, end - step // 2, step)
    first, last = (np.datetime64(int(moment), "s").astype("M8[M]") for moment in (start, end))
    return np.arange(first, last, round(step / HOUR / 730))[1:].astype("M8[s]").astype(np.int64)
