"""Records of measured processes as Markdown: time, memory, and the ratio to a peer."""

from collections.abc import Iterable, Mapping

from tailrace.console.terminal import duration

from ..common import Record, markdown_table


def failure(run: Record) -> str | None:
    """Why a row failed, from a process's exit status or a solve's own."""
    if not run.get("exit"):
        return run["status"] if run.get("status") in ("failed", "stalled") else None
    output = run["output"].get("reference", run["output"])
    gap = "" if output.get("gap") is None else f" at a gap of {output['gap']:.3%}"
    return f"exit status {run['exit']} after {duration(run['seconds'])}{gap}"


def used(run: Record) -> str:
    return f"{duration(run['seconds'])}, {run['peak_gb']:.1f} GB"


def measured(run: Record) -> str:
    """A run's time and memory, with its gap, or with its ratio to the run under its key `peer`."""
    if why := failure(run):
        return f"**failed**: {why}"
    if not (peer := run.get("peer")):
        gap = run["output"].get("gap")
        return used(run) + ("" if gap is None else f", gap {gap:.3%}")
    if run.get("disagreement"):
        return f"not comparable: {run['disagreement']}"
    if peer["exit"] and not peer["stopped"]:
        return f"not compared: the peer ended with {failure(peer)}"
    how = {None: "", "time": ", stopped", "memory": ", stopped for want of memory"}[peer["stopped"]]
    ratio = f"{'at least ' if how else ''}{peer['seconds'] / run['seconds']:.1f} times as fast"
    return f"{ratio}: {used(run)} against {used(peer)}{how}"


def hardware(runs: Iterable[Record]) -> str:
    machines = dict.fromkeys(
        f"Hardware and versions: {each['processor']}, {each['cores']} cores, {each['memory_gb']:.0f} GB, "
        f"{each['system']}; {', '.join(' '.join(pair) for pair in sorted(each['versions'].items()))}."
        for each in (run["machine"] for run in runs)
    )
    return "\n\n".join(machines)


def summary(results: Mapping[str, Record], titles: Mapping[str, str] = {}) -> dict[str, str]:
    """A line for each row, and then the rows' notes and the hardware. A title may stand for a row not run."""
    lines = [
        {
            "Row": f"`{row}`",
            "Work": titles.get(row, ""),
            "Measured": measured(results[row]) if row in results else "not measured",
        }
        for row in {**titles, **results}
    ]
    runs = [*results.values(), *(run["peer"] for run in results.values() if "peer" in run)]
    load = max((run["other_cpu_seconds"] / run["seconds"] for run in runs), default=0)
    about = [*(run["note"] for run in runs if "note" in run), hardware(results.values())]
    about += [f"Other work on the machine took up to {load:.1f} of its cores during a run."] * (load >= 0.1)
    return {"benchmark": markdown_table(lines), "setting": "\n\n".join(about)}


def shown(value: float | None, form: str) -> str:
    return "unknown" if value is None else format(value, form)


def regret_cells(row: Record) -> dict[str, str]:
    """One reduction of `tailrace regret --json`."""
    interval = f"{shown(row['regret_low'], '.3%')} to {shown(row['regret_high'], '.3%')}"
    return {
        "Reduction": f"`{row['name']}`"
        + ("" if row.get("status", "optimal") == "optimal" else " (stopped short)"),
        "Regret": shown(row["regret"], ".3%"),
        "Proven interval": interval + ("" if row.get("resolved", True) else " (may be zero)"),
        "Objective error": shown(row["objective_error"], "+.3%"),
        "Lost load, MWh": shown(row["lost_load_mwh"], ",.0f"),
    }
