"""Put a family of variables or constraints into a linopy model, from arrays that already line up.

linopy's public `add_variables` and `add_constraints` align and broadcast each argument in xarray, at a fixed
cost for each family. That adds 1% to an hourly year, but over 10% to a regret run, which builds many small
models. These functions leave the model as those would, and a test holds them to that. They are the only use
of linopy's private counters of labels, for which pyproject.toml limits its version.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM
from numpy.typing import ArrayLike


def add_variables(
    model: linopy.Model,
    name: str,
    coords: Sequence[pd.Index],
    lower: ArrayLike,
    upper: ArrayLike,
    present: np.ndarray,
) -> np.ndarray:
    """Add variables where `present`, which has the shape of `coords`, and return their labels."""
    labels, span = _labels(name, model.variables, model._xCounter, present)
    model._xCounter = span[1]
    lower, upper = (np.broadcast_to(np.asarray(each, float), present.shape) for each in (lower, upper))
    arrays = {"lower": lower, "upper": upper, "scaling": np.broadcast_to(1.0, labels.shape), "labels": labels}
    data = _dataset(arrays, coords, label_range=span, binary=False, integer=False, semi_continuous=False)
    model.variables.add(linopy.Variable(data, model, name, skip_broadcast=True))
    return labels


def add_constraints(
    model: linopy.Model,
    name: str,
    coords: Sequence[pd.Index],
    terms: tuple[np.ndarray, np.ndarray],
    sign: str,
    limit: ArrayLike,
    present: np.ndarray,
) -> None:
    """`terms` are the coefficients and the variables' labels, with one axis more than `coords`."""
    labels, span = _labels(name, model.constraints, model._cCounter, present)
    model._cCounter = span[1]
    rows = {"rhs": np.asarray(limit, float), "sign": np.array(sign), "scaling": np.array(1.0)}
    rows = {key: np.broadcast_to(each, labels.shape) for key, each in rows.items()}
    data = _dataset({"coeffs": terms[0], "vars": terms[1], "labels": labels} | rows, coords, label_range=span)
    model.constraints.add(linopy.Constraint(data, model, name, skip_broadcast=True))


def _labels(name: str, families: Any, first: int, present: np.ndarray) -> tuple[np.ndarray, tuple[int, int]]:
    end = first + present.size
    if name in families:
        raise ValueError(f"the model already has a family named {name!r}")
    if end > np.iinfo(np.int32).max:
        raise MemoryError(f"{name} takes the model past 2^31 variables or constraints")
    labels = np.arange(first, end, dtype=np.int32).reshape(present.shape)
    labels[~present] = -1
    return labels, (first, end)


def _dataset(arrays: Mapping[str, np.ndarray], coords: Sequence[pd.Index], **attrs: Any) -> xr.Dataset:
    dims = [*(index.name for index in coords), TERM_DIM]
    named = {name: (dims[: array.ndim], array) for name, array in arrays.items()}
    return xr.Dataset(named, {index.name: index for index in coords}, attrs)
