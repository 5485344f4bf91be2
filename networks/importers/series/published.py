"""Find the layout of each publisher's file, and read its series."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from networks.errors import Fault, InputError
from networks.findings import Findings, quoted
from networks.importers.series.layouts import CODES, HEADERS, LAYOUTS
from networks.importers.series.page import Gauge, Page, joined
from networks.importers.series.tables import table_gauges
from networks.io.sheets.compression import unpacked
from networks.io.sheets.formats import read_sheet
from networks.io.sheets.sheet import Sheet
from networks.io.sheets.text_files import decode, read_text
from networks.io.sheets.workbooks import open_workbook
from networks.io.timeseries.clocks import ZONE_FIX, zone_named
from networks.io.timeseries.stamps import Reading
from networks.io.timeseries.time_columns import TIME_HEADERS


def read_gauges(
    files: Sequence[str | Path],
    reading: Reading,
    findings: Findings,
    decimal_mark: str | None = None,
    missing: Sequence[float] = (),
    encoding: str | None = None,
) -> dict[str, Gauge]:
    """Read every quantity that has a value in these files. One in several files or sheets is joined."""
    check_zone("--file-zone", reading.zone)
    for flag, given, choices in (
        ("--date-order", reading.date_order, ("day-first", "month-first", "year-first")),
        ("--labels", reading.labels, ("start", "end")),
        ("--decimal-mark", decimal_mark, (".", ",")),
    ):
        if given is not None and given not in choices:
            fix = f"Use {' or '.join(map(repr, choices))}."
            raise InputError(Fault(flag, f"cannot be {quoted(given)}", fix))
    reading = replace(reading, zone_fix="Name its clock with --file-zone, such as America/Chicago or UTC.")

    def in_file(path: Path) -> list[Gauge]:
        """In the publishers' layouts, or else as plain tables."""
        for sheets, layouts in ((_sheets, LAYOUTS), (_tables, {"": table_gauges})):
            found: list[Gauge] = []
            for sheet, title, own in sheets(path, encoding):
                read: list[Gauge] = []
                for name, layout in layouts.items():
                    codes = (*CODES.get(name, ()), *missing)
                    read += layout(Page(sheet, title, reading, own, name, decimal_mark, codes))
                if read:  # the faults of a sheet of charts or remarks do not matter
                    own.raise_faults()
                    findings.notes += own.notes
                found += [gauge for gauge in read if gauge.values.notna().any()]
            if found:
                return found
        fix = "A table needs a column of times, such as `time`, and one of figures."
        raise InputError(Fault(path.name, "has no series in a layout that is known", fix))

    gauges: dict[str, Gauge] = {}
    try:
        for gauge in (gauge for file in files for gauge in in_file(Path(file))):
            gauges[gauge.name] = joined(gauges[gauge.name], gauge) if gauge.name in gauges else gauge
    except InputError as error:  # a fix that names a key of case.yaml must name its flag instead
        key = re.compile(r"`(date|decimal)_(order|mark): (\S+)`(?: in case.yaml)?")
        raise InputError(replace(f, fix=key.sub(r"--\1-\2 \3", f.fix)) for f in error.faults) from None
    return gauges


def check_zone(flag: str, zone: str | None) -> None:
    """Refuse a flag's value if it is not a time zone."""
    if zone is not None and zone_named(zone) is None:
        raise InputError(Fault(flag, f"{quoted(zone)} is not a time zone", ZONE_FIX))


def _tables(path: Path, encoding: str | None) -> Iterator[tuple[Sheet, str, Findings]]:
    """Each sheet that may have a column of times."""
    data, findings = unpacked(path), Findings()
    if book := open_workbook(path.name, data):
        for title in book.headed(TIME_HEADERS) or book.shown[:1]:
            findings = Findings()
            yield book.sheet(title, path.name, TIME_HEADERS, findings), "", findings
    elif data.startswith(b"PAR1"):
        yield read_sheet(path, "", TIME_HEADERS, encoding, findings), "", findings
    else:
        text = decode(path.name, data, encoding, findings)
        sheet = read_text(path.name, _one_header(text), TIME_HEADERS, findings)
        yield sheet, "\n".join(text[:20_000].split("\n")[: sheet.header_row - 1]), findings


def _one_header(text: str) -> str:
    """Open Power System Data's `multiindex` files spell each name down three rows, above `utc_timestamp`."""
    tall = re.match(r"region,.*\nvariable,.*\nattribute,.*\n(?:.*\n){0,4}?(?=utc_timestamp,)", text)
    if not tall:
        return text
    names = [
        "_".join(filter(None, parts)) for parts in zip(*csv.reader(tall[0].split("\n")[:3]), strict=False)
    ]
    body = text[tall.end() :].partition("\n")[2]
    return "\n" * tall[0].count("\n") + ",".join(["utc_timestamp", *names[1:]]) + "\n" + body


def _sheets(path: Path, encoding: str | None) -> Iterator[tuple[Sheet, str, Findings]]:
    """Each sheet or block that may be in one of the layouts."""
    data = unpacked(path)
    if data.startswith(b"PAR1"):
        return
    if book := open_workbook(path.name, data):
        for title in book.headed(HEADERS):
            findings = Findings()
            yield book.sheet(title, path.name, HEADERS, findings), "", findings
        return
    text = re.sub(r"(?m)^#.*", "", decode(path.name, data, encoding, Findings()))
    # A USGS file has a header for each site.
    above = 0
    for block in re.split(r"(?m)^(?=agency_cd\t)", text):
        if block.strip():
            findings = Findings()
            sheet = read_text(path.name, block, HEADERS, findings)
            sheet = replace(sheet, cells=sheet.cells.set_axis(sheet.cells.index + above))
            yield sheet, block[:2000], findings
        above += block.count("\n")
