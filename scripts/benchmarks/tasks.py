"""What a run's task times say: the share outside solvers, and the time on more cores."""

import heapq
from collections import defaultdict

from ..common import Record

_COSTING = "cost of "


def overhead(run: Record) -> float:
    """The share of a run's work that is not in a solver."""
    trace = run["trace"]
    tasks = {task["key"]: task for batch in trace["batches"] for task in batch["tasks"]}.values()
    in_tasks = sum(task["seconds"] for task in tasks)
    total = max(in_tasks + trace["client_cpu_seconds"], run["cpu_seconds"])
    return 1 - sum(task["solver_seconds"] for task in tasks) / total


def projected(trace: Record, cores: int) -> float:
    """Seconds to replay the tasks on `cores` workers, with none of the command's own work overlapping them.

    A solve's batches follow each other. A costing waits for the reference and for its own reduced solve,
    and a task that two solves share is done once.
    """
    chains: dict[str, list[list[Record]]] = defaultdict(list)
    for batch in trace["batches"]:
        chains[batch["solve"]].append(batch["tasks"])
    waiting = {
        solve: {"reference", solve.removeprefix(_COSTING)} & chains.keys() - {solve}
        for solve in chains
        if solve.startswith(_COSTING)
    }
    ready = [(0.0, solve, 0) for solve in sorted(chains) if not waiting.get(solve)]
    free, done, now = [0.0] * cores, {}, 0.0
    while ready:
        now, solve, position = heapq.heappop(ready)
        if position == len(chains[solve]):
            for costing, needs in waiting.items():
                if solve in needs:
                    needs.remove(solve)
                    if not needs:
                        heapq.heappush(ready, (now, costing, 0))
            continue
        end = now
        for task in chains[solve][position]:
            if task["key"] not in done:
                done[task["key"]] = max(now, free[0]) + task["seconds"]
                heapq.heapreplace(free, done[task["key"]])
            end = max(end, done[task["key"]])
        heapq.heappush(ready, (end, solve, position + 1))
    return now + trace["client_cpu_seconds"]
