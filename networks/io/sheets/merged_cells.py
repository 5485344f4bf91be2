"""Merged cells. A spreadsheet shows one value across them, and saves it in the first alone."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from networks.findings import Findings
from networks.io.cells.written_units import is_unit
from networks.io.sheets.sheet import cell_text, check_cells, find_header

Rows = list[list[Any]]


class Merge(NamedTuple):
    """Rows and columns, counted from 0."""

    rows: range
    columns: range


def spread(file: str, rows: Rows, merges: Sequence[Merge]) -> Rows:
    """With each merged value in all its cells. A row that has nothing of its own stays empty."""
    filled = [list(row) for row in rows] if merges else rows
    width, seen = max(map(len, rows), default=0), 0
    for merge, value in _with_values(rows, merges):
        columns = range(merge.columns.start, min(merge.columns.stop, width))
        for place in range(merge.rows.start, min(merge.rows.stop, len(rows))):
            check_cells(file, seen := seen + len(columns))
            if any(cell is not None for cell in rows[place]):
                filled[place] += [None] * (columns.stop - len(filled[place]))
                filled[place][columns.start : columns.stop] = [value] * len(columns)
    return filled


def as_shown(
    file: str, rows: Rows, merges: Sequence[Merge], expected: Collection[str], findings: Findings
) -> tuple[Rows, int]:
    """The rows of a table as they are shown, and the position of its header."""
    filled = spread(file, rows, merges)
    top, _ = find_header(filled, expected)
    if not merges:
        return rows, top
    if any(merge.rows.start < top < merge.rows.stop for merge in merges):
        own = [text.strip("()[]") for cell in rows[top] if (text := cell_text(cell))]
        top -= all(map(is_unit, own))  # the lower row of a tall header holds units
    header = filled[top]
    body = [merge for merge in merges if merge.rows.start > top]
    filled = [*filled[: top + 1], *spread(file, rows, body)[top + 1 :]]

    # A column that is merged with the one to its left, in the header and wherever it is filled, is that one.
    for merge in merges:
        for at in merge.columns[1 : max(len(header) - merge.columns.start, 0)] if top in merge.rows else ():
            cells = [row for row in filled[top + 1 :] if at < len(row)]
            if all(row[at] is None or row[at] == row[merge.columns.start] for row in cells):
                for row in (header, *cells):
                    row[at] = None
    named = [at for at, name in enumerate(header) if name is not None]
    for merge, value in _with_values(rows, body):
        place, covered = merge.rows.start, [at for at in named if at in merge.columns]
        alone = sum(cell is not None for cell in rows[place]) == 1
        if isinstance(value, str) and alone and len(covered) > 1 and covered[0] == named[0]:
            findings.note(file, "is a heading or remark across the table, and was left out", place + 1)
            filled[place] = []
    return filled, top


def _with_values(rows: Rows, merges: Sequence[Merge]) -> Iterator[tuple[Merge, Any]]:
    for merge in merges:
        row, column = merge.rows.start, merge.columns.start
        if row < len(rows) and column < len(rows[row]) and rows[row][column] is not None:
            yield merge, rows[row][column]
