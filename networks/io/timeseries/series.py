"""From a sheet to a series: named columns of numbers, in order of time, at steps of an hour or more."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import MOST_ALIKE, Findings, nearest, note_unused, quoted, suggest
from networks.io.cells.annotations import bare_rows, split_unit
from networks.io.cells.names import Names
from networks.io.cells.numbers import MISSING, read_numbers
from networks.io.cells.written_units import unit_fault
from networks.io.sheets.formats import read_sheet
from networks.io.sheets.sheet import Sheet, from_frame, header_key, is_blank, stripped
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import DAY, HOUR, Stamps
from networks.io.timeseries.long_tables import widened
from networks.io.timeseries.stamps import Reading, read_stamps
from networks.io.timeseries.steps import on_leap_day, shown, usual_step
from networks.io.timeseries.time_columns import TIME_HEADERS as TIME_HEADERS
from networks.io.timeseries.time_columns import time_columns
from networks.schema import IGNORED_COLUMNS, SERIES, Series
from networks.settings import Settings


@dataclass(frozen=True)
class Timeline:
    """The rows of a series. `values` and `blank` have a column for each of `names`; a wrong value is NaN.

    With `wraps`, a change of clock may have pushed some hours over New Year. With `yearless`, the file gave
    no year.
    """

    file: str
    names: list[str]
    rows: np.ndarray
    seconds: np.ndarray
    values: np.ndarray
    blank: np.ndarray
    wraps: bool = False
    yearless: bool = False

    def error(self, problem: str, fix: str, place: int | np.integer | None = None) -> InputError:
        """The error to raise for a fault in the times, which names the row at `place` if there is one."""
        row = None if place is None else int(self.rows[place])
        return InputError(Fault(self.file, problem, fix, row, "time"))

    def take(self, places: np.ndarray) -> "Timeline":
        """The series with only the rows at these positions."""
        arrays = {name: getattr(self, name)[places] for name in ("rows", "seconds", "values", "blank")}
        return replace(self, **arrays)


def open_series(
    given: str | Path | pd.DataFrame | pd.Series, name: str, encoding: str | None, findings: Findings
) -> Sheet:
    """Open a series from a file or from memory, with a column for each name even if it is a long table."""
    if isinstance(given, pd.Series):
        given = given.to_frame(given.name or name)
    if isinstance(given, pd.DataFrame):
        return widened(from_frame(name, given, findings), name)
    return widened(read_sheet(Path(given).expanduser(), name, TIME_HEADERS, encoding, findings), name)


class Columns(dict[str, int]):
    """The position of each column of values. Nothing in the case names the `spare` ones."""

    spare: Collection[str] = ()


def value_columns(sheet: Sheet, series: Series, known: Collection[str] | None, findings: Findings) -> Columns:
    """Each column of values, under its name as the case's tables spell it.

    `known` are the names that the tables use, or None if those could not be read.
    """
    positions, unknown = Columns(), {}
    times = time_columns(sheet)
    names, headers = Names(known or ()), set(sheet.header)
    for position, written in enumerate(sheet.header):
        name = names.match(written)
        if name is None or (name != written and name in headers):
            name = written
        is_unknown = known is not None and names.match(name) != name
        if position in (times or [0]) or (names.match(name) != name and header_key(name) in IGNORED_COLUMNS):
            continue
        if name in positions:
            findings.add(sheet.file, "this column is given twice", "Remove one.", sheet.header_row, written)
        elif is_unknown and (series.names_from or (series.name == "limits" and ":" not in name)):
            unknown[name] = position
        else:
            positions[name] = position
    if known is not None and times:
        _check_names(
            sheet, series, [name for name in known if name not in positions], unknown, positions, findings
        )
        if series.name != "limits":
            used = {*known, *map(Names(positions).match, known)}
            positions.spare = {name for name in positions if used.isdisjoint({name, name.rpartition("@")[0]})}
    return positions


def _check_names(
    sheet: Sheet,
    series: Series,
    absent: list[str],
    unknown: Collection[str],
    found: Collection[str],
    findings: Findings,
) -> None:
    """A column that the case does not know is left out, unless it may be meant for a name that has none."""
    table, unused = f"{series.names_from or 'dams'}.csv", []
    for name in unknown:
        near = nearest(split_unit(name)[0], absent) or next(
            (own for own in absent if f"_{header_key(own)}_" in f"_{header_key(name)}_"), None
        )
        harmless = found or (series.value.default is None and series.names_from)
        if not near and "@" not in name and harmless:
            unused.append(name)
            continue
        absent = [own for own in absent if own != near]
        for _ in findings.each(sheet.file, "unknown columns", [name]):
            fix = suggest(near or name, [near] if near else absent, f"Or add it to {table}.")
            problem = f"{quoted(name)} is not {f'in {table}' if series.names_from else 'a dam and its limit'}"
            findings.add(sheet.file, problem, fix, sheet.header_row, name)
    lacking = absent if series.names_from else []
    without = f", and {', '.join(map(quoted, lacking[:5]))} of {table} got no {series.name}"
    note_unused(findings, sheet.file, unused, without if lacking else "")
    for name in findings.each(sheet.file, "missing columns", lacking if series.value.default is None else []):
        fix = f"Add a column {name!r}, of zeros if it has no {series.name}."
        fix += f" Or rename one of: {', '.join(unused[:10])}." if unused else ""
        findings.add(sheet.file, f"{name!r} of {table} has no column", fix, sheet.header_row)


def read_series(
    sheet: Sheet, series: Series, columns: Mapping[str, int], settings: Settings, findings: Findings
) -> tuple[Stamps, Timeline]:
    """Parse a series' times and values. Rows keep the file's order, and times its time zone."""
    name, times = series.name, time_columns(sheet)
    spare = columns.spare if isinstance(columns, Columns) else ()
    unusable = {own for own in spare if _in_other_unit(sheet, columns[own], series, settings)}
    figures = {at: (own, series.value) for own, at in columns.items() if own not in unusable}
    sheet = timed_rows(bare_rows(sheet, figures, times, settings.units, findings), times, figures, findings)
    key = (
        f"Set `series_time_zones: {{{name}: ZONE}}` in case.yaml, with a zone such as America/Chicago or UTC."
    )
    reading = Reading(
        key if name in SERIES else "Write each time with its offset, such as +02:00.",
        settings.years.first,
        settings.date_order,
        settings.series_labels.get(name),
        settings.series_time_zones.get(name),
        settings.time_zone,
        hourly=name == "load",
    )
    needed = [at for own, at in columns.items() if own not in spare] or list(figures)
    stamps = read_stamps(sheet, reading, lambda places: no_values(sheet, needed, places), findings)
    kept = sheet.only(stamps.rows)

    def numbers(names: Collection[str], trial: Findings) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        cells = {own: kept.column(columns[own]) for own in names}
        if name in settings.series_gaps:
            cells = {own: _without_marks(each) for own, each in cells.items()}
        declared = {own: (each, series.value) for own, each in cells.items()}
        return read_numbers(kept, declared, settings.decimal_mark, trial)

    # A spare column is kept for studies to use, unless it holds something that this series cannot.
    read = numbers([own for own in columns if own not in unusable], trial := Findings())
    for own in (own for own in spare if own in read):
        values, blank = read[own]
        gaps = blank if name in settings.series_gaps and not blank[[0, -1]].any() else False
        unusable |= {own} if (np.isnan(values) & np.logical_not(gaps)).any() else set()
    note_unused(findings, sheet.file, [own for own in columns if own in unusable])
    if unusable or trial.faults or trial.notes:
        read = numbers([own for own in columns if own not in unusable], findings)
    shape = (len(read), len(kept.cells))
    values = np.array([values for values, _ in read.values()], float).reshape(shape).T
    blank = np.array([blank for _, blank in read.values()], bool).reshape(shape).T
    line = Timeline(sheet.file, list(read), stamps.rows, stamps.seconds, values, blank)
    return stamps, replace(line, wraps=_may_wrap(stamps, reading), yearless=stamps.yearless)


def timed_rows(sheet: Sheet, times: Collection[int], figures: Collection[int], findings: Findings) -> Sheet:
    """Drop the rows that have neither a time nor a value."""
    if sheet.note:
        findings.note(sheet.file, sheet.note)
    unused = np.full(len(sheet.cells), bool(times))
    for position in (*times, *figures):
        unused[unused] = is_blank(sheet.cells[position][unused]) if unused.any() else False
    if times and unused.all():
        raise sheet.error("has no rows under its header", "Add a row for each step.")
    return replace(sheet, cells=sheet.cells[~unused]) if unused.any() else sheet


def no_values(sheet: Sheet, figures: Collection[int], places: np.ndarray) -> np.ndarray:
    """Which of these rows have nothing but blanks and marks of missing values."""
    cells = [is_blank(_without_marks(sheet.cells[position].iloc[places])) for position in figures]
    return np.asarray(np.array(cells, bool).reshape(len(cells), len(places)).all(axis=0))


def _in_other_unit(sheet: Sheet, position: int, series: Series, settings: Settings) -> bool:
    unit = split_unit(sheet.header[position])[1]
    return bool(unit and unit_fault(unit, series.value, sheet.cells[position], settings.units))


def _may_wrap(stamps: Stamps, reading: Reading) -> bool:
    """Whether hours may wrap round New Year. Not if the times may label step ends, which it would hide."""
    first = np.argmin(stamps.seconds)
    in_utc = stamps.utc[first] % DAY == 0 and (not reading.zone or stamps.zone != reading.zone)
    return stamps.offsets is not None and bool(in_utc or not 0 < stamps.seconds[first] % DAY <= HOUR)


def _without_marks(cells: pd.Series) -> pd.Series:
    """With the words that programs write for a missing value made blank."""
    if cells.dtype.kind in "fiu":
        return cells
    return cells.mask(stripped(cells).str.fullmatch(MISSING).to_numpy(bool))


def in_order(name: str, line: Timeline, findings: Findings, fix: str = "") -> Timeline:
    """Sort a series by time. A repeated time is a fault, and is dropped."""
    if (np.diff(line.seconds) <= 0).any():
        line = line.take(np.argsort(line.seconds, kind="stable"))
        repeat = np.diff(line.seconds, prepend=line.seconds[0] - 1) == 0
        key = f"`series_time_zones: {{{name}: ZONE}}`"
        fix = fix or f"Remove one. If the clocks went back, set {key} in case.yaml."
        places, flood = np.flatnonzero(repeat), repeat.sum() > max(MOST_ALIKE, len(repeat) / 3)
        for place in findings.each(line.file, "repeated times", places[:1] if flood else places):
            problem = f"{shown(line.seconds[place])} is a duplicate of row {line.rows[place - 1]}"
            if flood:
                problem += f", and {len(places) - 1:,} more rows repeat a time"
                fix = "Give each row its own time, or add a column `name` that tells whose each row is."
            findings.add(line.file, problem, fix, line.rows[place], "time")
        line = line.take(~repeat)
    return wrapped(line, findings) if line.wraps else line


def wrapped(line: Timeline, findings: Findings) -> Timeline:
    """Move the hours that a change of time zone pushed past one end of whole years to the other end."""
    step, seconds = usual_step(line.seconds), line.seconds
    if step is None or step > HOUR:
        return line
    start, end = steps.year_start(steps.year_of(seconds[[0, -1]] + DAY))
    shift = seconds[0] - start
    if not 0 < abs(shift) < DAY or seconds[-1] + step - shift != end or end == start:
        return line
    moved = start + (seconds - start) % (end - start)
    if not on_leap_day(seconds - shift).any():  # the file has left 29 February out
        moved += DAY * np.sign(shift) * on_leap_day(moved)
    line = replace(line, seconds=moved).take(np.argsort(moved))
    if line.seconds[0] > start:  # a clock that is half an hour off cuts a step in two
        line = line.take(np.arange(-1, len(moved)))
        line.seconds[0] = start
    over, short = ("first", "end") if shift < 0 else ("last", "start")
    text = f"on the model's clock its {over} {abs(shift) / HOUR:g} h fall in another year, and wrap round"
    findings.note(line.file, f"{text} to its {short}")
    return line


def by_hour(line: Timeline, findings: Findings) -> Timeline:
    """Average steps shorter than an hour. An hour that is given only in part is left out, as a gap."""
    step = usual_step(line.seconds)
    if step is None or step >= HOUR:
        return line
    hours, first, count = np.unique(line.seconds // HOUR * HOUR, return_index=True, return_counts=True)
    whole = count * step == HOUR
    if not whole.any():
        problem = f"its steps of {step / 60:g} minutes do not fill whole hours"
        raise line.error(problem, "Use a step that divides an hour.")
    findings.note(line.file, f"steps of {step / 60:g} minutes were averaged over each hour")
    if not whole[[0, -1]].all():
        findings.note(line.file, "its first or last hour is given only in part, and was left out")
    values = np.add.reduceat(line.values, first) / count[:, None]
    blank = np.logical_or.reduceat(line.blank, first)
    return replace(line, rows=line.rows[first], seconds=hours, values=values, blank=blank).take(whole)


def filled(line: Timeline, method: str, findings: Findings) -> Timeline:
    """Fill blank cells and missing steps by `method`: `interpolate`, `hold` or `zero`."""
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
    return replace(line, rows=rows, seconds=seconds, values=values.to_numpy(), blank=blank)


def _between(start: int, end: int, step: int) -> np.ndarray:
    if step < 28 * 24 * HOUR:
        return np.arange(start + step, end - step // 2, step)
    first, last = (np.datetime64(int(moment), "s").astype("M8[M]") for moment in (start, end))
    return np.arange(first, last, round(step / HOUR / 730))[1:].astype("M8[s]").astype(np.int64)
