"""Pivot a long table, with a row for each time and name, to a wide one with a column for each name."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import quoted
from networks.io import limits
from networks.io.cells.annotations import split_unit
from networks.io.cells.numbers import FIGURE, MISSING
from networks.io.sheets.sheet import Sheet, cell_text, check_cells, header_key, keyword, stripped
from networks.io.timeseries.time_columns import sample, time_columns
from networks.schema import IGNORED_COLUMNS, SERIES

_KEYS = ("node", "dam", "name", "series", "variable", "column", "profile")
_NAMES = re.compile(
    rf"(.*_)?({'|'.join(_KEYS)}|id|nbr|ptid|zone|area|region|bus|site|station|plant|generator|fuel|weather)"
)
_VALUES = {"value", "values", "data", "mw", "demand", "flow", "price", "cf", "factor", *SERIES}
_FLAG = re.compile("(?i)y|n|true|false")


def widened(sheet: Sheet, series: str = "") -> Sheet:
    """The sheet of a series, with a column for each name if it is a long table."""
    times = time_columns(sheet) if len(sheet.cells) and sheet.origins is None else []
    others = [
        at
        for at, name in enumerate(sheet.header)
        if at not in times and header_key(name) not in IGNORED_COLUMNS
    ]
    if not times or not 1 <= len(others) <= 100:
        return sheet
    keys = {at: header_key(sheet.header[at]) for at in others}
    last = sheet.cells.iloc[-1]
    if all(not _NAMES.fullmatch(keys[at]) and re.fullmatch(FIGURE, cell_text(last[at])) for at in others):
        return sheet
    cells = {at: [c for c in sample(sheet, at) if not re.fullmatch(MISSING, c)] for at in others}
    words = [
        at for at in others if 2 * sum(bool(re.fullmatch(FIGURE, c)) for c in cells[at]) < len(cells[at])
    ]
    labels = [at for at in others if at in words or _NAMES.fullmatch(keys[at])]
    values = [at for at in others if at not in labels and cells[at]]
    labels = [at for at in labels if not all(map(_FLAG.fullmatch, cells[at])) or keys[at] in _KEYS]
    if not labels:
        return sheet

    texts = pd.DataFrame({at: stripped(sheet.cells[at]) for at in (*times, *labels)})
    moments = texts.groupby(times, sort=False).ngroup()
    plain = [at for at in values if _VALUES & _terms(sheet.header[at])]
    ranked = sorted(labels, key=lambda at: (keys[at] in _KEYS, texts[at].nunique(), at in words, at))[::-1]
    if moments.duplicated().mean() > 1 / 3:
        naming = _telling_apart(moments, texts, ranked)
    else:  # a long table of one name, or a wide table with a column of remarks
        named = [
            at for at in ranked if _NAMES.fullmatch(keys[at]) and texts[at][texts[at] != ""].nunique() == 1
        ]
        generic = any(_terms(sheet.header[at]) <= _VALUES | {"actual", "total", "capacity"} for at in plain)
        sure = len(values) == 1 and (generic or any(keys[at] in _KEYS and at in words for at in named))
        naming = named[:1] if sure else []
    if not naming:
        return sheet
    if not values:
        problem = f"has names under {sheet.header[naming[0]]}, but no column of figures"
        raise sheet.error(problem, "Add a column `value`.", sheet.header_row)
    if series and series != "limits" and len(values) > 1:
        values = _one_value(sheet, series, values, plain)
    joint = ":" if series == "limits" else " "
    first, *more = sorted(naming, key=lambda at: (keys[at] == "weather", at))
    names = texts[first]
    for at in more:
        names = names + (("@" if keys[at] == "weather" else joint) + texts[at]).where(texts[at] != "", "")
    alone = len(values) == 1 and (series != "limits" or names.str.contains(":").any())
    return _spread(sheet, times, moments, names, values, "" if alone else joint, sheet.header[first])


def _terms(header: str) -> set[str]:
    return set(header_key(split_unit(header)[0]).split("_"))


def _check_spelling(file: str, rows: pd.DataFrame, key: str) -> None:
    """A name that is spelt two ways, and never twice for one time, would become two series with gaps."""
    usual: dict[str, str] = {}
    for name in rows["name"].value_counts().index:
        other = usual.setdefault(re.sub(r"[\W_]", "", keyword(name)), name)
        if other != name and rows["moment"][rows["name"].isin([name, other])].is_unique:
            problem = f"{quoted(name)} is {quoted(other)} in other rows"
            raise InputError(Fault(file, problem, "Spell it one way.", (rows["name"] == name).idxmax(), key))


def _telling_apart(moments: pd.Series, texts: pd.DataFrame, labels: list[int]) -> list[int]:
    """The fewest columns that tell the rows of one time apart, but for an hour that a clock repeats."""
    naming: list[int] = []
    alike = moments.duplicated().mean()
    for at in labels:
        left = texts[[*naming, at]].assign(moment=moments).duplicated().mean()
        if alike > 0.05 and left < alike:
            naming, alike = [*naming, at], left
    return naming


def _one_value(sheet: Sheet, series: str, values: list[int], plain: list[int]) -> list[int]:
    own = [at for at in plain if header_key(split_unit(sheet.header[at])[0]) in (series, "value")] or plain
    if len(own) == 1 or not (series in SERIES and SERIES[series].names_from):
        return own if len(own) == 1 else values
    listed = ", ".join(sheet.header[at] for at in values)
    problem = f"has a row for each time and name, and several columns that could hold the values: {listed}"
    raise sheet.error(problem, f"Name the one to read `{series}`.", sheet.header_row)


def _spread(
    sheet: Sheet,
    times: list[int],
    moments: pd.Series,
    names: pd.Series,
    values: list[int],
    joint: str,
    key: str,
) -> Sheet:
    """Pivot the table. A name's second row for one time starts a new row, as when the clocks go back."""
    rows = pd.DataFrame({"moment": moments, "name": names})
    rows["place"] = (
        rows.assign(turn=rows.groupby(["moment", "name"]).cumcount())
        .groupby(["moment", "turn"], sort=False)
        .ngroup()
    )
    for row in rows.index[names == ""]:
        if any(re.search(r"\d", cell_text(sheet.cells.at[row, at])) for at in times):
            raise sheet.error("this cell is blank", "Name the row's series.", row, key)
    _check_spelling(sheet.file, rows, key)
    firsts = rows.index[~rows["place"].duplicated()]
    count = names.nunique() * len(values)
    if count > limits.COLUMNS:
        fix = "Keep only the rows that the case needs."
        raise sheet.error(f"names over {limits.COLUMNS:,} series", fix, column=key)
    check_cells(sheet.file, count * len(firsts))
    header = [sheet.header[at] for at in times]
    columns, origins = [sheet.cells.loc[firsts, at] for at in times], {}
    for name, own in rows[names != ""].groupby("name", sort=False):
        origin = np.array(firsts)
        origin[own["place"]] = own.index
        for at in values:
            title, unit = split_unit(sheet.header[at])
            title = f"{cell_text(name)}{joint}{title}" if joint else cell_text(name)
            header.append(f"{title} ({unit})" if unit else title)
            origins[len(columns)] = origin
            columns.append(sheet.cells.loc[own.index, at].set_axis(firsts[own["place"]]).reindex(firsts))
    read = ", ".join(sheet.header[at] for at in values)
    return replace(
        sheet,
        header=header,
        cells=pd.DataFrame(dict(enumerate(columns))),
        origins=pd.DataFrame(origins, firsts),
        note=f"was read as a long table, with names under {key} and values under {read}",
    )
