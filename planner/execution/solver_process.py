"""A child process that runs tasks, so that a solver can crash, stall or be stopped without harm.

A Dask worker hands each task to one of these. The worker itself then never holds the GIL for long, so it
keeps its heartbeat on any cluster, whatever the settings. This file is also the child's program.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import psutil

from planner.execution.fallbacks import fallbacks_to, fell_back
from planner.execution.iterations import Iteration, iterated, iterations_to
from planner.execution.process_tree import ProcessTree

if TYPE_CHECKING:
    from planner.execution.tasks import Arrays, Task

THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "POLARS_MAX_THREADS",
)
PR_SET_PDEATHSIG = 1

# Linux kills a child when the thread that started it ends, so one lasting thread starts them all.
_launcher = ThreadPoolExecutor(1, "tailrace-launcher")


@dataclass(frozen=True)
class Request:
    """A task whose `Shared` arguments hold only keys, and the `model_version` that must run it, if any."""

    task: "Task"
    attempt: int
    version: str | None
    threads: int = 1


class Died(Exception):
    """The process ended in the middle of a task."""

    def __init__(self, code: int, last_output: str) -> None:
        names = {-number.value: number.name for number in signal.Signals}
        super().__init__(names.get(code, f"exit status {code}") + (f": {last_output}" if last_output else ""))
        self.killed = names.get(code) in ("SIGKILL", "SIGTERM", "SIGHUP")


def _hides_a_package(folder: str) -> bool:
    """Whether a user's module there has the name of one of ours. Such a folder is searched last."""
    for name in ("networks", "planner", "reductions", "scenarios"):
        specs = PathFinder.find_spec(name, [folder]), find_spec(name)
        found, own = (getattr(spec, "origin", None) for spec in specs)
        if found and own and not os.path.samefile(found, own):
            return True
    return False


class SolverProcess:
    """The parent's handle on a solver process. One thread calls `run`; any thread may call `kill`.

    The child imports the modules in `preload` at once, so that no task is charged with their time.
    """

    def __init__(self, preload: Sequence[str] = ()) -> None:
        path = os.pathsep.join(sorted(map(os.path.abspath, sys.path), key=_hides_a_package))
        self._child = _launcher.submit(
            lambda: subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(os.getpid()), *preload],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=os.environ | dict.fromkeys(THREAD_LIMITS, "1") | {"PYTHONPATH": path},
            )
        ).result()
        self._tree = ProcessTree(self._child.pid)
        self._holds: set[str] = set()
        self._printed: deque[bytes] = deque(maxlen=1)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        assert self._child.stderr
        with self._child.stderr as lines:
            self._printed.extend(line for line in lines if line.strip())

    @property
    def alive(self) -> bool:
        """Whether the process is still running."""
        return self._child.poll() is None

    def cpu_seconds(self) -> float:
        """The CPU time that the process and its descendants have used."""
        return self._tree.cpu_seconds()

    def run(self, request: Request, shared: Mapping[str, Any]) -> "Arrays":
        """Run a task in the child, and return its result or raise its exception.

        The child keeps `shared` for the next task. Its solvers' fallbacks and iterations go to this
        thread's listeners.
        """

        assert self._child.stdin and self._child.stdout
        fresh = {key: value for key, value in shared.items() if key not in self._holds}
        self._holds = set(shared)
        self._printed.clear()
        try:
            for message in (self._holds, (request, fresh)):
                pickle.dump(message, self._child.stdin, pickle.HIGHEST_PROTOCOL)
            self._child.stdin.flush()
            while isinstance(answer := pickle.load(self._child.stdout), Iteration):
                iterated(answer)
            reply, fallbacks = answer
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(2)  # so that its own exit status is seen
            self.close()
            self._listener.join(1)
            last_output = b"".join(self._printed).decode(errors="replace").strip()[:200]
            raise Died(self._child.returncode, last_output) from None
        for text in fallbacks:
            fell_back(text)
        if isinstance(reply, Exception):
            raise reply
        return reply

    def kill(self) -> None:
        """Kill the process and its descendants."""
        self._tree.kill()
        self._child.kill()

    def close(self) -> None:
        """Kill the process, wait for it and close its pipes."""
        self.kill()
        self._child.wait()
        for pipe in (self._child.stdin, self._child.stdout):
            with suppress(OSError, ValueError):
                assert pipe
                pipe.close()


def _die_with(parent: int) -> None:
    if sys.platform == "linux":  # the kernel does it, even while a solver holds the GIL
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        while psutil.pid_exists(parent):
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _widen(*pipes: int) -> None:
    """Enlarge the pipes' buffers, so that a large result takes few reads, each of which needs the GIL."""
    if sys.platform == "linux":
        import fcntl

        for pipe in pipes:
            with suppress(OSError):
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def different_code(who: str) -> Exception:
    """The error for a machine of the cluster that runs other versions than this one."""
    from networks.errors import Fault, InputError

    fix = "Install the same versions of tailrace, its solvers and libraries on every machine, and restart it."
    return InputError(Fault("--scheduler", f"{who} does not run the same code as this machine", fix))


def _answer(request: Request, shared: Mapping[str, Any]) -> "Arrays | Exception":
    from planner.execution.tasks import Shared, model_version
    from planner.execution.threads import using_threads

    if request.version not in (None, model_version()):
        return different_code("a worker")
    args = tuple(Shared(a.key, shared[a.key]) if isinstance(a, Shared) else a for a in request.task.args)
    try:
        with using_threads(request.threads):
            return replace(request.task, args=args)(attempt=request.attempt)
    except Exception as error:
        story = f"In the solver process:\n{traceback.format_exc()}"
        try:
            portable = pickle.loads(pickle.dumps(error))
        except Exception:
            portable = RuntimeError(repr(error))
        portable.add_note(story)
        return portable


def _serve(parent: int, preload: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    _die_with(parent)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    _widen(0, replies.fileno())
    from planner.execution.tasks import model_version

    model_version()  # of the code as it is now, and not after some later upgrade
    for module in preload:
        import_module(module)
    shared: dict[str, Any] = {}
    requests = os.fdopen(0, "rb")

    def send(iteration: Iteration) -> None:
        pickle.dump(replace(iteration, point=None), replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    while requests.peek(1):
        wanted = pickle.load(requests)
        shared = {key: value for key, value in shared.items() if key in wanted}
        request, fresh = pickle.load(requests)
        shared.update(fresh)
        fallbacks: list[str] = []
        with fallbacks_to(fallbacks.append), iterations_to(send):
            pickle.dump((_answer(request, shared), fallbacks), replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()
        del request, fresh


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2:])
