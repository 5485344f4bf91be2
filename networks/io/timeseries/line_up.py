"""Puts every series on the model's hours, once for each weather."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from networks.checks.draft import Draft
from networks.errors import Fault, InputError
from networks.findings import Findings, quoted, suggest
from networks.io import limits
from networks.io.cells.names import Names
from networks.io.sheets.sheet import Sheet
from networks.io.timeseries import align, steps
from networks.io.timeseries.series import Timeline
from networks.settings import Settings, Weather

Frames = dict[str, pd.DataFrame]


def chosen_weather(settings: Settings, asked: Sequence[str | int]) -> dict[str, Weather]:
    """The weathers that were asked for, at equal weights, or else the case's own."""
    chosen = {}
    for spec in (str(each).strip() for each in asked):
        if spec in settings.weather:
            chosen[spec] = settings.weather[spec].model_copy(update={"weight": 1.0})
        elif re.fullmatch(r"[0-9]{4}", spec):
            chosen[spec] = Weather(year=int(spec))
        elif re.fullmatch(r"\w+=[0-9]{4}(,\w+=[0-9]{4})*", spec):
            chosen[spec] = Weather(years={name: int(year) for name, year in re.findall(r"(\w+)=(\d+)", spec)})
        else:
            fix = suggest(spec, settings.weather, "Give a name in case.yaml, a year, or such as inflow=2001.")
            raise InputError(Fault("--weather", f"the case has no weather {spec!r}", fix))
    if len(chosen) > limits.WEATHERS:
        problem = f"names {len(chosen):,} weathers, above the limit of {limits.WEATHERS}"
        raise InputError(Fault("--weather", problem, "Name fewer."))
    return chosen or settings.weather


def own_columns(known: Collection[str], sheet: Sheet, settings: Settings) -> dict[str, None]:
    """The columns `NAME@WEATHER` that a file has."""
    header = Names(sheet.header)
    names = (f"{name}@{weather}" for weather in settings.weather for name in known)
    return dict.fromkeys(name for name in names if header.match(name))


def without_unknown_weathers(
    sheet: Sheet, known: Collection[str], settings: Settings, findings: Findings
) -> Sheet:
    """Report and drop each column `NAME@WEATHER` whose weather the case does not have."""
    names, kept = Names(known), []
    for position, column in enumerate(sheet.header):
        name, _, weather = (part.strip() for part in column.rpartition("@"))
        if settings.weather and name and names.match(name) and not names.match(column):
            problem = f"the case has no weather {quoted(weather)}"
            fix = suggest(weather, settings.weather, "Or remove the column.")
            findings.add(sheet.file, problem, fix, sheet.header_row, column)
        else:
            kept.append(position)
    if len(kept) == len(sheet.header):
        return sheet
    cells = sheet.cells[kept].set_axis(range(len(kept)), axis=1)
    origins = (
        None if sheet.origins is None else sheet.origins.reindex(columns=kept).set_axis(cells.columns, axis=1)
    )
    return replace(sheet, header=[sheet.header[position] for position in kept], cells=cells, origins=origins)


def line_up(
    timelines: Mapping[str, Timeline], draft: Draft, river_only: bool, weathers: Mapping[str, Weather]
) -> tuple[pd.DataFrame | None, list[Frames]]:
    """The model's hours, the first weather's series, and those in which each other weather differs."""
    if draft.wrong_keys & {"years", "periods", "weather"}:
        return None, [{}]
    settings, findings = draft.settings, draft.findings
    if settings.periods:  # a file needs no year after the last that is modelled
        count = settings.periods[-1] - settings.years.first + 1
        settings = settings.model_copy(update={"years": settings.years.model_copy(update={"count": count})})
    weathers = weathers or {"": Weather()}
    sources = [_sources(timelines, settings, draft, *each) for each in weathers.items()]
    hours = None
    with findings.collecting():
        hours = _hours(timelines, sources[0], settings, draft, river_only)
    if hours is None or not _within_limit(timelines, sources, len(hours), findings):
        return None, [{}]

    found: list[Frames] = []
    leader = "load" if "load" in sources[0] else "inflow"
    for weather, years_read in zip(weathers, sources, strict=True):
        frames = {}
        for name, years in years_read.items():
            with findings.collecting():
                frame = _in_weather(
                    align.on_hours(name, timelines[name], years, hours, findings), weather, settings
                )
                if not (found and frame.equals(found[0].get(name))):
                    frames[name] = frame
            unasked = name not in settings.series_years and not weather
            dated = leader in years_read and not (timelines[name].yearless or timelines[leader].yearless)
            if unasked and dated and years[0] != years_read[leader][0]:
                load = f"{years_read[leader][0]} of {timelines[leader].file}"
                findings.note(timelines[name].file, f"its {years[0]} was matched by day and hour with {load}")
        if found and not frames:
            findings.note(draft.settings_file, f"the weather {weather!r} is the same as the first")
        found.append(frames)
    return hours, found


def _within_limit(
    timelines: Mapping[str, Timeline],
    sources: Sequence[Mapping[str, np.ndarray]],
    hours: int,
    findings: Findings,
) -> bool:
    """Whether the series that differ from weather to weather can be held, once for each."""
    for name, line in timelines.items():
        columns = len({column.rpartition("@")[0] or column for column in line.names})
        differs = len({tuple(each.get(name, ())) for each in sources}) > 1 or "@" in "".join(line.names)
        if differs and len(sources) > 1 and len(sources) * hours * columns > limits.SERIES_VALUES:
            problem = (
                f"{len(sources):,} weathers of {hours:,} hours and {columns:,} columns make more than the "
                f"limit of {limits.SERIES_VALUES:,} hourly values"
            )
            findings.add(line.file, problem, "Use fewer weathers, years or columns, or set `periods`.")
            return False
    return True


def _sources(
    timelines: Mapping[str, Timeline], settings: Settings, draft: Draft, label: str, weather: Weather
) -> dict[str, np.ndarray]:
    """For each series, the year of its file that each year of the horizon reads."""
    spans = {name: steps.year_of(line.seconds[[0, -1]]) for name, line in timelines.items()}
    several = [name for name, (first, last) in spans.items() if first < last]
    asked = dict(weather.years)
    if weather.year is not None:
        asked = (
            dict.fromkeys(several or [n for n in spans if not timelines[n].yearless], weather.year) | asked
        )
    for name in sorted(asked.keys() - spans.keys()):
        problem = f"the weather {label!r} names a year of {name!r}, and the case has no such series"
        draft.findings.add(draft.settings_file, problem, suggest(name, spans))
    sources = {}
    for name, line in timelines.items():
        first, last = spans[name]
        if name not in asked:
            with draft.findings.collecting():
                sources[name] = align.source_years(name, line, settings)
        elif first <= asked[name] <= last:
            sources[name] = np.full(settings.years.count, asked[name])
        else:
            problem = f"has {first} to {last}, but the weather {label!r} asks for {asked[name]}"
            fix = "Add that year, or name a year for each file."
            draft.findings.add(line.file, problem, fix, column="time")
    return sources


def _hours(
    timelines: Mapping[str, Timeline],
    sources: dict[str, np.ndarray],
    settings: Settings,
    draft: Draft,
    river_only: bool,
) -> pd.DataFrame | None:
    every = settings.years.first + np.arange(settings.years.count)
    periods = np.array(settings.periods or every)
    stands_in = periods[np.searchsorted(periods, every, "right") - 1] - every[0]
    if "load" in sources:
        hours = align.model_hours(timelines["load"], sources["load"][stands_in], settings, draft.findings)
    elif river_only and ("inflow" in sources or "inflow" not in timelines):
        hours = align.river_hours(timelines.get("inflow"), sources.get("inflow"), settings)
    else:
        return None
    return hours[hours["year"].isin(periods)].reset_index(drop=True)


def _in_weather(frame: pd.DataFrame, weather: str, settings: Settings) -> pd.DataFrame:
    """A weather's own column `NAME@WEATHER` takes the place of `NAME`."""
    own = [column for column in frame if column.endswith(tuple(f"@{name}" for name in settings.weather))]
    if not own:
        return frame
    mine = {
        column.removesuffix(f"@{weather}"): frame[column] for column in own if column.endswith(f"@{weather}")
    }
    return frame.drop(columns=own).assign(**mine)
