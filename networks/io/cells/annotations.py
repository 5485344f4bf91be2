"""Recognise the annotations in a table: units in a header or in a row of their own, and a row of totals."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from networks.findings import Findings
from networks.io.cells.numbers import read_numbers
from networks.io.cells.written_units import is_unit, unit_fault
from networks.io.sheets.sheet import Sheet, cell_text, header_key
from networks.io.timeseries.time_columns import heading
from networks.schema import Column
from networks.settings import Units

_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]+)\)|\[([^][]+)\])", re.S)
_NO_UNIT = re.compile(r"|[-–—]|\[-\]|\(-\)|units?:?|name|text|[ymdhs]{2,4}([-/.: ][ymdhs]{2,4})+", re.I)
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean):?", re.I)


def split_unit(header: str) -> tuple[str, str]:
    """Split `Town (MW)` into its name and unit. Brackets that hold anything else are part of the name."""
    match = _BRACKETED.fullmatch(header) if header.endswith((")", "]")) else None
    return (match[1], match[2] or match[3]) if match and is_unit(match[2] or match[3]) else (header, "")


def bare_rows(
    sheet: Sheet,
    figures: Mapping[int, tuple[str, Column]],
    labels: Collection[int],
    water: Units | None,
    findings: Findings,
    *,
    needs_labels: bool = True,
) -> Sheet:
    """The sheet without its rows of units and totals. Each unit that it states must be the declared one.

    `figures` has the name and declaration of each column of numbers, and `labels` are the other columns in
    use. With `needs_labels`, a row that has only one label could not be meant as data.
    """
    stated = [
        (position, unit, sheet.header_row)
        for position, (name, _) in figures.items()
        if name != sheet.header[position] and (unit := split_unit(sheet.header[position])[1])
    ]
    if len(sheet.cells) > 1 and (units := _units_row(sheet, figures, labels)):
        stated += [(position, unit, sheet.cells.index[0]) for position, unit in units.items()]
        sheet = replace(sheet, cells=sheet.cells.iloc[1:])
    wrong = [
        (fault, row, figures[position][0])
        for position, unit, row in stated
        if (fault := unit_fault(unit, figures[position][1], sheet.cells[position], water))
    ]
    for fault, row, name in findings.each(sheet.file, "other units", wrong):
        findings.add(sheet.file, *fault, row, name)
    while len(sheet.cells) > 1 and _ends_in_totals(sheet, figures, labels, needs_labels):
        findings.note(sheet.file, "was taken for a row of totals, and left out", sheet.cells.index[-1])
        sheet = replace(sheet, cells=sheet.cells.iloc[:-1])
    return sheet


def _units_row(sheet: Sheet, figures: Collection[int], labels: Collection[int]) -> dict[int, str]:
    if not all(_NO_UNIT.fullmatch(cell_text(sheet.cells.iat[0, position])) for position in labels):
        return {}
    written = {position: cell_text(sheet.cells.iat[0, position]).strip("()[]") for position in figures}
    units = {position: unit for position, unit in written.items() if unit}
    named_in_dashes = any(cell_text(sheet.cells.iat[0, position]) for position in labels)
    if named_in_dashes and set(units.values()) <= {"-"} and len(units) < 2:
        return {}
    return units if all(map(is_unit, units.values())) else {}


def _ends_in_totals(
    sheet: Sheet, figures: Mapping[int, tuple[str, Column]], labels: Collection[int], needs_labels: bool
) -> bool:
    words = list({word for position in labels if (word := cell_text(sheet.cells.iat[-1, position]))})
    if any(heading(sheet.header[position]).role == "hour" for position in labels):  # it may be summed too
        words = [word for word in words if not word.isdecimal()]
    if len(words) != 1 or not _TOTAL.fullmatch(header_key(words[0]).replace("_", " ")):
        return False
    if needs_labels:
        return True
    unbounded = {
        name: (sheet.cells[position], replace(column, low=-np.inf, high=np.inf))
        for position, (name, column) in figures.items()
    }
    numbers = [values for values, _ in read_numbers(sheet, unbounded, None, Findings()).values()]
    sums = [np.isclose(np.nansum(each[:-1]), each[-1], 1e-3) for each in numbers if not np.isnan(each[-1])]
    return bool(sums) and all(sums)
