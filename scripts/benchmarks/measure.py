"""Measure a process with all of its descendants, or a call in this process."""

import json
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from threadpoolctl import threadpool_limits

from ..common import Record

_SAMPLE = 0.25  # seconds
_LEAST_FREE = 4e8  # bytes, below which a run with a limit is stopped to spare the machine


class _Tree:
    """The peak of a process tree's summed resident memory, and its CPU time."""

    def __init__(self, pid: int) -> None:
        self._root = psutil.Process(pid)
        self._members = [self._root]
        self._samples = 0
        self._cpu: dict[int, float] = {}
        self.peak = 0

    @property
    def cpu_seconds(self) -> float:
        return sum(self._cpu.values())

    def sample(self) -> None:
        if self._samples % 4 == 0:  # finding the members costs far more than reading them
            with suppress(psutil.Error):
                self._members = [self._root, *self._root.children(recursive=True)]
        self._samples += 1
        resident = 0
        for member in self._members:
            with suppress(psutil.Error):
                resident += member.memory_info().rss
                self._cpu[member.pid] = sum(member.cpu_times()[:2])
        self.peak = max(self.peak, resident)

    def kill(self) -> None:
        for member in self._members:
            with suppress(psutil.Error):
                member.kill()


def _machine_cpu() -> float:
    times = psutil.cpu_times()
    return sum(getattr(times, name, 0.0) for name in ("user", "nice", "system", "irq", "softirq", "steal"))


def measure(
    command: Sequence[str], stem: Path, env: Mapping[str, str] | None = None, limit: float | None = None
) -> Record:
    """Standard output is kept in `stem`.json, and standard error in `stem`.log.

    With a `limit` in seconds, `stopped` says whether the run was killed for its `time` or its `memory`.
    """
    output, stopped = stem.with_suffix(".json"), None
    with output.open("w") as out, stem.with_suffix(".log").open("w") as log:
        busy, began = _machine_cpu(), time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=log, env=env)
        tree = _Tree(process.pid)
        try:
            while process.poll() is None and not stopped:
                tree.sample()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_SAMPLE)
                if limit is not None and process.poll() is None:
                    if time.perf_counter() - began >= limit:
                        stopped = "time"
                    elif psutil.virtual_memory().available < _LEAST_FREE:
                        stopped = "memory"
            seconds = time.perf_counter() - began
        finally:
            if process.poll() is None:
                tree.kill()
                process.wait()
    return {
        "exit": process.returncode,
        "stopped": stopped,
        "seconds": seconds,
        "peak_gb": tree.peak / 1e9,
        "cpu_seconds": tree.cpu_seconds,
        "other_cpu_seconds": max(0.0, _machine_cpu() - busy - tree.cpu_seconds),
        "output": read_json(output),
    }


def timed(work: Callable[..., Any], *args: Any, **keywords: Any) -> tuple[Any, Record]:
    """A call's result, and its times on one thread."""
    with threadpool_limits(1):
        began, used = time.perf_counter(), time.process_time()
        result = work(*args, **keywords)
        return result, {
            "wall_seconds": time.perf_counter() - began,
            "cpu_seconds": time.process_time() - used,
        }


def read_json(path: Path) -> Record:
    """Empty if a run did not get as far as writing it. A solver's banner may come first."""
    try:
        text = path.read_text()
        return json.loads(text[text.index("{") :])
    except (OSError, ValueError):
        return {}
