"""Checks that span cells, rows or tables. A rule is a function in `RULES`."""

from functools import partial

import numpy as np
import pandas as pd

from networks.case import COEFFICIENTS
from networks.checks.draft import Draft
from networks.checks.feature_rules import FEATURE_RULES
from networks.checks.river_rules import DESCRIPTIONS, RIVER_RULES
from networks.derived.milestones import has_milestones
from networks.derived.policy_members import split_names
from networks.findings import quoted, suggest
from networks.schema import TABLES
from networks.schema.kinds import BUILT, counted_in, with_column
from networks.settings import FORMS

_TERMS = {"flow": ("flow",), "linear": ("constant", "flow", "storage"), "quadratic": COEFFICIENTS}


def _names_exist(draft: Draft) -> None:
    for table in TABLES.values():
        for column in table.columns:
            if (
                column.refers_to
                and len(draft[table.name])
                and (known := draft.names(column.refers_to)) is not None
            ):
                unknown = ~draft[table.name][column.name].isin([*known, "", column.or_word])
                file = draft.tables[column.refers_to].file
                for row, cells in draft.where(table.name, unknown, f"unknown names under {column.name}"):
                    name = cells[column.name]
                    fix = suggest(name, known, f"{'Or add' if known else 'Add'} it to {file}.")
                    draft.fault(table.name, row, column.name, f"{quoted(name)} is not in {file}", fix)
    if draft.names("nodes") == []:
        draft.findings.add(
            draft.tables["nodes"].file, "has no nodes", "Add a row for each, under a header `node`."
        )


def _limits_agree(draft: Draft) -> None:
    for table, least, most in (
        *((table, "initial_mw", "max_mw") for table in BUILT),
        ("storage", "initial_mwh", "max_mwh"),
        ("dams", "initial_storage", "max_storage"),
        ("dams", "min_release", "max_release"),
        ("dams", "min_spill", "max_spill"),
        ("dams", "min_spill", "max_release"),
        ("dams", "min_storage", "initial_storage"),
        ("dams", "final_storage", "max_storage"),
    ):
        for row, cells in draft.where(table, draft[table][least] > draft[table][most], "contradictions"):
            problem = f"{least} ({cells[least]:,.10g}) is above {most} ({cells[most]:,.10g})"
            draft.fault(table, row, least, problem, f"Lower it, or raise {most}.")


def _one_way_to_cost(draft: Draft) -> None:
    for table in BUILT:
        given, refuse = partial(draft.given, table), partial(draft.refuse, table)
        capital = given("capital_cost_per_kw")
        twice = given("annual_cost_per_mw") & (capital | given("fixed_cost_per_kw_year"))
        problem = "is given as well as capital_cost_per_kw or fixed_cost_per_kw_year, here or by year"
        refuse(
            twice, "annual_cost_per_mw", problem, "Keep the annual cost or the others.", "costs given twice"
        )
        problem = "capital_cost_per_kw needs a lifetime above 0"
        missing = capital & ~(draft[table]["lifetime_years"] > 0)
        refuse(
            missing, "lifetime_years", problem, "Give the years over which it is repaid.", "missing lifetimes"
        )


def _fuel_is_priced_once(draft: Draft) -> None:
    fuels, yearly, generators = draft["fuels"], draft["fuels_by_year"], draft["generators"]
    hourly = fuels["fuel"][np.array([isinstance(price, str) for price in fuels["price_per_mmbtu"]], bool)]
    twice = yearly["fuel"].isin(hourly) & yearly["price_per_mmbtu"].notna()
    for row, cells in draft.where("fuels_by_year", twice, "prices given twice"):
        problem = f"{cells['fuel']!r} already takes its price from a series"
        draft.fault(
            "fuels_by_year", row, "price_per_mmbtu", problem, "Keep the series or the prices by year."
        )
    burns, rate = generators["fuel"] != "", generators["heat_rate"]
    draft.note(
        "generators", burns & rate.isna(), "heat_rate", "is blank, so this generator's fuel costs nothing"
    )
    draft.note(
        "generators", ~burns & (rate > 0), "fuel", "is blank, so this generator's heat rate costs nothing"
    )


def _ends_differ(draft: Draft) -> None:
    """A line joins two nodes, and a pump two dams."""
    for table, kind in with_column("to").items():
        ends = next(column.refers_to for column in kind.schema.columns if column.name == "to")
        start, end = draft[table]["from"], draft[table]["to"]
        for row, cells in draft.where(table, (start == end) & (end != ""), f"such {table}"):
            problem = f"the {kind.name} starts and ends at {cells['to']!r}"
            draft.fault(table, row, "to", problem, f"Name two different {ends}.")


def _dams_have_units(draft: Draft) -> None:
    dams = draft["dams"][draft["dams"]["dam"] != ""]
    if len(dams) and draft.settings.units is None and "units" not in draft.wrong_keys:
        fix = "Add the units of water, such as `units: {volume: acre-ft, flow: cfs}`."
        draft.findings.add(draft.settings_file, "`units` is missing, and a case with dams needs it", fix)
    for ramp in ("ramp", "ramp_4h"):
        draft.note(
            "dams", dams[ramp].notna() & dams["max_mw"].isna(), ramp, "limits nothing, since max_mw is blank"
        )


def _dams_can_produce(draft: Draft) -> None:
    production, dams, form = draft["production"], draft["dams"], draft.settings.production
    for own, terms in _TERMS.items():
        for term in (term for term in COEFFICIENTS if term not in terms):
            stray = (production["form"] == own) & (production[term].abs() > 0)
            fix = "Leave it blank, or change the row's form."
            draft.refuse("production", stray, term, f"the {own} form has no {term} term", fix, "stray terms")
    backwards = (production["form"] == "flow") & (production["flow"] < 0)
    for row, cells in draft.where("production", backwards, "impossible values"):
        draft.fault(
            "production", row, "flow", f"{cells['flow']:g} is below 0", "Write the MW from a unit of flow."
        )
    if not all(draft.tables[table].sound for table in DESCRIPTIONS) or "production" in draft.wrong_keys:
        return
    forms = FORMS[FORMS.index(form) :]
    usable = dams["dam"].isin(production.loc[production["form"].isin([*forms, ""]), "dam"])
    powered = (dams["max_mw"] > 0) | (dams["max_mw"].isna() & dams["dam"].isin(production["dam"]))
    described = dams["dam"].isin([name for table in DESCRIPTIONS[1:] for name in draft[table]["dam"]])
    usable, powered = usable | described, powered | described
    file = draft.tables["production"].file
    for row, cells in draft.where("dams", powered & ~usable, "dams with no production"):
        problem = f"{cells['dam']!r} has no {' or '.join(forms)} row in {file}, so it could never produce"
        fix = "Add one, change `production` in case.yaml, or set max_mw to 0."
        draft.fault("dams", row, "dam", problem, fix)
    draft.note("dams", dams["max_mw"].isna() & ~powered, "dam", f"has no row in {file}, so it makes no power")


def _technologies_are_spelt_one_way(draft: Draft) -> None:
    first: dict[str, str] = {}
    for table in with_column("technology"):
        names = draft[table]["technology"]
        odd = pd.Series([first.setdefault(name.casefold(), name) != name for name in names], names.index)
        text = "differs from an earlier technology only in letter case, and counts as another"
        draft.note(table, odd, "technology", text)


def _standards_can_bind(draft: Draft) -> None:
    standards, years = draft["standards"], draft.settings.years
    if (known := draft.technologies(counted_in("standards"))) is not None:
        for row, text in standards["technologies"].items():
            for name in (name for name in split_names(text) if text and name not in known):
                problem = f"no generator or dam has the technology {quoted(name)}"
                draft.fault(
                    "standards", row, "technologies", problem, suggest(name, known, "Join them with +.")
                )
    if "years" not in draft.wrong_keys:
        last = years.first + years.count - 1
        outside = (standards["year"] < years.first) | (standards["year"] > last)
        text = (
            f"this year is outside the horizon, {years.first} to {last}, so the standard does not bind in it"
        )
        draft.note("standards", outside & ~has_milestones(standards), "year", text)


RULES = (
    _names_exist,
    _limits_agree,
    _one_way_to_cost,
    _fuel_is_priced_once,
    _ends_differ,
    *RIVER_RULES,
    _dams_have_units,
    _dams_can_produce,
    _technologies_are_spelt_one_way,
    _standards_can_bind,
    *FEATURE_RULES,
)
