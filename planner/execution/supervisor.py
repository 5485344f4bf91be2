"""What a Dask worker does with a task: run it in a solver process, watch it, and retry it after a fault."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from planner.execution.fallbacks import fallbacks_to
from planner.execution.iterations import Iteration, iterations_to
from planner.execution.solver_process import Died, Request, SolverProcess
from planner.execution.tasks import Arrays, SolveError

ATTEMPTS = 3
PLANNER = ("planner.solving", "planner.formulation")  # slow to import, and needed by every solve
TICK = 0.2  # seconds between looks at a running task


class Stopped(BaseException):
    """The run was closed, or the task was cancelled."""


@dataclass(frozen=True)
class StallLimits:
    """Limits beyond which a solver has stalled: `idle` seconds with no CPU use, or a total of CPU time.

    Counting CPU time keeps a busy or sleeping machine from changing the answer.
    """

    idle: float = 30
    base: float = 600
    per_variable: float = 0.005

    def allowance(self, size: int, attempt: int) -> float:
        """The CPU seconds allowed for this attempt at a task with `size` variables."""
        return (self.base + self.per_variable * size) * 4**attempt  # the fallback solvers are slower


@dataclass(frozen=True, eq=False)
class Broadcast:
    """A `Shared` value on the cluster. The wrapper keeps Dask from taking lists and dicts apart."""

    key: str
    value: Any


@dataclass(frozen=True, eq=False)
class Outcome:
    """A task's result or error, with the crashes and the solver fallbacks that came before it."""

    value: Arrays | Exception
    incidents: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()


class Pool:
    """Solver processes, started when they are needed and kept for the next task."""

    def __init__(self, preload: Sequence[str] = PLANNER) -> None:
        self._preload = preload
        self._lock = threading.Lock()
        self._idle: list[SolverProcess] = []
        self._busy: set[SolverProcess] = set()
        self.closed = False
        self.latest: dict[object, Iteration] = {}  # by the key of each task that runs on this machine

    def warm(self, count: int) -> None:
        """Start some processes now, so that they do their imports while the caller works."""
        with self._lock:
            self._idle += [SolverProcess(self._preload) for _ in range(count)]

    @contextmanager
    def borrow(self) -> Iterator[SolverProcess]:
        """Lend an idle process, or start a new one."""
        with self._lock:
            if self.closed:
                raise Stopped
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            process = self._idle.pop() if self._idle else SolverProcess(self._preload)
            self._busy.add(process)
        try:
            yield process
        finally:
            with self._lock:
                self._busy.discard(process)
                self._idle.append(process)

    def close(self) -> None:
        """End every process, busy or idle."""
        with self._lock:
            self.closed = True
            for process in (*self._busy, *self._idle):
                process.close()


# A local cluster adds a pool of its own. The unnamed one lasts as long as a remote worker does.
POOLS: dict[str, Pool] = {"": Pool()}


def work(pool: str, request: Request, stall_limits: StallLimits, *broadcasts: Broadcast) -> Outcome | None:
    """Run one task on a Dask worker. Returns None if it was cancelled."""
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()
    state, latest = worker.state.tasks.get(key), POOLS.get(pool, POOLS[""]).latest

    def wanted() -> bool:
        return state is not None and state.state not in ("cancelled", "released", "forgotten")

    shared = {broadcast.key: broadcast.value for broadcast in broadcasts}
    fallbacks: list[str] = []
    try:
        with fallbacks_to(fallbacks.append), iterations_to(partial(latest.__setitem__, key)):
            outcome = supervise(POOLS[pool], request, shared, stall_limits, wanted) if pool in POOLS else None
    except Stopped:
        return None
    finally:
        latest.pop(key, None)
    return outcome and replace(outcome, fallbacks=tuple(dict.fromkeys(fallbacks)))


def supervise(
    pool: Pool,
    request: Request,
    shared: Mapping[str, Any],
    stall_limits: StallLimits,
    wanted: Callable[[], bool],
) -> Outcome:
    """Run a task in a solver process, and retry it after a crash, a stall or a lack of memory.

    A process that was killed is retried once with the same solver, so the answer stays the same. Any other
    fault increments `attempt`, which selects a fallback solver.
    """
    incidents: list[str] = []
    killed_before = False
    while request.attempt < ATTEMPTS:
        with pool.borrow() as process:
            allowance = stall_limits.allowance(request.task.size, request.attempt)
            try:
                with _Watch(process, allowance, stall_limits.idle * 4**request.attempt, wanted) as watch:
                    return Outcome(process.run(request, shared), tuple(incidents))
            except Died as death:
                if watch.cancelled or pool.closed:
                    raise Stopped from None
                killed = death.killed and not watch.stalled
                how = f"was killed ({death})" if killed else f"crashed ({death})"
                incidents.append(f"the solver {'stalled' if watch.stalled else how}")
            except MemoryError:
                process.close()
                killed = False
                incidents.append("the solver ran out of memory")
            except Exception as error:
                return Outcome(error, tuple(incidents))
        if killed and not killed_before:
            killed_before = True
        else:
            request = replace(request, attempt=request.attempt + 1)
    story = f"{request.task.label} failed on every try: {'; '.join(dict.fromkeys(incidents))}."
    hint = " A kill often means too little memory: try fewer --workers." if killed_before else ""
    return Outcome(SolveError(story + hint))


class _Watch:
    """Kills a process that stalls, or whose task is no longer wanted."""

    def __init__(self, process: SolverProcess, cpu: float, idle: float, wanted: Callable[[], bool]) -> None:
        self.stalled = self.cancelled = False
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._watch, args=(process, cpu, idle, wanted), daemon=True)

    def __enter__(self) -> "_Watch":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    def _watch(self, process: SolverProcess, cpu: float, idle: float, wanted: Callable[[], bool]) -> None:
        first = last = process.cpu_seconds()
        quiet = 0.0
        while not self._over.wait(TICK):
            now = process.cpu_seconds()
            # A sleeping process still uses a tick of CPU now and then.
            last, quiet = (now, 0.0) if now - last > 0.05 else (last, quiet + TICK)
            self.cancelled = not wanted()
            self.stalled = quiet > idle or now - first > cpu
            if self.cancelled or self.stalled:
                process.kill()
                return
