"""The run store: a cache of tasks' results on disk, by their keys."""

import math
import os
import re
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from networks.errors import Fault, InputError
from networks.io.manifest import STORE_ENTRIES
from planner.execution.archive import Damaged, read_arrays, write_arrays
from planner.execution.tasks import Arrays

DEFAULT_GB = 10.0
OURS = re.compile(r"[0-9a-f]{64}\.(npz|[0-9a-f]{32}\.part)")  # nothing else is ever deleted
ABANDONED = 3600  # seconds after which a half-written entry is taken for a killed run's


def default_folder() -> Path:
    """The store's folder: `TAILRACE_STORE`, or else one in the user's cache."""
    return Path(os.environ.get("TAILRACE_STORE") or user_cache_path("tailrace") / "store").expanduser()


def _default_cap() -> float:
    text = os.environ.get("TAILRACE_STORE_GB") or str(DEFAULT_GB)
    with suppress(ValueError):
        if float(text) > 0:
            return float(text) * 1e9
    raise InputError(Fault("TAILRACE_STORE_GB", f"{text!r} is not a size", "Give gigabytes, above 0."))


class Store:
    """A folder of results, limited to `cap` bytes by evicting the least recently used.

    Any number of threads and runs may share it. A failure to read or write is a warning, never an error.
    """

    def __init__(self, folder: Path, warn: Callable[[str], None], cap: float | None = None) -> None:
        if os.path.isfile(folder):
            raise InputError(Fault(str(folder), "the run store is a file", "Give --store a folder."))
        self._folder, self._warn = folder / STORE_ENTRIES, warn
        self._cap = _default_cap() if cap is None else cap
        self._unswept = math.inf  # bytes written since the last eviction
        self._lock = threading.Lock()

    def get(self, key: str) -> Arrays | None:
        """The result with this key, or None if it is missing or damaged."""
        path = self._folder / f"{key}.npz"
        if not os.path.exists(path):
            return None
        try:
            arrays = read_arrays(path, key)
        except FileNotFoundError:  # just evicted by another run
            return None
        except Damaged:
            self._warn(f"A damaged entry in the run store {self._folder.parent} is being computed again.")
            return None
        with suppress(OSError):
            os.utime(path)
        return arrays

    def put(self, key: str, arrays: Arrays) -> None:
        """Store a result atomically."""
        part = self._folder / f"{key}.{uuid.uuid4().hex}.part"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_arrays(part, arrays, key)
            size = part.stat().st_size
            try:
                part.replace(entry := self._folder / f"{key}.npz")
            except PermissionError:  # on Windows, while another run reads the same result
                if not entry.exists():
                    raise
            with self._lock:
                self._unswept += size
                if self._unswept > self._cap / 50:
                    self._unswept = 0
                    self._evict()
        except OSError as error:
            self._warn(
                f"Cannot write to the run store {self._folder.parent} ({error.strerror or error}). "
                "The run goes on, but would have to redo this work if it were stopped."
            )
        finally:
            with suppress(OSError):
                part.unlink(missing_ok=True)

    def _evict(self) -> None:
        """Drop the entries that were used longest ago, until the rest fit."""
        entries = []
        for path in self._folder.iterdir():
            with suppress(OSError):
                facts = path.stat()
                if OURS.fullmatch(path.name) and path.suffix == ".npz":
                    entries.append((facts.st_mtime, facts.st_size, path))
                elif OURS.fullmatch(path.name) and time.time() - facts.st_mtime > ABANDONED:
                    path.unlink()
        kept = 0
        for _, size, path in sorted(entries, reverse=True):
            kept += size
            if kept > self._cap:
                with suppress(OSError):
                    path.unlink()
