"""Align each series with the model's hours."""

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.io import limits
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import DAY, HOUR
from networks.io.timeseries.series import Timeline
from networks.settings import Settings


def source_years(name: str, line: Timeline, settings: Settings) -> np.ndarray:
    """The year of the file that each model year reads."""
    model = settings.years.first + np.arange(settings.years.count)
    first, last = steps.year_of(line.seconds[[0, -1]])
    mapped = settings.series_years.get(name)
    if mapped is None and first == last:
        return np.full(len(model), first)
    if name != "load":
        step = steps.usual_step(line.seconds)
        if step is not None and step > 366 * DAY:
            last = steps.year_of(steps.step_ends(line.seconds, step)[-1:] - 1)[0]
    start = model[0] if mapped is None else mapped
    if first <= start and start + len(model) - 1 <= last:
        return start + np.arange(len(model))
    has = f"has {_span(first, last)}"
    if mapped is not None:
        problem = f"{has}, but `series_years` in case.yaml asks for {_span(start, start + len(model) - 1)}"
        fix = "Add the missing years or change the mapping. A file of one year serves every year without one."
    else:
        problem = f"{has}, which is neither one year nor all of the model's {_span(model[0], model[-1])}"
        fix = f"Say which year to read first, with `series_years: {{{name}: {first}}}` in case.yaml."
        if last - first + 1 < len(model):
            fix = f"Give one year, or all {len(model)}; `series_years: {{{name}: YEAR}}` maps other years."
        if _looks_hour_ending(line):
            fix = f"If its times {_hour_ending_fix(name)}."
    raise line.error(problem, fix)


def model_hours(load: Timeline, sources: np.ndarray, settings: Settings, findings: Findings) -> pd.DataFrame:
    """The `time`, `year` and `weight` of each hour that the load gives."""
    load = load.take(np.isin(steps.year_of(load.seconds), sources) & ~steps.on_leap_day(load.seconds))
    years, since = steps.year_of(load.seconds), steps.into_year(load.seconds)
    for year in np.setdiff1d(sources, years):
        raise load.error(f"has no hours in {year}", "Add them.")
    for place in np.flatnonzero(since % HOUR):
        problem = f"{steps.shown(load.seconds[place])} is not the start of an hour"
        raise load.error(problem, "Give the load hour by hour.", place)
    same_year = np.diff(years) == 0
    jumps = np.flatnonzero(same_year & (np.diff(since) != HOUR))
    if len(jumps) > 1 and len(jumps) == same_year.sum():
        problem = f"is not hourly: its first step is {np.diff(since)[jumps[0]] / HOUR:g} hours"
        raise load.error(problem, "Give the load hour by hour.", 1)
    for place in findings.each(load.file, "gaps", jumps):
        _gap("load", load, load.seconds[place] + HOUR, load.seconds[place + 1] - HOUR, place + 1, findings)

    parts = [since[years == source] for source in sources]
    counts = np.array([len(part) for part in parts])
    for place in np.flatnonzero((counts < 8760) & (counts > 8000))[:1]:
        findings.note(
            load.file, f"{sources[place]} has {counts[place]:,} of its 8,760 hours, weighted to a year"
        )
    model = np.repeat(settings.years.first + np.arange(len(sources)), counts)
    return _hours_table(model, np.concatenate(parts), np.repeat(settings.year_hours / counts, counts))


def river_hours(inflow: Timeline | None, sources: np.ndarray | None, settings: Settings) -> pd.DataFrame:
    """The hours of a case with no load: those that its inflow spans, or with no inflow whole years."""
    model = settings.years.first + np.arange(settings.years.count)
    year, since = np.repeat(model, 8760), np.tile(np.arange(8760) * HOUR, len(model))
    if inflow is not None and sources is not None:
        wanted = steps.in_years(np.repeat(sources, 8760), since)
        end = steps.step_ends(inflow.seconds, steps.usual_step(inflow.seconds))[-1]
        spanned = (wanted >= inflow.seconds[0]) & (wanted < end)
        year, since = year[spanned], since[spanned]
        for missing in np.setdiff1d(model, year):
            raise inflow.error(f"has no hours for {missing}", "Add them.")
    return _hours_table(year, since, 1.0)


def _hours_table(year: np.ndarray, since: np.ndarray, weight: np.ndarray | float) -> pd.DataFrame:
    time = steps.in_years(year, since).astype("M8[s]").astype("M8[ns]")
    return pd.DataFrame({"time": time, "year": year, "weight": weight})


def on_hours(
    name: str, line: Timeline, sources: np.ndarray, hours: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """The value that holds in each of the model's hours, matched by day and hour and never by position."""
    if len(hours) * len(line.names) > limits.SERIES_VALUES:
        problem = f"makes over {limits.SERIES_VALUES:,} hourly values"
        raise InputError(Fault(line.file, problem, "Use fewer columns or years."))
    year = hours["year"].to_numpy()
    since = steps.into_year(hours["time"].to_numpy("M8[s]").astype(np.int64))
    wanted = steps.in_years(sources[year - year[0]], since)
    places = np.searchsorted(line.seconds, wanted, "right") - 1
    step = HOUR if name == "load" else steps.usual_step(line.seconds)
    if step is None and len(line.seconds) > 1:
        findings.note(
            line.file, "its steps are uneven; each value holds until the next, and the last to New Year"
        )
    missed = (places < 0) | (wanted >= steps.step_ends(line.seconds, step)[places])
    if missed.any():
        moments = pd.Series(wanted[missed]).groupby(places[missed]).agg(["min", "max"])
        for place, start, end in findings.each(line.file, "gaps", moments.itertuples()):
            _gap(name, line, start, end, place + 1, findings)

    used = np.unique(places[~missed])
    blank = line.blank[used] if line.blank.any() else line.blank[:0]
    empty = blank.all(axis=0) & (len(blank) > 1)
    for column in findings.each(line.file, "blank columns", np.flatnonzero(empty)):
        findings.add(
            line.file, "this column is blank", "Fill it in, or remove it.", column=line.names[column]
        )
    rows, columns = np.nonzero(blank & ~empty)
    for row, column in findings.each(line.file, "blank cells", zip(rows, columns, strict=True)):
        fix = f"Fill it in, or say how with `series_gaps: {{{name}: interpolate}}` in case.yaml."
        problem = "this cell is blank, a gap in the series"
        findings.add(line.file, problem, fix, line.rows[used[row]], line.names[column])
    if (steps.on_leap_day(line.seconds) & np.isin(steps.year_of(line.seconds), sources)).any():
        findings.note(line.file, "29 February was dropped")
    if _looks_hour_ending(line):
        hint = f"if they {_hour_ending_fix(name)}"
        findings.note(line.file, f"its times run from 01:00 to midnight and were read as starts; {hint}")
    return pd.DataFrame(line.values.T[:, places].T, columns=pd.Index(line.names, dtype=str), copy=False)


def _gap(
    name: str, line: Timeline, start: int, end: int, following: int | np.integer, findings: Findings
) -> None:
    when = steps.shown(start) if end <= start else f"{steps.shown(start)} to {steps.shown(end)}"
    problem = f"there is a gap before this row: no value for {when}"
    fix = f"Add the missing rows, or fill them with `series_gaps: {{{name}: interpolate}}` in case.yaml."
    if not 0 < following < len(line.rows):
        problem = f"{'ends too soon' if following else 'starts too late'}: it has no value for {when}"
        fix = "Add rows to cover every hour of the case."
        if _looks_hour_ending(line):
            fix += f" If its times {_hour_ending_fix(name)}."
    elif end == start and start % DAY in (HOUR, 2 * HOUR):
        fix += f" If the clocks went forward, set `series_time_zones: {{{name}: ZONE}}`."
    findings.add(line.file, problem, fix, line.rows[min(following, len(line.rows) - 1)], "time")


def _looks_hour_ending(line: Timeline) -> bool:
    return bool(line.seconds[0] % DAY == HOUR and line.seconds[-1] % DAY == 0)


def _hour_ending_fix(name: str) -> str:
    return f"mark the end of each hour, set `series_labels: {{{name}: end}}` in case.yaml"


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"
