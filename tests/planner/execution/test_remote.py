"""`dask scheduler` and `dask worker` as separate processes, on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import psutil
import pytest
from toy_tasks import IMPORT_PATH, gated, gone, pids, total, until

import tailrace
from networks.errors import InputError
from planner.execution import connection
from planner.execution.cluster import Cluster
from planner.execution.runner import StoredRunner
from planner.execution.tasks import Shared, Task


class Machines:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.start("scheduler", "--port=0", f"--scheduler-file={file}")
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, *arguments):
        home = self.folder / str(len(self.processes))
        home.mkdir()
        quiet = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        environment = os.environ | {"PYTHONPATH": IMPORT_PATH, "TMPDIR": str(home)}
        command = [sys.executable, "-m", "dask", *arguments, *quiet]
        self.processes.append(subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL))

    def add_worker(self):
        self.start("worker", self.address, "--nthreads=1", "--no-nanny")

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def machines(tmp_path_factory):
    with closing(Machines(tmp_path_factory.mktemp("machines"))) as machines:
        machines.add_worker()
        yield machines


@pytest.mark.slow
def test_a_shared_value_is_sent_once_and_survives_the_loss_of_its_only_worker(
    machines, tmp_path, monkeypatch
):
    values = Shared.of(np.arange(1000))
    with ThreadPoolExecutor() as threads, closing(Cluster(scheduler=machines.address)) as cluster:
        client, sent = cluster.connect(), []
        scatter = client.scatter
        monkeypatch.setattr(client, "scatter", lambda *given, **how: sent.append(1) or scatter(*given, **how))
        run = StoredRunner(cluster.stream, None).run
        for offset in (0, 10):
            results = run([Task("sum", total, (values, offset + step)) for step in (0, 1)])
            assert [result["sum"] for result in results] == [499500 + offset, 499501 + offset]
        assert len(sent) == 1

        running = threads.submit(run, [Task("gated", gated, (str(tmp_path), "log", values))])
        [solver] = until(lambda: pids(tmp_path / "log"))
        assert psutil.Process(solver).ppid() == machines.processes[-1].pid
        machines.processes[-1].kill()
        until(lambda: gone(solver))
        machines.add_worker()
        (tmp_path / "go").touch()
        assert running.result() == [{"attempt": 0, "sum": 499500}]


@pytest.mark.slow
def test_regret_on_the_cluster_is_that_of_this_machine(machines):
    there = tailrace.regret("tutorial", "head:flow", years=1, scheduler=machines.address, store=False)
    here = tailrace.regret("tutorial", "head:flow", years=1, workers=0, store=False)
    assert there.status == "optimal"
    assert there.reference.cost == here.reference.cost
    assert there.reductions[0].cost == here.reductions[0].cost


def test_workers_with_other_code_are_refused_on_joining_and_on_each_task(machines, monkeypatch):
    with closing(Cluster(scheduler=machines.address)) as cluster:
        cluster.connect().wait_for_workers(1)
        monkeypatch.setattr("planner.execution.cluster.model_version", lambda: "another")
        with pytest.raises(InputError, match="a worker does not run the same code"):
            list(cluster.stream([Task("sum", total, ([1], 0))], None))
    monkeypatch.setattr(connection, "model_version", lambda: "another")
    with (
        closing(Cluster(scheduler=machines.address)) as cluster,
        pytest.raises(InputError, match="worker at tcp"),
    ):
        cluster.connect()


def test_an_address_where_nothing_answers_is_bad_input(monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # bound, so that nothing else has the port, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with (
            closing(Cluster(scheduler=address)) as cluster,
            pytest.raises(InputError, match="no Dask scheduler"),
        ):
            cluster.connect()
