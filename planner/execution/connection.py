"""Start a Dask cluster on this machine, or join one by its address."""

import logging
import warnings
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from networks.errors import Fault, InputError
from planner.execution.solver_process import different_code
from planner.execution.tasks import model_version

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10

# The scheduler and worker share the caller's process, whose memory and pauses are not theirs to judge.
LOCAL_SETTINGS: dict[str, Any] = {
    "distributed.scheduler.worker-ttl": None,
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.diagnostics.nvml": False,
}


def _silence_dask(stack: ExitStack) -> None:
    """Faults reach the user as our own warnings and errors, and not as Dask's log."""
    import distributed  # noqa: F401 (importing it sets the levels)

    warnings.filterwarnings("ignore", "Sending large graph")
    for name in ("distributed", "distributed.client", "tornado.application"):
        logger = logging.getLogger(name)
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL + 1)


def start_local(workers: int, stack: ExitStack) -> "Client":
    """A cluster that runs `workers` tasks at a time, each in a solver process. `stack` closes it.

    Its parts talk in memory, so it has no port through which another user could run code.
    """
    import dask
    from distributed import Client, Scheduler, SpecCluster, Worker
    from distributed.comm.inproc import global_manager

    _silence_dask(stack)
    # Left unset, Dask names its in-memory addresses by looking for a route to the internet.
    global_manager._ip = getattr(global_manager, "_ip", None) or "127.0.0.1"
    private = {"protocol": "inproc://", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    worker = private | {"nthreads": workers, "memory_limit": 0}
    with dask.config.set(LOCAL_SETTINGS):
        cluster = SpecCluster(
            scheduler={"cls": Scheduler, "options": private},
            workers={"solvers": {"cls": Worker, "options": worker}},
        )
        stack.enter_context(cluster)
        client = Client(cluster, set_as_default=False)
        stack.callback(client.close)
    return client


def join(address: str, stack: ExitStack) -> "Client":
    """A client of someone else's cluster, whose present workers are known to run this same code."""
    from distributed import Client

    def version() -> str:  # sent by value, so that it also runs where tailrace is missing
        from importlib import import_module

        import_module("tailrace")  # which refuses a user's file that has a package's name
        import_module("planner.execution.supervisor")
        return str(import_module("planner.execution.tasks").model_version())

    _silence_dask(stack)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        fix = "Start one with `dask scheduler`, and give the address that it prints, such as tcp://HOST:8786."
        raise InputError(Fault("--scheduler", f"no Dask scheduler answers at {address}", fix)) from error
    stack.callback(client.close)
    for worker, answer in client.run(version, on_error="return").items():
        lost = isinstance(answer, OSError)
        if isinstance(answer, ImportError) and answer.path:
            raise InputError(Fault("--scheduler", f"on the worker at {worker}: {answer}"))
        if answer != model_version() and not lost:
            raise different_code(f"the worker at {worker}")
    return client
