"""The reductions `head:linear` and `head:flow`, which simplify the dams' production functions."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from networks.case import Case
from networks.fit.forms import TERMS, fit_terms, power
from networks.settings import FORMS
from planner.hydro.production import Production
from reductions.context import Context
from reductions.hydro.dam_range import full_flow
from reductions.plugin import Reduced

# Chebyshev's four equally weighted points on [0, 1], which integrate the squared error, a quartic, exactly.
_POINTS = (1 + np.outer([-1, 1], np.sqrt(1 / 3 + np.array([-2, 2]) / 45**0.5)).ravel()) / 2


def head(case: Case, context: Context, form: Literal["linear", "flow"]) -> Reduced:
    """Dams use a simpler production function: head:linear or head:flow."""
    production, in_use = case.production, case.production_in_use()
    flow = full_flow(case)
    storage = case.dams["max_storage"].fillna(2 * case.dams["initial_storage"])
    storage[:] = storage.to_numpy()[case.river().home]
    finer = FORMS[: FORMS.index(form)][::-1]
    fitted = {}
    for dam in case.dams.index:
        sources = [source for source in finer if (dam, source) in production.index]
        if sources and (dam, form) not in production.index:
            source = in_use.at[dam, "form"] if in_use.at[dam, "form"] in sources else sources[0]
            points = _points(flow[dam], storage[dam])
            fitted[dam] = _fit(*points, power(production.loc[dam, source], *points), form)
    if len(described := np.flatnonzero(in_use["form"].isin(["planes", "head"]))):
        q, s = _points(flow.to_numpy(), storage.to_numpy())
        true = Production(case)
        output = true.power(q, s, 0 * q, 0 * q + case.dams["initial_storage"].to_numpy()[true.below])
        for place in described:
            fitted[case.dams.index[place]] = _fit(q[:, place], s[:, place], output[:, place], form)

    notes = []
    if fitted:
        index = pd.MultiIndex.from_product([list(fitted), [form]], names=production.index.names)
        production = pd.concat([production, pd.DataFrame(list(fitted.values()), index)])
        notes.append(f"The {form} form was fitted to a more detailed one for: {', '.join(fitted)}.")
    unused = {
        name: getattr(case, name)[:0] for name in ("segments", "planes", "efficiency", "levels", "tailwater")
    }
    reduced = case.replace(production=production, **unused).with_settings(production=form)
    if reduced.production_in_use().equals(in_use):
        notes.append(f"head:{form} changes nothing: no dam uses a more detailed form.")
    return Reduced(reduced, notes=tuple(notes), details={"fitted": fitted} if fitted else {})


def _points(flow: ArrayLike, storage: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Points that stand for the whole rectangle from 0 to `flow` and from 0 to `storage`."""
    return np.multiply.outer(np.repeat(_POINTS, 4), flow), np.multiply.outer(np.tile(_POINTS, 4), storage)


def _fit(flow: np.ndarray, storage: np.ndarray, output: np.ndarray, form: str) -> dict[str, float]:
    points = pd.DataFrame({"flow": flow, "storage": storage, "power": output})
    with np.errstate(invalid="ignore", divide="ignore"):  # a flat curve has no R²
        fitted = fit_terms(points, TERMS[form]).coefficients
    return fitted | {"flow": max(fitted["flow"], 0.0)} if form == "flow" else fitted
