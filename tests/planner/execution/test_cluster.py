import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import psutil
import pytest
from toy_tasks import IMPORT_PATH, faulty, gated, gone, hog, iterating, pids, total, until

from planner.execution.cluster import Cluster
from planner.execution.iterations import iterations_to
from planner.execution.runner import StoredRunner
from planner.execution.supervisor import StallLimits, Stopped
from planner.execution.tasks import OutOfTime, Shared, SolveError, Task


def run(cluster, *tasks, deadline=None):
    return StoredRunner(cluster.stream, None).run(tasks, deadline)


@pytest.fixture(scope="module")
def warned():
    return []


@pytest.fixture(scope="module")
def cluster(warned):
    with closing(Cluster(2, warn=warned.append, preload=())) as cluster:
        yield cluster


@pytest.mark.slow
def test_results_come_in_order_from_other_processes_of_one_thread(cluster):
    values = Shared.of([1, 2, 3])
    results = run(cluster, *(Task("sum", total, (values, offset)) for offset in (30, 10, 20, 10)))
    assert [result["sum"] for result in results] == [36, 16, 26, 16]
    assert all(result["pid"] != os.getpid() and result["threads"] == 1 for result in results)


def test_a_shared_value_leaves_the_cluster_when_the_solve_drops_it(cluster):
    values = Shared.of(np.arange(5))
    run(cluster, Task("sum", total, (values, 0)))
    assert any(cluster.connect().has_what().values())
    del values
    until(lambda: not any(cluster.connect().has_what().values()))


def test_the_local_cluster_listens_on_loopback_only(cluster):
    cluster.connect()
    sockets = psutil.Process().net_connections("inet")
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} <= {"127.0.0.1"}


def test_a_task_in_flight_is_computed_once_and_outlives_one_waiter(cluster, tmp_path):
    task = Task("gated", gated, (str(tmp_path), "log"))
    with ThreadPoolExecutor() as threads:
        patient = threads.submit(run, cluster, task)
        until(lambda: pids(tmp_path / "log"))
        with pytest.raises(OutOfTime):
            run(cluster, task, deadline=time.monotonic() + 0.3)
        (tmp_path / "go").touch()
        assert patient.result()[0]["attempt"] == 0
    assert len(pids(tmp_path / "log")) == 1


def test_a_killed_worker_is_tried_again_unchanged(cluster, warned, tmp_path):
    with ThreadPoolExecutor() as threads:
        running = threads.submit(
            run, cluster, Task("year 7", gated, (str(tmp_path), "log", Shared.of([4, 5])))
        )
        os.kill(until(lambda: pids(tmp_path / "log"))[0], signal.SIGKILL)
        until(lambda: len(pids(tmp_path / "log")) == 2)
        (tmp_path / "go").touch()
        assert running.result() == [{"attempt": 0, "sum": 9}]
    assert "year 7: the solver was killed (SIGKILL)" in warned[-1]


@pytest.mark.slow
def test_a_crash_moves_to_the_next_attempt_and_at_last_to_an_error(cluster, warned):
    assert run(cluster, Task("once", faulty, ("crash", 1))) == [{"attempt": 1}]
    assert "heap corrupted" in warned[-1]
    with pytest.raises(SolveError, match="always failed on every try: the solver ran out of memory"):
        run(cluster, Task("always", faulty, ("memory", 99)))


def test_a_task_that_gives_up_is_not_retried(cluster):
    with pytest.raises(SolveError, match="every solver failed"):
        run(cluster, Task("hopeless", faulty, ("give up", 1)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "stall_limits"), [("freeze", StallLimits(idle=0.7)), ("spin", StallLimits(base=1))]
)
def test_a_stalled_solver_gives_way_to_another(fault, stall_limits):
    warned = []
    with closing(Cluster(1, warn=warned.append, preload=(), stall_limits=stall_limits)) as cluster:
        assert run(cluster, Task("stuck", faulty, (fault, 1)))[0]["attempt"] >= 1
    assert "stalled" in warned[0]


@pytest.mark.slow
def test_a_task_that_nobody_waits_for_is_stopped_and_closing_leaves_nothing(tmp_path):
    others = set(psutil.Process().children())
    with ThreadPoolExecutor() as threads, closing(Cluster(2, preload=())) as cluster:
        arrivals = cluster.stream(
            [Task("hog", hog, (str(tmp_path),)), Task("gated", gated, (str(tmp_path), "first"))], None
        )
        first = threads.submit(next, arrivals)
        [pid] = until(lambda: pids(tmp_path / "hog"))
        (tmp_path / "go").touch()
        assert first.result()[0] == 1
        arrivals.close()
        until(lambda: gone(pid))
        (tmp_path / "go").unlink()
        interrupted = threads.submit(run, cluster, Task("gated", gated, (str(tmp_path), "second")))
        until(lambda: pids(tmp_path / "second"))
    assert isinstance(interrupted.exception(), Stopped)
    assert set(psutil.Process().children()) <= others


@pytest.mark.slow
@pytest.mark.skipif(
    sys.platform != "linux", reason="elsewhere it ends only when the solver lets go of the GIL"
)
def test_a_busy_worker_dies_with_a_killed_script_that_has_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from planner.execution.tasks import Task\n"
        "from planner.execution.cluster import Cluster\n"
        "from toy_tasks import IMPORT_PATH, hog\n"
        f"list(Cluster(1, preload=()).stream([Task('hog', hog, ({str(tmp_path)!r},))], None))\n"
    )
    environment = os.environ | {"PYTHONPATH": IMPORT_PATH, "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, script], env=environment) as client:
        try:
            [pid] = until(lambda: pids(tmp_path / "hog"))
        finally:
            client.kill()
    until(lambda: gone(pid))


def test_a_lone_task_has_every_core_and_its_iterations_reach_the_caller(cluster, tmp_path):
    heard = []
    with iterations_to(lambda iteration: heard.append(iteration) or (tmp_path / "heard").touch()):
        [alone] = run(cluster, Task("iterate", iterating, (str(tmp_path),)))
    assert (heard[0].count, heard[0].gap, alone["threads"]) == (7, 0.5, 2)
    pair = run(cluster, *(Task("iterate", iterating, (f"{tmp_path}{end}",)) for end in ("", "/.")))
    assert [each["threads"] for each in pair] == [1, 1]
