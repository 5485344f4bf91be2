"""What each reduction costs, and why."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scenarios.regret.report import Regret, RegretReport
from tailrace.console.terminal import duration, percent
from tailrace.figures.assets import long_form, row_bar, visible
from tailrace.figures.chart import FAINT, INK, Chart, NothingToDraw, Trace, axis, label, ticks, words
from tailrace.figures.colours import nth_marker
from tailrace.figures.differences import differences
from tailrace.figures.numbers import interval
from tailrace.figures.traces import row_markers, scatter, stacked_rows
from tailrace.figures.yearly import part_fills

THRESHOLD = 0.005  # a regret that most studies can live with
SHORTEST = 1e-3  # seconds, for an axis that has no zero


@dataclass(frozen=True)
class ShareScale:
    """An axis in per cent. Where shares span decades it is even near zero and logarithmic beyond."""

    low: float
    high: float
    knee: float | None

    @classmethod
    def of(cls, shares: list[float | None]) -> "ShareScale":
        known = [100 * share for share in shares if share is not None]
        low, high = min([0, *known]), max([0.01, *known])
        most, least = max(high, -low), min(map(abs, known), default=0)
        return cls(low, high, 0.1 if most > max(3, 20 * least) else None)

    def __call__(self, share: float) -> float:
        return float(np.arcsinh(100 * share / self.knee)) if self.knee else 100 * share

    def bars(self, shares: Iterable[tuple[float, float | None, float | None]]) -> dict[str, Any]:
        """The error bars of shares, each with its proven ends. One with no proven top runs off the chart."""
        beyond = 10 * self(self.high / 100)
        ends = [
            (self(share) - self(low or 0), beyond if high is None else self(high) - self(share))
            for share, low, high in shares
        ]
        lengths = {"arrayminus": [down for down, _ in ends], "array": [up for _, up in ends]}
        return {"type": "data", "symmetric": False, "color": FAINT, "thickness": 1.5, "width": 5} | lengths

    def axis(self, title: str) -> dict[str, Any]:
        low, high = self(self.low / 100), self(self.high / 100)
        span = [low - 0.08 * (high - low), high + 0.08 * (high - low)]
        if not self.knee:
            return axis(title, "% of the best cost", range=span)
        steps = [step * 10.0**power for power in range(-1, 7) for step in ((1,) if self.low else (1, 3))]
        shown = [0, *steps, *(-step for step in steps)]
        marks = ticks([self(tick / 100) for tick in shown], [f"{tick:,g}" for tick in shown])
        return axis(title, "% of the best cost, log scale", range=span, **marks)


def _costed(report: RegretReport) -> list[tuple[int, Regret]]:
    rows = [(place, row) for place, row in enumerate(report.reductions) if row.regret is not None]
    if not rows:
        raise NothingToDraw("No reduction's regret is known.")
    return rows


def _point(place: int, row: Regret, x: float, scale: ShareScale) -> Trace:
    assert row.regret is not None
    told = (
        f"regret {percent(row.regret)}<br>proven from {interval(row.regret_low, row.regret_high)}"
        f"<br>objective error {percent(row.objective_error, '+')}<br>time {duration(row.seconds)}"
    )
    bars = scale.bars([(row.regret, row.regret_low, row.regret_high)])
    point = scatter("markers", label(row.name), [x], [scale(row.regret)], error_y=bars)
    return point | {"marker": nth_marker(place), "hovertext": [told], "hoverinfo": "text+name"}


def rule(name: str, x: list[float], y: list[float], dash: str) -> Trace:
    return scatter("lines", name, x, y, line={"color": INK, "dash": dash, "width": 1.2}, hoverinfo="skip")


def _regret_scale(rows: list[tuple[int, Regret]], *more: float) -> ShareScale:
    return ShareScale.of([*more, *(share for _, row in rows for share in (row.regret, row.regret_high))])


def time_frame(
    times: list[float], full: float, unit: str, scale: ShareScale, threshold: float
) -> tuple[list[Trace], dict[str, Any]]:
    """The rules and axes of regret against these times, where the full model takes `full`."""
    first, last = min(*times, full), max(*times, full)
    wide = last > 10 * first
    span = [first / 1.6, last * 1.6] if wide else [0, last * 1.1]
    xaxis = axis("Solve time on one core", unit, range=span)
    if wide:
        shown = [step * 10.0**power for power in range(-3, 8) for step in (1, 3)]
        xaxis = axis("Solve time on one core", f"{unit}, log scale", type="log", range=np.log10(span))
        xaxis |= ticks(shown, [f"{tick:,.10g}" for tick in shown])
    yaxis = scale.axis("Regret")
    rules = [
        rule(f"regret of {100 * threshold:g}%", span, [scale(threshold)] * 2, "dash"),
        rule("the full model's time", [full] * 2, yaxis["range"], "dot"),
    ]
    return rules, {"xaxis": xaxis, "yaxis": yaxis}


def regret_against_time(report: RegretReport, threshold: float = THRESHOLD) -> Chart:
    """Each reduction's regret, with its proven interval, against the work of solving it."""
    rows, full = _costed(report), max(report.reference.seconds, SHORTEST)
    scale, times = _regret_scale(rows, threshold), [max(row.seconds, SHORTEST) for _, row in rows]
    rules, layout = time_frame(times, full, "s", scale, threshold)
    points = [_point(place, row, time, scale) for (place, row), time in zip(rows, times, strict=True)]
    table = report.to_frame()[["seconds", "regret", "regret_low", "regret_high", "status"]].reset_index()
    caption = (
        "Lower is a better plan, and further left is quicker. The true regret is proven to lie within each "
        "bar, which the marker may hide."
    )
    return Chart("Regret against solve time", caption, table, [*points, *rules], layout)


def error_against_regret(report: RegretReport) -> Chart:
    """How far each reduced model's own cost is off, against what its plan truly costs."""
    rows = [(place, row) for place, row in _costed(report) if row.objective_error is not None]
    if not rows:
        raise NothingToDraw("No reduced model's own cost is known.")
    errors = [row.objective_error or 0.0 for _, row in rows]
    across, up = ShareScale.of([*errors, *(-error for error in errors)]), _regret_scale(rows)
    traces = [_point(place, row, across(error), up) for (place, row), error in zip(rows, errors, strict=True)]
    table = report.to_frame()[["objective_error", "regret", "regret_low", "regret_high"]].reset_index()
    caption = (
        "Objective error is how far a reduced model misjudges the cost; left of zero it is too hopeful. "
        "A small error does not prove a small regret."
    )
    layout = {"xaxis": across.axis("Objective error"), "yaxis": up.axis("Regret")}
    return Chart("Objective error against regret", caption, table, traces, layout)


def regret_by_part(report: RegretReport) -> Chart:
    """Each part of a plan's cost, less that of the best plan."""
    rows, best = [row for _, row in _costed(report)], abs(report.reference.cost or 0)
    names = pd.Index([row.name for row in rows], name="reduction")
    changes = pd.DataFrame([row.cost_changes for row in rows], names).fillna(0)
    shown = visible(changes, best).rename(columns=words)
    if shown.empty or not best:
        raise NothingToDraw("Every plan costs the same as the best, part by part.")
    fills = part_fills(list(report.reference.costs))
    traces = [row_bar(part, 100 * values / best, fills[part], "%") for part, values in shown.items()]
    traces.append(row_markers("regret: their sum", 100 * changes.sum(axis=1) / best, "%"))
    layout = stacked_rows(names, len(traces), "Change in cost", "% of the best cost", each=34, spare=0)
    table = long_form(changes, "part", "change_in_discounted_dollars")
    table["share_of_best_cost"] = table["change_in_discounted_dollars"] / best
    caption = "What each plan saves (left of zero) and what it pays for that (right), beside the best plan."
    return Chart("Regret by part of the cost", caption, table, traces, layout)


def plan_differences(report: RegretReport) -> Chart:
    """The capacity that each plan holds beyond the best plan's, and short of it, by technology."""
    return differences(report.reference, [(row.name, row.costed) for _, row in _costed(report)], "reduction")
