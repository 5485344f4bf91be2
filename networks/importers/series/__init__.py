"""Turns series in their publishers' own layouts into a table that a case reads."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.files import atomic_file, check_free, write_csv
from networks.importers.series.gauge import Gauge
from networks.importers.series.published import read_gauges
from networks.reading import limits, steps
from networks.reading.clocks import DAY, HOUR, standard_offset, zone_named
from networks.reading.config import read_settings
from networks.reading.findings import Findings, quoted, suggest
from networks.reading.sheet import header_key
from networks.reading.sources import open_source
from networks.reading.written_units import spelt
from networks.settings import Settings
from networks.units import CUBIC_METRES, CUBIC_METRES_PER_HOUR

_SCALES = [
    {spelt(unit): size for unit, size in each.items()} for each in (CUBIC_METRES_PER_HOUR, CUBIC_METRES)
]


@dataclass(frozen=True, eq=False)
class ImportedSeries:
    """`table` is indexed by the start of each hour or day. `columns` has the source of each column."""

    table: pd.DataFrame
    columns: pd.DataFrame
    notes: tuple[str, ...]


def list_series(files: Sequence[str | Path], file_zone: str | None = None) -> pd.DataFrame:
    """What the files hold: each quantity's layout, unit, step in hours, and first and last day."""
    _check_zone("--file-zone", file_zone)
    rows = {}
    for name, gauge in read_gauges([Path(file) for file in files], file_zone, Findings()).items():
        first, last = (
            steps.shown(each)[:10] for each in gauge.values.dropna().index[[0, -1]] + (gauge.offset or 0)
        )
        rows[name] = gauge.layout, gauge.unit, gauge.step / HOUR, first, last
    return pd.DataFrame.from_dict(rows, "index", columns=["layout", "unit", "step_hours", "first", "last"])


def import_series(
    files: Sequence[str | Path],
    out: str | Path | None = None,
    columns: Mapping[str, str] | None = None,
    *,
    unit: str | None = None,
    capacity: Sequence[float] = (),
    year: int | None = None,
    time_zone: str | None = None,
    file_zone: str | None = None,
    overwrite: bool = False,
) -> ImportedSeries:
    """Read publishers' files, and write them to `out`. `columns` maps each new name to the published one.

    If `out` is in a case's folder, that case's clock and units of water are the defaults.
    """
    _check_zone("--time-zone", time_zone)
    _check_zone("--file-zone", file_zone)
    findings, settings = Findings(), None
    if out is not None:
        if not str(out).lower().endswith((".csv", ".csv.gz")):
            raise InputError(
                Fault(str(out), "a series is written as CSV", "End the name in .csv or .csv.gz.")
            )
        check_free(out, overwrite)
        settings = _case_settings(Path(out).parent)
    gauges = read_gauges([Path(file) for file in files], file_zone, findings)
    chosen = {new: _pick(old, gauges) for new, old in (columns or {name: name for name in gauges}).items()}
    if len(capacity) not in (0, 1, len(chosen)) or not all(0 < each < np.inf for each in capacity):
        raise InputError(Fault("--capacity", "must be above 0", "Give one for all columns, or one for each."))

    zone = time_zone or (settings.time_zone if settings else None)
    offsets = [gauge.offset for gauge in chosen.values() if gauge.offset is not None]
    offset = None if not offsets else standard_offset(zone) if zone else offsets[0]
    table = pd.concat({name: _on_steps(gauge, offset, findings) for name, gauge in chosen.items()}, axis=1)
    table = _whole_span(table.sort_index(), DAY if offset is None else HOUR, year, Path(files[0]).name)
    about = {}
    for position, (name, gauge) in enumerate(chosen.items()):
        factor, written = _conversion(gauge, unit, settings)
        table[name] *= factor
        if capacity:
            table[name], written = (
                _share(table[name], capacity[position % len(capacity)], gauge, findings),
                "share",
            )
        about[name] = gauge.name, gauge.layout, written, int(table[name].isna().sum())
    table.index = pd.DatetimeIndex(table.index.to_numpy().astype("M8[s]"), name="time")
    if offset is not None:
        table = table.tz_localize(datetime.timezone(datetime.timedelta(seconds=offset)))
    if out is not None:
        times = [f"{t:%Y-%m-%d}" if offset is None else t.isoformat(" ", "minutes") for t in table.index]
        with atomic_file(out, overwrite) as draft:
            write_csv(table.set_axis(pd.Index(times, name="time")), draft, index=True, float_format="%.9g")
    described = pd.DataFrame.from_dict(about, "index", columns=["source", "layout", "unit", "missing"])
    notes = [note for note in findings.notes if _concerns(note, gauges, chosen)]
    return ImportedSeries(table, described, tuple(dict.fromkeys(notes)))


def _concerns(note: str, gauges: Mapping[str, Gauge], chosen: Mapping[str, Gauge]) -> bool:
    others = gauges.keys() - {gauge.name for gauge in chosen.values()}
    return not any(f"column {name}:" in note for name in others)


def _check_zone(flag: str, zone: str | None) -> None:
    if zone is not None and zone_named(zone) is None:
        fix = "Write one like America/Denver, UTC or UTC-7."
        raise InputError(Fault(flag, f"{quoted(zone)} is not a time zone", fix))


def _case_settings(folder: Path) -> Settings | None:
    if not any((folder / name).is_file() for name in ("case.yaml", "case.yml", "case.xlsx")):
        return None
    findings = Findings()
    settings, _ = read_settings(open_source(folder, Findings()).keys, "", findings)
    findings.raise_faults()
    return settings


def _pick(name: str, gauges: Mapping[str, Gauge]) -> Gauge:
    key = header_key(name)
    fitting = [own for own in gauges if header_key(own) == key] or [
        own for own, gauge in gauges.items() if key in map(header_key, gauge.aliases)
    ]
    if len(fitting) == 1:
        return gauges[fitting[0]]
    problem = f"{quoted(name)} {'could be several columns' if fitting else 'is not in the files'}"
    fix = suggest("" if fitting else name, fitting or gauges, "Without --out, the command lists them.")
    raise InputError(Fault("--column", problem, fix))


def _on_steps(gauge: Gauge, offset: int | None, findings: Findings) -> pd.Series:
    """By day, or by hour of the clock with this offset. Short steps are averaged, and long ones held."""
    values, step = gauge.values.dropna(), gauge.step
    seconds = values.index.to_numpy() + (0 if gauge.offset is None or offset is None else offset)
    if np.ptp(seconds) > limits.YEARS * steps.YEAR:
        problem = f"spans more than the limit of {limits.YEARS} years"
        raise InputError(Fault(gauge.file, problem, "Mend the stray date.", column=gauge.name))
    if step < HOUR:
        hours = values.groupby(seconds // HOUR * HOUR).agg(["mean", "size"])
        text = "readings were averaged over each hour that has at least half of the usual number"
        findings.note(gauge.file, text)
        return hours["mean"][2 * hours["size"] >= hours["size"].median()]
    size = DAY if offset is None else HOUR
    ends = seconds + step
    wanted = np.arange(-(-seconds[0] // size) * size, ends[-1], size)
    places = np.searchsorted(seconds, wanted, "right") - 1
    return pd.Series(values.to_numpy()[places], wanted)[wanted < ends[places]]


def _whole_span(table: pd.DataFrame, size: int, year: int | None, file: str) -> pd.DataFrame:
    """With a row for every step, so that what is missing shows as blank."""
    span = f"{steps.shown(table.index[0])[:10]} to {steps.shown(table.index[-1])[:10]}"
    if year is not None:
        table = table[steps.year_of(table.index.to_numpy()) == year]
    if table.empty:
        raise InputError(Fault(file, f"has nothing in {year}: it runs from {span}", "Give another --year."))
    return table.reindex(np.arange(table.index[0], table.index[-1] + 1, size))


def _conversion(gauge: Gauge, unit: str | None, settings: Settings | None) -> tuple[float, str]:
    given = spelt(gauge.unit)
    wanted = (
        [unit]
        if unit
        else [settings.units.flow, settings.units.volume]
        if settings and settings.units
        else []
    )
    for each in wanted:
        for sizes in _SCALES:
            if given in sizes and spelt(each) in sizes:
                return sizes[given] / sizes[spelt(each)], each
    if unit and spelt(unit) != given:
        problem = f"{gauge.name!r} is in {gauge.unit or 'no stated unit'}, which cannot be turned into {unit}"
        fix = f"Choose flows with --column, and one of {', '.join(CUBIC_METRES_PER_HOUR)}."
        raise InputError(Fault("--unit", problem, fix))
    return 1.0, gauge.unit


def _share(values: pd.Series, capacity: float, gauge: Gauge, findings: Findings) -> pd.Series:
    shares = values / capacity
    if beyond := int(((shares < 0) | (shares > 1)).sum()):
        text = f"{beyond:,} values were outside 0 to {capacity:,g}, and were cut to that range"
        findings.note(gauge.file, text, column=gauge.name)
    return shares.clip(0, 1)
