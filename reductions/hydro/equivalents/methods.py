"""Every method by name, what it cannot represent, and how it is run on each part of a case."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from networks.case import Case
from networks.errors import Fault, InputError
from networks.findings import suggest
from reductions.hydro.equivalents import clusters, segmented, two_stations
from reductions.hydro.equivalents.conversion import Conversion
from reductions.hydro.equivalents.energy import energy_equivalents
from reductions.hydro.equivalents.parallel import parallel_stations
from reductions.hydro.equivalents.parts import Chosen, Part, chosen_groups, parts_of
from reductions.hydro.equivalents.replacing import Equivalent, check_replaceable, with_equivalents
from reductions.hydro.equivalents.station import Station
from reductions.hydro.equivalents.training import Training

BUDGET = 600.0
SWARMS: dict[str, dict[str, Any]] = {
    "o1": {"second": "free"},
    "o2-95": {"free_slope": False, "second": 0.95},
    "o2-99": {"free_slope": False, "second": 0.99},
    "n1": {"added": (0.9,)},
    "n1-3": {"added": (0.85, 0.95)},
    "n2": {"free_slope": False, "added": (0.9,)},
    "n3": {"second": "free", "peak": 0.9},
}
PAIRS = ("composite-2", "two-station", "two-station-split")
UNTRAINED = ("composite", "composite-2", "energy", "clustered")
METHODS = ("default", "direct", "composite", *PAIRS, *SWARMS, "energy", "clustered")


@dataclass(frozen=True)
class Recipe:
    """The method and options by which equivalents are built.

    `budget` is the search's CPU seconds, which the parts share by capacity.
    """

    method: str = "default"
    stations: int | None = None
    clusters: int | None = None
    groups: Chosen = "rivers"
    budget: float = BUDGET
    seed: int = 0
    flag: Callable[[str], str] = field(default="--{}".format, compare=False, repr=False)

    def __post_init__(self) -> None:
        faults = []
        if self.method not in METHODS:
            faults.append(("method", f"there is no method {self.method!r}", suggest(self.method, METHODS)))
        for name, method in (("stations", "default"), ("clusters", "clustered")):
            if (count := getattr(self, name)) is not None and self.method != method:
                faults.append((name, f"{name} is only for the method {method}", "Leave it out."))
            elif count is not None and count < 1:
                faults.append((name, f"{count} is not a number of {name}", "Give 1 or more."))
        if not 0 < self.budget < math.inf:
            faults.append(("budget", f"{self.budget} is not a time", "Give seconds, above 0."))
        if not 0 <= self.seed < 2**32:
            faults.append(("seed", f"{self.seed} is not a seed", "Give a whole number from 0 to 4294967295."))
        if faults:
            raise InputError(Fault(self.flag(name), problem, fix) for name, problem, fix in faults)

    def parts(self, case: Case) -> tuple[np.ndarray, list[Part]]:
        """The mask of dams to replace, and their parts. Raises if the method cannot represent them."""
        groups = chosen_groups(case, self.groups)
        gone = case.dams.index.isin([dam for members in groups.values() for dam in members])
        parts = parts_of(case, groups)
        check_replaceable(case, gone, parts)
        nominal = Conversion.of(case)
        if faults := [fault for part in parts if (fault := self._refusal(nominal, part))]:
            raise InputError(faults)
        return gone, parts

    def _refusal(self, nominal: Conversion, part: Part) -> Fault | None:
        case, method = nominal.case, self.method
        rigid = method == "composite" or method in PAIRS
        if part.pumped.any() and method not in ("default", "energy", "clustered"):
            reason, other = "has pumped storage", "default or energy"
        elif rigid and part.pumps.any():
            reason, other = "has a pump", "default or energy"
        elif rigid and (case.dams["draws_from"][part.dams] != "").any():
            reason, other = "has a reservoir whose water can take several paths", "default or energy"
        elif method in PAIRS and not two_stations.upper_dams(case, nominal, part).any():
            reason, other = "has no plant below another", "default or composite"
        else:
            return None
        problem = f"{part.name!r} {reason}, which the method {method} cannot represent"
        return Fault(self.flag("method"), problem, f"Use {other}.")


@dataclass(frozen=True, eq=False)
class Built:
    """A case with equivalents in it.

    `gone` marks the dams of the original that they replace. `searched` is in CPU seconds.
    """

    case: Case
    gone: np.ndarray
    equivalents: list[Equivalent]
    searched: float
    notes: tuple[str, ...]

    def details(self, original: Case) -> list[dict[str, Any]]:
        """A description of each equivalent, as values for JSON."""
        return [
            {
                "name": each.name,
                "node": each.parts[0].node,
                "replaces": original.dams.index[each.dams].tolist(),
                "topology": ", ".join(dict.fromkeys(part.topology for part in each.parts)),
                "type": each.kind or None,
                "stations": [
                    {
                        "name": name,
                        "capacity_mw": station.capacity,
                        "storage_mwh": float(station.storage * station.slopes[0]),
                        "segments": len(station.widths),
                        "pump_mw": float(station.pump_mw),
                    }
                    for name, station in zip(each.names, each.stations, strict=True)
                ],
            }
            for each in self.equivalents
        ]


def build(recipe: Recipe, training: Training) -> Built:
    """Build an equivalent for each part of the training case, and put them in place of its dams."""
    case, work, method = training.case, training.work, recipe.method
    gone, parts = recipe.parts(case)
    if method not in UNTRAINED:
        training.seen(free=method == "default")
    began = work.spent
    if method in ("energy", "clustered"):
        equivalents = _energy(recipe, training, parts)
    else:
        equivalents, whole = [], work.allowance("", recipe.budget)
        sizes = [training.nominal.capacity @ part.dams for part in parts]
        for place, part in enumerate(parts):
            stations = _stations(recipe, training, part, whole.left * sizes[place] / sum(sizes[place:]))
            equivalents.append(
                Equivalent(part.name, (part,), stations, training.nominal.mean_yield(part.dams))
            )
    count = sum(len(each.stations) for each in equivalents)
    notes = [
        f"{count} equivalent station{'s' * (count > 1)} stand{'s' * (count == 1)} for {gone.sum()} dams."
    ]
    if work.cut_short:
        notes.append(
            f"The search ended with its budget of {recipe.budget:g} s. A larger one goes on from there."
        )
    if method not in UNTRAINED and len(weathers := list(training.original.settings.weather)) > 1:
        notes.append(f"The fit is to the weather {weathers[0]}. Each weather keeps its own inflow.")
    new = training.as_given(with_equivalents(case, gone, equivalents))
    return Built(new, gone, equivalents, work.spent - began, tuple(notes))


def _stations(recipe: Recipe, training: Training, part: Part, seconds: float) -> list[Station]:
    method, allowance = recipe.method, training.work.allowance(part.name, seconds)
    if method == "default":
        return parallel_stations(training, part, allowance, recipe.stations)
    if method in SWARMS:
        return segmented.fitted(training, part, allowance, **SWARMS[method])
    if method == "direct":
        return [segmented.direct(training, part)]
    if method == "composite":
        return [training.nominal.station(part.dams)]
    if method == "composite-2":
        return two_stations.composite_pair(training, part)
    return two_stations.fitted_pair(training, part, allowance, split=method == "two-station-split")


def _energy(recipe: Recipe, training: Training, parts: list[Part]) -> list[Equivalent]:
    case, nominal = training.case, training.nominal
    units, sets = energy_equivalents(case, parts, training.work), [[place] for place in range(len(parts))]
    if recipe.method == "clustered":
        alike: dict[tuple[Any, ...], list[int]] = {}
        for place, (part, unit) in enumerate(zip(parts, units, strict=True)):
            reserves = (case.reserve_members() @ (nominal.capacity * part.dams) > 0).tobytes()
            alike.setdefault((part.node, part.technology, unit.kind, reserves), []).append(place)
        sets, weight = [], case.hours["weight"].to_numpy()
        for (node, *_), places in alike.items():
            node_mw = nominal.capacity @ (case.dams["node"] == node).to_numpy()
            found = clusters.cluster(
                [units[at] for at in places], weight, node_mw, recipe.clusters, recipe.seed
            )
            sets += [[places[member] for member in members] for members in found]
    equivalents = []
    for places in sets:
        own, unit = tuple(parts[at] for at in places), clusters.merged([units[at] for at in places])
        name = max(own, key=lambda part: nominal.capacity @ part.dams).name
        name += f" and {len(own) - 1} more" if len(own) > 1 else ""
        per_flow = nominal.mean_yield(np.any([part.dams for part in own], axis=0))
        equivalents.append(Equivalent(name, own, unit.stations, per_flow, unit.kind))
    return equivalents
