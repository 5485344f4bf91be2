"""A sheet of a publisher's file (`Page`), and the time series that are read from it (`Gauge`)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings, quoted
from networks.io.cells.numbers import read_numbers
from networks.io.sheets.sheet import Sheet, stripped
from networks.io.timeseries import steps
from networks.io.timeseries.clock_changes import in_zone
from networks.io.timeseries.clocks import DAY, HOUR, Stamps, standard_offset
from networks.io.timeseries.stamps import Reading
from networks.io.timeseries.times import read_times
from networks.schema import Column

_ANY = Column("value", "number", "a published figure", low=-np.inf)
_LIKE_CODES = (-999, -9999, -99999, -999999)


@dataclass(frozen=True, eq=False)
class Gauge:
    """One published time series, with each time in UTC and at the start of its step.

    `values` is indexed by seconds since 1970, and is NaN where missing. `offset` is that of the publisher's
    standard time from UTC. It is None for daily values and for an unknown time zone. `aliases` are other
    names by which a user may ask for it, and `faults` are raised only if they do.
    """

    name: str
    unit: str
    values: pd.Series
    offset: int | None
    file: str
    layout: str
    aliases: tuple[str, ...] = ()
    stated_step: int = 0
    faults: tuple[Fault, ...] = ()
    yearless: bool = False

    @property
    def step(self) -> int:
        """How long a value holds, in seconds."""
        if self.stated_step or self.offset is None:
            return self.stated_step or DAY
        return min(steps.usual_step(self.values.index.to_numpy()) or HOUR, HOUR)


def _at_step(gauge: Gauge, step: int) -> Gauge:
    parts = [gauge.values.set_axis(gauge.values.index + late) for late in range(0, gauge.step, step)]
    return replace(gauge, values=pd.concat(parts).groupby(level=0).first(), stated_step=step)


def joined(first: Gauge, second: Gauge) -> Gauge:
    """Join the same quantity from two sheets or files. Where they overlap they must agree."""
    if first.unit != second.unit or (first.offset is None) != (second.offset is None):
        problem = f"{second.name!r} has another unit or step in {first.file}"
        raise InputError(Fault(second.file, problem, "Import the two files one at a time."))
    if max(first.step, second.step) <= HOUR and first.step != second.step:  # the publisher changed its step
        step = min(first.step, second.step)
        first, second = _at_step(first, step), _at_step(second, step)
    both = pd.concat([first.values, second.values], axis=1).sort_index()
    clash = both.dropna().diff(axis=1).iloc[:, 1].abs() > 1e-6
    if clash.any():
        when = steps.shown(clash.idxmax()) + ("" if first.offset is None else " UTC")
        problem = f"{second.name!r} has another value for {when} in {first.file}"
        raise InputError(Fault(second.file, problem, "Keep the later edition, or cut the overlap from one."))
    return replace(first, values=both.iloc[:, 0].fillna(both.iloc[:, 1]), faults=first.faults + second.faults)


@dataclass(frozen=True)
class Page:
    """A sheet of a publisher's file, with what is needed to read it.

    `title` is the file's opening text. `reading` and `decimal_mark` are the user's options. `codes` are the
    numbers that stand for a missing value.
    """

    sheet: Sheet
    title: str
    reading: Reading
    findings: Findings
    layout: str = ""
    decimal_mark: str | None = None
    codes: tuple[float, ...] = ()

    def text(self, position: int) -> pd.Series:
        """A column as stripped text."""
        return stripped(self.sheet.cells[position])

    def where(self, rows: pd.Series) -> "Page":
        """The page with only the rows that are marked true."""
        return replace(self, sheet=replace(self.sheet, cells=self.sheet.cells[rows.to_numpy(bool)]))

    def split_by(self, position: int) -> list[tuple[str, "Page"]]:
        """A page for each distinct name in a column, such as each station."""
        names = self.text(position)
        return [(name, self.where(names == name)) for name in names.unique() if name]

    def times(self, position: int) -> Stamps:
        """Parse a column of times, taking ambiguous dates as month first."""
        if self.sheet.cells.empty:
            raise self.sheet.error("has no rows under its header", "Download it again.")
        return read_times(self.sheet.file, self.sheet.cells[position], "month-first")

    def in_utc(self, stamps: Stamps, usual_zone: str) -> tuple[np.ndarray, int | None]:
        """The times in UTC, and the offset of their standard time. Whole days are not converted."""
        if stamps.offsets is not None:
            return stamps.seconds - stamps.offsets, int(stamps.offsets.min())
        if not (stamps.seconds % DAY).any():
            return stamps.seconds, None
        zone = self.reading.zone or usual_zone
        if not self.reading.zone:
            self.findings.note(
                stamps.file, f"names no clock, and was read in {zone}; --file-zone sets another"
            )
        return in_zone(stamps, zone).utc, standard_offset(zone)

    def gauge(
        self, position: int, name: str, unit: str, seconds: np.ndarray, offset: int | None, *aliases: str
    ) -> Gauge:
        """Read one column as a gauge. A word or a code in place of a figure, such as `Ice`, is missing."""
        words = self.text(position).str.fullmatch(r"\D+").to_numpy(bool)
        cells = {name: (self.sheet.cells[position].mask(words), _ANY)}
        values = read_numbers(self.sheet, cells, ".", self.findings)[name][0]
        series = self.by_time(position, name, values, words, seconds, offset is not None)
        return Gauge(name, unit, series, offset, self.sheet.file, self.layout, aliases)

    def by_time(
        self, position: int, name: str, values: np.ndarray, words: np.ndarray, seconds: np.ndarray, utc: bool
    ) -> pd.Series:
        """A column's `values` by time, with NaN for a missing-value code or where `words` is true."""
        file, cells, text = self.sheet.file, self.sheet.column(position), self.text(position)
        marked = words | np.isin(values, self.codes)
        for place in np.flatnonzero(np.isin(values, _LIKE_CODES) & ~marked)[:1]:
            note = (
                f"{values[place]:g} was kept as a value. If it marks a gap, add --missing={values[place]:g}"
            )
            self.findings.note(file, note, cells.index[place], name)
        if marked.any():
            note = (
                f"{quoted(text[marked].iloc[0])} was taken as missing, with {marked.sum() - 1:,} more marks"
            )
            self.findings.note(file, note.removesuffix(", with 0 more marks"), cells.index[marked][0], name)
        series = pd.Series(np.where(marked, np.nan, values), seconds)
        by_time = series.groupby(level=0)
        for moment in series.index[by_time.transform("max") > by_time.transform("min")][:1]:
            problem = f"has two values for {steps.shown(moment)}{' UTC' if utc else ''}"
            fix = "Remove one. If the clocks went back, name the file's clock with --file-zone."
            self.findings.add(file, problem, fix, cells.index[seconds == moment][-1], name)
        return by_time.first()
