"""Checks on storage, policies, periods and the other features that a case may leave out."""

from functools import partial

import numpy as np
import pandas as pd

from networks.case import Case
from networks.checks.draft import Draft
from networks.derived.capacity_limits import Limits, shared_limits
from networks.derived.policy_members import follows_series, split_names
from networks.findings import quoted, suggest
from networks.schema import FEATURE_TABLES, STANDARDS, TABLES
from networks.schema.kinds import BUILT, PLANNED, with_column


def _horizon_is_sound(draft: Draft) -> None:
    settings, file = draft.settings, draft.settings_file
    periods, first = list(settings.periods), settings.years.first
    last = first + settings.years.count - 1
    rising = periods == sorted({first, *periods})
    if periods and "years" not in draft.wrong_keys and not (rising and periods[-1] <= last):
        draft.findings.add(
            file, "`periods` does not fit the horizon", f"List rising years from {first} up to {last}."
        )
        draft.wrong_keys.add("periods")
    if settings.weather and not any(each.weight for each in settings.weather.values()):
        draft.findings.add(file, "every `weather` has a weight of 0", "Give one a weight, to be planned for.")
    if "" in settings.weather:
        draft.findings.add(file, "a `weather` has no name", "Name it.")


def _lists_name_what_exists(draft: Draft) -> None:
    lists = {"nodes": draft.names("nodes"), "technologies": draft.technologies(with_column("technology"))}
    for table in (STANDARDS, *FEATURE_TABLES):
        for column, known in lists.items():
            if known is None or column not in draft[table.name] or (table is STANDARDS and column != "nodes"):
                continue
            for row, text in draft[table.name][column].items():
                for name in (name for name in split_names(text) if text and name not in known):
                    problem = f"{quoted(name)} is not one of the case's {column}"
                    draft.fault(table.name, row, column, problem, suggest(name, known, "Join them with +."))


def _policies_can_apply(draft: Draft) -> None:
    for table in (table.name for table in FEATURE_TABLES if "first_year" in draft[table.name]):
        swapped = draft[table]["first_year"] > draft[table]["last_year"]
        draft.refuse(table, swapped, "first_year", "is after last_year", "Swap them, or leave one blank.")
    for table in TABLES:
        for column in draft[table].columns.intersection(["first_year", "last_year", "first_build_year"]):
            draft.refuse(table, draft[table][column] % 1 > 0, column, "is not a year", "Write a whole year.")
    empty = ~draft.given("carbon_caps", "max_t") & draft["carbon_caps"]["budget_t"].isna()
    draft.note("carbon_caps", empty, "max_t", "is blank, as is budget_t, so this cap limits nothing")
    generators, dams = draft["generators"], draft["dams"]
    if len(draft["margins"]):
        blank = generators["capacity_credit"].isna() & follows_series(generators)
        draft.note("generators", blank, "capacity_credit", "is blank, so this generator counts for no margin")
    if len(draft["margins"]) or len(draft["operating_reserves"]):
        blank = dams["max_mw"].isna() & dams["dam"].isin(draft["production"]["dam"])
        draft.note("dams", blank, "max_mw", "is blank, so this dam counts for no margin or operating reserve")


def _stores_work(draft: Draft) -> None:
    stores, refuse = draft["storage"], partial(draft.refuse, "storage")
    for column in ("charge_efficiency", "discharge_efficiency", "duration_hours"):
        refuse(stores[column] == 0, column, "is 0, so it could store nothing", "Give more.")
    refuse(stores["standing_loss"] == 1, "standing_loss", "is all of it", "Give a share below 1.")
    fixed, limited = stores["duration_hours"].notna(), draft.given("storage", "max_mwh")
    for column, given in (("initial_mwh", stores["initial_mwh"] > 0), ("max_mwh", limited)):
        refuse(fixed & given, column, "is given as well as duration_hours", "Keep one of the two.")
    rent, capital = (draft.given("storage", cost) for cost in ("annual_cost_per_mwh", "capital_cost_per_kwh"))
    problem = "is given as well as capital_cost_per_kwh, here or by year"
    refuse(rent & capital, "annual_cost_per_mwh", problem, "Keep one of the two.")
    problem, fix = "capital_cost_per_kwh needs a lifetime above 0", "Give the years over which it is repaid."
    refuse(capital & ~(stores["lifetime_years"] > 0), "lifetime_years", problem, fix)
    free = ~fixed & ~rent & ~capital & ~limited
    problem = "is blank, and energy capacity has neither a cost nor a limit"
    refuse(free, "duration_hours", problem, "Give it, or annual_cost_per_mwh, or max_mwh.")


def _plant_and_lines_work(draft: Draft) -> None:
    generators = draft["generators"]
    starts = draft.given("generators", "start_cost_per_mw")
    starts |= (generators["min_up_hours"] > 0) | (generators["min_down_hours"] > 0)
    text = "is false, so this generator's start cost and times up and down do nothing"
    draft.note("generators", starts & ~generators["commitment"].astype(bool), "commitment", text)
    fix = "Give more, or leave it blank for a line whose flow is controlled."
    draft.refuse("lines", draft["lines"]["reactance"] == 0, "reactance", "is 0", fix)
    broken = draft["flexible_demand"]["shift_hours"] % 1 > 0
    draft.refuse("flexible_demand", broken, "shift_hours", "is not whole", "Give a whole number of hours.")
    for table in BUILT if draft.settings.accounting == "vintage" else ():
        fix = "Give 1 or more, or leave it blank for capacity that lasts."
        draft.refuse(table, draft[table]["lifetime_years"] == 0, "lifetime_years", "is 0", fix)


def _retirements_close_what_exists(draft: Draft) -> None:
    rows = draft["retirements"]
    for table, kind in BUILT.items():
        own = rows[(rows["kind"] == kind.name) & (rows["name"] != "")]
        if own.empty or (known := draft.names(table)) is None:
            continue
        own = own.sort_values("year")
        initial = dict(zip(draft[table][kind.name], draft[table]["initial_mw"], strict=True))
        for row, name, closed in zip(own.index, own["name"], own.groupby("name")["mw"].cumsum(), strict=True):
            if name not in known:
                problem = f"the case has no {kind.name} {quoted(name)}"
                draft.fault("retirements", row, "name", problem, suggest(name, known))
            elif closed > initial[name] * (1 + 1e-9):
                problem = f"{closed:,.10g} MW close by then, and initial_mw is {initial[name]:,.10g}"
                fix = "Lower it, or leave it blank for all that is left."
                draft.fault("retirements", row, "mw", problem, fix)


def check_capacities(case: Case, draft: Draft) -> None:
    """What only the finished case shows: limits on capacity that leave no plan at all."""
    needed = {}
    for table, kind in PLANNED.items():
        limits, home = Limits.of(case, table), kind.energy_of or table
        low, high = limits.range()
        rows = pd.Series(draft[home].index, draft[home][TABLES[home].key[0]])
        for asset in np.flatnonzero((crossed := low > high * (1 + 1e-9) + 1e-9).any(axis=0)):
            at, name = crossed[:, asset].argmax(), getattr(case, table).index[asset]
            problem = (
                f"in {case.years[at]}, {name!r} must hold at least {low[at, asset]:,.10g} "
                f"and can hold at most {high[at, asset]:,.10g}"
            )
            column = "min_mw" if limits.least[at, asset] else f"max_{kind.unit.lower()}"
            draft.fault(home, int(rows[name]), column, problem, "Loosen its limits, here or by year.")
        needed[table] = low
    for row, (name, members, initial, most, build) in zip(
        draft["resources"].index, shared_limits(case), strict=True
    ):
        least = np.hstack([needed[table][:, mask] for table, mask in members.items()]).sum(axis=1)
        for column, allowed in (("max_mw", most), ("max_build_mw", initial + np.cumsum(build))):
            for at in np.flatnonzero(least > allowed * (1 + 1e-9))[:1]:
                problem = f"the assets of {name!r} must hold {least[at]:,.10g} MW in {case.years[at]}"
                draft.fault("resources", row, column, problem, "Raise it, or let them retire.")


FEATURE_RULES = (
    _horizon_is_sound,
    _lists_name_what_exists,
    _policies_can_apply,
    _stores_work,
    _plant_and_lines_work,
    _retirements_close_what_exists,
)
