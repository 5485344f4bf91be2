"""What differs between machines: a launcher in place of Python, a failing solver, a read-only cache."""

import subprocess
import sys
import tempfile
from contextlib import closing

import pytest
from numba.core import caching as numba_caching
from toy_tasks import gone, until
from troubled_tasks import busy, least_of_two

import tailrace
from networks.catalogue import BUNDLED
from planner.execution.cluster import Cluster
from planner.execution.fallbacks import fallbacks_to
from planner.execution.process_tree import ProcessTree
from planner.execution.runner import StoredRunner
from planner.execution.solver_process import Request
from planner.execution.supervisor import Pool, StallLimits, supervise
from planner.execution.tasks import Task
from planner.solvers.interior import caching


@pytest.fixture
def launcher(tmp_path):
    """Starts Python and idles until it ends, as an environment's python.exe does on Windows."""
    path = tmp_path / "python"
    path.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    path.chmod(0o755)
    return str(path)


@pytest.mark.slow
def test_a_solver_behind_an_idle_launcher_has_not_stalled(launcher, monkeypatch):
    monkeypatch.setattr(sys, "executable", launcher)
    with closing(Pool(())) as pool:
        request = Request(Task("busy", busy, (1.5,)), 0, None)
        outcome = supervise(pool, request, {}, StallLimits(idle=1), lambda: True)
    assert outcome.incidents == () and outcome.value["attempt"] == 0


def test_a_kill_reaches_the_process_behind_the_launcher(launcher):
    code = "import os; print(os.getpid(), flush=True); input()"
    with subprocess.Popen([launcher, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        worker = int(process.stdout.readline())
        assert worker != process.pid
        ProcessTree(process.pid).kill()
        until(lambda: gone(worker))


def test_a_worker_says_which_solver_took_over_and_why():
    warned = []
    with closing(Cluster(1, warn=warned.append, preload=())) as cluster:
        runner = StoredRunner(cluster.stream, None)
        for solver, count in (("highs", 0), ("interior", 1)):
            [result] = runner.run([Task("least", least_of_two, (solver,))])
            assert result["cost"] == pytest.approx(4) and len(warned) == count
    assert "highs took over" in warned[0] and "interior: RuntimeError: no factor" in warned[0]


def test_a_schedule_says_which_solver_took_over(monkeypatch):
    monkeypatch.setattr("planner.solvers.interior.solve", lambda *_, **__: 1 / 0)
    prices = BUNDLED / "river-tutorial/prices.csv"
    result = tailrace.schedule("river-tutorial", prices, step=24, head="fixed", solver="interior", quiet=True)
    assert result.status == "optimal" and sum("highs took over" in text for text in result.warnings) == 1


def double(x):
    return 2 * x


@pytest.mark.parametrize("spare", ["free", "shared"])
def test_a_read_only_cache_gives_way_to_a_private_folder_or_to_none(tmp_path, monkeypatch, spare):
    def only_in_temporary(locator):
        if not locator.get_cache_path().startswith(str(tmp_path)):
            raise PermissionError
        usual(locator)

    usual = numba_caching._CacheLocator.ensure_cache_path
    monkeypatch.setattr(numba_caching._CacheLocator, "ensure_cache_path", only_in_temporary)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(caching, "_troubles", set())
    if spare == "shared":
        caching._private_folder().chmod(0o777)
    assert caching.cached()(double)(21) == 42
    assert bool(list(tmp_path.rglob("*.nbi"))) == (spare == "free")
    warned = []
    with fallbacks_to(warned.append):
        caching.report_cache()
    [text] = warned
    assert "NUMBA_CACHE_DIR" in text and ("compiles the solver again" in text) == (spare == "shared")


def test_a_solver_that_falls_back_says_so_in_this_process_too(monkeypatch):
    def broken(*_, **__):
        raise RuntimeError("no factor")

    monkeypatch.setattr("planner.solvers.interior.solve", broken)
    result = tailrace.plan("tutorial", years=1, solver="interior", workers=0, quiet=True)
    assert result.status == "optimal"
    assert any("interior" in warning and "no factor" in warning for warning in result.warnings)
