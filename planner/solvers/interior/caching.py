"""Find a cache for numba's compiled code when the installation and the user's cache are read-only."""

import getpass
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import config, njit

from planner.execution.fallbacks import fell_back

_troubles: set[str] = set()


def cached(**options: Any) -> Callable[[Any], Any]:
    """Compile like `njit(cache=True)`, but use a private temporary folder or no cache rather than fail."""

    def decorate(function: Any) -> Any:
        with suppress(RuntimeError):
            return njit(cache=True, **options)(function)
        usual = config.CACHE_DIR  # type: ignore[attr-defined]
        try:
            config.CACHE_DIR = str(spare := _private_folder())  # type: ignore[attr-defined]
            compiled = njit(cache=True, **options)(function)
            _troubles.add(f"compiled code is kept in {spare}")
        except (RuntimeError, OSError, KeyError):
            compiled = njit(**options)(function)
            _troubles.add("each process compiles the solver again, which is slow")
        finally:
            config.CACHE_DIR = usual  # type: ignore[attr-defined]
        return compiled

    return decorate


def report_cache() -> None:
    """Warn if the compiled code could not be cached in its usual place."""
    for trouble in _troubles:
        fell_back(f"numba's cache is read-only, so {trouble}. Set NUMBA_CACHE_DIR to a folder of your own.")


def _private_folder() -> Path:
    """The cache holds code that is run, so nobody else may be able to write there."""
    owner = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir(), f"tailrace-numba-{getpass.getuser() if owner is None else owner}")
    folder.mkdir(0o700, exist_ok=True)
    facts = folder.lstat()
    if not stat.S_ISDIR(facts.st_mode) or (
        owner is not None and (facts.st_uid != owner or facts.st_mode & 0o22)
    ):
        raise PermissionError(folder)
    return folder
