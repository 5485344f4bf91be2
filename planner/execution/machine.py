"""The cores and memory that this process may use, and whether a solve fits in them."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from networks.errors import Fault, InputError

Need = Callable[[int], tuple[float, float]]  # from a number of workers, to bytes for each and for the client


def usable_cores() -> int:
    """The number of cores that this process may use."""
    from dask.system import cpu_count  # knows of affinity and of containers' quotas

    return cpu_count()


def usable_memory() -> float:
    """Bytes: what is free and what this process holds already, within a container's or batch job's limit."""
    return min(psutil.virtual_memory().available + psutil.Process().memory_info().rss, _group_limit())


def _group_limit() -> float:
    files = [Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"), Path("/sys/fs/cgroup/memory.max")]
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers in ("", "memory"):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                folders = (Path(group), *Path(group).parents)
                files += [Path(f"/sys/fs/cgroup/{controllers}{folder}") / name for folder in folders]
    limit = math.inf
    for file in files:
        with suppress(OSError, ValueError):
            limit = min(limit, int(file.read_text()))
    return limit


def process_limit() -> float:
    """Bytes that any one process may have, as set by `ulimit -v`."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def total(need: Need, workers: int) -> float:
    """The bytes of memory that a solve needs with this many workers."""
    each, client = need(workers)
    return max(1, workers) * each + client


def workers_that_fit(name: str, need: Need, workers: int, memory: float, flexible: bool, whole: bool) -> int:
    """The number of workers that fit in `memory`, fewer only if `flexible`. Raises if none does."""
    counts = range(workers, 0, -1) if workers else [0]
    fitting = next((count for count in counts if total(need, count) <= memory), None)
    largest = max(need(fitting or 1))
    if fitting is not None and largest > process_limit():
        problem = (
            f"solving it needs about {_size(largest)} of memory in one process, "
            f"and `ulimit -v` allows {_size(process_limit())}"
        )
        raise InputError(
            Fault(name, problem, "Raise that limit, or solve a reduced model (--reduce days:30).")
        )
    if fitting is not None and (flexible or fitting == workers):
        return fitting
    asked = min(workers, 1) if flexible else workers
    problem = (
        f"solving it needs about {_size(total(need, asked))} of memory"
        f"{f' with {asked} workers' if asked > 1 else ''}, and {_size(memory)} is available"
    )
    if fitting is not None:
        raise InputError(Fault(name, problem, f"Use --workers {fitting}."))
    fix = (
        f"{'Use --method blocks, or shorten' if whole else 'Shorten'} the horizon (--years), plan with a "
        "reduced model (plan --reduce days:30), or use larger machines (--scheduler). If there is more "
        "memory than that, say so with --memory GB."
    )
    raise InputError(Fault(name, problem, fix))


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.0f} MB"
