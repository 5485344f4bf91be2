"""The saved rows as tables, and the picture."""

from pathlib import Path

import numpy as np

from reductions.hydro.equivalents.methods import METHODS
from scripts.benchmarks.table import hardware, regret_cells
from scripts.common import Record, markdown_table
from tailrace.figures.equivalent import LINES
from tailrace.workflows.equivalents import EquivalentResult

EXAMPLE_METHODS = ("composite", "composite-2", "two-station", "two-station-split")
EXAMPLE_HOURS = (6, 24)
WESTERN_YEARS = {6: 2, 35: 1}  # by the number of dams

# What the papers report.
_EXAMPLE = {"composite": "7.36", "two-station": "2.88 and 3.19", "two-station-split": "1.55 and 1.14"}
_SE1 = {
    "direct": "15.1%",
    "o1": "8.29%",
    "o2-95": "8.21%",
    "o2-99": "8.84%",
    "n1": "8.42%",
    "n1-3": "8.45%",
    "n2": "8.32%",
    "n3": "7.75%",
}
_BRAZIL = {"energy": "10.9%, 94.2%", "clustered": "1.3%, 92.0%"}
_DEFAULTS = ("default", "default-3", "default-1")  # with its own number of stations, with three and with one


def tables(rows: dict[str, Record]) -> dict[str, str]:
    """The text for each of the page's marks that has all its rows."""
    found = {}
    for name, table in {"example": _example, "se1": _se1, "brazil": _brazil, "western": _western}.items():
        try:
            found[name] = table(rows)
        except KeyError as missing:
            if missing.args[0].partition("/")[0] != name:
                raise
    return found | {"machine": hardware(rows.values())}


def _example(rows: dict[str, Record]) -> str:
    columns = {
        f"{hours} hours, {label}": (hours, name)
        for hours in EXAMPLE_HOURS
        for name, label in (("train", "training"), ("test", "held out"))
    }
    lines, first = [], "Mean error, MWh/h"
    for method in EXAMPLE_METHODS:
        own = {column: (rows[f"example/{hours}/{method}"], name) for column, (hours, name) in columns.items()}
        errors = {column: f"{row[name]['mean_error_mw']:.2f}" for column, (row, name) in own.items()}
        lines.append({first: f"`{method}`", "The paper": _EXAMPLE.get(method, "")} | errors)
    means = {column: f"{row['mean_mw'][name]:.1f}" for column, (row, name) in own.items()}
    return markdown_table([*lines, {first: "The original's mean output", "The paper": "78.2"} | means])


def _se1(rows: dict[str, Record]) -> str:
    def line(method: str) -> dict[str, str]:
        row = rows[f"se1/{method}"]
        test, false_peaks = row["test"], row["test"]["false_peaks_90"]
        peaks = (f"{100 * test[f'peak_capture_{level}']:.0f}" for level in (80, 90, 95))
        return {
            "Method": "`default`" if method in _DEFAULTS else f"`{method}`",
            "Stations": str(row["stations"]),
            "Hourly error in training": f"{row['train']['hourly_error']:.2%}",
            "Hourly error": f"**{test['hourly_error']:.2%}**",
            "The paper's": _SE1.get(method, ""),
            "Over that of `n1`": f"{test['hourly_error'] / rows['se1/n1']['test']['hourly_error']:.2f}",
            "Of the mean output": f"{test['hourly_error_of_mean']:.1%}",
            "Energy error": f"{test['energy_error']:.2%}",
            "Peak capture, % at 80 / 90 / 95": " / ".join(peaks),
            "False peaks at 90%": "none" if false_peaks is None else f"{false_peaks:.0%}",
            "Revenue error": f"{test['revenue_error']:+.2%}",
            "Solve time": f"{test['time_ratio']:.0%}",
            "Fit, CPU s": f"{row['fit_seconds']:.0f}",
        }

    return markdown_table(map(line, (*_DEFAULTS, *METHODS[1:])))


def _brazil(rows: dict[str, Record]) -> str:
    first = rows["brazil/energy"]

    def line(model: str, stations: int, test: Record, side: str) -> dict[str, str]:
        took, earned = test[f"{side}_seconds"], test[f"{side}_objective"]
        return {
            "Model": model,
            "Stations": str(stations),
            "CPU s": f"{took:.2f}",
            "Time": f"{took / first['test']['original_seconds']:.1%}",
            "Objective, million EUR": f"{earned / 1e6:,.1f}",
            "Objective": f"{earned / first['test']['original_objective']:.1%}",
        }

    lines = [line("Detailed", first["dams"], first["test"], "original")]
    for method, paper in _BRAZIL.items():
        row = rows[f"brazil/{method}"]
        more = {
            "Hourly error": f"{row['test']['hourly_error']:.1%}",
            "Härtel and Korpås: time, objective": paper,
        }
        lines.append(line(f"`{method}`", row["stations"], row["test"], "equivalent") | more)
    classes = ", ".join(f"{count} {name}" for name, count in first["topology"].items())
    return f"{markdown_table(lines)}\n\nThe classes of the systems: {classes}."


def _western(rows: dict[str, Record]) -> str:
    texts = []
    for dams in WESTERN_YEARS:
        if run := rows.get(f"western/{dams}"):
            full, span = run["reference"], f"{run['years']} years" if run["years"] > 1 else "year"
            texts += [
                f"With 3 zones, {dams} dams and the first {span}, the full model costs "
                f"${full['cost'] / 1e9:.2f} billion, with a gap of {full['gap']:.3%} and "
                f"{full['lost_load_mwh']:,.0f} MWh of lost load."
                + ("" if run["status"] == "optimal" else f" The run ended as `{run['status']}`."),
                markdown_table(
                    regret_cells(row) | {"Stations": str(row["stations"])} for row in run["reductions"]
                ),
            ]
    if not texts:
        raise KeyError("western")
    return "\n\n".join(texts)


def draw(result: EquivalentResult, path: Path) -> None:
    """The first two weeks of the first held-out scenario, and the duration curves of them all."""
    from matplotlib.figure import Figure

    held = result.schedules[result.schedules["set"] == "test"]
    weeks, figure = held[:336], Figure(figsize=(11, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(2.2, 1))
    for model, line in LINES.items():
        style = {"color": line["color"], "linewidth": 1.0, "label": model.capitalize()}
        left.step(np.arange(len(weeks)) / 24, weeks[f"{model}_mw"], where="post", **style)
        right.plot(np.linspace(0, 100, len(held)), np.sort(held[f"{model}_mw"])[::-1], **style)
    left.set(xlabel=f"Days from {weeks['time'].iloc[0]:%Y-%m-%d}", ylabel="Output (MW)", title="Schedules")
    right.set(xlabel="Share of the held-out hours (%)", title="Duration curves")
    right.legend(frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
