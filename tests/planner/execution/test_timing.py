"""What counts as a task's work."""

from contextvars import Context

import pytest
from numba.core.compiler_lock import global_compiler_lock

from planner.execution.timing import leave_out, solver_clock, timed
from planner.solvers.interior.compiling import uncounted_compiling


@pytest.mark.parametrize("compiled_before", [0, 0.75])  # exact in binary, as are the sums below
def test_compiling_is_no_part_of_the_work(monkeypatch, compiled_before):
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

    context = Context()  # so that no other test's compiling counts here, nor this one's there
    context.run(leave_out, compiled_before)
    assert context.run(task) == {"seconds": 3, "solver_seconds": 2}
