"""From publishers' files to gauges."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from networks.errors import Fault, InputError
from networks.importers.series.gauge import Gauge, joined
from networks.importers.series.layouts import HEADERS, LAYOUTS
from networks.importers.series.page import Page
from networks.reading.findings import Findings
from networks.reading.packing import unpacked
from networks.reading.sheet import Sheet
from networks.reading.text_files import decode, read_text
from networks.reading.workbooks import open_workbook


def read_gauges(paths: Sequence[Path], zone: str | None, findings: Findings) -> dict[str, Gauge]:
    """Every quantity that has a value in these files. One that is in several files or sheets is joined."""
    gauges: dict[str, Gauge] = {}
    for path in paths:
        found = []
        for sheet, title, own in _sheets(path):
            page = Page(sheet, title, zone, own)
            read = [gauge for name, layout in LAYOUTS.items() for gauge in layout(replace(page, layout=name))]
            if read:  # the faults of a sheet of charts or remarks do not matter
                own.raise_faults()
                findings.notes += own.notes
            found += [gauge for gauge in read if gauge.values.notna().any()]
        if not found:
            fix = f"The layouts are {', '.join(LAYOUTS)}. A case reads a plain table of times as it is."
            raise InputError(Fault(path.name, "has no series in a layout that is known", fix))
        for gauge in found:
            gauges[gauge.name] = joined(gauges[gauge.name], gauge) if gauge.name in gauges else gauge
    return gauges


def _sheets(path: Path) -> Iterator[tuple[Sheet, str, Findings]]:
    data = unpacked(path)
    if book := open_workbook(path.name, data):
        for title in book.headed(HEADERS):
            findings = Findings()
            yield book.sheet(title, path.name, HEADERS, findings), "", findings
        return
    text = re.sub(r"(?m)^#.*", "", decode(path.name, data, None, Findings()))
    # A USGS file has a header for each site.
    above = 0
    for block in re.split(r"(?m)^(?=agency_cd\t)", text):
        if block.strip():
            findings = Findings()
            sheet = read_text(path.name, block, HEADERS, findings)
            yield (
                replace(sheet, cells=sheet.cells.set_axis(sheet.cells.index + above)),
                block[:2000],
                findings,
            )
        above += block.count("\n")
