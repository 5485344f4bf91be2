"""Parse numbers with any decimal mark, separators or currency, and check them against a column's range."""

import re
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from networks.findings import Findings, quoted
from networks.io.cells.written_units import CURRENCY
from networks.io.sheets.sheet import TEXT, Sheet, cell_text, stripped
from networks.schema import Column

MISSING = "(?i)(?:#?n/?[ae]|nan|null|none|-+)"  # what programs write for a missing value
FIGURE = rf"(?:[-+−(' ]|{CURRENCY})*[.,]?\d[\d .,'’\xa0]*(?:[eE][-+]?\d+)?(?:[-%) ]|{CURRENCY}|[kMG]?Wh?)*"
_AMBIGUOUS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_NO_TEXT = pd.Series(dtype=TEXT)
_SPACES = "[ '\u2019\xa0\u202f\u2009]"


def _pattern(mark: str) -> str:
    group = f"(?:[{'.' if mark == ',' else ','}]|{_SPACES})"
    in_threes = f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    in_lakhs = f"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
    whole = f"(?:[0-9]+|{in_threes}|{in_lakhs})"
    return rf"[-+]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?"


def read_numbers(
    sheet: Sheet,
    columns: Mapping[str, tuple[pd.Series, Column]],
    decimal_mark: str | None,
    findings: Findings,
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """For each column its values, NaN where blank or wrong, and which of its cells are blank.

    The columns of a file are read together, because one `0,5` settles what `1,234` means in all of them.
    """
    found, texts = {}, {}
    for name, (cells, _) in columns.items():
        found[name], texts[name] = _split(cells)
    plain = {name: _plain(text) for name, text in texts.items()}
    if all(values is not None for values in plain.values()) and not _may_be_thousands(sheet, texts):
        read = plain
    else:
        read = _read_written(sheet, texts, {name: columns[name][1] for name in texts}, decimal_mark, findings)
    result = {}
    for name, (cells, column) in columns.items():
        values, blank = found[name], np.isnan(found[name])
        if len(texts[name]):
            places = (
                slice(None) if len(texts[name]) == len(cells) else cells.index.get_indexer(texts[name].index)
            )
            values[places], blank[places] = read[name], False
        _check_range(sheet.file, name, cells, values, column, findings)
        result[name] = values, blank
    return result


def _split(cells: pd.Series) -> tuple[np.ndarray, pd.Series]:
    """The cells that were stored as numbers, and the text of the others that are not blank."""
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(float, copy=True, na_value=np.nan), _NO_TEXT
    values = np.full(len(cells), np.nan)
    if cells.dtype == object:
        stored = np.array([isinstance(cell, Real) and not isinstance(cell, bool) for cell in cells], bool)
        values[stored] = cells[stored].to_numpy(float)
        cells = cells[~stored]
    text = stripped(cells)
    filled = (text != "").to_numpy(bool)
    return values, text if filled.all() else text[filled]


def _plain(text: pd.Series) -> np.ndarray | None:
    """The values if all are plain floating-point literals, or else None."""
    try:
        values = pa.array(text).cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return values if np.isfinite(values).all() else None


def _may_be_thousands(sheet: Sheet, texts: Mapping[str, pd.Series]) -> bool:
    """Whether every point in a file of plain numbers could be a thousands separator."""
    if sheet.separator in ("", ","):
        return False
    return all(
        text[text.str.contains(".", regex=False)].str.fullmatch(_AMBIGUOUS).all() for text in texts.values()
    )


def _read_written(
    sheet: Sheet,
    texts: Mapping[str, pd.Series],
    columns: Mapping[str, Column],
    setting: str | None,
    findings: Findings,
) -> dict[str, np.ndarray | None]:
    bare = {name: _bare(text, columns[name]) for name, text in texts.items()}
    _note_currencies(
        sheet, {name: text for name, text in texts.items() if "$" in columns[name].unit}, findings
    )
    fits = {
        mark: {n: t.str.fullmatch(_pattern(mark)).to_numpy(bool) for n, t in bare.items()} for mark in ".,"
    }
    points = sum(int((fits["."][name] & ~fits[","][name]).sum()) for name in bare)
    commas = sum(int((fits[","][name] & ~fits["."][name]).sum()) for name in bare)
    mark = "," if commas > points else "."
    if not points and not commas:
        mark = _decide_decimal_mark(sheet, bare, setting, findings)
    read: dict[str, np.ndarray | None] = {}
    for name, text in bare.items():
        good = fits[mark][name]
        digits = (
            text[good].str.replace(f"[^-+0-9eE{mark}]", "", regex=True).str.replace(",", ".", regex=False)
        )
        read[name] = values = np.full(len(text), np.nan)
        values[good] = pa.array(digits.str.lstrip("+")).cast(pa.float64()).to_numpy(zero_copy_only=False)
        percent = good & texts[name].str.endswith("%").to_numpy(bool)
        values[percent] = [float(f"{value / 100:.15g}") for value in values[percent]]
        for place in findings.each(sheet.file, "cells that are not numbers", np.flatnonzero(~good)):
            cell = quoted(texts[name].iloc[place])
            problem, fix = f"{cell} is not a number", _how_to_write(columns[name])
            if fits["."][name][place] or fits[","][name][place]:
                problem = f"{cell} does not have the decimal mark of the rest of the file"
                fix = f"Write every number in the file like 0{mark}5."
            findings.add(sheet.file, problem, fix, text.index[place], name)
    return read


def is_written_number(text: str, column: Column) -> bool:
    """Whether a cell reads as a number with either decimal mark."""
    if re.fullmatch(_pattern("."), text):
        return True
    bare = _bare(stripped(pd.Series([text])), column).iloc[0]
    return any(re.fullmatch(_pattern(mark), bare) for mark in ".,")


def _bare(text: pd.Series, column: Column) -> pd.Series:
    """Without the signs that a spreadsheet's number formats add, where they suit the column's unit."""
    if text.str.contains("[\uff0b-\uff19]").any():  # full-width digits
        text = text.str.normalize("NFKC")
    text = text.str.replace("^'", "", regex=True).str.replace("[\u2212\u2013]", "-", regex=True)
    if "$" in column.unit:
        text = _without_currency(text, column)
    text = text.str.replace(r"^\( *(.*?) *\)$", r"-\1", regex=True)
    text = text.str.replace(r"^([0-9].*)-$", r"-\1", regex=True)
    unit = column.unit.split(";")[0]
    if re.fullmatch(r"\w+", unit) and unit not in ("flow", "volume"):
        text = text.str.replace(f"[ \xa0\u202f]*{unit}$", "", regex=True)
    if column.unit.startswith("share") or not column.unit:
        text = text.str.replace("[ \xa0\u202f]*%$", "", regex=True)
    return text


def _without_currency(text: pd.Series, column: Column) -> pd.Series:
    """`R$ 5`, `5 kr`, `$ (5)` and `$5/MWh` without their signs. An accountant's `$ -` is 0."""
    sign = f" *(?:{CURRENCY}) *"
    text = text.str.replace(_SPACES.replace("'\u2019", ""), " ", regex=True)
    text = text.str.removesuffix(column.unit.removeprefix("$")) if column.unit.startswith("$/") else text
    # A dash alone is 0 or blank, which are the same only where blank means 0.
    zero = f"{sign}[-—][ ?]*|[-—][ ?]*{sign}" + "|[-—]" * (column.default == 0 or column.blank == "0")
    text = text.str.replace(f"^(?:{zero})$", "0", regex=True)
    text = text.str.replace(f"^([-+(]?){sign}", r"\1", regex=True)
    text = text.str.replace(f"{sign}([-)]?)$", r"\1", regex=True)
    return text.str.replace(r"([0-9])[.,:]-+$", r"\1", regex=True)  # `5,-` is a whole 5


def _note_currencies(sheet: Sheet, texts: Mapping[str, pd.Series], findings: Findings) -> None:
    signs = {sign for text in texts.values() for sign in text.str.extract(f"({CURRENCY})")[0].dropna()}
    same = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "BRL": "R$", "INR": "₹"}
    if len(signs := {same.get(sign, sign).strip(" .") for sign in signs}) > 1:
        findings.note(sheet.file, f"has amounts in {' and '.join(sorted(signs))}; none was converted")


def _decide_decimal_mark(
    sheet: Sheet, texts: Mapping[str, pd.Series], setting: str | None, findings: Findings
) -> str:
    """The decimal mark of a file in which no number shows it."""
    for name, text in texts.items():
        doubtful = text[text.str.fullmatch(_AMBIGUOUS)]
        if sheet.separator in ("", ","):
            doubtful = doubtful[doubtful.str.contains(",", regex=False)]
        if len(doubtful):
            if setting is None:
                cell = doubtful.iloc[0]
                findings.add(
                    sheet.file,
                    f"{cell!r} is ambiguous: its {'comma' if ',' in cell else 'point'} could mark "
                    "thousands or decimals, and no other number in the file shows which",
                    'Set `decimal_mark: "."` or `decimal_mark: ","` in case.yaml.',
                    doubtful.index[0],
                    name,
                )
            return setting or ("," if "," in doubtful.iloc[0] else ".")
    return "."


def _how_to_write(column: Column) -> str:
    unit = f" ({column.unit})" if column.unit else ""
    blank = ", or leave the cell blank for no limit" if column.blank == "no limit" else ""
    return f"Write a plain number{unit}{blank}."


def _check_range(
    file: str, name: str, cells: pd.Series, values: np.ndarray, column: Column, findings: Findings
) -> None:
    """Report values out of range and make them NaN, and note one that may be in the wrong unit."""
    if column.high == 1:
        # Shares worked out by a program can miss their range in the last digits.
        values[(values > 1) & (values < 1 + 1e-9)] = 1
        values[(values < 0) & (values > -1e-9)] = 0
    wrong = np.isinf(values) | (values < column.low) | (values > column.high)
    if column.kind == "year":
        wrong |= np.isfinite(values) & (values != np.round(values))
    for place in findings.each(file, "impossible values", np.flatnonzero(wrong)):
        value, cell = values[place], cell_text(cells.iloc[place])
        if np.isinf(value):
            problem, fix = f"{quoted(cell)} is not a finite number", _how_to_write(column)
        elif column.kind == "year":
            problem, fix = f"{cell} is not a year", "Write a whole year, such as 2030."
        elif value < column.low:
            problem, fix = f"{cell} is below {column.low:g}", f"Write {column.low:g} or more."
        else:
            problem, fix = f"{cell} is above {column.high:g}", f"Write {column.high:g} or less."
            if column.high == 1 and value <= 100:
                fix = f"This is a share from 0 to 1: for {value:g}%, write {value / 100:g}."
        findings.add(file, problem, fix, cells.index[place], name)
    values[wrong] = np.nan
    for place in np.flatnonzero(values > column.usual)[:1]:
        hint = "5% is written 0.05" if column.unit.startswith("share") else f"the unit is {column.unit}"
        findings.note(
            file, f"{values[place]:,g} looks like a slip of units: {hint}", cells.index[place], name
        )
