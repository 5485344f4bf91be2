"""The page's pictures. Each function gives None until it has something measured to draw."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter
from PIL import Image

from networks.io.files import atomic_file
from scenarios.regret.report import Regret

from .parts import AUTO, DAM, FEATURES, FULL, SCALINGS, Design, days
from .records import WEEKS
from .sheets import Sheet
from .tables import label

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, YELLOW = "#56B4E9", "#D55E00", "#F0E442"
SCALING_STYLES = dict(zip(SCALINGS, ((BLUE, "o"), (ORANGE, "s"), (GREEN, "^"), (PINK, "D")), strict=True))
COST_GROUPS = {
    "Generators": (BLUE, ("generation_capacity", "retirement")),
    "Lines": (YELLOW, ("transmission_capacity",)),
    "Operation": (GREEN, ("operation",)),
    "Carbon": (SKY, ("carbon",)),
    "Lost load": (RED, ("lost_load",)),
    "Missed limits": ("black", ("shortfalls",)),
}
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
SEASONS = colormaps["viridis"].resampled(24)
SHOWN_YEARS = 4
LINEAR_BELOW = 0.1  # per cent; a regret's axis is logarithmic above this


def save(figure: Figure, path: Path) -> None:
    """As a PNG with a palette, which is a third of the size."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=90)
    image = (
        Image.open(drawn).convert("RGB").quantize(96, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    )
    with atomic_file(path, overwrite=True) as draft:
        image.save(draft, optimize=True)


def storage(sheet: Sheet, _: Design) -> Figure | None:
    if sheet.report is None:
        return None
    figure = _figure(sheet, f"{DAM} under each form of production", 5)
    axes = figure.subplots(2, 2, sharex="col", sharey="row", width_ratios=(5, 2), height_ratios=(1, 2))

    def draw(pair: Sequence[Axes], weekly: list[list[int]], **style: object) -> None:
        first = np.ravel(weekly[:SHOWN_YEARS])
        pair[0].plot((np.arange(len(first)) + 0.5) / WEEKS, first, **style)
        pair[1].plot(
            (np.arange(WEEKS) + 0.5) * 12 / WEEKS, np.mean(weekly, axis=0), **style | {"label": None}
        )

    draw(axes[0], sheet.done[FULL]["inflow"], color="black", linewidth=1)
    forms = {FULL: ("quadratic", SKY, "-", 3.5), "head:linear": ("linear", "black", "--", 1.2)}
    for spec, (name, colour, dashes, width) in (forms | {"head:flow": ("flow", RED, "-", 1.2)}).items():
        if spec in sheet.done:
            draw(axes[1], sheet.done[spec]["storage"], label=name, color=colour, ls=dashes, lw=width)
    shown = min(sheet.years, SHOWN_YEARS)
    axes[0, 0].set(ylabel="Natural inflow, kcfs", ylim=(0, None), title="Week by week")
    axes[0, 1].set(title="Mean of all years")
    axes[1, 0].set(ylabel="Storage, kaf", xlabel="Years from the start", xticks=range(shown + 1))
    axes[1, 0].set(xlim=(0, shown), ylim=(0, None))
    axes[1, 1].set(xlim=(0, 12), xticks=range(0, 12, 3), xticklabels=MONTHS[::3])
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def errors(sheet: Sheet, design: Design) -> Figure | None:
    regrets, counts = sheet.regrets, (*design.counts, design.most)
    if not regrets:
        return None
    figure = _figure(sheet, "What clustered days seem to cost, and what they do cost", 4.6)
    seeming, real = figure.subplots(1, 2, sharex=True)
    methods = [(scaling, features) for scaling in SCALINGS for features in FEATURES]
    drawn = []
    for offset, (scaling, features) in zip(np.linspace(-0.33, 0.33, len(methods)), methods, strict=True):
        for position, count in enumerate(counts):
            if row := regrets.get(days(count, scaling, features)):
                style, at = _style(scaling, features), position + offset * (count != design.most)
                seeming.plot(at, 100 * row.objective_error, **style)
                real.errorbar(at, 100 * row.regret, _reach(row), capsize=2, **style)
                drawn.append(row)
    seeming.axhline(0, color="black", linewidth=0.8)
    seeming.set(ylabel="Objective error, %")
    real.set(ylabel="Regret and its proven interval, %")
    _regret_axis(real, "y", drawn)
    for axes in (seeming, real):
        axes.set(xticks=range(len(counts)), xticklabels=counts, xlabel="Days a year")
        axes.set_xticks(np.arange(len(counts) + 1) - 0.5, minor=True)
        axes.tick_params(axis="x", which="both", length=0)
        axes.grid(axis="x", which="minor", color="0.85")
    keys = [Line2D([], [], label=", ".join(method), **_style(*method)) for method in methods]
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False)
    return figure


def costs(sheet: Sheet, design: Design) -> Figure | None:
    if sheet.report is None:
        return None
    figure = _figure(sheet, "The parts of the cost, with inflow as a feature", 6)
    grid = figure.subplots(2, 2, sharey=True)
    for pair, scaling in zip(grid, ("linear", "capacity"), strict=True):
        rows = {n: sheet.regrets.get(days(n, scaling)) for n in (*design.counts, design.most)}
        steps = {"reduced": "as the reduced model sees it", "costed": "its plan in the full model"}
        for axes, (step, title) in zip(pair, steps.items(), strict=True):
            bars = {str(count): getattr(row, step).costs for count, row in rows.items() if row}
            bars["all"] = sheet.report.reference.costs
            top = np.zeros(len(bars))
            for name, (colour, members) in COST_GROUPS.items():
                billions = np.array([sum(bar[part] for part in members) / 1e9 for bar in bars.values()])
                stack = axes.bar(list(bars), billions, 0.65, top, color=colour, label=name)
                top = top + billions
            axes.bar_label(stack, [f"{total:,.1f}" for total in top], padding=2)
            axes.set(title=f"{scaling.capitalize()} scaling, {title}", xlabel="Days a year")
        pair[0].set(ylabel="Discounted cost, $ billion")
    grid[0, 0].set_ylim(0, 1.15 * max(axes.dataLim.y1 for axes in grid.flat))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    return figure


def calendars(sheet: Sheet, design: Design) -> Figure | None:
    specs = [
        days(design.usual, scaling, features) for features in FEATURES for scaling in ("linear", "capacity")
    ]
    return _calendars(sheet, specs)


def auto_calendars(sheet: Sheet, design: Design) -> Figure | None:
    return _calendars(sheet, [design.auto_budget, AUTO])


def intervals(sheet: Sheet, _: Design) -> Figure | None:
    rows = [sheet.regrets[spec] for spec in sheet.specs if spec in sheet.regrets]
    if not rows:
        return None
    figure = _figure(sheet, "The regret of each choice of days", 1.4 + 0.22 * len(rows))
    axes = figure.subplots()
    for position, row in enumerate(rows):
        method = label(row.name).split(", ")[1:]
        style = _style(*method) if method else {"color": "black", "marker": "*", "markersize": 9}
        axes.errorbar(100 * row.regret, position, xerr=_reach(row), capsize=2, **style)
    axes.set_yticks(range(len(rows)), [label(row.name) for row in rows])
    axes.set(xlabel="Regret and its proven interval, %", ylim=(len(rows) - 0.4, -0.6))
    _regret_axis(axes, "x", rows)
    return figure


def _calendars(sheet: Sheet, specs: Sequence[str]) -> Figure | None:
    found = {spec: sheet.done[spec]["calendar"] for spec in specs if spec in sheet.done}
    if not found:
        return None
    year, lines = next(iter(found.values()))["year"], (len(found) + 1) // 2
    figure = _figure(sheet, f"The clusters of {year}, with a dot on each prototype", 0.7 + 2.4 * lines)
    panels = [figure.add_subplot(lines, min(2, len(found)), at + 1) for at in range(len(found))]
    for axes, (spec, calendar) in zip(panels, found.items(), strict=True):
        prototypes = pd.DatetimeIndex([f"{year}-{date}" for date in calendar["prototypes"]])
        months = (prototypes.month - 1 + (prototypes.day - 0.5) / prototypes.days_in_month).to_numpy()
        clusters = np.array(calendar["clusters"])
        shade = np.where(clusters < 0, np.nan, months[clusters])
        image = axes.imshow(shade, SEASONS, vmin=0, vmax=12, extent=(0.5, 31.5, 11.5, -0.5), aspect="auto")
        month, day = np.nonzero(np.diff(clusters))
        axes.vlines(day + 1.5, month - 0.5, month + 0.5, color="white", linewidth=0.8, antialiased=False)
        axes.hlines(np.arange(11) + 0.5, 0.5, 31.5, color="white", linewidth=1.6, antialiased=False)
        axes.plot(prototypes.day, prototypes.month - 1, "o", ms=5, mfc="white", mec="black")
        axes.set(title=label(spec), xlabel="Day of the month", yticks=range(12), yticklabels=MONTHS)
        axes.tick_params(labelsize=8)
    bar = figure.colorbar(image, ax=panels, label="Date of the day's prototype", aspect=15 * lines, pad=0.02)
    bar.set_ticks(np.arange(12) + 0.5, labels=MONTHS, size=8)
    return figure


def _figure(sheet: Sheet, title: str, height: float) -> Figure:
    figure = Figure((10, height), layout="constrained")
    figure.suptitle(f"{title} (horizon: {sheet.years} year{'s' * (sheet.years > 1)})", fontweight="bold")
    return figure


def _style(scaling: str, features: str) -> dict[str, object]:
    colour, marker = SCALING_STYLES[scaling]
    return {"color": colour, "marker": marker, "mfc": colour if features == "inflow" else "white", "ls": ""}


def _reach(row: Regret) -> list[list[float]]:
    """How far the interval reaches each way, in per cent. An end that is not proven is not drawn."""
    ends = (row.regret_low, row.regret_high)
    return [[np.nan if end is None else 100 * abs(end - row.regret)] for end in ends]


def _regret_axis(axes: Axes, which: str, rows: Sequence[Regret]) -> None:
    highest = max(100 * (row.regret_high or row.regret) for row in rows)
    getattr(axes, f"set_{which}scale")("symlog", linthresh=LINEAR_BELOW, subs=range(2, 10))
    axes.set(**{f"{which}lim": (-0.05 * LINEAR_BELOW, max(1.5 * highest, 1.1 * LINEAR_BELOW))})
    getattr(axes, f"{which}axis").set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.grid(axis=which, color="0.85")
