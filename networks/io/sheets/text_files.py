"""Delimited text, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.io import limits
from networks.io.sheets.sheet import TEXT, Sheet, cell_text, find_header, grid, tidy, title_of

SEPARATORS = ",;\t|"
_HEAD = 2**20
# What other scripts look like when read as Windows-1252: long runs of accents, or letters mixed with signs.
_GARBLED = re.compile(r"[^\x00-\x7f\xa0]{4}|[\xa1-\xa9\xac-\xaf\xb1-\xba\xbc-\xbeƒ†‡ˆ‰˜][^\x00-\x7f\xa0]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(file: str, data: bytes, encoding: str | None, findings: Findings) -> str:
    """Decode as Unicode, or else as `encoding`, or else as Windows-1252, and normalise the line ends."""
    unicode = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if unicode == "utf-8" and data[:200].count(0) > len(data[:200]) // 4:
        unicode = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    for name in (unicode, encoding or "cp1252"):
        try:
            text = data.decode(name)
        except UnicodeError:
            continue
        if "\0" in text:
            break
        if name != unicode and not encoding:
            _refuse_mixture(file, data)
            if _GARBLED.search(text):
                break
            word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
            findings.note(
                file,
                f"is not Unicode, and was read as Windows-1252. If {word[0] if word else ''!r} looks wrong, "
                "save it as UTF-8 or set `encoding` in case.yaml",
            )
        text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
        return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text  # pasted from a web page
    fix = "Save it as UTF-8, or name its code page in case.yaml, such as `encoding: cp1250`."
    raise InputError(Fault(file, "is not text in an encoding that can be recognised", fix))


def _refuse_mixture(file: str, data: bytes) -> None:
    """UTF-8 with a stray byte in it would read as Windows-1252 with every accent garbled."""
    if data.startswith(codecs.BOM_UTF8) or re.search(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]", data):
        row = data.decode("utf-8", "replace").split("\ufffd")[0].count("\n") + 1
        fix = "Retype its accents and save it as UTF-8, or set `encoding` in case.yaml."
        raise InputError(Fault(file, "mixes UTF-8 with another encoding", fix, row))


def read_text(file: str, text: str, expected: Collection[str], findings: Findings) -> Sheet:
    """The table under the row that has most of the `expected` headers."""
    head = text[:_HEAD]
    declared = re.match(r'"?sep=(.)"?\n', head)
    found = []
    for separator in declared[1] if declared else SEPARATORS:
        reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
        rows, lines = [], []
        try:
            for row in itertools.islice(reader, limits.TITLE_ROWS):
                rows.append(row)
                lines.append(reader.line_num)
        except csv.Error:
            pass  # reported below, if it is in the table
        if rows:
            position, score = find_header(rows, expected)
            found.append(
                (score, len(rows[position]), separator, rows[: position + 1], position, lines[position])
            )
    if not found:
        return Sheet(file, [], pd.DataFrame())
    _, width, separator, (*above, header), position, line = max(found, key=lambda option: option[:2])
    body = "".join(text.split("\n", line)[line:])
    cells = _read_regular(body, separator, width) if width <= limits.COLUMNS else pd.DataFrame()
    if cells is None:
        records = list(_records(file, body, separator, position + 2))
        short = [
            row for row, record in enumerate(records, position + 2) if any(record) and len(record) < width
        ]
        if short:
            findings.note(file, "has fewer cells than the header; the rest were taken as blank", short[0])
        cells = grid(file, records, position + 2, TEXT)
    else:
        cells = cells.set_axis(pd.RangeIndex(position + 2, position + 2 + len(cells)))
    names = [cell_text(name) for name in header]
    return tidy(Sheet(file, names, cells, position + 1, separator, title_of(above)), findings)


def _read_regular(body: str, separator: str, width: int) -> pd.DataFrame | None:
    """Parse a regular table with pyarrow. Returns None if it must be read row by row."""
    if not width or ('"' in body and (len(body) < _HEAD or body.count('"') % 2 or ' "' in body)):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**24, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.to_pandas(types_mapper=lambda _: TEXT).set_axis(range(width), axis=1)


def _records(file: str, body: str, separator: str, row: int) -> Iterator[list[str]]:
    # A quote that is never closed would swallow the rows after it, and with them this last one.
    end = "\x1a"
    record: list[str] = []
    try:
        for record in csv.reader(io.StringIO(f"{body}\n{end}"), delimiter=separator, skipinitialspace=True):
            if record and record[-1].endswith(end):
                break
            if len(record) > limits.COLUMNS:
                raise InputError(Fault(file, f"has over {limits.COLUMNS:,} cells", "Mend this row.", row))
            yield record
            row += 1
    except csv.Error:
        record = []
    if record != [end]:
        raise InputError(Fault(file, "a quote is opened and never closed", 'Close it, or remove the ".', row))
