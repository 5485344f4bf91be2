"""Plans near the best cost, with the most or the least of a technology."""

import numpy as np

from scenarios.alternatives.report import Alternative, AlternativesReport
from tailrace.figures.assets import row_bar
from tailrace.figures.chart import INK, Chart, NothingToDraw, axis, names_axis, rows_height, scaled
from tailrace.figures.colours import SLATE, Fill
from tailrace.figures.differences import differences
from tailrace.figures.traces import row_markers


def title_of(row: Alternative) -> str:
    return f"{row.sense} {row.technology}"


def period_of(report: AlternativesReport) -> str:
    return "on average over the years" if report.year is None else f"in {report.year}"


def _found(report: AlternativesReport) -> list[Alternative]:
    if not (rows := [row for row in report.alternatives if row.result and row.mw is not None]):
        raise NothingToDraw("The search stopped before it had a plan.")
    return rows


def alternative_amounts(report: AlternativesReport) -> Chart:
    """How much of its technology each alternative holds, beside the cheapest plan and the proven limit."""
    rows = _found(report)
    mw = np.array([(row.mw, row.best_mw, row.bound_mw) for row in rows], float)
    size, unit = scaled(mw[np.isfinite(mw)], "MW")
    own, best, bound = mw.T / size
    limit = {"symbol": "line-ns", "size": 26, "line": {"color": INK, "width": 2}}
    traces = [
        row_bar("this plan", own, Fill(SLATE), unit) | {"width": 0.55},
        row_markers("the cheapest plan", best, unit),
        row_markers("proven limit", bound, unit, limit),
    ]
    layout = {
        "height": rows_height(len(rows)),
        "legend": {"itemsizing": "constant"},
        "xaxis": axis("Capacity", unit),
        "yaxis": names_axis(map(title_of, rows)),
    }
    caption = f"The technology's capacity {period_of(report)}. No plan within the budget passes the limit."
    return Chart("How far each technology can move", caption, report.to_frame(), traces, layout)


def alternative_differences(report: AlternativesReport) -> Chart:
    """The capacity that each alternative holds beyond the cheapest plan's, and short of it."""
    return differences(report.reference, [(title_of(row), row.result) for row in _found(report)], "plan")
