"""Merge nodes into zones."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from networks.aggregate.blend import location, mean, mean_columns, shares, table_like
from networks.case import Case
from networks.errors import Fault, InputError

Row = dict[str, Any]


def merged_assets(case: Case, mapping: Mapping[str, str]) -> dict[str, pd.Series]:
    """What `merge_nodes` calls each of the `generators` and `lines`, so that a plan can be shared out again.

    A line inside a zone is not listed.
    """
    zone = _zones(case, mapping)
    joined = set(zone[zone.duplicated()])
    generators = {
        name: (zone[node], technology) if technology and zone[node] in joined else name
        for name, node, technology in case.generators[["node", "technology"]].itertuples()
    }
    order = list(zone.unique())
    lines = {
        name: tuple(sorted(ends, key=order.index)) if ends & joined else name
        for name, start, end in case.lines[["from", "to"]].itertuples()
        if len(ends := {zone[start], zone[end]}) == 2
    }
    return {"generators": _names(generators, " "), "lines": _names(lines, " - ")}


def merge_nodes(case: Case, mapping: Mapping[str, str]) -> Case:
    """The case with each node moved into the zone that `mapping` names. A node that it leaves out stays.

    Loads add up. In a zone of several nodes, the generators of one technology become one, and so do parallel
    lines: capacities add up, and costs, limits and profiles are averaged by initial capacity. Lines inside a
    zone vanish, with their costs and losses.
    """
    zone, assets = _zones(case, mapping), merged_assets(case, mapping)
    merge = _Merge(case)
    nodes = {name: merge.node(name, members) for name, members in _groups(case.nodes, zone)}
    placed = case.generators.assign(node=case.generators["node"].map(zone))
    generators = {name: merge.generator(name, rows) for name, rows in _groups(placed, assets["generators"])}
    placed = case.lines.assign(**{end: case.lines[end].map(zone) for end in ("from", "to")})
    lines = {name: merge.line(name, rows) for name, rows in _groups(placed, assets["lines"])}

    burnt = {row["fuel"] for row in generators.values()}
    fuels = {name: row for name, row in merge.fuels.items() if name in burnt}
    tables = {"nodes": nodes, "generators": generators, "lines": lines, "fuels": fuels}

    def series(columns: dict[str, pd.Series], used: list[Any]) -> pd.DataFrame:
        return pd.DataFrame({name: columns[name] for name in columns if name in used}, case.hours.index)

    return case.replace(
        **{table: table_like(getattr(case, table), rows) for table, rows in tables.items()},
        dams=case.dams.assign(node=case.dams["node"].map(zone).astype(case.dams["node"].dtype)),
        pumps=case.pumps.assign(node=case.pumps["node"].map(zone).astype(case.pumps["node"].dtype)),
        load=pd.DataFrame(merge.load),
        availability=series(merge.availability, [row["availability"] for row in generators.values()]),
        fuel_price=series(merge.fuel_price, [row["price_per_mmbtu"] for row in fuels.values()]),
        by_year={table: found for table, rows in tables.items() if len(found := merge.by_year(table, rows))},
    )


def _zones(case: Case, mapping: Mapping[str, str]) -> pd.Series:
    known = f"The case's nodes are {', '.join(case.nodes.index)}."
    faults = [
        Fault("zones", f"there is no node {node!r}", known)
        for node in mapping
        if node not in case.nodes.index
    ]
    faults += [
        Fault("zones", f"{node!r} has a blank zone", "Name one.") for node in mapping if not mapping[node]
    ]
    if faults:
        raise InputError(faults)
    return pd.Series([mapping.get(node, node) for node in case.nodes.index], case.nodes.index)


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "+"
    return name


def _names(keys: Mapping[str, str | tuple[str, ...]], separator: str) -> pd.Series:
    """A key that is text is a name to keep. A tuple is a group, named after its parts."""
    names: dict[str | tuple[str, ...], str] = {key: key for key in keys.values() if isinstance(key, str)}
    for key in keys.values():
        if key not in names:
            names[key] = _unused(separator.join(key), names.values())
    return pd.Series({asset: names[key] for asset, key in keys.items()}, dtype=object)


def _groups(table: pd.DataFrame, names: pd.Series) -> list[tuple[str, pd.DataFrame]]:
    return [(name, table.loc[names.index[names == name]]) for name in names.unique()]


class _Merge:
    """Makes the merged rows, and collects the series, fuels and values by year that they refer to."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.load: dict[str, pd.Series] = {}
        self.availability = dict(case.availability.items())
        self.fuel_price = dict(case.fuel_price.items())
        self.fuels: dict[str, Row] = case.fuels.to_dict("index")
        self.varying: dict[tuple[str, str], dict[str, pd.Series]] = {}
        self.prices = case.yearly("fuels", "price_per_mmbtu").fillna(0)
        for fuel, row in self.fuels.items():
            if not isinstance(row["price_per_mmbtu"], str):
                row |= self._yearly("fuels", fuel, "price_per_mmbtu", self.prices[fuel])

    def node(self, name: str, members: pd.DataFrame) -> Row:
        scales = self.case.yearly("nodes", "load_scale")[members.index]
        load, scale = self.case.load[members.index], scales.iloc[:, 0]
        if scales.ne(scale, axis=0).any(axis=None):
            load, scale = self.case.demand()[members.index], pd.Series(1.0, scale.index)
        self.load[name] = load.sum(axis=1)
        row = members.iloc[0].to_dict() | location(members, load.abs().mean())
        return row | self._yearly("nodes", name, "load_scale", scale)

    def line(self, name: str, members: pd.DataFrame) -> Row:
        weights = shares(members["initial_mw"])
        loss = mean(members["loss_at_capacity"], weights, 0)
        return self._asset("lines", name, members, weights) | {"loss_at_capacity": loss}

    def generator(self, name: str, members: pd.DataFrame) -> Row:
        weights = shares(members["initial_mw"])
        row = self._asset("generators", name, members, weights)
        row |= self._cost("generators", name, "variable_cost_per_mwh", weights)
        heat = members["heat_rate"].where(members["fuel"] != "")
        return row | {
            "availability": self._availability(name, members["availability"], weights),
            "fuel": self._fuel(name, members["fuel"], weights * heat.fillna(0)),
            "heat_rate": mean(heat, weights, 0),
            "emissions_t_per_mwh": mean(members["emissions_t_per_mwh"], weights, 0),
            "ramp": mean(members["ramp"], weights, 1),
            "max_retirement": mean(members["max_retirement"], weights, 1),
        }

    def by_year(self, table: str, names: Collection[str]) -> pd.DataFrame:
        key = getattr(self.case, table).index.name
        parts = {
            name: pd.DataFrame(self.varying[table, name]) for name in names if (table, name) in self.varying
        }
        return pd.concat(parts, names=[key]).reset_index() if parts else pd.DataFrame()

    def _asset(self, table: str, name: str, members: pd.DataFrame, weights: pd.Series) -> Row:
        row = members.iloc[0].to_dict()
        row |= {
            column: members[column].sum(skipna=False) for column in ("initial_mw", "min_growth_mw", "max_mw")
        }
        row["max_growth"] = mean(members["max_growth"], weights)
        parts = ("capital_cost_per_kw", "fixed_cost_per_kw_year")
        rented = self.case.yearly(table, "annual_cost_per_mw")[members.index].notna().any(axis=None)
        if rented or members["lifetime_years"].nunique(dropna=False) > 1:
            rent = mean_columns(self.case.annual_cost(table)[members.index], weights)
            row |= dict.fromkeys((*parts, "lifetime_years"), np.nan)
            return row | self._yearly(table, name, "annual_cost_per_mw", rent)
        for column in parts:
            row |= self._cost(table, name, column, weights)
        return row

    def _cost(self, table: str, name: str, column: str, weights: pd.Series) -> Row:
        values = self.case.yearly(table, column)[weights.index]
        if values.isna().all(axis=None):
            return {column: np.nan}
        return self._yearly(table, name, column, mean_columns(values.fillna(0), weights))

    def _yearly(self, table: str, name: str, column: str, values: pd.Series) -> Row:
        if values.nunique() > 1:
            self.varying.setdefault((table, name), {})[column] = values
        return {column: values.iloc[0]}

    def _availability(self, name: str, given: pd.Series, weights: pd.Series) -> str | float:
        if given.nunique() == 1:
            return given.iloc[0]
        if not any(isinstance(value, str) for value in given):
            return mean(given, weights)
        hourly = {member: self.availability[x] if isinstance(x, str) else x for member, x in given.items()}
        name = _unused(name, self.availability)
        self.availability[name] = mean_columns(pd.DataFrame(hourly), weights)
        return name

    def _fuel(self, name: str, given: pd.Series, heat: pd.Series) -> str:
        """The members' one fuel, or a new one whose price is the mean of theirs by heat used."""
        given = given[given != ""]
        if given.nunique() < 2:
            return given.iloc[0] if len(given) else ""
        weights = shares(heat[given.index].groupby(given).sum())
        name = _unused(name, {*self.fuels, *self.fuel_price})
        prices = self.case.fuels.loc[weights.index, "price_per_mmbtu"]
        if any(isinstance(price, str) for price in prices):
            hourly = {
                fuel: self.fuel_price[price]
                if isinstance(price, str)
                else self.case.hourly(self.prices[fuel])
                for fuel, price in prices.items()
            }
            self.fuel_price[name] = mean_columns(pd.DataFrame(hourly), weights)
            self.fuels[name] = {"price_per_mmbtu": name}
        else:
            price = mean_columns(self.prices[weights.index], weights)
            self.fuels[name] = self._yearly("fuels", name, "price_per_mmbtu", price)
        return name
