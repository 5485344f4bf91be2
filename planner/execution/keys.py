"""A task's cache key: a hash of the code, library versions and arguments that can change its result."""

import dataclasses
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from types import CodeType
from typing import Any

from networks.case import Case
from networks.digest import digest
from networks.settings import READING_KEYS
from planner.execution.sources import code_of, code_of_all_tasks, is_own, library_version

_SOLVERS = ("highspy", "piqp", "linopy", "numba", "scipy")
_ON_REQUEST = {"gurobipy": "gurobi", "casadi": "bilinear"}  # libraries, and the argument that calls for each
_IGNORED_SETTINGS = dict.fromkeys(("name", "description", *READING_KEYS))


@cache
def model_version() -> str:
    """A hash of the code and solvers of Tailrace's tasks, on which a cluster's machines must agree."""
    return digest(code_of_all_tasks(), [library_version(name) for name in _SOLVERS])


def task_key(function: Callable[..., Any], args: tuple[Any, ...]) -> str | None:
    """The key of a call, or None if it cannot be hashed: extras, closures and a notebook's functions."""
    function = inspect.unwrap(function)
    if not inspect.isfunction(function) or "<" in function.__qualname__ or has_extras(args):
        return None
    values = list(_values(args))
    parts = {function, *(type(value) for value in values if dataclasses.is_dataclass(value))}
    code, libraries = {}, set[str]()
    for part in parts:
        if (found := code_of(part.__module__, part.__qualname__.partition(".")[0])) is None:
            return None
        code[f"{part.__module__}:{part.__qualname__}"] = found[0]
        libraries |= found[1]
    state = None
    if is_own(function.__module__):
        words = {value for value in values if isinstance(value, str)}
        libraries -= {name for name, word in _ON_REQUEST.items() if word not in words}
    else:
        state = _as_loaded(function, set())
    return digest(code, {name: library_version(name) for name in libraries}, state, _for_hashing(args))


def has_extras(args: tuple[Any, ...]) -> bool:
    """Whether any argument holds a case with a user's extras."""
    return any(isinstance(value, Case) and value.extras for value in _values(args))


def _values(value: Any) -> Iterator[Any]:
    """Each argument, and what it holds."""
    yield value
    if isinstance(value, list | tuple | Mapping):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _values(each)
    elif dataclasses.is_dataclass(value) and not isinstance(value, Case):
        yield from _values([getattr(value, field.name) for field in dataclasses.fields(value)])


def _for_hashing(value: Any) -> Any:
    """Strip each case of what cannot change a result: name, notes, coordinates and reading settings."""
    if isinstance(value, list | tuple):
        return [_for_hashing(each) for each in value]
    if not isinstance(value, Case):
        return value
    fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.compare}
    for table in ("nodes", "dams"):
        fields[table] = fields[table].drop(columns=["latitude", "longitude"], errors="ignore")
    settings = value.settings.model_dump() | _IGNORED_SETTINGS
    return fields | {"settings": settings, "notes": None, "weathers": list(value.settings.weather)}


def _as_loaded(function: Any, seen: set[Any]) -> list[Any]:
    """Hash a user's function as loaded: its bytecode and globals, which may differ from its file."""
    seen.add(function)
    found, codes, read = [], [function.__code__], [function.__defaults__, function.__kwdefaults__]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
        read += [code.co_code, *code.co_consts, *map(function.__globals__.get, code.co_names)]
    for value in read:
        if inspect.isfunction(value) and value.__module__ == function.__module__ and value not in seen:
            found.append(_as_loaded(value, seen))
        with suppress(TypeError, AttributeError):
            found.append([digest(value)])
    return found
