"""Which nodes and assets become one when nodes merge into zones."""

from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.derived.capacity_limits import Limits, first_build_year
from networks.derived.policy_members import follows_series, listed, policies
from networks.errors import Fault, InputError
from networks.schema import MAIN
from networks.schema.columns import handled
from networks.schema.handling import AGREE
from networks.schema.kinds import BUILT, PLANNED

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
        self.assets = {table: self._lines() if table == "lines" else self._plant(table) for table in BUILT}
        for table, kind in PLANNED.items():
            if kind.energy_of:
                self.assets[table] = self.assets[kind.energy_of][getattr(case, table).index]

    def placed(self, table: str) -> pd.DataFrame:
        """The assets at their merged nodes. Lines join whole zones."""
        assets, place = getattr(self._case, table), self.zone if table == "lines" else self.part
        return assets.assign(**{column: assets[column].map(place) for column in BUILT[table].nodes})

    def _parts(self) -> pd.Series:
        """Each part but the zone's own is named after its first node."""
        nodes = self.zone.index
        regions = [listed(policy["nodes"], nodes) for _, policy in policies(self._case)]
        keys = dict(
            zip(
                nodes,
                zip(self.zone, *regions, *self._agreed("nodes", self._case.nodes), strict=True),
                strict=True,
            )
        )
        names: dict[Hashable, str] = {}
        taken, used = set(self.zone), set[str]()
        for node in sorted(nodes, key=lambda node: self.zone[node] != node):
            zone = self.zone[node]
            name = names.setdefault(keys[node], unused(node, taken, "'") if zone in used else zone)
            taken.add(name)
            used.add(name)
        return pd.Series([names[keys[node]] for node in nodes], nodes)

    def _plant(self, table: str) -> pd.Series:
        """A kind that has no technologies counts as one."""
        kind, assets, joined = BUILT[table], self.placed(table), set(self.part[self.part.duplicated()])
        technologies = assets.get("technology", [kind.name] * len(assets))
        rows = zip(assets.index, assets[kind.nodes[0]], technologies, self._traits(table), strict=True)
        keys: dict[str, Key] = {}
        for name, part, technology, traits in rows:
            keys[name] = (f"{part} {technology}", traits) if technology and part in joined else name
        return _names(keys)

    def _lines(self) -> pd.Series:
        zone, lines = self.zone, self._case.lines
        order, joined = {name: at for at, name in enumerate(zone.unique())}, set(zone[zone.duplicated()])
        keys: dict[str, Key] = {}
        for (name, line), traits in zip(lines.iterrows(), self._traits("lines"), strict=True):
            start, end = zone[line["from"]], zone[line["to"]]
            if start != end:
                ends = sorted((start, end), key=order.__getitem__)
                way = start if line["reverse_share"] != 1 else ""
                keys[name] = (" - ".join(ends), (*ends, way, traits)) if joined.intersection(ends) else name
        return _names(keys)

    def _traits(self, table: str) -> list[Hashable]:
        """By asset, what no average can stand for in this case."""
        case, assets = self._case, self.placed(table)
        vintage = case.settings.accounting == "vintage"
        traits: list[Any] = [first_build_year(case, table), *self._agreed(table, assets)]
        if vintage or len(case.retirements):
            traits.append(Limits.of(case, table).can_grow().any(axis=0))
        # Here it matters which part of a rent is capital, and for how long.
        if vintage or table == "storage" or case.yearly("credits", "share_of_capital").any(axis=None):
            rented = case.yearly(table, "annual_cost_per_mw").notna().any()
            traits += [assets["lifetime_years"].fillna(-1), rented]
        if table == "generators":
            traits.append(follows_series(assets) & (len(case.operating_reserves) > 0))
        elif table == "storage":
            traits.append(case.yearly(table, "annual_cost_per_mwh").notna().any())
        elif table == "lines":
            traits.append(assets["reactance"].isna())
        return list(zip(*traits, strict=True))

    def _agreed(self, table: str, rows: pd.DataFrame) -> Iterator[np.ndarray]:
        """For each column that must agree, and each year of it, a code by row. Blanks agree."""
        for column in handled(MAIN[table])[1:]:
            if column.handling[0] is AGREE:
                values = self._case.yearly(table, column.name).T if column.by_year else rows[[column.name]]
                yield from (each.factorize()[0] for _, each in values.items())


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
