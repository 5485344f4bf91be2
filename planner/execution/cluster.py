"""Run tasks on Dask: on this machine, or on any cluster by its address."""

import threading
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary, WeakValueDictionary

from planner.execution import connection
from planner.execution.iterations import iterated
from planner.execution.solver_process import Request
from planner.execution.supervisor import (
    ATTEMPTS,
    PLANNER,
    POOLS,
    Broadcast,
    Outcome,
    Pool,
    StallLimits,
    Stopped,
    work,
)
from planner.execution.tasks import Arrays, OutOfTime, Shared, SolveError, Task, model_version

if TYPE_CHECKING:
    from distributed import Client, Future

RESUBMISSIONS = 10  # of one task whose inputs were lost with a worker
WORKER_WAIT = 900.0  # seconds that a cluster may have no worker, as in a batch queue


@dataclass(eq=False)
class _Submission:
    """A task in flight, the size of its batch, and the threads that wait for it."""

    task: Task
    batch: int
    waiters: int = 0
    attempt: int = 0
    losses: int = 0
    future: "Future | None" = None
    value: Arrays | Exception | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


class Cluster:
    """Runs tasks on a local Dask cluster, or on the remote one at `scheduler`.

    Several threads may stream at once. Dask starts with the first task, so `workers` can be set until then.
    A batch with fewer tasks than the workers first asked for gives each a share of their cores, as threads.
    """

    def __init__(
        self,
        workers: int = 1,
        scheduler: str | None = None,
        warn: Callable[[str], None] = lambda text: None,
        stall_limits: StallLimits | None = None,
        preload: Sequence[str] = PLANNER,
    ) -> None:
        self.workers, self._address, self._warn = workers, scheduler, warn
        self._cores = 1 if scheduler else workers
        self._stall_limits = stall_limits or StallLimits()
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._stack = ExitStack()
        self._client: Client | None = None
        self._submissions: dict[str, _Submission] = {}
        # A shared value stays on the cluster for as long as the caller holds a `Shared` with its key.
        self._sent: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._holders: WeakKeyDictionary[Shared, Any] = WeakKeyDictionary()
        self._workers_seen = time.monotonic()
        self._has_workers = scheduler is None
        self._next_worker_check = 0.0
        self._pool = "" if scheduler else uuid.uuid4().hex
        if scheduler is None:
            POOLS[self._pool] = Pool(preload)
            POOLS[self._pool].warm(min(workers, 2))

    def connect(self) -> "Client":
        """The Dask client, which is started or connected on the first call."""
        with self._lock:
            if self._closed.is_set():
                raise Stopped
            if self._client is None and self._address:
                self._client = connection.join(self._address, self._stack)
            elif self._client is None:
                self._client = connection.start_local(self.workers, self._stack)
            return self._client

    def close(self) -> None:
        """Stop every task and process. Threads that are streaming raise `Stopped`."""
        self._closed.set()
        if self._pool and (pool := POOLS.pop(self._pool, None)):
            pool.close()
        with self._lock, suppress(OSError):
            self._stack.close()

    def stream(
        self, tasks: Sequence[Task], deadline: float | None
    ) -> Generator[tuple[int, Arrays], None, None]:
        """Each task's position and result, as it ends. Whatever is still running at the end is stopped."""
        # Small batches go first: they are a solve's serial stages, which keep other workers waiting.
        waiting = {position: self._join(task, len(tasks)) for position, task in enumerate(tasks)}
        pause = 0.001
        try:
            while waiting:
                if deadline is not None and time.monotonic() >= deadline:
                    raise OutOfTime
                self._count_workers()
                for position, job in list(waiting.items()):
                    value = self._advance(job)
                    if isinstance(value, Exception):
                        raise value
                    if value is None:
                        self._relay(job)
                    else:
                        yield position, value
                        self._leave(waiting.pop(position))
                if waiting and self._closed.wait(pause):
                    raise Stopped
                pause = min(1.2 * pause, 0.05)
        finally:
            for job in waiting.values():
                self._leave(job)

    def _relay(self, job: _Submission) -> None:
        """Pass on the latest iteration of a task that runs on this machine."""
        pool, future = POOLS.get(self._pool), job.future
        if pool and future and (iteration := pool.latest.pop(future.key, None)):
            iterated(iteration)

    def _join(self, task: Task, batch: int) -> _Submission:
        key = task.key
        with self._lock:
            job = self._submissions.setdefault(key, _Submission(task, batch))
            job.waiters += 1
            return job

    def _leave(self, job: _Submission) -> None:
        with self._lock:
            job.waiters -= 1
            if not job.waiters:
                del self._submissions[job.task.key]
                if job.future is not None:
                    job.future.release()

    def _count_workers(self) -> None:
        """Notice a remote cluster that has lost its scheduler, or has had no worker for too long."""
        now = time.monotonic()
        if self._address is None or now < self._next_worker_check:
            return
        client = self.connect()
        try:
            self._has_workers = client.status == "running" and bool(client.nthreads())
        except Exception:
            self._has_workers = False
        if self._closed.is_set():
            raise Stopped
        if client.status != "running":
            raise SolveError(f"The scheduler at {self._address} was lost. Restart it, and run this again.")
        if self._has_workers:
            self._workers_seen = now
        elif now - self._workers_seen > WORKER_WAIT:
            raise SolveError(f"The cluster at {self._address} has no workers. Start some with `dask worker`.")
        elif now - self._workers_seen > 3:
            self._warn(f"The cluster at {self._address} has no workers. Waiting for one.")
        self._next_worker_check = now + 1

    def _advance(self, job: _Submission) -> Arrays | Exception | None:
        """Submit the task, collect its result or resubmit it. Returns None until it has ended."""
        from distributed import KilledWorker

        with job.lock:
            if job.value is not None:
                return job.value
            try:
                if job.future is None and self._has_workers:
                    job.future = self._submit(job)
                if job.future is None or not job.future.done():
                    return None
                outcome: Outcome | None = job.future.result(timeout=60)
                reason = "it was called off"
            except KilledWorker:
                outcome, reason = None, "its workers kept dying"
                job.attempt += 1
            except Exception as error:  # Dask has many names for a lost worker, input or connection
                if self._client is None:
                    raise
                outcome, reason = None, str(error).strip() or type(error).__name__
            if self._closed.is_set():
                raise Stopped
            job.future = None
            if outcome is not None:
                for incident in outcome.incidents:
                    self._warn(f"{job.task.label}: {incident}, so the task was run again.")
                for fallback in outcome.fallbacks:
                    self._warn(fallback)
                job.value = outcome.value
            elif job.losses >= RESUBMISSIONS or job.attempt >= ATTEMPTS:
                job.value = SolveError(f"The cluster could not run {job.task.label}: {reason}")
            else:
                job.losses += 1
                self._next_worker_check = 0.0
                self._closed.wait(0.02 * job.losses**2)  # while the scheduler learns what it has lost
            return job.value

    def _submit(self, job: _Submission) -> "Future":
        client, task = self.connect(), job.task
        broadcasts = [self._send(arg) for arg in task.args if isinstance(arg, Shared)]
        keys_only = tuple(Shared(arg.key, None) if isinstance(arg, Shared) else arg for arg in task.args)
        request = Request(
            replace(task, args=keys_only),
            job.attempt,
            model_version() if self._address else None,
            max(self._cores // job.batch, 1),
        )
        key = f"{task.function.__name__}-{uuid.uuid4().hex}"
        return client.submit(
            work, self._pool, request, self._stall_limits, *broadcasts, key=key, priority=-job.batch
        )

    def _send(self, shared: Shared) -> "Future":
        """Broadcast a shared value to the cluster. It is sent again only if every worker with it is lost."""
        with self._lock:
            future = self._sent.get(shared.key)
            if future is None or future.status != "finished":
                broadcast = Broadcast(shared.key, shared.value)
                [future] = self.connect().scatter([broadcast], hash=False, timeout=5)
                self._sent[shared.key] = future
            self._holders[shared] = future
            return future
