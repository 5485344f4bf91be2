"""Put equivalents into a case in place of the dams that they stand for."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from networks.aggregate.blend import location, shares, table_like
from networks.case import Case
from networks.errors import Fault, InputError
from networks.schema import DAMS, PUMPS, Table
from reductions.hydro.dam_range import full_power
from reductions.hydro.equivalents.parts import Part
from reductions.hydro.equivalents.station import Station

_CURVES = ("segments", "planes", "levels", "tailwater", "efficiency")


@dataclass(frozen=True, eq=False)
class Equivalent:
    """The stations that stand for some parts. `per_flow` is the MW of a unit of flow at a slope of 1."""

    name: str
    parts: tuple[Part, ...]
    stations: Sequence[Station]
    per_flow: float
    kind: str = ""

    @property
    def dams(self) -> np.ndarray:
        """The mask of the dams that it replaces."""
        return np.any([part.dams for part in self.parts], axis=0)

    @property
    def names(self) -> list[str]:
        """The names of its stations in the new case."""
        count = len(self.stations)
        return [f"{self.name} {place + 1}" if count > 1 else self.name for place in range(count)]


def check_replaceable(case: Case, gone: np.ndarray, parts: Sequence[Part]) -> None:
    """Raise `InputError` if no method could replace the dams marked `gone`."""
    _lakes(case, gone)
    powered = full_power(case).to_numpy() > 0
    for name, members in zip(case.reserves.index, case.reserve_members(), strict=True):
        for part in parts:
            if (members & part.dams & powered).any() and (~members & part.dams & powered).any():
                problem = f"the reserve {name!r} is held by only some plants of {part.name!r}"
                raise InputError(Fault("", problem, "Make those plants a group of their own."))


def with_equivalents(case: Case, gone: np.ndarray, equivalents: Sequence[Equivalent]) -> Case:
    """The case with equivalents in place of the dams marked `gone`. Dams below them keep their inflow."""
    old, volume = case.dams, case.volume_per_flow_hour
    dams: dict[str, dict[str, Any]] = {str(name): row.to_dict() for name, row in old[~gone].iterrows()}
    inflow = {name: case.inflow[name].to_numpy() for name in dams}
    kept_pumps = case.pumps[case.pumps["to"].isin(list(dams))]
    pumps: dict[str, dict[str, Any]] = {str(name): row.to_dict() for name, row in kept_pumps.iterrows()}
    limits = {name: case.limits[name].to_numpy() for name in case.limits if name.rpartition(":")[0] in dams}
    tables = {name: getattr(case, name)[getattr(case, name)["dam"].isin(list(dams))] for name in _CURVES}
    production = case.production[case.production.index.get_level_values("dam").isin(list(dams))]
    _keep_water(case, gone, dams, inflow)

    segments = []
    for equivalent in equivalents:
        part, members, unit = equivalent.parts[0], old[equivalent.dams], equivalent.per_flow
        power = full_power(case)[members.index]
        common = location(members, shares(power))
        for column in ("capacity_credit", "max_reserve"):  # the same MW count, as far as the capacity allows
            capacity = sum(station.capacity for station in equivalent.stations)
            common[column] = (
                1.0 if (members[column] == 1).all() else min(members[column] @ power / capacity, 1.0)
            )
        for at, (name, station) in enumerate(zip(equivalent.names, equivalent.stations, strict=True)):
            _check_name_is_free(name, dams, "Give the group another name.")
            least, flows = station.must_release / unit, station.widths / unit
            dams[name] = _blank(DAMS) | common | dict(station.ramps)
            dams[name] |= {
                "node": part.node,
                "technology": part.technology,
                "downstream": equivalent.names[at + 1] if station.feeds_next else "",
                "max_mw": station.capacity,
                "max_turbine_flow": flows.sum(),
                "max_storage": station.storage / unit * volume,
                "initial_storage": min(station.start, station.storage) / unit * volume,
                "min_release": least.min(),
                "initial_release": least.min(),
                "end_water_value": station.value * unit / volume or np.nan,
            }
            if not np.isclose(station.end, 0 if station.value else station.start):
                dams[name]["final_storage"] = min(station.end, station.storage) / unit * volume
            inflow[name] = station.inflow / unit
            if np.ptp(least):
                limits[f"{name}:min_release"] = least
            starts = np.cumsum(flows) - flows
            segments += [(name, *each) for each in zip(starts, station.slopes * unit, strict=True)]
            if station.pump_mw:
                per_flow = unit / station.pump_yield
                size = {"max_flow": station.pump_mw / per_flow, "mw_per_flow": per_flow}
                pumps[f"{name} pump"] = _blank(PUMPS) | {"node": station.pump_node, "to": name} | size
    added = pd.DataFrame(segments, columns=case.segments.columns).astype(case.segments.dtypes)
    tables["segments"] = pd.concat([tables["segments"], added])
    return case.replace(
        dams=table_like(old, dams),
        pumps=table_like(case.pumps, pumps),
        production=production,
        inflow=pd.DataFrame(inflow, case.hours.index),
        limits=pd.DataFrame(limits, case.hours.index, pd.Index(list(limits), dtype=str)),
        reserves=_reserves(case, gone, equivalents),
        **{name: table.reset_index(drop=True) for name, table in tables.items()},
    )


def _check_name_is_free(name: str, dams: Collection[str], fix: str) -> None:
    if name in dams:
        raise InputError(Fault("", f"two dams would be called {name!r}", fix))


def _blank(table: Table) -> dict[str, Any]:
    blank = {"text": "", "number": np.nan}
    return {each.name: blank[each.kind] if each.default is None else each.default for each in table.columns}


def _lakes(case: Case, gone: np.ndarray) -> dict[str, str]:
    """For each replaced reservoir whose water reaches a dam that stays, that dam."""
    river, names = case.river(), case.dams.index
    exits: list[set[int]] = [set() for _ in names]
    for route in reversed(river.from_the_top()):
        target = int(river.target[route])
        exits[river.source[route]] |= exits[target] if target >= 0 and gone[target] else {target}
    found = {}
    for dam in np.flatnonzero(gone & river.stores):
        if len(exits[dam]) > 1:
            places = " and to ".join(sorted(repr(names[at]) if at >= 0 else "the sea" for at in exits[dam]))
            raise InputError(
                Fault("", f"{names[dam]!r} flows to {places}", "Add the dams below it to its group.")
            )
        if (below := min(exits[dam])) >= 0:
            found[names[dam]] = names[below]
    return found


def _keep_water(
    case: Case, gone: np.ndarray, dams: dict[str, dict[str, Any]], inflow: dict[str, np.ndarray]
) -> None:
    """The replaced reservoirs above each dam that stays become one lake with no plant."""
    lakes, replaced = _lakes(case, gone), set(case.dams.index[gone])
    for row in dams.values():
        for column, sea in (("downstream", ""), ("spill_to", "sea")):
            if row[column] in replaced:
                row[column] = f"Above {lakes[row[column]]}" if row[column] in lakes else sea
    for below in dict.fromkeys(lakes.values()):
        members = case.dams.loc[[dam for dam in lakes if lakes[dam] == below]]
        last = members[members["downstream"] == below]
        _check_name_is_free(name := f"Above {below}", dams, "Rename the one that has this name.")
        dams[name] = _blank(DAMS) | {"node": members["node"].iloc[0], "downstream": below, "max_mw": 0.0}
        dams[name] |= {
            column: members[column].sum(skipna=False) for column in ("max_storage", "initial_storage")
        }
        dams[name] |= {column: last[column].sum() for column in ("min_release", "initial_release")}
        dams[name]["travel_hours"] = last["travel_hours"].to_numpy().max(initial=0)
        inflow[name] = case.inflow[members.index].sum(axis=1).to_numpy()


def _reserves(case: Case, gone: np.ndarray, equivalents: Sequence[Equivalent]) -> pd.DataFrame:
    reserves, powered = case.reserves.copy(), full_power(case).to_numpy() > 0
    for name, members in zip(reserves.index, case.reserve_members(), strict=True):
        holding = [each for each in equivalents if (members & each.dams & powered).any()]
        names = [*case.dams.index[members & ~gone], *(dam for each in holding for dam in each.names)]
        if reserves.at[name, "dams"]:
            reserves.at[name, "dams"] = "+".join(names)
        if reserves.at[name, "down_mw"] > 0:
            reserves.at[name, "down_mw"] += sum(one.floor_mw for each in holding for one in each.stations)
    return reserves
