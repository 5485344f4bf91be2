"""A chart and the table behind it.

A chart is built as plain dictionaries, which the report embeds as they are. plotly's own objects, which are
slow to load and to check, are made only for Python.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from networks.wording import for_caller
from tailrace.console.terminal import words as words

if TYPE_CHECKING:
    import plotly.graph_objects as go

Trace = dict[str, Any]

INK, FAINT = "#1c2733", "#66727f"
LONGEST_LABEL = 44
_AXIS = {
    "gridcolor": "#e6e9ed",
    "zerolinecolor": "#9aa4af",
    "linecolor": "#9aa4af",
    "automargin": True,
    "ticklabelstandoff": 4,
    "exponentformat": "none",
    "separatethousands": True,
    "title": {"standoff": 10, "font": {"size": 14}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 70, "r": 20, "t": 34, "b": 50},
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}
_LARGER = {
    "MW": (("GW", 1e3),),
    "MWh": (("GWh", 1e3), ("TWh", 1e6)),
    "t": (("kt", 1e3), ("Mt", 1e6)),
    "$": (("$ thousand", 1e3), ("$ million", 1e6), ("$ billion", 1e9)),
}


class NothingToDraw(ValueError):
    """The results lack what this chart shows. The message says what, as a sentence."""

    def __str__(self) -> str:
        return for_caller(super().__str__())


class Unused(NothingToDraw):
    """The chart is of a feature that the case does not use, so a report says nothing of it."""

    def __str__(self) -> str:
        return "The case does not use what this chart shows."


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """`figure` is a plotly figure, and `table` the numbers behind it, with units in its column names.

    The title and the caption are plain text. Names in `traces` and `layout` have been through `text`.
    """

    title: str
    caption: str
    table: pd.DataFrame
    traces: Sequence[Trace]
    layout: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Chart {self.title!r}: see .figure and .table>"

    def spec(self) -> dict[str, Any]:
        """What plotly.js draws, in JSON's own types."""
        layout = {"height": 420, "showlegend": True} | self.layout
        return {"data": _plain(self.traces), "layout": _plain(layout) | {"template": TEMPLATE}}

    @property
    def figure(self) -> "go.Figure":
        import plotly.graph_objects as go

        title = {"text": text(self.title), "y": 1, "yanchor": "top", "pad": {"t": 12}, "x": 0.01}
        return go.Figure(self.spec()).update_layout(title=title, margin_t=80)

    def _ipython_display_(self) -> None:
        self.figure.show()


def text(name: object) -> str:
    """A name that plotly shows as it is, and takes for neither tags, a template nor LaTeX."""
    return escape(str(name), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def label(name: object) -> str:
    """As `text`, with the middle of a name cut out if it would squeeze the chart."""
    whole, half = str(name), LONGEST_LABEL // 2
    return text(whole if len(whole) <= LONGEST_LABEL else f"{whole[:half]}…{whole[1 - half :]}")


def axis(title: str, unit: str = "", **more: Any) -> dict[str, Any]:
    return {"title": {"text": text(f"{title} ({unit})" if unit else title)}, **more}


def ticks(values: Any, texts: Any) -> dict[str, Any]:
    return {"tickmode": "array", "tickvals": values, "ticktext": texts}


def names_axis(names: Iterable[object], title: str = "", down: bool = True, **more: Any) -> dict[str, Any]:
    """Names at 0, 1, 2 and so on. On plotly's own axis of categories, `001` is a number and twins merge."""
    labels = [label(name) for name in names]
    span = [-0.6, len(labels) - 0.4]
    plain = {"showgrid": False, "ticks": "", "zeroline": False, "range": span[::-1] if down else span}
    return axis(title) | ticks(list(range(len(labels))), labels) | plain | more


def years_axis(years: Sequence[int] | pd.Index) -> dict[str, Any]:
    shown = {"tickmode": "array", "tickvals": list(years)[:: 1 + len(years) // 15], "tickformat": "d"}
    apart = int(np.diff(years).min()) if len(years) > 1 else 1  # a bar is nearly this wide
    spare = apart * (0.6 if len(years) > 2 else 1.5 if apart == 1 else 0.8)
    return axis("Year", range=[min(years) - spare, max(years) + spare], showgrid=False) | shown


def rows_height(count: int, each: int = 34) -> int:
    return max(260, 120 + each * count)


def scaled(values: Any, unit: str) -> tuple[float, str]:
    """What to divide these values by to make them easy to read, and their unit then."""
    most = np.nanmax(np.abs(np.asarray(values, float)), initial=0)
    fitting = [(size, name) for name, size in _LARGER.get(unit, ()) if most >= 5 * size]
    return fitting[-1] if fitting else (1.0, unit)


def hover(value: str, unit: str, before: str = "") -> str:
    """A hover template for one of a point's values, such as `y`."""
    return f"{before}%{{{value}:,.4~r}} {text(unit)}"


def menu(choices: Mapping[str, Mapping[str, Any]], active: int = 0) -> dict[str, Any]:
    """The layout of a menu, each of whose choices gives some keys a new value in each trace."""
    if len(choices) < 2:
        return {}
    buttons = [{"label": label(name), "method": "restyle", "args": [new]} for name, new in choices.items()]
    place = {"x": 0, "xanchor": "left", "y": 1.02, "yanchor": "bottom"}
    return {"updatemenus": [{"buttons": buttons, "active": active, "bgcolor": "white", **place}]}


def _plain(value: Any) -> Any:
    """Arrays keep seven digits, which is more than a screen shows and halves the page."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | pd.Series | pd.Index | pd.DataFrame):
        array = np.asarray(value)
        if array.dtype.kind == "M":
            return np.datetime_as_string(array, "m").tolist()
        if array.dtype.kind == "O":
            return _plain(array.tolist())
        if array.dtype.kind != "f":
            return array.tolist()
        if array.ndim > 1:
            return [_plain(row) for row in array]
        return [float(f"{number:.7g}") if number - number == 0 else None for number in array.tolist()]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value
