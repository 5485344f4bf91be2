"""`traced FILE ARGUMENTS...` is `tailrace ARGUMENTS...`, and also writes the time of each task to FILE."""

import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tailrace.cli import main


def _record_into(batches: list[dict[str, Any]]) -> None:
    from planner.execution.tasks import Arrays, Task
    from planner.solve_state import SolveState

    run = SolveState.run

    def recorded(
        job: SolveState, stage: str, tasks: Sequence[Task], *args: Any, **keywords: Any
    ) -> list[Arrays]:
        began = time.monotonic()
        results = run(job, stage, tasks, *args, **keywords)
        times = [
            {"label": task.label, "key": task.key[:16]}
            | {name: float(result.get(name, 0.0)) for name in ("seconds", "solver_seconds")}
            for task, result in zip(tasks, results, strict=True)
        ]
        solve = getattr(getattr(job.progress, "__self__", None), "_label", "")  # the session's name for it
        batches.append({"solve": solve, "stage": stage, "elapsed": time.monotonic() - began, "tasks": times})
        return results

    SolveState.run = recorded  # type: ignore[assignment]


if __name__ == "__main__":
    file = Path(sys.argv.pop(1))
    seen: list[dict[str, Any]] = []
    _record_into(seen)
    try:
        main()
    finally:
        file.write_text(json.dumps({"client_cpu_seconds": time.process_time(), "batches": seen}))
