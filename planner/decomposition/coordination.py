"""Run stretches of hours side by side until they agree on their states."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from planner.execution.tasks import Arrays, Task
from planner.solve_state import SolveState


def join(
    job: SolveState,
    stage: str,
    states: Sequence[np.ndarray],
    values: pd.Series,
    task: Callable[[int, np.ndarray, Arrays | None], Task],
) -> list[Arrays] | None:
    """Each stretch's result, or None if two neighbours cannot agree.

    `states` names each stretch's states. `task` gets a stretch's position, its states' values and its last
    result. Where a stretch `reached` another value than it was given, its neighbour must follow it.
    """
    values, found, todo = values.copy(), dict[int, Arrays](), list(range(len(states)))
    for _ in range(len(states) + 2):
        asked = {index: values[states[index]].to_numpy() for index in todo}
        tasks = [task(index, asked[index], found.get(index)) for index in todo]
        for index, result in zip(todo, job.run(stage, tasks), strict=True):
            found[index], missed = result, result["reached"] != asked[index]
            values[states[index][missed]] = result["reached"][missed]
        todo = [
            index for index, result in found.items() if (values[states[index]] != result["reached"]).any()
        ]
        if not todo:
            return list(found.values())
    return None
