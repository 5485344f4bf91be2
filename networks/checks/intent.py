"""Warnings on a valid case whose inputs are probably not what was meant. Each names the cell to change."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from networks.case import Case
from networks.checks.draft import Draft
from networks.derived.capacity_limits import Limits
from networks.derived.milestones import in_years, until_next
from networks.errors import Fault
from networks.schema.kinds import BUILT

_MOST_NAMED = 5  # warnings of one kind in one table

# The table, the row and the column, then the problem and its fix
Doubt = tuple[str, int, str, str, str]


def doubts(case: Case, draft: Draft) -> tuple[str, ...]:
    said = []
    for rule in (_free_plant, _late_plant, _standards, _policies, _retirements):
        by_table: dict[str, list[Doubt]] = {}
        for doubt in rule(case, draft):
            by_table.setdefault(draft.tables[doubt[0]].file, []).append(doubt)
        for file, found in by_table.items():
            said += [Fault(file, text, fix, row, column) for _, row, column, text, fix in found[:_MOST_NAMED]]
            if rows := [str(doubt[1]) for doubt in found[_MOST_NAMED:]]:
                listed = ", ".join(rows[:20]) + (", ..." if len(rows) > 20 else "")
                said.append(Fault(file, f"the same holds for {len(rows):,} more, in rows {listed}"))
    return tuple(map(str, said))


def _free_plant(case: Case, draft: Draft) -> Iterator[Doubt]:
    """A cost that is written as 0, with a limit on capacity, is taken to be meant."""
    for table in BUILT:
        limits, assets = Limits.of(case, table), getattr(case, table)
        low, high = limits.range()
        free = case.annuity(table).to_numpy() == 0
        if table == "storage":
            free[:, case.independently_sized()] &= case.annuity("storage_energy").to_numpy() == 0
        written = (
            draft.given(table, "annual_cost_per_mw") | draft.given(table, "capital_cost_per_kw")
        ).to_numpy(bool)
        grows = limits.can_grow() & (high > np.maximum(limits.existing(), low) * (1 + 1e-9))
        for asset in np.flatnonzero((free & grows & ~(written & np.isfinite(high))).any(axis=0)):
            rebuilt = ", and so outlive its retirement" if limits.closed[:, asset].any() else ""
            problem = f"{assets.index[asset]!r} has no capital cost, so it can grow for nothing{rebuilt}"
            fix = "Write 0 here if it cannot be built, or give it a capital or annual cost."
            yield table, int(draft[table].index[asset]), "max_build_mw", problem, fix


def _late_plant(case: Case, draft: Draft) -> Iterator[Doubt]:
    for table in BUILT:
        year = draft[table]["first_build_year"]
        for row in year.index[(year > case.years[-1]) & (year <= case.horizon[-1])]:
            problem = f"no period starts in {year[row]:g} or later, so this can never be built"
            yield table, row, "first_build_year", problem, _move(case, year[row])


def _standards(case: Case, draft: Draft) -> Iterator[Doubt]:
    rows = draft["standards"]
    if rows.empty:
        return
    rows = rows.assign(rule=until_next(rows))
    due = in_years(rows, case.years)
    for name, own in rows.sort_values("year").groupby("standard", sort=False):
        held = due[due["standard"] == name]
        for row, year, share, rule, end in zip(
            own.index, own["year"], own["share"], own["rule"], own["year"].shift(-1), strict=True
        ):
            lapsed = case.years[(case.years > year) & ~(case.years >= end)]
            if not rule and share and len(lapsed):
                problem = f"{name!r} asks for {100 * share:.4g}% in {year:g}, and lapses in {_listed(lapsed)}"
                fix = "Write hold or interpolate, or lapse if that is meant."
                yield "standards", row, "until_next", problem, fix
            elif share and row not in held.index and year in case.horizon and not _leads_up(own, row):
                problem = f"no period starts in {year:g}, so this share of {name!r} binds in no period"
                yield "standards", row, "year", problem, _move(case, year)
        if held.empty and not own["year"].isin(case.horizon).any():
            problem = f"{name!r} has no year in the horizon, so it binds in no period"
            yield "standards", own.index[0], "year", problem, "Change the year, or remove the standard."


def _leads_up(rows: pd.DataFrame, row: int) -> bool:
    """Whether an earlier milestone is interpolated towards this one."""
    return bool(rows["rule"].shift(1)[row] == "interpolate")


def _policies(case: Case, draft: Draft) -> Iterator[Doubt]:
    horizon, spans = case.horizon, case.spans().to_numpy()[:, None]
    for table in ("carbon_caps", "credits", "margins"):
        rows, counted = draft[table], case.years_in_force(table)
        for position, (row, name) in enumerate(zip(rows.index, getattr(case, table).index, strict=True)):
            own, first, last = counted[:, position], rows.at[row, "first_year"], rows.at[row, "last_year"]
            starts = case.years[~((case.years < first) | (case.years > last))]
            part = case.years[(own > 0) & (own < spans[:, 0])]
            column = "first_year" if first not in case.years and first >= horizon[0] else "last_year"
            if not own.any():
                problem = f"the years of {name!r} are outside the horizon, so it binds in no period"
                yield table, row, column, problem, "Change its years, or remove it."
            elif table == "credits":
                paid = case.yearly(table, "share_of_capital")[name].gt(0).any()
                if paid and case.settings.accounting == "vintage" and starts.empty:
                    problem = f"no period starts in the years of {name!r}, so nothing that is built earns it"
                    yield table, row, "first_year", problem, _move(case, first)
            elif len(part) and (table == "margins" or case.yearly(table, "max_t")[name].notna().any()):
                problem = f"{name!r} covers only a part of the period from {part[0]}, and binds in all of it"
                yield table, row, column, problem, "Give it whole periods, or add a period to case.yaml."
            if table == "carbon_caps" and own.any() and pd.notna(rows.at[row, "budget_t"]):
                problem = f"{name!r} runs beyond the horizon, whose years may spend all of it"
                fix = "Keep it within the horizon, with those years' budget_t."
                for column, beyond in (("first_year", first < horizon[0]), ("last_year", last > horizon[-1])):
                    if beyond:
                        yield table, row, column, problem, fix


def _retirements(case: Case, draft: Draft) -> Iterator[Doubt]:
    rows = draft["retirements"]
    for row, name, year in zip(rows.index, rows["name"], rows["year"], strict=True):
        if year in case.horizon and year not in case.years:
            later = case.years[case.years > year]
            stays = f"until {later[0]}" if len(later) else "to the end"
            problem = f"no period starts in {year:g}, so what closes of {name!r} stays in service {stays}"
            yield "retirements", row, "year", problem, _move(case, year)


def _move(case: Case, year: float) -> str:
    return f"Write {case.years[case.years <= year][-1]}, or add {year:g} to `periods` in case.yaml."


def _listed(years: pd.Index) -> str:
    return f"{years[0]} to {years[-1]}" if len(years) > 4 else ", ".join(map(str, years))
