"""Set, scale or swap the columns of a series, in some or all years."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import InputError
from networks.findings import Findings, quoted, suggest
from networks.io.timeseries import align, steps
from networks.io.timeseries.clocks import on_model_clock
from networks.io.timeseries.series import by_hour, filled, in_order, open_series, read_series, value_columns
from networks.schema import MAIN, Series
from networks.settings import READING_KEYS, Settings
from scenarios.changes.change import Change
from scenarios.changes.editor import CaseEditor, over
from scenarios.changes.entry import YEAR, Entry
from scenarios.changes.filters import NAME, matches


def pick_columns(editor: CaseEditor, change: Change, series: Series) -> list[str]:
    """The columns of a series that a change applies to.

    With `set` a column may be new. With `file`, none picked means all that it has.
    """
    known, wanted = _known(editor, series), change.given.get("columns")
    if wanted is None:
        if not known and "file" not in change.given:
            raise change.entry.error(
                f"the case has no {series.name}", "Name new `columns`, or give a `file`."
            )
        return [] if "file" in change.given else known
    if change.given.keys() & {"set", "file"} and not wanted.is_mapping:
        names = [
            name
            for item in wanted.items()
            for name in (_among(item, known, series) if "*" in item.text() else [item.text()])
        ]
        return list(dict.fromkeys(names))
    return _among(wanted, known, series)


def _among(wanted: Entry, known: list[str], series: Series) -> list[str]:
    found = matches(wanted, NAME, known, series.name)
    if not found.any():
        raise wanted.error(f"`columns` picks no column of {series.name}", "Widen it.")
    return [name for name, picked in zip(known, found, strict=True) if picked]


def _known(editor: CaseEditor, series: Series) -> list[str]:
    names = editor.columns(series.name)
    if series.names_from and series.value.default is not None:
        names += [row[MAIN[series.names_from].key[0]] for row in editor.rows(series.names_from).values()]
    return list(dict.fromkeys(names))


def change_series(editor: CaseEditor, change: Change, series: Series, columns: list[str]) -> None:
    """Apply a change to these columns of a series, in every weather."""
    given, case = change.given, editor.base
    years = case.years
    if "years" in given:
        years = years[matches(given["years"], YEAR, years.tolist(), "the horizon")]
        if years.empty:
            fix = f"The horizon is {case.years[0]} to {case.years[-1]}."
            raise given["years"].error("`years` picks no year", fix)
    year = case.hours["year"].to_numpy()
    hours = np.isin(year, years)
    if "file" in given:
        read = _from_file(editor, change, series, columns, years)
        columns = list(read.columns)
    known = editor.columns(series.name)
    for column in columns:
        if column not in known and series.value.default is None and not hours.all():
            fix = f"{suggest(column, known)} A new column needs all years."
            raise change.entry.error(f"{series.name} has no column {quoted(column)}", fix.strip())
        for each in years:
            editor.changed[series.name, str(each), column].append(change)
    if case.settings.weather and given.keys() & {"file", "set"}:
        editor.notes.append(f"The {series.name} that it sets is the same in every weather.")
    for frame in editor.series(series.name).values():
        values = frame.reindex(columns=columns, fill_value=0.0).to_numpy(float, copy=True)
        if "file" in given:
            values[hours] = read.to_numpy(float)
        elif "copy_year" in given:
            values[hours] = values[_same_hours(case, given["copy_year"], hours)]
        elif "scale" in given:
            values[hours] *= over(year[hours], given["scale"].factor())[:, None]
        else:
            values[hours] = over(year[hours], given["set"].by_year(series.value))[:, None]
        frame[columns] = values


def _same_hours(case: Case, entry: Entry, hours: np.ndarray) -> np.ndarray:
    """For each of these hours, the one with the same day and time in the year to be copied."""
    source = np.flatnonzero(case.hours["year"] == entry.year())
    if not len(source):
        fix = f"Give a year from {case.years[0]} to {case.years[-1]}."
        raise entry.error(f"{entry.year()} is not a year that the case models", fix)
    since = steps.into_year(case.hours["time"].to_numpy("M8[s]").astype(np.int64))
    found = pd.Index(since[source]).get_indexer(since[hours])
    if (found < 0).any():
        raise entry.error(f"{entry.year()} lacks some hours of the other years", "Copy a year that has them.")
    return source[found]


def _from_file(
    editor: CaseEditor, change: Change, series: Series, columns: list[str], years: pd.Index
) -> pd.DataFrame:
    """The file is read as the case's own would be, for a horizon from the first year picked to the last."""
    entry, name, findings = change.given["file"], series.name, Findings()
    span = {"first": int(years[0]), "count": int(years[-1] - years[0] + 1)}
    settings = _reading(editor.base, change, name, span)
    source = entry.value
    if not isinstance(source, pd.DataFrame):
        source = change.folder / Path(entry.text()).expanduser()
    hours = editor.base.hours[editor.base.hours["year"].isin(years)]
    try:
        sheet = open_series(source, name, settings.encoding, findings)
        found = value_columns(sheet, replace(series, names_from=""), _known(editor, series), findings)
        for column in (column for column in columns if column not in found):
            findings.add(sheet.file, f"has no column {quoted(column)}", suggest(column, found))
        if not found:
            findings.add(sheet.file, "has no column of values", "Add one after `time`.")
        findings.raise_faults()
        stamps, line = read_series(sheet, series, {n: found[n] for n in columns or found}, settings, findings)
        if settings.time_zone is None and (stamps.offsets is not None or name in settings.series_time_zones):
            fix = "Set `time_zone` in the base case's case.yaml."
            raise sheet.error("its times have a time zone, and the case has none", fix)
        line = in_order(name, replace(line, seconds=on_model_clock(name, {name: stamps}, settings)), findings)
        method = settings.series_gaps.get(name)
        line = by_hour(filled(line, method, findings) if method else line, findings)
        frame = align.on_hours(name, line, align.source_years(name, line, settings), hours, findings)
        findings.raise_faults()
    except InputError as error:
        faults = [replace(fault, fix=_beside_file(fault.fix, name)) for fault in error.faults]
        raise entry.quoting(faults) from None
    editor.notes += findings.notes
    return frame


def _beside_file(fix: str, name: str) -> str:
    """Reword a fix that names a key of `case.yaml`, since a change takes that key beside `file`."""
    if not any(key in fix for key in READING_KEYS):
        return fix
    return re.sub(rf"{{{name}: (\S+?)}}", r"\1", fix).replace("in case.yaml", "beside `file`")


def _reading(case: Case, change: Change, name: str, years: dict[str, int]) -> Settings:
    """The settings for reading a change's file: the case's own, overridden by the change's keys."""
    values = case.settings.model_dump()
    values.update(years=years, periods=(), series_years={})
    for key in (key for key in READING_KEYS if key in change.given):
        text = change.given[key].text(blank=True)
        if key.startswith("series_"):
            others = {series: value for series, value in values[key].items() if series != name}
            values[key] = others | ({name: text} if text else {})
        else:
            values[key] = text or None
    zone = case.settings.time_zone or case.settings.series_time_zones.get("load")
    return change.entry.settings(values | {"time_zone": zone})
