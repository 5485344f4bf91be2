"""A map of the nodes and lines. It has no coastlines, which would have to come from the network."""

from typing import Any

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError
from tailrace.figures.assets import TABLES, Planned, dataset_of, outline_of
from tailrace.figures.chart import FAINT, INK, Chart, NothingToDraw, Trace, axis, label, text
from tailrace.figures.colours import BLUE, MUTED
from tailrace.figures.traces import scatter
from tailrace.figures.yearly import capacities

_WIDEST, _LARGEST = 12, 40  # pixels
_OLD, _NEW = "#8c96a1", MUTED[6]
_MOST_LABELS = 40


def network_map(outcome: Planned, year: int | None = None) -> Chart:
    """Nodes sized by their capacity and lines by theirs, in a year: by default the last."""
    dataset = dataset_of(outcome)
    outline, years = outline_of(dataset, needed=True), dataset.indexes["year"]
    year = int(years[-1]) if year is None else year
    if year not in years:
        raise InputError(Fault("year", f"{year} is not in the plan", f"Give {years[0]} to {years[-1]}."))
    nodes = outline.tables["nodes"][["latitude", "longitude"]].astype(float)
    if len(nodes) < 2:
        raise NothingToDraw("The case has one node.")
    held = {kind: table.loc[year] for kind, table in capacities(dataset).items()}
    held["dam"] = outline.column("dams", "max_mw", dataset.indexes["dam"]).fillna(0)
    nodes["capacity_mw"] = 0.0
    for kind, mw in held.items():
        at = outline.column(TABLES[kind], "node", mw.index).to_numpy()
        nodes["capacity_mw"] += mw.groupby(at).sum().reindex(nodes.index, fill_value=0)
    lines = pd.DataFrame({"capacity_mw": dataset["line_capacity"].sel(year=year).to_pandas()})
    for column in ("from", "to", "initial_mw"):
        lines[column] = outline.column("lines", column, lines.index)

    placed = bool(nodes.notna().all(axis=None))
    turn = 2 * np.pi * np.arange(len(nodes)) / len(nodes)
    x, y = (nodes["longitude"], nodes["latitude"]) if placed else (-np.cos(turn), np.sin(turn))
    places = pd.DataFrame({"x": x, "y": y}, nodes.index)
    traces = [*_corridors(lines, places), *(_dams(outline.tables.get("dams")) if placed else [])]
    traces.append(_nodes(nodes["capacity_mw"], places))
    caption = f"A node's area shows its capacity, up to {nodes['capacity_mw'].max():,.0f} MW."
    if len(lines):
        widest = _by_corridor(lines)["capacity_mw"].max()
        caption += f" A line's width shows its own, up to {widest:,.0f} MW."
    if not placed:
        caption += " The nodes stand in a ring, as not all have a latitude and longitude."
    parts = [nodes.assign(kind="node"), *([lines.assign(kind="line")] if len(lines) else [])]
    columns = ["kind", "name", "from", "to", "latitude", "longitude", "initial_mw", "capacity_mw"]
    table = pd.concat(parts).rename_axis("name").reset_index().reindex(columns=columns)
    return Chart(f"Nodes and lines in {year}", caption, table, traces, _layout(places, placed))


def _by_corridor(lines: pd.DataFrame) -> pd.DataFrame:
    """Lines between the same two nodes would hide each other, so they are summed."""
    ends = np.sort(lines[["from", "to"]].to_numpy(object), axis=1)
    return lines[["capacity_mw", "initial_mw"]].groupby([ends[:, 0], ends[:, 1]]).sum()


def _corridors(lines: pd.DataFrame, places: pd.DataFrame) -> list[Trace]:
    if lines.empty:
        return []
    corridors = _by_corridor(lines)
    widest, traces = max(corridors["capacity_mw"].max(), 1e-9), []
    grown = corridors[corridors["capacity_mw"] > 1.001 * corridors["initial_mw"] + 0.5]
    layers = (
        ("line capacity added", _NEW, grown["capacity_mw"]),
        ("line capacity at the start", _OLD, corridors["initial_mw"][corridors["initial_mw"] > 0]),
    )
    for name, colour, widths in layers:
        for place, (ends, mw) in enumerate(widths.sort_values(ascending=False).items()):
            at, line = places.loc[list(ends)], {"color": colour, "width": max(1, _WIDEST * mw / widest)}
            trace = scatter("lines", name, at["x"], at["y"], line=line, hoverinfo="skip")
            traces.append(trace | {"legendgroup": name, "showlegend": place == 0})
    middles = np.array([places.loc[list(ends)].mean() for ends in corridors.index])
    told = [
        f"{text(one)} to {text(other)}: {now:,.0f} MW, from {first:,.0f}"
        for (one, other), now, first in corridors.itertuples()
    ]
    unseen = {"type": "scatter", "mode": "markers", "marker": {"opacity": 0, "size": 16}, "showlegend": False}
    traces.append(unseen | {"x": middles[:, 0], "y": middles[:, 1], "hovertext": told, "hoverinfo": "text"})
    return traces


def _dams(dams: pd.DataFrame | None) -> list[Trace]:
    if dams is None or (dams := dams.dropna(subset=["latitude", "longitude"])).empty:
        return []
    marker = {"symbol": "triangle-down", "size": 10, "color": BLUE, "line": {"color": "white", "width": 0.5}}
    told = {"hovertext": [text(name) for name in dams.index], "hoverinfo": "text"}
    return [scatter("markers", "dam", dams["longitude"], dams["latitude"], marker=marker) | told]


def _nodes(capacity: pd.Series, places: pd.DataFrame) -> Trace:
    sizes = np.maximum(7, _LARGEST * np.sqrt(capacity.clip(lower=0) / max(capacity.max(), 1e-9)))
    mode = "markers+text" if len(places) <= _MOST_LABELS else "markers"
    return scatter(mode, "node", places["x"], places["y"]) | {
        "text": [label(name) for name in places.index],
        "textposition": "top center",
        "textfont": {"color": INK, "shadow": "0 0 3px white, 0 0 3px white, 0 0 3px white, 0 0 3px white"},
        "cliponaxis": False,
        "marker": {"size": sizes, "color": "white", "opacity": 1, "line": {"color": INK, "width": 2}},
        "hovertext": [f"{text(name)}: {mw:,.0f} MW" for name, mw in capacity.items()],
        "hoverinfo": "text",
    }


def _layout(places: pd.DataFrame, placed: bool) -> dict[str, Any]:
    if not placed:
        hidden = {"visible": False, "range": [-1.35, 1.35]}
        flat = len(places) == 2
        yaxis = hidden | ({} if flat else {"scaleanchor": "x"})
        return {"height": 240 if flat else 460, "xaxis": hidden | {"range": [-1.5, 1.5]}, "yaxis": yaxis}
    stretch = 1 / max(0.2, np.cos(np.radians(places["y"].mean())))
    faint = {"zeroline": False, "tickfont": {"color": FAINT}}
    return {
        "height": 660 if len(places) > 6 else 480,
        "xaxis": axis("Longitude", "degrees east", **faint),
        "yaxis": axis("Latitude", "degrees north", scaleanchor="x", scaleratio=stretch, **faint),
    }
