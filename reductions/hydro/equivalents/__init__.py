"""The reduction `equivalent`, which replaces whole rivers by a few equivalent stations."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import NonNegativeInt, PositiveFloat, PositiveInt

from networks.case import Case
from networks.io.sheets.formats import SUFFIXES
from reductions.context import Context
from reductions.hydro.equivalents import periods
from reductions.hydro.equivalents.methods import BUDGET, UNTRAINED, Recipe, build
from reductions.hydro.equivalents.parts import Chosen
from reductions.hydro.equivalents.prices import check_has_prices, own_prices
from reductions.hydro.equivalents.training import Training
from reductions.hydro.equivalents.work import Work
from reductions.plugin import Reduced, checked_by


def read_groups(text: str) -> Chosen:
    """Parse `groups=`: `rivers`, `all`, a table of `dam` and `group`, or one group's dams joined by /."""
    if text in ("rivers", "all"):
        return "all" if text == "all" else "rivers"
    if text.lower().endswith(SUFFIXES):
        return Path(text).expanduser().absolute()
    return [name.strip() for name in text.split("/")]


def _recipe(method: str, stations: int | None, clusters: int | None, groups: str) -> Recipe:
    return Recipe(method, stations, clusters, read_groups(groups), flag=lambda name: "")


def _check(case: Case, method: str, stations: int | None, clusters: int | None, groups: str) -> None:
    recipe = _recipe(method, stations, clusters, groups)
    if not case.dams.empty:
        recipe.parts(case)
        if method not in UNTRAINED:
            check_has_prices(case)


@checked_by(_check)
def equivalent(
    case: Case,
    context: Context,
    method: str = "default",
    *,
    stations: PositiveInt | None = None,
    clusters: PositiveInt | None = None,
    groups: str = "rivers",
    budget: PositiveFloat = BUDGET,
    seed: NonNegativeInt = 0,
) -> Reduced:
    """A few fitted stations stand for each river at each node: equivalent, or equivalent:METHOD."""
    recipe = replace(_recipe(method, stations, clusters, groups), budget=budget, seed=seed)
    if case.dams.empty:
        return Reduced(case, notes=("equivalent changes nothing: the case has no dams.",))
    years = periods.spread(case.years.to_numpy(), periods.TRAINING_YEARS)
    scenarios = periods.scenarios(case, np.isin(case.hours["year"], years))
    training = Training(case, scenarios, lambda: own_prices(case, context), Work(context), seed=seed)
    built = build(recipe, training)
    details = {"method": method, "equivalents": built.details(case), "search_seconds": built.searched}
    trained = {} if method in UNTRAINED else {"training_years": years.tolist()}
    return Reduced(built.case, notes=built.notes, details=details | trained)
