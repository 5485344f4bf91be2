"""Convert series in their publishers' layouts to a table that a case can read."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings, quoted, suggest
from networks.hydro.units import CUBIC_METRES, CUBIC_METRES_PER_HOUR
from networks.importers.series.page import Gauge
from networks.importers.series.published import check_zone, read_gauges
from networks.io import limits
from networks.io.cells.written_units import spelt
from networks.io.files import atomic_file, check_free, write_csv
from networks.io.settings_reader import read_settings
from networks.io.sheets.sheet import header_key
from networks.io.sources import open_source
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import DAY, HOUR, standard_offset
from networks.io.timeseries.series import Timeline, wrapped
from networks.io.timeseries.stamps import Reading
from networks.settings import Settings
from networks.wording import for_caller

_MW = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
_COMMON_YEAR = 2001  # for dates that have none
_SCALES = [
    {spelt(unit): size for unit, size in each.items()} for each in (CUBIC_METRES_PER_HOUR, CUBIC_METRES, _MW)
]


@dataclass(frozen=True, eq=False)
class ImportedSeries:
    """The result of `import_series`.

    `table` is indexed by the start of each hour or day. `columns` has the source of each column.
    """

    table: pd.DataFrame
    columns: pd.DataFrame
    notes: tuple[str, ...]


def list_series(
    files: Sequence[str | Path],
    file_zone: str | None = None,
    *,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    labels: str | None = None,
) -> pd.DataFrame:
    """What the files hold: each quantity's layout, unit, step in hours, and first and last day."""
    rows, reading = {}, Reading("", _COMMON_YEAR, date_order, labels, file_zone)
    for name, gauge in read_gauges(files, reading, Findings(), decimal_mark).items():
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
    date_order: str | None = None,
    decimal_mark: str | None = None,
    labels: str | None = None,
    missing: Sequence[float] = (),
) -> ImportedSeries:
    """Read publishers' files, and write them to `out`. `columns` maps each new name to the published one.

    If `out` is in a case's folder, that case's clock and units of water are the defaults. `date_order`,
    `decimal_mark` and `labels` are as in `case.yaml`, and `missing` are figures that stand for no value.
    """
    check_zone("--time-zone", time_zone)
    findings, settings = Findings(), None
    if out is not None:
        if not str(out).lower().endswith((".csv", ".csv.gz")):
            raise InputError(
                Fault(str(out), "a series is written as CSV", "End the name in .csv or .csv.gz.")
            )
        check_free(out, overwrite, inputs=files)
        settings = _case_settings(Path(out).parent)
    said = settings or Settings.model_validate({"format": 1, "years": {"first": _COMMON_YEAR, "count": 1}})
    zone = time_zone or said.time_zone or said.series_time_zones.get("load")
    reading = Reading("", year or said.years.first, date_order or said.date_order, labels, file_zone, zone)
    gauges = read_gauges(files, reading, findings, decimal_mark or said.decimal_mark, missing, said.encoding)
    chosen = {new: _pick(old, gauges) for new, old in (columns or {name: name for name in gauges}).items()}
    if faults := [fault for gauge in chosen.values() for fault in gauge.faults]:
        raise InputError(faults)
    if len(capacity) not in (0, 1, len(chosen)) or not all(0 < each < np.inf for each in capacity):
        raise InputError(Fault("--capacity", "must be above 0", "Give one for all columns, or one for each."))

    offsets = [gauge.offset for gauge in chosen.values() if gauge.offset is not None]
    offset = None if not offsets else standard_offset(zone) if zone else offsets[0]
    size = DAY if offset is None and all(gauge.step >= DAY for gauge in chosen.values()) else HOUR
    series = {name: _on_steps(gauge, offset, size, year, findings) for name, gauge in chosen.items()}
    table = _whole_span(pd.concat(series, axis=1).sort_index(), size, year, Path(files[0]).name)
    about = {}
    is_load = settings is not None and Path(str(out)).name.casefold().startswith("load.")
    for position, (name, gauge) in enumerate(chosen.items()):
        wanted = unit or ("MW" if is_load and gauge.unit in _MW else None)
        factor, written = _conversion(gauge, wanted, settings)
        table[name] *= factor
        if capacity:
            size_given = capacity[position % len(capacity)]
            table[name], written = _share(table[name], size_given, written, gauge, findings), "share"
        about[name] = gauge.name, gauge.layout, written, int(table[name].isna().sum())
    table.index = pd.DatetimeIndex(table.index.to_numpy().astype("M8[s]"), name="time")
    if offset is not None:
        table = table.tz_localize(datetime.timezone(datetime.timedelta(seconds=offset)))
    if out is not None:
        times = [f"{t:%Y-%m-%d}" if size == DAY else t.isoformat(" ", "minutes") for t in table.index]
        with atomic_file(out, overwrite) as draft:
            write_csv(table.set_axis(pd.Index(times, name="time")), draft, index=True, float_format="%.9g")
    described = pd.DataFrame.from_dict(about, "index", columns=["source", "layout", "unit", "missing"])
    notes = [note for note in findings.notes if _concerns(note, gauges, chosen)]
    return ImportedSeries(table, described, tuple(dict.fromkeys(map(for_caller, notes))))


def _concerns(note: str, gauges: Mapping[str, Gauge], chosen: Mapping[str, Gauge]) -> bool:
    others = gauges.keys() - {gauge.name for gauge in chosen.values()}
    return not any(f"column {name}:" in note for name in others)


def _case_settings(folder: Path) -> Settings | None:
    if not any((folder / name).is_file() for name in ("case.yaml", "case.yml", "case.xlsx")):
        return None
    findings = Findings()
    settings, _ = read_settings(open_source(folder, Findings()).keys, "", findings)
    findings.raise_faults()
    return settings


def _pick(name: str, gauges: Mapping[str, Gauge]) -> Gauge:
    if name in gauges:
        return gauges[name]
    key = header_key(name)
    fitting = [own for own in gauges if header_key(own) == key] or [
        own for own, gauge in gauges.items() if key in map(header_key, gauge.aliases)
    ]
    if len(fitting) == 1:
        return gauges[fitting[0]]
    problem = f"{quoted(name)} {'could be several columns' if fitting else 'is not in the files'}"
    fix = suggest("" if fitting else name, fitting or gauges, "Without --out, the command lists them.")
    raise InputError(Fault("--column", problem, fix))


def _on_steps(gauge: Gauge, offset: int | None, size: int, year: int | None, findings: Findings) -> pd.Series:
    """Resample to days, or to hours at this UTC offset. Shorter steps are averaged, and longer ones held."""
    values, step = gauge.values.dropna(), gauge.step
    seconds = values.index.to_numpy() + (0 if gauge.offset is None or offset is None else offset)
    if np.ptp(seconds) > limits.YEARS * steps.YEAR:
        problem = f"spans more than the limit of {limits.YEARS} years"
        raise InputError(Fault(gauge.file, problem, "Mend the stray date.", column=gauge.name))
    if gauge.offset is None and step < DAY and not gauge.yearless:
        findings.note(gauge.file, "names no clock, so its times were not moved; --file-zone names one")
    if year is not None and gauge.yearless:
        kept = ~steps.on_leap_day(seconds)
        values, seconds = values[kept], steps.in_years(np.array(year), steps.into_year(seconds[kept]))
    elif year is not None and gauge.offset is not None:
        every, none = gauge.values.index.to_numpy() + (offset or 0), np.zeros(len(gauge.values), bool)
        line = wrapped(Timeline(gauge.file, [], none, every, gauge.values.to_numpy(), none), findings)
        values = pd.Series(line.values, line.seconds).dropna()
        seconds = values.index.to_numpy()
    if step < HOUR or (step == HOUR and (np.diff(seconds) < HOUR).any()):
        hours = values.groupby(seconds // HOUR * HOUR).agg(["mean", "size"])
        text = "readings were averaged over each hour that has at least half of the usual number"
        findings.note(gauge.file, text)
        # A publisher may change from hours to quarters within a file.
        single = (np.diff(gauge.values.index) == HOUR).sum() >= 23
        on_the_hour = single & hours.index.isin(seconds) & (hours["size"] == 1)
        return hours["mean"][(2 * hours["size"] >= hours["size"].median()) | on_the_hour]
    ends = steps.step_ends(seconds, step) if step >= 28 * DAY else seconds + step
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
    of_case = [settings.units.flow, settings.units.volume] if settings and settings.units else []
    for each in [unit] if unit else of_case:
        for sizes in _SCALES:
            if given in sizes and spelt(each) in sizes:
                return sizes[given] / sizes[spelt(each)], each
    if unit and spelt(unit) != given:
        problem = f"{gauge.name!r} is in {gauge.unit or 'no stated unit'}, which cannot be turned into {unit}"
        fix = f"Choose flows with --column, and one of {', '.join(CUBIC_METRES_PER_HOUR)}; or power, and MW."
        raise InputError(Fault("--unit", problem, fix))
    return 1.0, gauge.unit


def _share(values: pd.Series, capacity: float, unit: str, gauge: Gauge, findings: Findings) -> pd.Series:
    """Divide by the capacity. That of a column in W or kW may be in a larger unit, which its size shows."""
    for larger in ("kW", "MW") if unit in ("W", "kW") else ():
        if _MW[larger] > _MW[unit] and values.max() > 10 * capacity:
            values, unit = values * _MW[unit] / _MW[larger], larger
    if gauge.unit in ("W", "kW"):
        findings.note(gauge.file, f"was divided by a capacity of {capacity:,g} {unit}", column=gauge.name)
    shares = values / capacity
    if beyond := int(((shares < 0) | (shares > 1)).sum()):
        text = f"{beyond:,} values were outside 0 to {capacity:,g}, and were cut to that range"
        findings.note(gauge.file, text, column=gauge.name)
    return shares.clip(0, 1)
