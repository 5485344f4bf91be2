"""`head:linear` and `head:flow`"""

from typing import Literal

import numpy as np
import pandas as pd

from networks.case import COEFFICIENTS, Case
from networks.settings import FORMS
from reductions.context import Context
from reductions.dam_range import curve_terms, full_flow
from reductions.plugin import Reduced

TERMS = {"linear": ("constant", "flow", "storage"), "flow": ("flow",)}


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
            curve = production.loc[(dam, source), list(COEFFICIENTS)].to_numpy(float)
            fitted[dam] = _fit(curve, TERMS[form], flow[dam], storage[dam])

    notes = []
    if fitted:
        index = pd.MultiIndex.from_product([list(fitted), [form]], names=production.index.names)
        rows = pd.DataFrame(list(fitted.values()), index).reindex(columns=list(COEFFICIENTS), fill_value=0.0)
        production = pd.concat([production, rows])
        notes.append(f"The {form} form was fitted to a more detailed one for: {', '.join(fitted)}.")
    reduced = case.replace(production=production).with_settings(production=form)
    if reduced.production_in_use().equals(in_use):
        notes.append(f"head:{form} changes nothing: no dam uses a more detailed form.")
    return Reduced(reduced, notes=tuple(notes), details={"fitted": fitted} if fitted else {})


def _fit(curve: np.ndarray, terms: tuple[str, ...], flow: float, storage: float) -> dict[str, float]:
    """Least squares over the whole rectangle from 0 to `flow` and from 0 to `storage`.

    Three Gauss points a side integrate the squared error, a quartic, exactly.
    """
    points, weights = np.polynomial.legendre.leggauss(3)
    share = (points + 1) / 2
    every = curve_terms(np.repeat(share * flow, 3), np.tile(share * storage, 3))
    every *= np.sqrt(np.outer(weights, weights)).reshape(-1, 1)
    kept = every[:, [COEFFICIENTS.index(term) for term in terms]]
    size = np.linalg.norm(kept, axis=0)
    size[size == 0] = 1
    solution = np.linalg.lstsq(kept / size, every @ curve)[0] / size
    return dict(zip(terms, solution.tolist(), strict=True))
