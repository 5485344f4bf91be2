"""The results as Markdown, each beside its target."""

from collections.abc import Callable

from ..common import Record, markdown_table, marks
from .bench import QUICK_DAYS, QUICK_YEARS
from .tasks import overhead, projected

START, END = marks("benchmark")
Verdict = tuple[str, bool | None]

METHOD = """\
Each figure is from one run of the command in a process of its own, timed from start to exit, with an
empty run store and with numba's cache warm. Memory is the peak of the resident sets of all its
processes added together, sampled four times a second, so shared libraries count once for each process.
"Building models and moving data" is all work outside a solver's call, in the workers and in the
command's own process, over all work. A peer is stopped at 15 times Tailrace's time."""
REPLAY = """\
These are worked out, not measured. Each run's tasks are replayed in order with their measured times,
and the CPU time of the command's own process is added as if none of it overlapped them. A network's
delay is left out."""


def failure(run: Record) -> str | None:
    if not run["exit"]:
        return None
    output = run["output"].get("reference", run["output"])
    gap = "" if output.get("gap") is None else f" at a gap of {output['gap']:.3%}"
    return f"exit status {run['exit']} after {_time(run['seconds'])}{gap}"


def _time(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"


def used(run: Record) -> str:
    return f"{_time(run['seconds'])}, {run['peak_gb']:.1f} GB"


def _within(minutes: float | None = None, gb: float = float("inf")) -> Callable[[Record], Verdict]:
    def judge(run: Record) -> Verdict:
        gap = run["output"].get("gap")
        met = None if minutes is None else run["seconds"] <= 60 * minutes and run["peak_gb"] <= gb
        return used(run) + ("" if gap is None else f", gap {gap:.3%}"), met

    return judge


def _full_regret(run: Record) -> Verdict:
    tasks = run["output"]["tasks"]
    return f"{used(run)}, with {tasks['reused']} of {sum(tasks.values())} tasks from the store", None


def _peer(name: str, in_less_memory: bool) -> Callable[[Record], Verdict]:
    def judge(ours: Record) -> Verdict:
        peer = ours["peer"]
        if ours.get("disagreement"):
            return f"not comparable: {ours['disagreement']}", False
        if peer["exit"] and not peer["stopped"]:
            return f"not compared: {name} ended with {failure(peer)}", False
        ratio = peer["seconds"] / ours["seconds"]
        how = {None: "", "time": ", stopped", "memory": ", stopped for want of memory"}[peer["stopped"]]
        text = f"{'at least ' if how else ''}{ratio:.1f} times: {used(ours)} against {used(peer)}{how}"
        return text, ratio >= 10 and (not in_less_memory or ours["peak_gb"] < peer["peak_gb"])

    return judge


def _horizon(long: Record, short: Record) -> Verdict:
    time, memory = (long[name] / short[name] for name in ("seconds", "peak_gb"))
    text = f"{time:.1f} times the time and {memory:.2f} times the memory (2 years: {used(short)})"
    return text, time <= 12 and memory <= 2


def _workers(two: Record, one: Record) -> Verdict:
    ratio = one["seconds"] / two["seconds"]
    same = "the same plan" if one["plan_sha256"] == two["plan_sha256"] else "a different plan"
    return f"{ratio:.2f} times (one worker: {_time(one['seconds'])}), with {same}", ratio >= 1.7


def _overhead(run: Record) -> Verdict:
    return f"{overhead(run):.1%}", overhead(run) < 0.15


_FIVE = "Small case, `regret` with five reductions"
TARGETS: list[tuple[str, str, str, Callable[..., Verdict]]] = [
    ("Small case, `plan --gap 0.0005`", "15 minutes, 4 GB", "plan", _within(15, 4)),
    ("Small case, `evaluate --gap 0.0005` of one plan", "5 minutes", "evaluate", _within(5)),
    ("Small case, `plan --reduce days:30`", "2 minutes", "days", _within(2)),
    (f"{_FIVE} at the default gap", "45 minutes", "regret", _within(45)),
    ("Full case, `plan --gap 0.005`", "120 minutes, 16 GB", "full", _within(120, 16)),
    (
        "The first 3 hourly years of the small case, against the same LP solved whole by HiGHS",
        "10 times faster at a gap of 0.0005",
        "highs",
        _peer("HiGHS", False),
    ),
    (
        "The nearest model that PyPSA can express, solved by both to the same cost",
        "10 times faster, in less memory",
        "pypsa",
        _peer("PyPSA", True),
    ),
    ("20 years against 2", "at most 12 times the time and 2 times the memory", "plan two-years", _horizon),
    ("Two workers against one", "1.7 times faster", "plan one-worker", _workers),
    ("Building models and moving data", "under 15% of the time", "plan", _overhead),
    ("Small case, `plan --gap 0.0001`", "none", "tight", _within()),
    (f"{_FIVE} at `--gap 0.005`", "none", "regret-loose", _within()),
    (
        "Full case, `regret --reduce days:30 --gap 0.005`, after its `plan`",
        "none",
        "full-regret",
        _full_regret,
    ),
]
REPLAYED = {"plan": "Small case, `plan`", "regret": "Small case, `regret`", "full": "Full case, `plan`"}
REGRETS = {
    "regret": "the small case, at the default gap",
    "regret-loose": "the small case, at a gap of 0.005",
    "full-regret": "the full case, at a gap of 0.005",
}


def _judged(runs: list[Record | None], judge: Callable[..., Verdict], quick: bool) -> tuple[str, str]:
    if failures := [why for run in runs if run and (why := failure(run))]:
        return failures[0], "**failed**"
    if None in runs:
        return "not measured", ""
    text, met = judge(*runs)
    return text, "" if met is None or quick else "met" if met else "**missed**"


def _regrets(run: Record) -> str:
    def shown(value: float | None, form: str) -> str:
        return "unknown" if value is None else format(value, form)

    rows = [
        (
            f"`{row['name']}`" + ("" if row["status"] == "optimal" else " (stopped short)"),
            shown(row["regret"], ".3%"),
            f"{shown(row['regret_low'], '.3%')} to {shown(row['regret_high'], '.3%')}"
            + ("" if row["resolved"] else " (may be zero)"),
            shown(row["objective_error"], "+.3%"),
            shown(row["lost_load_mwh"], ",.0f"),
            _time(row["seconds"]),
            (row["main_part"] or "").replace("_", " "),
        )
        for row in run["output"]["reductions"]
    ]
    header = (
        "Reduction",
        "Regret",
        "Proven interval",
        "Objective error",
        "Lost load, MWh",
        "Time",
        "Mostly from",
    )
    reference = run["output"]["reference"]
    cost = shown(reference["cost"] and reference["cost"] / 1e9, ",.2f")
    return (
        f"{markdown_table(header, rows)}\n\nThe reference costs ${cost} billion, with a gap of "
        f"{shown(reference['gap'], '.3%')}, and took {_time(reference['seconds'])}. "
        "Times are work on one core."
    )


def method(results: dict[str, Record]) -> list[str]:
    machines = dict.fromkeys(
        f"{each['processor']}, {each['cores']} cores, {each['memory_gb']:.0f} GB, {each['system']}; "
        + ", ".join(f"{name} {number}" for name, number in each["versions"].items())
        for each in (run["machine"] for run in results.values())
    )
    runs = {**results, **{f"{row} (peer)": run["peer"] for row, run in results.items() if "peer" in run}}
    loads = {row: run["other_cpu_seconds"] / run["seconds"] for row, run in runs.items()}
    busy = ", ".join(f"`{row}` {load:.2f}" for row, load in loads.items() if load >= 0.1)
    quiet = "Other work on the machine took under 0.1 of a core in every run."
    return [
        *(run["note"] for run in results.values() if "note" in run),
        *(f"Hardware and versions: {machine}." for machine in machines),
        f"Cores that other work took during a run, where 0.1 or more on average: {busy}." if busy else quiet,
    ]


def report(results: dict[str, Record], quick: bool = False) -> str:
    rows = [
        (work, target, *_judged([results.get(row) for row in needs.split()], judge, quick))
        for work, target, needs, judge in TARGETS
    ]
    parts = [markdown_table(("Work", "Target", "Measured", "Result"), rows)]
    if quick:
        parts.insert(
            0, f"Quick mode: at most {QUICK_YEARS} years of {QUICK_DAYS} days, so no target is judged."
        )
    if results:
        parts += ["### Method", METHOD, *method(results)]
    replays = [
        (work, _time(run["seconds"]), *(_time(projected(run["trace"], cores)) for cores in (2, 40, 400)))
        for row, work in REPLAYED.items()
        if (run := results.get(row)) and not failure(run)
    ]
    if replays:
        header = ("Work", "Measured", "2 cores", "40 cores", "400 cores")
        parts += ["### More cores", markdown_table(header, replays), REPLAY]
    for row, title in REGRETS.items():
        if row in results and "reductions" in results[row]["output"]:
            parts += [f"### Regret on {title}", _regrets(results[row])]
    return "\n\n".join(parts)
