"""`head:linear` and `head:flow`"""

from typing import Literal

import numpy as np
import pandas as pd

from networks.case import Case
from networks.fit.forms import TERMS, fit_terms, power
from networks.settings import FORMS
from reductions.context import Context
from reductions.dam_range import full_flow
from reductions.plugin import Reduced

# Chebyshev's four equally weighted points on [0, 1], which integrate the squared error, a quartic, exactly.
_POINTS = (1 + np.outer([-1, 1], np.sqrt(1 / 3 + np.array([-2, 2]) / 45**0.5)).ravel()) / 2


def head(case: Case, context: Context, form: Literal["linear", "flow"]) -> Reduced:
    """Dams use a simpler production function: head:linear or head:flow."""
    production, in_use = case.production, case.production_in_use()
    flow = full_flow(case)
    storage = case.dams["max_storage"].fillna(2 * case.dams["initial_storage"])
    finer = FORMS[: FORMS.index(form)][::-1]
    fitted = {}
    for dam in case.dams.index:
        sources = [source for source in finer if (dam, source) in production.index]
        if sources and (dam, form) not in production.index:
            source = in_use.at[dam, "form"] if in_use.at[dam, "form"] in sources else sources[0]
            fitted[dam] = _fit(production.loc[dam, source], form, flow[dam], storage[dam])

    notes = []
    if fitted:
        index = pd.MultiIndex.from_product([list(fitted), [form]], names=production.index.names)
        production = pd.concat([production, pd.DataFrame(list(fitted.values()), index)])
        notes.append(f"The {form} form was fitted to a more detailed one for: {', '.join(fitted)}.")
    reduced = case.replace(production=production).with_settings(production=form)
    if reduced.production_in_use().equals(in_use):
        notes.append(f"head:{form} changes nothing: no dam uses a more detailed form.")
    return Reduced(reduced, notes=tuple(notes), details={"fitted": fitted} if fitted else {})


def _fit(curve: pd.Series, form: str, flow: float, storage: float) -> dict[str, float]:
    """Least squares over the whole rectangle from 0 to `flow` and from 0 to `storage`."""
    points = pd.DataFrame({"flow": np.repeat(flow * _POINTS, 4), "storage": np.tile(storage * _POINTS, 4)})
    points["power"] = power(curve, points["flow"], points["storage"])
    with np.errstate(invalid="ignore", divide="ignore"):  # a flat curve has no R²
        fitted = fit_terms(points, TERMS[form]).coefficients
    return fitted | {"flow": max(fitted["flow"], 0.0)} if form == "flow" else fitted
