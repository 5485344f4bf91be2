"""The real command, as a process of its own, on the local cluster."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import pandas as pd
import psutil
import pytest
from toy_tasks import gone, until

import tailrace

pytestmark = pytest.mark.slow

SOLVE = ["plan", "tutorial", "--method", "blocks", "--years", 2, "--gap", 0.01, "--json"]


@contextmanager
def running(*arguments):
    command = [sys.executable, "-m", "tailrace", *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.kill()


def entries(store):
    return len(list(store.rglob("*.npz")))


def test_a_killed_worker_and_then_a_killed_run_change_nothing(store, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    out = tmp_path / "out"
    with running(*SOLVE, "--workers", 1, "--out", out) as run:
        until(lambda: entries(store))
        [worker] = run.children()
        worker.kill()
        before = entries(store)
        [successor] = until(lambda: [child for child in run.children() if child != worker])
        until(lambda: entries(store) > before + 1)
        run.kill()
        assert run.wait() == -signal.SIGKILL
    until(lambda: gone(successor.pid))
    assert not out.exists()

    kept = entries(store)
    with running(*SOLVE, "--workers", 2, "--out", out) as run:
        printed, said = run.communicate()
    assert run.returncode == 0, said
    tasks = json.loads(printed)["tasks"]
    assert tasks["reused"] >= kept and tasks["computed"] > 0
    untroubled = tailrace.plan("tutorial", method="blocks", years=2, gap=0.01, workers=0, store=False)
    resumed = tailrace.load_result(out)
    assert (resumed.cost, resumed.lower_bound) == (untroubled.cost, untroubled.lower_bound)
    pd.testing.assert_frame_equal(resumed.plan.to_frame(), untroubled.plan.to_frame(), check_exact=True)


def test_one_worker_and_two_give_the_same_plans():
    specs = ["head:flow"]
    one, two = (tailrace.regret("tutorial", specs, years=1, workers=count, store=False) for count in (1, 2))
    assert one.status == two.status == "optimal"
    for first, second in zip(one.reductions, two.reductions, strict=True):
        assert first.regret == second.regret
        assert first.reduced.plan.to_frame().equals(second.reduced.plan.to_frame())
    assert one.reference.plan.to_frame().equals(two.reference.plan.to_frame())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_process_file_or_traceback(store, tmp_path, number):
    with running(
        "regret", "tutorial", "--reduce", "head:flow", "--workers", 1, "--out", tmp_path / "out"
    ) as run:
        # SIGINT comes in mid-solve, and SIGTERM while the workers start.
        until(lambda: entries(store) if number == signal.SIGINT else run.children())
        workers = run.children(recursive=True)
        run.send_signal(number)
        _, said = run.communicate()
    assert run.returncode == 128 + number, said
    assert workers and all(until(lambda worker=worker: gone(worker.pid)) for worker in workers)
    assert said.endswith("Stopped.\n") and "Traceback" not in said
    assert not list(tmp_path.glob("*out"))
