"""What counts as a task's work."""

from numba.core.compiler_lock import global_compiler_lock

from planner.solvers.interior.compiling import uncounted_compiling
from planner.timing import solver_clock, timed


def test_compiling_is_no_part_of_the_work(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.thread_time", lambda: now[0])

    @timed
    def task():
        now[0] += 1
        with solver_clock(), uncounted_compiling():
            now[0] += 2
            with global_compiler_lock:
                now[0] += 10
                with global_compiler_lock:
                    now[0] += 20
        return {}

    assert task() == {"seconds": 3, "solver_seconds": 2}
