"""Least-squares fits of the production forms (24) to (26) of Yagi and Sioshansi."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from networks.case import COEFFICIENTS

TERMS = {"quadratic": COEFFICIENTS, "linear": COEFFICIENTS[:3], "flow": ("flow",)}
STORAGE_TERMS = ("storage", "storage2", "flow_storage")


def _terms(flow: ArrayLike, storage: ArrayLike) -> dict[str, np.ndarray]:
    q, s = np.broadcast_arrays(np.asarray(flow, float), np.asarray(storage, float))
    return dict(zip(COEFFICIENTS, (np.ones_like(q), q, s, q * q, s * s, q * s), strict=True))


def power(coefficients: Mapping[str, float | np.ndarray], flow: ArrayLike, storage: ArrayLike) -> np.ndarray:
    """The MW that a row of `production.csv` allows. A missing coefficient is 0."""
    return np.sum(
        [coefficients.get(name, 0.0) * term for name, term in _terms(flow, storage).items()], axis=0
    )


@dataclass(frozen=True)
class Fit:
    """One form fitted to one dam. `adjusted_r2` is centred on the mean power in every form."""

    coefficients: dict[str, float]
    adjusted_r2: float
    rmse_mw: float


def fit_terms(hours: pd.DataFrame, terms: Sequence[str]) -> Fit:
    """Regress the column `power` on these terms of `flow` and `storage`."""
    values = _terms(hours["flow"], hours.get("storage", 0.0))
    matrix = np.column_stack([values[name] for name in terms])
    observed = hours["power"].to_numpy()
    # Storage squared can be 1e20 times the constant, which lstsq would take for a rank deficiency.
    scale = np.abs(matrix).max(axis=0)
    scale[scale == 0] = 1
    solution = np.linalg.lstsq(matrix / scale, observed)[0] / scale
    squares = float(np.sum((observed - matrix @ solution) ** 2))
    return Fit(
        coefficients=dict.fromkeys(COEFFICIENTS, 0.0) | dict(zip(terms, solution.tolist(), strict=True)),
        adjusted_r2=float(1 - squares / (len(observed) - len(terms)) / observed.var(ddof=1)),
        rmse_mw=(squares / len(observed)) ** 0.5,
    )


def fit_forms(hours: pd.DataFrame) -> dict[str, Fit]:
    """The `quadratic`, `linear` and `flow` forms. Without a storage that varies, its terms are left out."""
    varies = "storage" in hours and hours["storage"].nunique() > 1
    return {
        form: fit_terms(hours, [name for name in terms if varies or name not in STORAGE_TERMS])
        for form, terms in TERMS.items()
    }
