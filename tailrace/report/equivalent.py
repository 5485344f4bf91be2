"""The head of an equivalent's report."""

from typing import Any

import pandas as pd

from networks.wording import plural
from tailrace.console.terminal import duration, energy
from tailrace.figures.equivalent import SETS
from tailrace.figures.numbers import megawatts
from tailrace.report.head import MOST_ROWS, Summary, Table
from tailrace.results.equivalent import SavedEquivalent

# The columns of the table of scores: a heading, a metric and its form.
_SCORES = (
    ("Hourly error", "hourly_error", ".2%"),
    ("Energy error", "energy_error", ".2%"),
    ("Revenue error", "revenue_error", "+z.2%"),
    ("Peaks caught", "peak_capture_90", ".1%"),
    ("False peaks", "false_peaks_90", ".1%"),
    ("Solve time", "time_ratio", ".1%"),
)
_MEANING = (
    "Hourly error is the mean difference in output, as a share of the original's highest. A peak is an "
    "hour at 90% or more of that highest output, in its scenario. Solve time is a share of the original's."
)


def _scores(row: Any) -> dict[str, str]:
    return {name: "none" if pd.isna(row[key]) else format(row[key], form) for name, key, form in _SCORES}


def _stations(stations: list[tuple[str, Any]]) -> Table:
    """A row for each station at its node. Pumps have a column only if there are any."""
    pumps = any(one["pump_mw"] for _, one in stations)
    rows = [
        [one["name"], node, megawatts(one["capacity_mw"]), energy(one["storage_mwh"])]
        + [megawatts(one["pump_mw"])] * pumps
        for node, one in stations[:MOST_ROWS]
    ]
    some = f": the first {MOST_ROWS} of {len(stations)}" if len(stations) > MOST_ROWS else ""
    header = ["Station", "Node", "Capacity", "Storage"] + ["Pumps"] * pumps
    return Table(f"Stations{some}", header, rows, "<<>>>")


def equivalent_summary(saved: SavedEquivalent) -> Summary:
    record, fit = saved.record, saved.record["equivalent"]
    test, scores = fit["test"], _scores(fit["test"])
    stations = [(each["node"], one) for each in fit["equivalents"] for one in each["stations"]]
    dams = sum(len(each["replaces"]) for each in fit["equivalents"])
    answer = (
        f"With {plural(len(stations), 'station')} in place of {plural(dams, 'dam')}, output is off by "
        f"{megawatts(test['mean_error_mw'])} in the average held-out hour"
    )
    answer += (
        "." if test["hourly_error"] is None else f": {scores['Hourly error']} of the original's highest."
    )
    sets = {name.capitalize(): fit[key] for key, name in SETS.items()}
    rows = [
        [name, f"{own['scenarios']:,}", f"{own['hours']:,}", *_scores(own).values()]
        for name, own in sets.items()
    ]
    header = ["Set", "Scenarios", "Hours", *scores]
    tables = [Table("How closely it follows the original", header, rows, "<" + ">" * 8), _stations(stations)]
    figures = [
        ["Method", fit["method"]],
        *([f"{name}, held out", scores[name]] for name in ("Hourly error", "Revenue error", "Solve time")),
        ["Work to fit, on one core", duration(fit["fit_seconds"])],
    ]
    remarks = [_MEANING]
    remarks += [
        f"{each['name']} stands for {'; '.join(each['replaces'])}." for each in fit["equivalents"][:MOST_ROWS]
    ]
    remarks += [f"Warning: {text}" for text in fit["warnings"]]
    remarks += [f"Note: {text}" for text in record["notes"]]
    return Summary("Equivalent", record["case"], answer, (), figures, tables, remarks)
