"""Writes a case as a folder that reads back the same."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd
import yaml

from networks.case import Case
from networks.errors import Fault, InputError
from networks.io.files import atomic_folder, write_csv
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import HOUR
from networks.schema import BY_YEAR, MAIN, SERIES, Table
from networks.settings import READING_KEYS

_COMPRESS_ABOVE = 200_000  # cells


def write_case(case: Case, folder: str | Path, extra_files: Mapping[str, str] = MappingProxyType({})) -> None:
    """Write a case as a folder that reads back the same.

    Args:
        case: The case.
        folder: A new or empty folder.
        extra_files: The text of further files, such as a README, by name.

    Example:
        >>> tailrace.write_case(tailrace.read_case("tutorial"), "my-case")
        >>> tailrace.read_case("my-case").name
        'Tutorial'
    """
    _check_hours(case, folder)
    if case.extras:
        problem = "a case folder cannot hold constraints that were added in Python"
        raise InputError(Fault(str(folder), problem, "Write the case as it was before `with_extra`."))
    if case.capacity_limits:
        problem = "a case folder cannot hold capacities that a reduction has decided"
        raise InputError(Fault(str(folder), problem, "Write the case that it was reduced from."))
    keys = case.settings.model_dump(exclude_defaults=True, exclude=set(READING_KEYS))
    if case.settings.weather:
        keys["weather"] = {name: {"weight": each.weight} for name, each in case.settings.weather.items()}
    text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
    with atomic_folder(folder, listed=False) as draft:
        (draft / "case.yaml").write_text(text, "utf-8")
        for name, table in MAIN.items():
            frame = getattr(case, name)
            if not (name == "generators" and case.river_only):
                _write_table(frame.reset_index() if table.index else frame, table, draft)
        for name, frame in case.by_year.items():
            _write_table(frame, BY_YEAR[name], draft)
        for name in SERIES:
            if not (name == "load" and case.river_only):
                _write_series(case, name, draft)
        for name, text in extra_files.items():
            (draft / name).write_text(text, "utf-8")


def _check_hours(case: Case, folder: str | Path) -> None:
    hours = case.hours
    even = np.allclose(
        hours["weight"], case.settings.year_hours / hours.groupby("year")["year"].transform("size")
    )
    unbroken = np.diff(steps.into_year(_seconds(case)))[np.diff(hours["year"]) == 0] == HOUR
    if not ((even or case.river_only) and unbroken.all()):
        problem = "a case folder holds consecutive hours of equal weight, and this case has others"
        raise InputError(Fault(str(folder), problem, "Write the case that it was reduced from."))


def _write_table(frame: pd.DataFrame, table: Table, folder: Path) -> None:
    """Only the columns that say something."""
    if frame.empty and not table.required:
        return
    kept = {}
    for column in (column for column in table.columns if column.name in frame):
        cells = frame[column.name]
        default = frame[column.default_from] if column.default_from else column.default
        silent = cells.isna() | (cells == ("" if default is None else default))
        if column.required or not silent.all():
            kept[column.name] = cells.map({True: "true", False: "false"}) if column.kind == "flag" else cells
    write_csv(pd.DataFrame(kept), folder / f"{table.name}.csv")


def _write_series(case: Case, name: str, folder: Path) -> None:
    """One year if all are alike, and at the longest step that loses nothing."""
    frame = getattr(case, name)
    for weather, series in case.weather_series.items():
        if name in series:
            differs = (series[name] != getattr(case, name)).any()
            frame = frame.join(series[name].loc[:, differs].add_suffix(f"@{weather}"))
    sets_hours = name == ("inflow" if case.river_only else "load")
    if SERIES[name].value.default == 0 and not sets_hours and not case.weather_series:
        frame = frame.loc[:, frame.any()]
    if frame.columns.empty:
        return
    seconds, values = _seconds(case), frame.to_numpy(float)
    first = int((case.hours["year"] == case.years[0]).sum())
    if len(values) == first * len(case.years) and all(
        (array.reshape(len(case.years), -1) == array[:first].ravel()).all()
        for array in (steps.into_year(seconds), values)
    ):
        seconds, values = seconds[:first], values[:first]
    if name != "load":
        seconds, values = _longest_steps(seconds, values, sets_hours)
    table = pd.DataFrame(values, columns=frame.columns)
    times = np.datetime_as_string(seconds.astype("M8[s]"), "m" if (seconds % (24 * HOUR)).any() else "D")
    table.insert(0, "time", np.char.replace(times, "T", " "), allow_duplicates=True)
    if table.size > _COMPRESS_ABOVE:
        write_csv(
            table, folder / f"{name}.csv.gz", compression={"method": "gzip", "compresslevel": 4, "mtime": 0}
        )
    else:
        write_csv(table, folder / f"{name}.csv")


def _longest_steps(seconds: np.ndarray, values: np.ndarray, same_span: bool) -> tuple[np.ndarray, np.ndarray]:
    """Steps stay even, so that a row lost in later editing shows as a gap."""
    changes = np.concatenate([[True], (values[1:] != values[:-1]).any(axis=1)])
    for unit in ("Y", "M", "D"):
        starts = seconds.astype("M8[s]").astype(f"M8[{unit}]").astype("M8[s]").astype(np.int64)
        new = np.concatenate([[True], np.diff(starts) > 0])
        if not (changes & ~new).any():
            ends = steps.step_ends(starts[new], steps.usual_step(starts[new]))
            exact = starts[0] == seconds[0] and ends[-1] == seconds[-1] + HOUR
            if (seconds < ends[np.cumsum(new) - 1]).all() and (exact or not same_span):
                return starts[new], values[new]
    return seconds, values


def _seconds(case: Case) -> np.ndarray:
    return case.hours["time"].to_numpy("M8[s]").astype(np.int64)
