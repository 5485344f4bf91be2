"""Every scenario of a study as a checked case, before anything is solved."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from networks.case import Case
from networks.digest import digest
from networks.errors import Fault, InputError
from networks.findings import Findings
from networks.schema import BY_YEAR, MAIN, SERIES
from networks.settings import READING_KEYS
from reductions import Reduction
from scenarios.changes.variants import Scenario, Variants
from scenarios.studies.study import Study


@dataclass(frozen=True, eq=False)
class Prepared:
    """A scenario as a checked case, ready to solve.

    `parts` are the scenarios whose changes it holds.
    """

    name: str
    description: str
    parts: tuple[str, ...]
    case: Case
    notes: tuple[str, ...]


def prepare(
    study: Study, base: Case, cut: Callable[[Case], Case], reductions: Sequence[Reduction]
) -> list[Prepared]:
    """Build and check the case of every scenario.

    Changes are made to the whole horizon, which is then `cut`. Raises the faults of all at once.
    """
    _check_base(study, base)
    findings, variants, prepared = Findings(), Variants(base), []
    series: dict[str, pd.DataFrame] = {}  # a grid's scenarios hold each distinct series once
    seen: dict[str, str] = {}
    for scenario in study.scenarios:
        with findings.collecting():
            whole, notes = variants.build(scenario)
            case = cut(whole)
            if whole is not base:
                _check_reductions(scenario, case, reductions)
            frames = {name: getattr(case, name) for name in ("hours", *SERIES)}
            case = case.replace(**{name: series.setdefault(digest(f), f) for name, f in frames.items()})
            if (twin := seen.setdefault(_in_effect(case), scenario.name)) != scenario.name:
                notes += (f"In the years that are run, its case is the same as that of {twin!r}.",)
            parts = tuple(part.name for part in (*scenario.earlier, scenario) if part.changes)
            prepared.append(Prepared(scenario.name, scenario.description, parts, case, notes))
    # A faulty scenario is spoken of once, and not again for each combination that it is in.
    distinct: dict[str, Fault] = {}
    for fault in findings.faults:
        distinct.setdefault(re.sub(r"^in .*?, (?=scenario )", "", fault.problem), fault)
    findings.faults = list(distinct.values())
    findings.raise_faults()
    return prepared


def _check_base(study: Study, base: Case) -> None:
    weights = base.hours.groupby("year")["weight"]
    if base.calendar or "step" in base.hours or not np.allclose(weights.min(), weights.max()):
        fix = "Give the case that it was reduced from, and name the reduction under `reduce`."
        raise InputError(Fault(study.file, "its case is a reduced one", fix))


def _check_reductions(scenario: Scenario, case: Case, reductions: Sequence[Reduction]) -> None:
    findings = Findings()
    for reduction in reductions:
        with findings.collecting():
            reduction.check(case)
    if findings.faults:
        raise scenario.entry.quoting(findings.faults)


def _in_effect(case: Case) -> str:
    """A hash that leaves out how values by year are written, and what they are beyond the horizon."""
    yearly = [case.yearly(name, c.name) for name in BY_YEAR for c in MAIN[name].columns if c.by_year]
    settings = case.settings.model_dump(exclude={"carbon_price", *READING_KEYS})
    tables = [getattr(case, name) for name in (*MAIN, *SERIES)]
    return digest(settings, case.carbon_price(), tables, yearly, case.weather_series)
