"""Reads, checks and writes plans."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from networks.case import Case
from networks.derived.capacity_limits import Limits, shared_limits
from networks.errors import Fault, InputError
from networks.findings import Findings, quoted, suggest
from networks.io.cells.tables import read_table
from networks.io.files import atomic_file, write_csv
from networks.io.sheets.formats import read_sheet
from networks.io.sheets.sheet import Sheet, from_frame
from networks.plan import Plan
from networks.schema import CAPACITIES, PLAN
from networks.schema.kinds import PLANNED
from networks.weather import each_weather

_ROUNDING = 0.005  # of the peak load: the most that rounding can excuse
_TOLERANCE = 2e-7  # of the peak load, or of 1 MW: what a solver leaves

Slack = Callable[[np.ndarray], np.ndarray]


def read_plan(path: str | Path, case: Case) -> Plan:
    """Read and check a plan.

    Args:
        path: Its file, or a folder of results that holds a `plan.csv`.
        case: The case whose assets and limits it must keep to.

    Example:
        >>> case = tailrace.read_case("tutorial").first_years(1)
        >>> result = tailrace.plan(case, "days:2", workers=0, out="results")
        >>> tailrace.read_plan("results", case).generators.shape
        (1, 3)
    """
    path = Path(path).expanduser()
    path = path / "plan.csv" if path.is_dir() else path
    if not path.exists():
        raise InputError(
            Fault(str(path), "there is no such file", "`tailrace plan CASE --out DIR` writes one.")
        )
    findings = Findings()
    expected = [column.name for column in PLAN.columns]
    return _checked(read_sheet(path, "plan", expected, case.settings.encoding, findings), case, findings)


def check_plan(plan: Plan, case: Case) -> Plan:
    """The same capacities in the case's order, if complete and within every limit but for rounding."""
    findings = Findings()
    return _checked(from_frame("plan.csv", plan.to_frame(), findings), case, findings)


def keeps_limits(plan: Plan, case: Case, share: float = 0.0) -> bool:
    """Whether a checked plan misses no limit by more than this share of the system's size."""
    size, findings = system_size(case), Findings()
    slack = partial(np.full_like, fill_value=max(share * size, _TOLERANCE * max(size, 1) / 4))
    for table, held in plan.tables().items():
        _check_limits("", case, table, held.to_numpy(float), np.ones(held.shape, int), slack, findings)
    _check_resources("", case, plan, slack, findings)
    return not findings.faults


def rounding(plan: Plan, case: Case) -> Plan:
    """How far each capacity may be from the one that it was rounded from."""
    size = system_size(case)
    return Plan(**{name: 0 * mw + _rounding(size, mw.to_numpy(float)) for name, mw in plan.tables().items()})


def system_size(case: Case) -> float:
    """The peak load in MW, or the generators' capacity where there is no load."""
    peak = max(each.demand().to_numpy().sum(axis=1).max(initial=0) for _, each in each_weather(case))
    return float(peak or case.generators["initial_mw"].sum())


def write_plan(plan: Plan, path: str | Path, overwrite: bool = False) -> None:
    """Write `plan.csv`, with every digit.

    Args:
        plan: The plan.
        path: The file to write.
        overwrite: Whether to replace a file that is there.

    Example:
        >>> tailrace.write_plan(tailrace.plan("tutorial", "days:2", years=1, workers=0).plan, "plan.csv")
    """
    with atomic_file(path, overwrite) as draft:
        write_csv(plan.to_frame(), draft)


def _checked(sheet: Sheet, case: Case, findings: Findings) -> Plan:
    rows = read_table(sheet, PLAN, case.settings.decimal_mark, findings)
    if not rows.sound:
        findings.raise_faults()
    file, years, tables = sheet.file, case.years, {}
    slack = partial(_rounding, system_size(case))
    named = rows.frame[(rows.frame["name"] != "") & rows.frame["year"].notna()]
    for table, kind in CAPACITIES.items():
        assets, own = getattr(case, table), named[named["kind"] == kind]
        asset, year = assets.index.get_indexer(own["name"]), years.get_indexer(own["year"])
        unknown = own["name"][asset < 0].drop_duplicates()
        for row, name in findings.each(file, "unknown names", unknown.items()):
            fix = suggest(name, assets.index, "Or remove its rows.")
            findings.add(file, f"the case has no {kind} {quoted(name)}", fix, row, "name")
        for row, value in findings.each(file, "years outside the horizon", own["year"][year < 0].items()):
            problem = f"{value:g} is outside the horizon, {years[0]} to {years[-1]}"
            if case.settings.periods:
                problem = f"{value:g} is not the first year of one of the case's periods"
            findings.add(file, problem, "Change the year or remove the row.", row, "year")
        known = (asset >= 0) & (year >= 0)
        capacity = np.full((len(years), len(assets)), np.nan)
        places = np.zeros(capacity.shape, int)
        capacity[year[known], asset[known]] = own["capacity_mw"][known]
        places[year[known], asset[known]] = own.index[known]
        incomplete = np.flatnonzero((places == 0).any(axis=0))
        for position in findings.each(file, "assets with missing rows", incomplete):
            missing = ", ".join(map(str, years[places[:, position] == 0]))
            problem = f"{kind} {assets.index[position]!r} has no row for {missing}"
            findings.add(file, problem, "Add a row for each year, with 0 for no capacity.")
        _check_limits(file, case, table, capacity, places, slack, findings)
        tables[table] = pd.DataFrame(capacity, years, assets.index)
    findings.raise_faults()
    plan = Plan(**tables)
    _check_resources(file, case, plan, slack, findings)
    findings.raise_faults()
    return plan


def _rounding(size: float, capacity: np.ndarray) -> np.ndarray:
    """Half of each value's last digit, unless that is much in a system of this size."""
    whole, tenths = (abs(capacity - capacity.round(digits)) < 1e-9 for digits in (0, 1))
    half = np.minimum(np.select([whole, tenths], [0.5, 0.05], 0.005), _ROUNDING * size)
    return np.maximum(half, _TOLERANCE * max(size, 1)) + 1e-6 * abs(capacity)


def _check_resources(file: str, case: Case, plan: Plan, allowed: Slack, findings: Findings) -> None:
    for name, members, initial, most, build in shared_limits(case):
        held = np.hstack([getattr(plan, table).to_numpy()[:, counted] for table, counted in members.items()])
        total, slack = held.sum(axis=1), allowed(held).sum(axis=1)
        growth = np.diff(total, prepend=initial) - np.r_[0, slack[:-1]]
        for column, over in (("max_mw", total - slack > most), ("max_build_mw", growth - slack > build)):
            for year in np.flatnonzero(over)[:1]:
                problem = f"the resource {name!r} has {total[year]:,.10g} MW in {case.years[year]}"
                findings.add(
                    file, f"{problem}, more than its {column} allows", "Lower its assets' capacities."
                )


def _check_limits(
    file: str,
    case: Case,
    table: str,
    capacity: np.ndarray,
    rows: np.ndarray,
    allowed: Slack,
    findings: Findings,
) -> None:
    """Follow the true capacities that the rounded ones could stand for, so that slack cannot add up."""
    limits, names, kind = Limits.of(case, table), getattr(case, table).index, PLANNED[table]
    low = high = before = limits.initial
    for at, (held, slack, row) in enumerate(zip(capacity, allowed(capacity), rows, strict=True)):
        low, high = limits.next_range(at, low, high)
        least, most = limits.next_range(at, before, before)
        over, under = held - slack > high, (held + slack < low) | (held < -1e-3)
        for i in findings.each(file, "broken limits", np.flatnonzero(over | under).tolist()):
            if over[i]:
                broken = f"more than {limits.upper_name(at, i, held[i], before[i])} allows"
                fix = f"Lower it to {min(most[i], high[i]):,.3f} or less."
            else:
                limit = "its retirement limit (max_retirement) allows"
                limit = limit if kind.retires else f"the year before, and a {kind.name} cannot be retired"
                limit = "its min_mw" if held[i] < limits.least[at, i] else limit
                broken = "a negative capacity" if held[i] < 0 else f"less than {limit}"
                fix = f"Raise it to {max(least[i], low[i]):,.3f} or more."
            problem = f"{names[i]!r} has {held[i]:,.10g} {kind.unit} in {case.years[at]}, {broken}"
            findings.add(file, problem, fix, row[i], "capacity_mw")
        fresh = over | under  # judge the next year from this one as written, so one slip is one fault
        low = np.where(fresh, np.minimum(low, held - slack), np.fmax(low, held - slack))
        high = np.where(fresh, np.maximum(high, held + slack), np.fmin(high, held + slack))
        before = np.where(np.isnan(held), before, held)
