"""A hash of content, the same in every process and on every machine."""

import dataclasses
import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel


def digest(*values: Any) -> str:
    """The hash of cases, plans, tables, arrays, dataclasses and plain Python values.

    A dataclass field declared with `compare=False` is left out.
    """
    state = hashlib.sha256()
    _feed(state, values)
    return state.hexdigest()


def _feed(state: Any, value: Any) -> None:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | bool | int | float):
        state.update(f"{value!r};".encode())
    elif isinstance(value, bytes):
        state.update(b"bytes%d;" % len(value) + value)
    elif isinstance(value, np.ndarray):
        if value.dtype.kind in "OUT":
            _feed(state, value.tolist())
        else:
            state.update(f"{value.dtype.str}{value.shape};".encode())
            state.update(np.ascontiguousarray(value).tobytes())
    elif isinstance(value, pd.DataFrame):
        _feed(state, [value.index, value.columns, _columns(value)])
    elif isinstance(value, pd.Series):
        _feed(state, [value.index, value.to_numpy()])
    elif isinstance(value, pd.Index):
        _feed(state, value.to_numpy())
    elif isinstance(value, BaseModel):
        _feed(state, value.model_dump())
    elif dataclasses.is_dataclass(value):
        _feed(state, {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.compare})
    elif isinstance(value, Mapping):
        _feed(state, sorted(value.items(), key=lambda item: repr(item[0])))
    elif isinstance(value, list | tuple):
        state.update(b"list%d;" % len(value))
        for item in value:
            _feed(state, item)
    else:
        raise TypeError(f"cannot hash a {type(value).__name__}")


def _columns(frame: pd.DataFrame) -> list[np.ndarray]:
    """pandas is slow to hand out a column, so a short table of numbers and text is taken whole."""
    kinds = [kind if isinstance(kind, np.dtype) else np.dtype(object) for kind in frame.dtypes.tolist()]
    if len(frame) > 200 or any(kind.kind in "mM" for kind in kinds):
        return [column.to_numpy() for _, column in frame.items()]
    return [cells.astype(kind) for cells, kind in zip(frame.to_numpy(object).T, kinds, strict=True)]
