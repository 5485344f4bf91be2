"""A diagram of the rivers: a row for each dam, with its storage and power beside it."""

from typing import Any

import numpy as np
import pandas as pd

from tailrace.figures.assets import dataset_of, outline_of
from tailrace.figures.chart import INK, Chart, Trace, Unused, axis, names_axis, text
from tailrace.figures.colours import BLUE, MUTED
from tailrace.figures.traces import plain_bars, scatter

_Point = tuple[float, float]


def river_diagram(outcome: Any) -> Chart:
    """Where the water goes, for a plan, a regret run or a river's schedule."""
    dataset = dataset_of(outcome)
    if not dataset.sizes.get("dam"):
        raise Unused
    outline = outline_of(dataset, needed=True)
    dams, pumps = outline.tables["dams"], outline.tables.get("pumps", pd.DataFrame(columns=["from", "to"]))
    places = dam_places(dams)
    dams, rows = dams.loc[list(places)], np.arange(len(dams))
    stores = dams["draws_from"] == ""
    unit = dataset["storage"].attrs.get("units", "") if "storage" in dataset else ""

    def sea(dam: str) -> _Point:
        return places[dam][0], places[dam][1] + 0.7

    def route(dam: str, below: str) -> list[_Point]:
        (lane, row), (to_lane, to_row) = places[dam], places.get(below, sea(dam))
        return [(lane, row), (lane, max(row, to_row - 1)), (to_lane, to_row)]

    spills = dams[(dams["spill_to"] != "") & (dams["spill_to"] != dams["downstream"])]["spill_to"]
    rivers = [route(dam, below) for dam, below in dams["downstream"].items()]
    rivers += [[places[home], places[dam]] for dam, home in dams["draws_from"][~stores].items()]
    mouths = np.array([sea(dam) for dam in dams.index[dams["downstream"] == ""]])
    lifts = [(places.get(low, sea(high)), places[high]) for low, high in pumps[["from", "to"]].to_numpy()]
    mouth, bar = {"symbol": "triangle-down", "size": 11, "color": BLUE}, {"width": 0.6, "showlegend": False}
    traces = [
        _paths("river", rivers, {"color": BLUE, "width": 2.5}) | {"showlegend": False},
        *_arcs("spill", [(places[dam], places.get(to, sea(dam))) for dam, to in spills.items()], "dot", 2),
        *_arcs("pump", lifts, "dash", 6),
        scatter("markers", "to the sea", mouths[:, 0], mouths[:, 1], marker=mouth, hoverinfo="skip"),
        *_markers("dam", "circle", dams[stores], places),
        *_markers("further plant or bypass", "square", dams[~stores], places),
        plain_bars(dams["max_storage"].where(stores).to_numpy(float), MUTED[5], unit, xaxis="x2", **bar),
        plain_bars(dams["max_mw"].to_numpy(float), BLUE, "MW", xaxis="x3", **bar),
    ]
    lanes = max(lane for lane, _ in places.values())
    width = float(np.clip(0.14 + 0.05 * lanes, 0.2, 0.4))
    middle, top = (1 + width) / 2, {"side": "top", "anchor": "y", "rangemode": "tozero", "nticks": 5}
    layout = {
        "height": max(300, 150 + 24 * len(dams)),
        "legend": {"orientation": "h", "x": 0, "y": 0, "yanchor": "top"},
        "margin": {"t": 80},
        "xaxis": {"visible": False, "domain": [0, width], "range": [-1, lanes + 0.6], "fixedrange": True},
        "xaxis2": axis("Storage", unit, domain=[width + 0.02, middle - 0.03], **top),
        "xaxis3": axis("Most output", "MW", domain=[middle + 0.03, 1], **top),
        "yaxis": names_axis(dams.index, range=[rows[-1] + 1.1, -0.6], showgrid=True),
    }
    columns = ["node", "downstream", "travel_hours", "draws_from", "spill_to", "max_storage", "max_mw"]
    table = dams[columns].rename(columns={"max_storage": f"max_storage_{unit}".rstrip("_")})
    caption = (
        "Water flows down the page, and tributaries join from the right. Point at a dam for its travel time."
    )
    return Chart("The river", caption, table.rename_axis("dam").reset_index(), traces, layout)


def dam_places(dams: pd.DataFrame) -> dict[str, _Point]:
    """Each dam's lane and row, from the top. The longest branch keeps its lane, so no river crosses a dam."""
    above: dict[str, list[str]] = {name: [] for name in ("", *dams.index)}
    plants: dict[str, list[str]] = {name: [] for name in dams.index}
    for dam, below, home in zip(dams.index, dams["downstream"], dams["draws_from"], strict=True):
        (plants[home] if home else above[below]).append(dam)
    upstream = [""]
    length: dict[str, int] = {}
    for dam in upstream:
        upstream += above[dam]
    for dam in reversed(upstream):
        above[dam].sort(key=lambda name: -length[name])
        length[dam] = 1 + max((length[name] for name in above[dam]), default=0)

    # From the sea upwards, with the last tributary first, which reversed is from the top down.
    upwards, waiting = [], [(dam, 0.0) for dam in above[""]]
    while waiting:
        dam, lane = waiting.pop()
        upwards += [*((plant, lane + 0.5) for plant in reversed(plants[dam])), (dam, lane)]
        waiting += [(name, lane + place) for place, name in enumerate(above[dam])]
    return {dam: (lane, float(row)) for row, (dam, lane) in enumerate(reversed(upwards))}


def _paths(name: str, paths: list[Any], line: dict[str, Any]) -> Trace:
    points = np.array([point for path in paths for point in (*path, (np.nan, np.nan))])
    return scatter("lines", name, points[:, 0], points[:, 1], line=line, hoverinfo="skip")


def _arcs(name: str, ends: list[tuple[_Point, _Point]], dash: str, colour: int) -> list[Trace]:
    """Routes beside the river, bowed to its left."""
    along = np.linspace(0, 1, 13)[:, None]
    bow = np.sin(np.pi * along) * [-0.6, 0]
    arcs = [np.array(start) * (1 - along) + np.array(end) * along + bow for start, end in ends]
    return [_paths(name, arcs, {"color": MUTED[colour], "width": 2, "dash": dash})] if ends else []


def _markers(name: str, symbol: str, dams: pd.DataFrame, places: dict[str, _Point]) -> list[Trace]:
    told = [
        f"{text(dam)}, at {text(node)}<br>" + (f"{hours:g} h to {text(below)}" if below else "to the sea")
        for dam, node, below, hours in dams[["node", "downstream", "travel_hours"]].itertuples()
    ]
    marker = {"symbol": symbol, "size": 10, "color": "white", "line": {"color": INK, "width": 1.8}}
    x, y = ([places[dam][side] for dam in dams.index] for side in (0, 1))
    return [scatter("markers", name, x, y, marker=marker, hovertext=told, hoverinfo="text")] if told else []
