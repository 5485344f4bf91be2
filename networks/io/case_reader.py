"""Reads a case from files or from tables in memory, by one path."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from networks.case import Case
from networks.checks.draft import Draft
from networks.checks.feature_rules import check_capacities
from networks.checks.intent import doubts
from networks.checks.river_rules import check_series, limit_columns
from networks.checks.rules import RULES
from networks.checks.scale import check_extent, note_slips
from networks.derived.milestones import has_milestones
from networks.derived.policy_members import split_names
from networks.findings import Findings, quoted, suggest
from networks.io.cells.tables import finished, match_name, no_rows, read_table
from networks.io.settings_reader import Keys, read_settings
from networks.io.sheets.sheet import Sheet, from_frame
from networks.io.sources import NAMES, Opener, Source, open_source
from networks.io.timeseries.clocks import on_model_clock
from networks.io.timeseries.line_up import chosen_weather, line_up, own_columns, without_unknown_weathers
from networks.io.timeseries.series import (
    TIME_HEADERS,
    Timeline,
    by_hour,
    filled,
    in_order,
    read_series,
    value_columns,
)
from networks.schema import BY_YEAR, MAIN, SERIES, TABLES, Series
from networks.settings import READING_KEYS, Settings, Weather


def read_case(source: str | Path, weather: Sequence[str | int] = ()) -> Case:
    """Read a folder, a workbook or a bundled case. An `InputError` lists every fault in it.

    Args:
        source: The folder, the workbook or the bundled case's name.
        weather: In place of the case's own. Each is a name in `case.yaml`, a year, or such as `inflow=2001`.

    Example:
        >>> len(tailrace.read_case("tutorial").nodes)
        2
    """
    findings = Findings()
    return _assemble(open_source(source, findings), findings, weather)


def build_case(settings: Mapping[str, Any], /, **tables: pd.DataFrame | None) -> Case:
    """Make a case from the keys of `case.yaml` and tables named like its files, with every check."""
    findings = Findings()
    for name in tables.keys() - set(NAMES):
        findings.add(f"{name}.csv", "no table has this name", suggest(name, NAMES))

    def opener(name: str, frame: pd.DataFrame) -> Opener:
        return lambda *_: from_frame(f"{name}.csv", frame, findings)

    openers = {
        name: opener(name, frame) for name, frame in tables.items() if frame is not None and name in NAMES
    }
    return _assemble(Source("", Keys("case.yaml", dict(settings)), openers), findings)


def _assemble(source: Source, findings: Findings, weather: Sequence[str | int] = ()) -> Case:
    settings, wrong_keys = read_settings(source.keys, source.name, findings)
    sheets = _open_sheets(source, settings, findings)
    headers = {name: sheet.header if sheet else None for name, sheet in sheets.items() if name in SERIES}
    tables = {}
    for name, table in TABLES.items():
        if sheet := sheets.get(name):
            tables[name] = read_table(sheet, table, settings.decimal_mark, findings, headers, settings.units)
        else:
            tables[name] = no_rows(source.label.format(name), table, sound=name not in sheets)
    draft = Draft(settings, source.keys.file, wrong_keys, tables, findings)
    for rule in RULES:
        rule(draft)
    files, river_only = {name: sheet.file for name, sheet in sheets.items() if sheet}, "load" not in sheets
    weathers = chosen_weather(settings, weather)
    hours, (series, *others) = line_up(_timelines(sheets, draft), draft, river_only, weathers)
    check_extent(draft, 0 if hours is None else len(hours))
    findings.raise_faults()
    assert hours is not None

    frames = {name: finished(tables[name], table) for name, table in MAIN.items()}
    first, count = settings.years.first, settings.years.count
    due = frames["standards"]["year"].isin(settings.periods or range(first, first + count))
    frames["standards"] = frames["standards"][due | has_milestones(frames["standards"])].reset_index(
        drop=True
    )
    for frame in (frame for frame in frames.values() if len(frame)):
        for column in frame.columns.intersection(["technologies", "nodes", "dams"]):
            frame[column] = frame[column].map(lambda text: "+".join(split_names(text))).astype(str)
    for name, declared in SERIES.items():
        series.setdefault(name, pd.DataFrame(index=hours.index, columns=pd.Index([], dtype=str)))
        for each in (series, *others):
            if declared.names_from and name in each:
                names = frames[declared.names_from].index.rename(None)
                each[name] = each[name].reindex(columns=names, fill_value=0.0)
    by_year = {name: finished(tables[t.name], t) for name, t in BY_YEAR.items() if len(tables[t.name].frame)}
    weights = {name: Weather(weight=each.weight) for name, each in weathers.items()}  # its years are spent
    case = Case(
        settings=settings.model_copy(update={"weather": weights}),
        hours=hours,
        by_year=by_year,
        weather_series=dict(zip(list(weathers)[1:], others, strict=True)),
        **frames,
        **series,
    )
    for changes in ({}, *others):
        check_series(case.replace(**changes), files, findings)
    check_capacities(case, draft)
    findings.raise_faults()
    note_slips(case, files, findings)
    remark, warned, warning = settings.description.partition("Warning: ")
    notes = dict.fromkeys(filter(None, [remark.strip(), *findings.notes]))
    return case.replace(notes=tuple(notes), warnings=(*([warning] if warned else []), *doubts(case, draft)))


def _open_sheets(source: Source, settings: Settings, findings: Findings) -> dict[str, Sheet | None]:
    """Each table that the case has or needs, or None where it could not be read."""
    sheets: dict[str, Sheet | None] = {}
    for name in NAMES:
        required = (TABLES.get(name) or SERIES[name]).required
        if name in ("generators", "load") and "dams" in source.tables and "load" not in source.tables:
            generators = sheets.get("generators")
            required = generators is not None and len(generators.cells) > 0  # else it is only a river
        if name in source.tables:
            sheets[name] = None
            expected = [column.name for column in TABLES[name].columns] if name in TABLES else TIME_HEADERS
            with findings.collecting():
                sheets[name] = source.tables[name](expected, settings.encoding)
        elif required:
            sheets[name] = None
            fix = "Add it: every case needs one" + (
                "." if name == "nodes" else ", unless it is only a river."
            )
            findings.add(source.label.format(name), "this table is missing", fix)
    return sheets


def _known_columns(series: Series, draft: Draft) -> Collection[str] | None:
    if series.name == "limits":
        return limit_columns(draft)
    if series.names_from:
        names = draft.names(series.names_from)
        return None if names is None else dict.fromkeys(names)
    columns = [draft[t.name][c.name] for t in MAIN.values() for c in t.columns if c.series == series.name]
    return dict.fromkeys(cell for column in columns for cell in column if isinstance(cell, str))


def _timelines(sheets: dict[str, Sheet | None], draft: Draft) -> dict[str, Timeline]:
    """Each series that can be read, in order of time on the model's clock."""
    settings, findings = draft.settings, draft.findings
    stamps, written, timelines = {}, {}, {}
    for name, series in SERIES.items():
        if (sheet := sheets.pop(name, None)) is None:
            continue
        known = _known_columns(series, draft)
        known = known and {**dict.fromkeys(known), **own_columns(known, sheet, settings)}
        sheet = without_unknown_weathers(sheet, known or (), settings, findings)
        columns = value_columns(sheet, series, known, findings)
        if name == "limits":
            unknown = [column for column in columns if known is not None and column not in known]
            for column in findings.each(sheet.file, "unknown columns", unknown):
                fix = suggest(column, known or (), "Each is a dam, a colon and one of that dam's limits.")
                findings.add(sheet.file, f"{quoted(column)} is not a limit", fix, sheet.header_row, column)
        elif not series.names_from:
            for spelling in (spelling for spelling in known or () if spelling not in columns):
                if same := match_name(spelling, columns):  # two cells spell one column in different ways
                    columns[spelling] = columns[same]
        if columns or series.required:
            with findings.collecting():
                stamps[name], written[name] = read_series(sheet, series, columns, settings, findings)
    if draft.wrong_keys & {"time_zone", *READING_KEYS}:
        return {}
    for name, line in written.items():
        with findings.collecting():
            line = in_order(name, replace(line, seconds=on_model_clock(name, stamps, settings)), findings)
            method = settings.series_gaps.get(name)
            timelines[name] = by_hour(filled(line, method, findings) if method else line, findings)
    return timelines
