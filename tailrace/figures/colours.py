"""Colours that readers with any common colour blindness can tell apart. Beyond them, patterns take over.

Technologies take the palette of Okabe and Ito, with a wine and an indigo. Other things take Paul Tol's muted
one, so that a node is not mistaken for a fuel.
"""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any

BLUE, SKY, ORANGE, YELLOW, GREEN = "#0072b2", "#56b4e9", "#e69f00", "#f0e442", "#009e73"
RED, PINK, WINE, INDIGO, CHARCOAL, GREY = "#d55e00", "#cc79a7", "#882255", "#332288", "#222222", "#d5d5d5"
SLATE = "#7d8894"
MUTED = ("#332288", "#88ccee", "#117733", "#ddcc77", "#cc6677", "#44aa99", "#882255", "#999933", "#aa4499")
SEQUENTIAL = "Viridis"
WARNING_SCALE = [[0, "#fdf0e3"], [0.5, "#ec9a52"], [1, "#9c3a00"]]

_PATTERNS = ("", "/", ".", "x", "\\", "-", "+", "|")
_DASHES = ("solid", "dash", "dot", "dashdot")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "star", "x")

# In the order of a stack, from the bottom: a colour, and the words that mark a technology's name as its own.
_FAMILIES = (
    (PINK, "nuclear|uranium"),
    (WINE, "geothermal"),
    (CHARCOAL, "coal|lignite"),
    (GREEN, r"bio\w*|wood|waste"),
    (BLUE, r"hydro(power|electric)?|ror|water|dams?"),
    (ORANGE, r"gas|lng|[co]cgt|cc|ct|peaker|combined"),
    (GREY, "oil|diesel"),
    (SKY, r"(on|off)?wind"),
    (YELLOW, "solar|pv|csp"),
    (INDIGO, r"batter\w+|storage|bess|phs"),
)
# The names that the importers give have a pattern of their own, so that they look the same in every case.
_USUAL = {"gas_ct": 1, "gas_steam": 2, "other_hydro": 1} | dict.fromkeys(
    ("nuclear", "geothermal", "coal", "biomass", "hydro", "gas_cc", "wind", "solar", "battery"), 0
)


@dataclass(frozen=True)
class Fill:
    colour: str
    pattern: str = ""

    def _pattern(self) -> dict[str, Any]:
        ink = CHARCOAL if self.colour in (GREY, YELLOW) else "white"
        lines = {"fgcolor": ink, "fgopacity": 0.8, "size": 7, "solidity": 0.2}
        return {"shape": self.pattern, "bgcolor": self.colour, **lines}

    def bar(self) -> dict[str, Any]:
        """The keys of a bar trace."""
        pattern = {"pattern": self._pattern()} if self.pattern else {}
        return {"marker": {"color": self.colour, "line": {"color": "white", "width": 0.5}} | pattern}

    def area(self) -> dict[str, Any]:
        """The keys of a filled scatter trace."""
        return {"fillcolor": self.colour} | ({"fillpattern": self._pattern()} if self.pattern else {})


LOST_LOAD = Fill(RED)  # no technology is red
PUMPING = Fill(BLUE, "x")
LINES = Fill(GREY, "x")
SUM_MARKER = {"symbol": "diamond", "size": 10, "color": "white", "line": {"color": CHARCOAL, "width": 1.5}}


def technology_fills(names: Iterable[str]) -> dict[str, Fill]:
    """A fill of its own for each technology, in the order of a stack.

    Kinds of one fuel share its colour, and differ in pattern. A technology that is not known takes a colour
    that the others leave free.
    """
    families = {name: _family(name) for name in names}
    taken: set[tuple[str, int]] = set()
    fills = {}
    colours = [colour for colour, _ in _FAMILIES]
    unused = [colour for place, colour in enumerate(colours) if place not in families.values()]
    for name in sorted(families, key=lambda name: (families[name], name not in _USUAL, name)):
        own = [colours[families[name]]] if families[name] < len(colours) else unused or colours
        free = ((colour, level) for level in count(_USUAL.get(name, 0)) for colour in own)
        colour, level = next(each for each in free if each not in taken)
        taken.add((colour, level))
        fills[name] = Fill(colour, _PATTERNS[level % len(_PATTERNS)])
    return fills


def _family(name: str) -> int:
    """The last word that is known decides, as in `Coal Creek wind`."""
    for word in reversed(re.findall(r"[a-z]+", name.lower())):
        for place, (_, marks) in enumerate(_FAMILIES):
            if re.fullmatch(marks, word):
                return place
    return len(_FAMILIES)


def colour_places(shown: Iterable[str], every: Collection[str]) -> dict[str, int]:
    """Where there are colours enough for `every` name, each keeps its own in all charts."""
    return {name: place for place, name in enumerate(every if len(every) <= len(MUTED) else shown)}


def nth_fill(place: int) -> Fill:
    return Fill(MUTED[place % len(MUTED)], _PATTERNS[place // len(MUTED) % len(_PATTERNS)])


def nth_line(place: int) -> dict[str, Any]:
    dash = _DASHES[place // len(MUTED) % len(_DASHES)]
    return {"color": MUTED[place % len(MUTED)], "dash": dash, "width": 1.8}


def nth_marker(place: int) -> dict[str, Any]:
    edge = {"color": CHARCOAL, "width": 1}
    symbol = _SYMBOLS[place % len(_SYMBOLS)]
    return {"color": MUTED[place % len(MUTED)], "symbol": symbol, "size": 12, "line": edge}
