"""The tables of docs/validation/performance.md."""

from tailrace.console.terminal import duration

from ..common import Record, markdown_table
from . import batteries
from .table import failure, regret_cells, shown, summary
from .tasks import overhead, projected

TITLES = {
    "plan": "Small case, `plan --gap 0.0005`",
    "tight": "Small case, `plan --gap 0.0001`",
    "two-years": "Small case, `plan --gap 0.0005 --years 2`",
    "one-worker": "Small case, `plan --gap 0.0005 --workers 1`",
    "evaluate": "Small case, `evaluate --gap 0.0005` of one plan",
    "days": "Small case, `plan --reduce days:30`",
    "regret": "Small case, `regret` with five reductions",
    "regret-loose": "The same with `--gap 0.005`",
    "full": "Full case, `plan --gap 0.005`",
    "full-regret": "Full case, `regret --reduce days:30 --gap 0.005`, after its `plan`",
    "highs": "The small case's first 3 years, against the same LP solved whole by HiGHS",
    "pypsa": "The nearest model that PyPSA can express, solved by both to the same cost",
}
REGRETS = {"regret": "the small case, at the default gap", "full-regret": "the full case, at a gap of 0.005"}


def tables(results: dict[str, Record]) -> dict[str, str]:
    """The batteries are a ratio within one row, so measuring them alone leaves the other tables alone."""
    runs = {row: run for row, run in results.items() if row not in (batteries.ROW, "highs-settings")}
    own = {batteries.ROW: batteries.report(results[batteries.ROW])} if batteries.ROW in results else {}
    if own and not runs:
        return own
    ended = {row: run for row, run in runs.items() if not failure(run)}
    replays = [
        {"Row": f"`{row}`"}
        | {f"{n} cores": duration(projected(ended[row]["trace"], n)) for n in (2, 40, 400)}
        for row in ("plan", "regret", "full")
        if row in ended
    ]
    regrets = [
        f"### Regret on {title}\n\n{_regrets(runs[row]['output'])}"
        for row, title in REGRETS.items()
        if row in runs and "reductions" in runs[row]["output"]
    ]
    more = {"scaling": _scaling(ended), "cores": markdown_table(replays), "regrets": "\n\n".join(regrets)}
    return summary(runs, TITLES) | more | own


def _scaling(runs: dict[str, Record]) -> str:
    plan, lines = runs.get("plan"), []
    if plan and (short := runs.get("two-years")):
        time, memory = (plan[name] / short[name] for name in ("seconds", "peak_gb"))
        lines.append(f"- 20 years take {time:.1f} times the time of 2, and {memory:.2f} times the memory.")
    if plan and (one := runs.get("one-worker")):
        ratio = one["seconds"] / plan["seconds"]
        same = "the same" if one["plan_sha256"] == plan["plan_sha256"] else "a different"
        lines.append(f"- Two workers are {ratio:.2f} times as fast as one, and give {same} plan.")
    if plan:
        lines.append(f"- Building models and moving data are {overhead(plan):.1%} of the work of `plan`.")
    if run := runs.get("full-regret"):
        tasks = run["output"]["tasks"]
        lines.append(
            f"- `full-regret` takes {tasks['reused']} of its {sum(tasks.values())} tasks from the store."
        )
    return "\n".join(lines)


def _regrets(output: Record) -> str:
    table = markdown_table(
        regret_cells(row)
        | {"Time": duration(row["seconds"]), "Mostly from": (row["main_part"] or "").replace("_", " ")}
        for row in output["reductions"]
    )
    cost, gap, seconds = (output["reference"][name] for name in ("cost", "gap", "seconds"))
    return (
        f"{table}\n\nThe reference costs ${shown(cost and cost / 1e9, ',.2f')} billion, with a gap of "
        f"{shown(gap, '.3%')}, and takes {duration(seconds)} of work on one core."
    )
