"""Tasks that misbehave on demand, importable by solver processes, and ways to watch processes."""

import os
import signal
import time
from pathlib import Path

import numpy as np
import psutil

from planner.execution.tasks import SolveError

IMPORT_PATH = os.pathsep.join(str(folder) for folder in Path(__file__).parents[1::-1])


def total(values, offset, attempt=0, seconds=None):
    threads = int(os.environ.get("OMP_NUM_THREADS", 0))
    answer = {"sum": np.sum(values) + offset, "pid": os.getpid(), "threads": threads, "seconds": 2.0}
    return {name: np.array(value) for name, value in answer.items()}


def gated(folder, name, values=(), attempt=0, seconds=None):
    """Logs its process in `folder/name`, and then keeps busy until `folder/go` exists."""
    with open(Path(folder, name), "a") as log:
        print(os.getpid(), file=log)
    while not Path(folder, "go").exists():
        sum(range(50_000))
        time.sleep(0.005)
    return {"attempt": np.array(attempt), "sum": np.array(np.sum(values))}


def hog(folder, attempt=0, seconds=None):
    """Holds the GIL for good, as a solver may."""
    Path(folder, "hog").write_text(f"{os.getpid()}\n")
    sum(range(10**15))


def faulty(fault, attempts, attempt=0, seconds=None):
    if attempt < attempts:
        if fault == "crash":
            os.write(2, b"heap corrupted\n")
            os._exit(70)
        if fault == "freeze":
            os.kill(os.getpid(), signal.SIGSTOP)
        if fault == "spin":
            sum(range(10**15))
        raise {"memory": MemoryError(), "give up": SolveError("every solver failed")}[fault]
    print("a solver's banner")
    return {"attempt": np.array(attempt)}


def until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.01)
    return value


def pids(path):
    return [int(line) for line in path.read_text().split()] if path.exists() else []


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def iterating(folder, attempt=0, seconds=None):
    """Reports an iteration until the caller has heard one, and returns how many threads it may use."""
    from planner.execution.iterations import Iteration, iterated
    from planner.execution.threads import threads_allowed

    until(lambda: iterated(Iteration(7, 0.5, None, point=lambda: None)) or (Path(folder) / "heard").exists())
    return {"threads": np.array(threads_allowed())}
