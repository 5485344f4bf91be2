"""Which nodes and assets become one when nodes merge into zones."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import pandas as pd

from networks.case import Case
from networks.derived.capacity_limits import Limits, first_build_year
from networks.derived.policy_members import follows_series, listed, policies
from networks.errors import Fault, InputError

# A name to keep, or the name that a group would like and what sets it apart from others that would.
Key = str | tuple[str, Hashable]


class Zoning:
    """By node: its `zone`, and the `part` of that zone that it joins. By table: the `assets`' new names.

    A zone has one part, of its own name, unless some policy counts only some of its nodes. Assets merge
    if they are of one technology in one part, or join the same zones, and an average can stand for them.
    """

    def __init__(self, case: Case, mapping: Mapping[str, str]) -> None:
        _check(case, mapping)
        self._case = case
        self.zone = pd.Series([mapping.get(node, node) for node in case.nodes.index], case.nodes.index)
        self.part = self._parts()
        stores = self._plant("storage")
        self.assets = {
            "generators": self._plant("generators"),
            "lines": self._lines(),
            "storage": stores,
            "storage_energy": stores[case.storage_energy.index],
        }

    def _parts(self) -> pd.Series:
        """Each part but the zone's own is named after its first node."""
        nodes = self.zone.index
        regions = [listed(policy["nodes"], nodes) for _, policy in policies(self._case)]
        keys = dict(zip(nodes, zip(self.zone, *regions, strict=True), strict=True))
        names: dict[Hashable, str] = {}
        taken, used = set(self.zone), set[str]()
        for node in sorted(nodes, key=lambda node: self.zone[node] != node):
            zone = self.zone[node]
            name = names.setdefault(keys[node], unused(node, taken, "'") if zone in used else zone)
            taken.add(name)
            used.add(name)
        return pd.Series([names[keys[node]] for node in nodes], nodes)

    def _plant(self, table: str) -> pd.Series:
        assets, joined = getattr(self._case, table), set(self.part[self.part.duplicated()])
        rows = zip(
            assets.index, assets["node"].map(self.part), assets["technology"], self._kinds(table), strict=True
        )
        return _names(
            {
                name: (f"{part} {technology}", (part, kind)) if technology and part in joined else name
                for name, part, technology, kind in rows
            }
        )

    def _lines(self) -> pd.Series:
        zone, lines = self.zone, self._case.lines
        order, joined = {name: at for at, name in enumerate(zone.unique())}, set(zone[zone.duplicated()])
        keys: dict[str, Key] = {}
        for (name, line), kind in zip(lines.iterrows(), self._kinds("lines"), strict=True):
            start, end = zone[line["from"]], zone[line["to"]]
            if start != end:
                ends, way = (
                    sorted((start, end), key=order.__getitem__),
                    start if line["reverse_share"] != 1 else "",
                )
                keys[name] = (" - ".join(ends), (*ends, way, kind)) if joined.intersection(ends) else name
        return _names(keys)

    def _kinds(self, table: str) -> list[Hashable]:
        """By asset, what no average can stand for in this case."""
        case, assets = self._case, getattr(self._case, table)
        vintage = case.settings.accounting == "vintage"
        kinds: list[Any] = [first_build_year(case, table)]
        if vintage or len(case.retirements):
            kinds.append(Limits.of(case, table).can_grow().any(axis=0))
        # Here it matters which part of a rent is capital, and for how long.
        if vintage or table == "storage" or case.yearly("credits", "share_of_capital").any(axis=None):
            kinds += [
                assets["lifetime_years"].fillna(-1),
                case.yearly(table, "annual_cost_per_mw").notna().any(),
            ]
        if table == "generators":
            kinds += [assets["commitment"], follows_series(assets) & (len(case.operating_reserves) > 0)]
        elif table == "storage":
            kinds += [
                assets["duration_hours"].fillna(-1),
                case.yearly(table, "annual_cost_per_mwh").notna().any(),
            ]
        else:
            kinds.append(assets["reactance"].isna())
        return list(zip(*kinds, strict=True))


def unused(name: str, taken: Collection[str], mark: str = "+") -> str:
    while name in taken:
        name += mark
    return name


def _names(keys: Mapping[str, Key]) -> pd.Series:
    names: dict[Key, str] = {key: key for key in keys.values() if isinstance(key, str)}
    taken = set(names.values())
    for key in keys.values():
        if key not in names:
            names[key] = unused(key[0], taken)
            taken.add(names[key])
    return pd.Series({asset: names[key] for asset, key in keys.items()}, dtype=object)


def _check(case: Case, mapping: Mapping[str, str]) -> None:
    known = f"The case's nodes are {', '.join(case.nodes.index)}."
    faults = [(f"there is no node {node!r}", known) for node in mapping if node not in case.nodes.index]
    faults += [(f"{node!r} has a blank zone", "Name one.") for node in mapping if not mapping[node]]
    if any(policy["nodes"] for _, policy in policies(case)):
        faults += [
            (f"a policy's list of nodes cannot hold {zone!r}", "Name the zone without a +.")
            for zone in dict.fromkeys(zone for node, zone in mapping.items() if zone != node)
            if "+" in zone
        ]
    if case.capacity_limits:
        faults.append(("the case's capacities are decided already", "Merge its nodes first."))
    if faults:
        raise InputError(Fault("zones", *fault) for fault in faults)
