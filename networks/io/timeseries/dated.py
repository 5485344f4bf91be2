"""Read series that are not part of a case, such as prices and flows, and match them to its hours by date."""

from dataclasses import replace
from math import inf
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from networks.case import Case
from networks.findings import Findings, quoted, suggest
from networks.io.cells.tables import match_name
from networks.io.sheets.sheet import Sheet, header_key, stripped
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import HOUR, on_model_clock
from networks.io.timeseries.series import Timeline, by_hour, in_order, open_series, read_series, value_columns
from networks.schema import Column, Series

Given: TypeAlias = str | Path | pd.DataFrame | pd.Series

_PRICES = Series("prices", Column("price", "number", "the price of power", "$/MWh", low=-inf))
_NORD_POOL_CLOCK = "Europe/Oslo"


def read_prices(given: Given, case: Case, column: str | None = None, year: int | None = None) -> pd.DataFrame:
    """The price at each node in each of the case's hours.

    The table has `time`, and either one column or one for each node that has a dam or pump. `column` picks
    one for every node. With `year`, the case's first year reads that year of the table.
    """
    findings = Findings()
    sheet = open_series(given, "prices", case.settings.encoding, findings)
    zone = _NORD_POOL_CLOCK if _is_nord_pool(sheet) else None
    found = value_columns(sheet, _PRICES, list(case.nodes.index), findings)
    trading = list(dict.fromkeys([*case.dams["node"], *case.pumps["node"]]))
    if column is not None and match_name(column, found) is None:
        raise sheet.error(f"has no column {quoted(column)}", suggest(column, found))
    if column is not None or (len(found) == 1 and (len(trading) == 1 or not found.keys() & trading)):
        name = (match_name(column, found) if column else None) or next(iter(found))
        read = dict.fromkeys(case.nodes.index, name)
    elif lacking := [node for node in trading if node not in found]:
        fix = "Give one column for all nodes, or one for each, or pick one with --price-column."
        problem = f"has no column for the node {lacking[0]!r}, only {', '.join(found) or 'times'}"
        raise sheet.error(problem, fix, sheet.header_row)
    else:
        read = {node: node if node in trading else trading[0] for node in case.nodes.index}
    columns = {name: found[name] for name in read.values()}
    prices = _on_hours(_timeline(sheet, _PRICES, columns, case, zone, findings), case, year, findings, True)
    return pd.DataFrame({node: prices[name] for node, name in read.items()})


def read_by_asset(given: Given, name: str, case: Case, assets: pd.Index, unit: str) -> np.ndarray:
    """A table of `time` and some of the case's dams or pumps, by hour and asset. One with no column has 0."""
    findings = Findings()
    series = Series(name, Column(name, "number", name, unit, default=0), f"{assets.name}s")
    sheet = open_series(given, name, case.settings.encoding, findings)
    columns = value_columns(sheet, series, list(assets), findings)
    values = _on_hours(_timeline(sheet, series, columns, case, None, findings), case, None, findings, False)
    return values.reindex(columns=assets, fill_value=0.0).to_numpy(float)


def _is_nord_pool(sheet: Sheet) -> bool:
    """Nord Pool writes a date, then the hour as `00 - 01` on a clock that it does not name."""
    named = [header_key(name) for name in sheet.header[1:2]] == ["hours"]
    return named and bool(stripped(sheet.cells[1]).str.fullmatch(r"\d\d\D+\d\d").any())


def _timeline(
    sheet: Sheet, series: Series, columns: dict[str, int], case: Case, zone: str | None, findings: Findings
) -> Timeline:
    settings = case.settings.model_copy(update={"series_time_zones": {series.name: zone} if zone else {}})
    stamps, line = read_series(sheet, series, columns, settings, findings)
    if settings.time_zone is None:  # a case with no zone is taken to keep the file's standard time
        seconds = stamps.utc + (stamps.standard or 0)
    else:
        seconds = on_model_clock(series.name, {series.name: stamps}, settings)
    fix = "Remove one. If the clocks went back, write each time with its offset, such as +02:00."
    line = in_order(series.name, replace(line, seconds=seconds, wraps=False), findings, fix)
    line = by_hour(line, findings)
    findings.raise_faults()
    return line


def _on_hours(line: Timeline, case: Case, year: int | None, findings: Findings, prices: bool) -> pd.DataFrame:
    wanted = case.hours["time"].to_numpy("M8[s]").astype(np.int64)
    if line.yearless:
        wanted = steps.in_years(steps.year_of(line.seconds[:1]), steps.into_year(wanted))
    elif year is not None:
        wanted = steps.in_years(steps.year_of(wanted) - case.years[0] + year, steps.into_year(wanted))
    places = np.searchsorted(line.seconds, wanted, "right") - 1
    # A series that keeps to no step would otherwise hold its last value for the rest of the year.
    step = steps.usual_step(line.seconds) or int(np.diff(line.seconds).min(initial=366 * 24 * HOUR))
    ends = steps.step_ends(line.seconds, step if len(line.seconds) > 1 else HOUR)
    if len(missed := wanted[(places < 0) | (wanted >= ends[places])]):
        problem = (
            f"does not cover the period: it has no value for {len(missed):,} of its {len(wanted):,} hours, "
            f"from {steps.shown(missed[0])} to {steps.shown(missed[-1])}. Its rows run from "
            f"{steps.shown(line.seconds[0])} to {steps.shown(line.seconds[-1])}"
        )
        fix = "Add the missing rows, or shorten the period with --start and --end."
        other_year = " To use another year's prices, give --price-year." if prices else ""
        raise line.error(problem, fix + other_year)
    used = np.unique(places)
    for row, column in findings.each(line.file, "blank cells", np.argwhere(line.blank[used])):
        problem = "this cell is blank, so the file does not cover the period"
        findings.add(line.file, problem, "Fill it in.", line.rows[used[row]], line.names[column])
    findings.raise_faults()
    return pd.DataFrame(line.values[places], columns=line.names)
