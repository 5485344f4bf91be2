"""What the publishers' layouts share: finding a column, and reading its times and figures."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings, quoted
from networks.importers.series.gauge import Gauge
from networks.io.cells.numbers import read_numbers
from networks.io.sheets.sheet import Sheet, header_key, stripped
from networks.io.timeseries import steps
from networks.io.timeseries.clock_changes import in_zone
from networks.io.timeseries.clocks import DAY, Stamps, standard_offset
from networks.io.timeseries.stamps import Reading
from networks.io.timeseries.times import read_times
from networks.schema import Column

_ANY = Column("value", "number", "a published figure", low=-np.inf)
_LIKE_CODES = (-999, -9999, -99999, -999999)


@dataclass(frozen=True)
class Page:
    """A sheet in some layout. `title` is the file's opening text.

    `reading` and `decimal_mark` are what the user has said of it. `codes` are the figures that stand for a
    missing value.
    """

    sheet: Sheet
    title: str
    reading: Reading
    findings: Findings
    layout: str = ""
    decimal_mark: str | None = None
    codes: tuple[float, ...] = ()

    def find(self, *keys: str) -> int | None:
        """The position of the first of these headers that the sheet has."""
        own = [header_key(name) for name in self.sheet.header]
        return next((own.index(key) for key in keys if key in own), None)

    def text(self, position: int) -> pd.Series:
        return stripped(self.sheet.cells[position])

    def where(self, rows: pd.Series) -> "Page":
        return replace(self, sheet=replace(self.sheet, cells=self.sheet.cells[rows.to_numpy(bool)]))

    def split_by(self, position: int) -> list[tuple[str, "Page"]]:
        """The rows of each station."""
        names = self.text(position)
        return [(name, self.where(names == name)) for name in names.unique() if name]

    def times(self, position: int) -> Stamps:
        if self.sheet.cells.empty:
            raise InputError(Fault(self.sheet.file, "has no rows under its header", "Download it again."))
        return read_times(self.sheet.file, self.sheet.cells[position], "month-first")

    def in_utc(self, stamps: Stamps, usual_zone: str) -> tuple[np.ndarray, int | None]:
        """The times, and the offset of their standard time. Whole days stay as they are."""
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
        """A word or a code in place of a figure, such as `Ice`, is a missing value, with a note."""
        words = self.text(position).str.fullmatch(r"\D+").to_numpy(bool)
        cells = {name: (self.sheet.cells[position].mask(words), _ANY)}
        values = read_numbers(self.sheet, cells, ".", self.findings)[name][0]
        return self.read_gauge(position, name, unit, values, words, seconds, offset, aliases)

    def read_gauge(
        self,
        position: int,
        name: str,
        unit: str,
        values: np.ndarray,
        words: np.ndarray,
        seconds: np.ndarray,
        offset: int | None,
        aliases: tuple[str, ...],
    ) -> Gauge:
        """From a column's figures, and which of its cells hold words."""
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
            problem = f"has two values for {steps.shown(moment)}{'' if offset is None else ' UTC'}"
            fix = "Remove one. If the clocks went back, name the file's clock with --file-zone."
            self.findings.add(file, problem, fix, cells.index[seconds == moment][-1], name)
        return Gauge(name, unit, by_time.first(), offset, file, self.layout, aliases)
