"""The options that every planning run takes, as flags or as keywords. Light to import."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

Location = str | os.PathLike[str]
Weathers = str | int | Sequence[str | int]


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """`tailrace.plan` describes each of these."""

    gap: float = 0.001
    solver: str = "auto"
    method: str = "auto"
    time_limit: float | None = None
    workers: int | None = None
    scheduler: str | None = None
    memory: float | None = None
    store: Location | bool = True
    years: int | None = None
    weather: Weathers | None = None
    out: Location | None = None
    overwrite: bool = False
    quiet: bool = False

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "RunOptions":
        """Pick the options out of a function's arguments."""
        return cls(**{each.name: arguments[each.name] for each in fields(cls)})
