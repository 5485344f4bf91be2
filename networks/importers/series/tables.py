"""Any table with a time column, and the publishers whose tables need only their clock, names and units."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from networks.findings import Findings, quoted
from networks.importers.series.page import Gauge, Page
from networks.io.cells.annotations import bare_rows
from networks.io.cells.numbers import FIGURE, MISSING, read_numbers
from networks.io.cells.written_units import is_unit
from networks.io.sheets.sheet import DATE, Sheet, header_key, stripped
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import DAY, HOUR
from networks.io.timeseries.long_tables import widened
from networks.io.timeseries.series import no_values, timed_rows
from networks.io.timeseries.stamps import read_stamps
from networks.io.timeseries.time_columns import sample, time_columns
from networks.schema import Column

_ANY = Column("value", "number", "a published figure", "any", low=-np.inf)
_WRITTEN = replace(_ANY, unit="share or $")  # takes per cent and currency signs


@dataclass(frozen=True)
class Publisher:
    """How to recognise and read the plain tables of one publisher.

    `sign` is a pattern for its title and headers, in lower case with a line for each. `zone` is its time zone
    if the file names none. `unit` gives that of a column whose header has none. `size` is a pattern for the
    plant's kW in the title, and `output` is the column to divide by it.
    """

    name: str
    sign: str
    zone: str | None = None
    date_order: str | None = None
    unit: Callable[[str], str] = lambda _: ""
    size: str = ""
    output: str = ""


def _power_or_price(name: str) -> str:
    return "$/MWh" if re.search("(?i)price|lmp", name) else "MW"


def _opsd_unit(name: str) -> str:
    if re.search("profile|_KN_", name):  # household meters are in kWh
        return "share" if "profile" in name else "kWh"
    return ("GBP/MWh" if name.startswith("GB") else "EUR/MWh") if "price" in name else "MW"


PUBLISHERS = (
    Publisher(
        "ERCOT",
        r"(?s)^(dstflag|repeated_hour_flag)$|^hour_?end(ing)?$.*^(ercot|coast|fwest|far_west|ncent)$",
        "America/Chicago",
        "month-first",
        _power_or_price,
    ),
    Publisher("PJM", r"^datetime_(beginning|ending)_(utc|ept)$", None, "month-first", _power_or_price),
    Publisher("ENTSO-E", r"^mtu\b|^mtu_|^time_\(cet|total_load.*\[mw\]|bzn\|", None, "day-first"),
    Publisher("Open Power System Data", r"^utc_timestamp$", unit=_opsd_unit),
    Publisher(
        "Renewables.ninja",
        r"renewables\.ninja|^time\nlocal_time\nelectricity$",
        "UTC",
        unit=lambda name: "kW" if name == "electricity" else "",
        size=r'capacity"?: *"?([\d.]+)',
        output="electricity",
    ),
    Publisher(
        "PVWatts",
        r"pvwatts|^ac_system_output_\(w\)$",
        size=r"DC System Size \(kW\):?, ([\d.]+)",
        output="AC System Output",
    ),
    Publisher("a plain table", ""),
)


def table_gauges(page: Page) -> Iterator[Gauge]:
    """A gauge for each column of figures. Columns of words are passed over."""
    sheet, findings = _with_time_header(page.sheet), page.findings
    if not time_columns(sheet):
        return
    about = "\n".join([sheet.title.casefold(), page.title.casefold(), *map(header_key, sheet.header)])
    publisher = next(each for each in PUBLISHERS if re.search(each.sign, about, re.M))
    sheet = widened(sheet)
    times = time_columns(sheet)
    columns = [at for at in range(len(sheet.header)) if at not in times and _has_figures(sheet, at)]
    figures = {at: (sheet.header[at], _ANY) for at in columns}
    stated = {at: text.strip("()[]") for at in columns for text in stripped(sheet.cells[at].head(1))}
    sheet = timed_rows(bare_rows(sheet, figures, times, None, findings), times, columns, findings)
    reading = replace(
        page.reading,
        zone=page.reading.zone or publisher.zone,
        date_order=page.reading.date_order or publisher.date_order,
    )
    stamps = read_stamps(sheet, reading, lambda places: no_values(sheet, columns, places), findings)
    page = replace(page, sheet=sheet.only(stamps.rows))
    distinct = np.unique(stamps.utc)
    step = steps.usual_step(distinct) or int(
        np.diff(distinct).min(initial=DAY if not (distinct % DAY).any() else HOUR)
    )
    seconds, offset = (stamps.seconds, None) if step >= DAY else (stamps.utc, stamps.standard)

    # The columns are read together, to settle the decimal mark. Only a chosen column's faults count.
    cells = {str(at): page.sheet.column(at) for at in columns}
    words = {key: stripped(own).str.fullmatch(r"[^\d$€£]+").to_numpy(bool) for key, own in cells.items()}
    parsing = Findings()
    masked = {key: (own.mask(words[key]), _WRITTEN) for key, own in cells.items()}
    numbers = read_numbers(page.sheet, masked, page.decimal_mark, parsing)
    findings.faults += [
        replace(f, column=sheet.header[int(f.column or 0)])
        for f in parsing.faults
        if "ambiguous" in f.problem
    ]
    for at in columns:
        header, (values, blank) = sheet.header[at], numbers[str(at)]
        name, unit = _name_and_unit(header)
        titled = re.search(rf"\b{re.escape(name)} in ([^\s,]+)", sheet.title + page.title)
        unit = (
            unit
            or (stated[at] if is_unit(stated[at]) else "")
            or (titled[1] if titled else publisher.unit(f"{name} {sheet.note}"))
        )
        own = replace(page, findings=Findings())
        for row, cell in cells[str(at)][np.isnan(values) & ~blank].head(1).items():
            own.findings.add(sheet.file, f"{quoted(cell)} is not a number", "Mend or clear it.", row, name)
        series = own.by_time(at, name, values, words[str(at)], seconds, offset is not None)
        findings.notes += own.findings.notes
        gauge = Gauge(name, unit, series, offset, sheet.file, publisher.name, (header, *name.split(" - ")))
        gauge = replace(gauge, stated_step=step, faults=tuple(own.findings.faults), yearless=stamps.yearless)
        yield gauge
        size = re.search(publisher.size, page.title + sheet.title) if name == publisher.output else None
        if size and float(size[1]) > 0 and unit in ("W", "kW"):
            share = (gauge.values / float(size[1]) / (1000 if unit == "W" else 1)).clip(0, 1)
            yield replace(
                gauge, name="availability", unit="share", values=share, aliases=("capacity factor",)
            )


def _with_time_header(sheet: Sheet) -> Sheet:
    """A column of dates is the time, whatever its header, if no header names one."""
    for at in range(len(sheet.header)) if not time_columns(sheet) else ():
        if 2 * sum(bool(DATE.match(cell)) for cell in sample(sheet, at)) > len(sample(sheet, at)):
            clock = " (UTC)" if re.search("(?i)utc|gmt", sheet.header[at]) else ""
            return replace(sheet, header=[*sheet.header[:at], f"time{clock}", *sheet.header[at + 1 :]])
    return sheet


def _has_figures(sheet: Sheet, position: int) -> bool:
    cells = sample(sheet, position)
    if not any(re.search(r"\d", cell) for cell in cells):
        text = stripped(sheet.cells[position])
        cells = text[text.str.contains(r"\d")].head(40).tolist()
    cells = [cell for cell in cells if re.search(r"\d", cell) and not re.fullmatch(MISSING, cell)]
    return 2 * sum(bool(re.fullmatch(FIGURE, cell)) and not DATE.match(cell) for cell in cells) >= max(
        len(cells), 1
    )


def _name_and_unit(header: str) -> tuple[str, str]:
    """`Load [MW] - FR` as `Load - FR` and `MW`."""
    for found in re.finditer(r"\s*[(\[]([^()[\]]+)[)\]]", header):
        if is_unit(found[1]) or re.fullmatch(r"k?W/m\^?2|°?C", found[1]):
            return " ".join((header[: found.start()] + header[found.end() :]).split()) or header, found[1]
    return " ".join(header.split()), ""
