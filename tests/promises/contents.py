"""What a stored case, plan or result holds once it is opened, as JSON that a later release is held to."""

import dataclasses
import hashlib
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd
import pydantic
import xarray as xr

import tailrace
from tailrace.results.saved import open_results

LOADED = ("plan", "reduced", "evaluate", "regret", "alternatives")
NOT_LOADED = ("sweep", "schedule", "simulate", "equivalent")
OPENERS = {
    "case": tailrace.read_case,
    "case.xlsx": tailrace.read_case,
    "equivalent/case.yaml": lambda path: tailrace.read_case(path.parent),
    "plan/plan.csv": lambda path: tailrace.read_plan(path, tailrace.read_case("case")),
    **dict.fromkeys(LOADED, tailrace.load_result),
    **dict.fromkeys(NOT_LOADED, lambda path: open_results(path).outcome),
}


def contents(value, like=None):
    """Objects by their public attributes, tables by column, and arrays in brief.

    With `like`, an earlier answer, only what that has is looked up. So a release may add, but not take away.
    """
    if isinstance(value, np.ndarray | pd.Index):
        return _in_brief(np.asarray(value))
    if isinstance(value, list | tuple):
        likes = like if isinstance(like, list) and len(like) == len(value) else [None] * len(value)
        return [contents(*pair) for pair in zip(value, likes, strict=True)]
    if value is None or isinstance(value, str | int | float | np.generic):
        value = value.item() if isinstance(value, np.generic) else value
        return str(value) if isinstance(value, float) and not np.isfinite(value) else value
    if (parts := _parts(value)) is not None:
        return {key: contents(parts[key], like and like[key]) for key in (parts if like is None else like)}
    return {key: contents(getattr(value, key), like and like[key]) for key in like or _attributes(value)}


def _parts(value):
    if isinstance(value, pd.DataFrame):
        return {"(index)": value.index} | {str(name): column.to_numpy() for name, column in value.items()}
    if isinstance(value, pd.Series):
        return {"(index)": value.index, "(values)": value.to_numpy()}
    if isinstance(value, xr.Dataset):
        return {name: array.to_numpy() for name, array in value.variables.items()}
    if isinstance(value, Mapping):
        return {str(key): each for key, each in value.items()}
    return None


def _attributes(value):
    if isinstance(value, pydantic.BaseModel):
        return list(type(value).model_fields)
    names = [field.name for field in dataclasses.fields(value)]
    derived = vars(type(value)).items()  # a result's figures are often worked out from what was stored
    if not isinstance(value, tailrace.Case):
        names += [name for name, each in derived if isinstance(each, property | cached_property)]
    return [name for name in names if not name.startswith("_")]


def _in_brief(array):
    """The shape, and a hash of the values in order. Numbers count to nine digits."""
    numbers = array.dtype.kind in "fiub"
    if array.dtype.kind == "M":
        array = array.astype("datetime64[s]")
    cells = [f"{cell + 0.0:.9g}" if numbers else str(cell) for cell in array.ravel().tolist()]
    text = "|".join(cells)
    brief = text if len(text) <= 24 else hashlib.sha256(text.encode()).hexdigest()[:10]
    return f"{'x'.join(map(str, array.shape))}: {brief}"
