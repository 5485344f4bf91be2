"""The saved rows as tables, and the picture."""

from pathlib import Path
from textwrap import fill

import numpy as np

from reductions.hydro.equivalents.methods import METHODS
from scripts.common import Record, markdown_table
from scripts.equivalents.rows import EXAMPLE_HOURS, EXAMPLE_METHODS, WESTERN_YEARS
from tailrace.console.terminal import duration
from tailrace.figures.equivalent import LINES
from tailrace.workflows.equivalents import EquivalentResult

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
_DEFAULTS = {
    "default": "`default`",
    "default-3": "`default`, three stations",
    "default-1": "`default`, one station",
}


def tables(rows: dict[str, Record]) -> dict[str, str]:
    """The text for each of the page's marks that has all its rows."""
    found = {}
    for name, table in {"example": _example, "se1": _se1, "brazil": _brazil, "western": _western}.items():
        try:
            found[name] = table(rows)
        except KeyError as missing:
            if missing.args[0].partition("/")[0] != name:
                raise
    machines = sorted({row["machine"]["processor"] for row in rows.values()})
    return found | {"machine": f"Measured on one thread of: {'; '.join(machines) or 'nothing yet'}."}


def _example(rows: dict[str, Record]) -> str:
    lines = []
    for method in EXAMPLE_METHODS:
        own = [rows[f"example/{hours}/{method}"] for hours in EXAMPLE_HOURS]
        errors = [f"{row[name]['mean_error_mw']:.2f}" for row in own for name in ("train", "test")]
        lines.append([f"`{method}`", _EXAMPLE.get(method, ""), *errors])
    means = [f"{row['mean_mw'][name]:.1f}" for row in own for name in ("train", "test")]
    lines.append(["The original's mean output", "78.2", *means])
    header = [text for hours in EXAMPLE_HOURS for text in (f"{hours} hours", "Held out")]
    return markdown_table(["Mean error, MWh/h", "The paper", *header], lines)


def _se1(rows: dict[str, Record]) -> str:
    lines = []
    for method, label in (_DEFAULTS | {name: f"`{name}`" for name in METHODS[1:]}).items():
        row = rows[f"se1/{method}"]
        test = row["test"]
        lines.append(
            [
                label,
                str(row["stations"]),
                f"{row['train']['hourly_error']:.2%}",
                f"**{test['hourly_error']:.2%}**",
                _SE1.get(method, ""),
                f"{test['energy_error']:.2%}",
                " / ".join(f"{100 * test[f'peak_capture_{level}']:.0f}" for level in (80, 90, 95)),
                "none" if test["false_peaks_90"] is None else f"{test['false_peaks_90']:.0%}",
                f"{test['revenue_error']:+.2%}",
                f"{test['time_ratio']:.0%}",
                f"{row['fit_seconds']:.0f}",
                f"{row['wall_seconds']:.0f}",
            ]
        )
    header = ["Method", "Stations", "Hourly error in training", "Hourly error", "The paper's", "Energy error"]
    header += [
        "Peak capture, % at 80 / 90 / 95",
        "False peaks at 90%",
        "Revenue error",
        "Solve time",
        "Fit, CPU s",
        "Whole run, wall s",
    ]

    def verdicts(row: Record) -> list[str]:
        test, n1 = row["test"], rows["se1/n1"]["test"]["hourly_error"]
        judged = (
            (test["hourly_error"] <= 0.05, f"{test['hourly_error']:.2%}"),
            (test["energy_error"] <= 0.01, f"{test['energy_error']:.2%}"),
            (test["peak_capture_90"] >= 0.6, f"{test['peak_capture_90']:.1%}"),
            (row["fit_seconds"] <= 600, f"{duration(row['fit_seconds'])} of CPU"),
        )
        cells = [f"{'met' if met else '**missed**'}: {figure}" for met, figure in judged]
        return [*cells, f"{test['hourly_error'] / n1:.2f}", f"{test['hourly_error_of_mean']:.1%}"]

    targets = (
        ("Hourly error", "7.75% at best", "5%"),
        ("Error in total energy", "0.5% to 3%", "1%"),
        ("Peak capture at 90%", "29%", "60%"),
        ("Time to fit", "3.8 to 5.7 hours", "10 minutes"),
        ("Hourly error over that of `n1`", "", ""),
        ("Hourly error as a share of the mean output", "", ""),
    )
    both = zip(targets, verdicts(rows["se1/default"]), verdicts(rows["se1/default-1"]), strict=True)
    summary = markdown_table(
        ["Held out", "Blom and Söder", "Target", "The default", "With one station"],
        [[*target, three, one] for target, three, one in both],
    )
    return f"{summary}\n\n{markdown_table(header, lines)}"


def _brazil(rows: dict[str, Record]) -> str:
    first = rows["brazil/energy"]
    seconds, objective = (first["test"][f"original_{name}"] for name in ("seconds", "objective"))
    lines = [
        ["Detailed", str(first["dams"]), f"{seconds:.2f}", "100%", f"{objective / 1e6:,.1f}", "100%", "", ""]
    ]
    for method, paper in _BRAZIL.items():
        row = rows[f"brazil/{method}"]
        took, earned = (row["test"][f"equivalent_{name}"] for name in ("seconds", "objective"))
        figures = [
            f"{took:.2f}",
            f"{took / seconds:.1%}",
            f"{earned / 1e6:,.1f}",
            f"{earned / objective:.1%}",
        ]
        lines.append(
            [f"`{method}`", str(row["stations"]), *figures, f"{row['test']['hourly_error']:.1%}", paper]
        )
    header = ["Model", "Stations", "CPU s", "Time", "Objective, million EUR", "Objective", "Hourly error"]
    classes = ", ".join(f"{count} {name}" for name, count in first["topology"].items())
    table = markdown_table([*header, "Härtel and Korpås: time, objective"], lines)
    return f"{table}\n\nThe classes of the systems: {classes}."


def _western(rows: dict[str, Record]) -> str:
    texts = []
    for dams in WESTERN_YEARS:
        if not (run := rows.get(f"western/{dams}")):
            continue
        lines = [
            [
                f"`{row['name']}`",
                str(row["stations"]),
                f"**{row['regret']:.3%}**",
                f"{row['regret_low']:.3%} to {row['regret_high']:.3%}",
                f"{row['objective_error']:+.2%}",
                f"{row['lost_load_mwh']:,.0f}",
            ]
            for row in run["reductions"]
        ]
        header = ["Reduction", "Stations", "Regret", "Proven interval", "Objective error", "Lost load, MWh"]
        full, span = run["reference"], f"{run['years']} years" if run["years"] > 1 else "year"
        about = (
            f"With 3 zones, {dams} dams and the first {span}, the full model costs "
            f"${full['cost'] / 1e9:.2f} billion, with a gap of {full['gap']:.3%} and "
            f"{full['lost_load_mwh']:,.0f} MWh of lost load. The run ended as `{run['status']}` after "
            f"{duration(run['cpu_seconds'])} of CPU and {duration(run['wall_seconds'])} on the clock."
        )
        texts += [fill(about, 120), markdown_table(header, lines)]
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
