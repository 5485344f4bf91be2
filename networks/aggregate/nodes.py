"""Merge nodes into zones."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from networks.aggregate.blend import ByYear, Group, Row, centre, mean, mean_columns, shares, table_like
from networks.aggregate.ties import with_ties
from networks.aggregate.zoning import Zoning, unused
from networks.case import Case
from networks.derived.capacity_limits import Limits
from networks.derived.margins import generator_credits
from networks.derived.policy_members import follows_series, split_names
from networks.schema import MAIN
from networks.schema.columns import handled
from networks.schema.handling import Rule
from networks.schema.kinds import BUILT
from networks.weather import each_weather, in_each_weather


def merged_assets(case: Case, mapping: Mapping[str, str]) -> dict[str, pd.Series]:
    """By table of a plan, what `merge_nodes` calls each asset, so that a plan can be shared out again.

    A line inside a zone is not listed.
    """
    return Zoning(case, mapping).assets


def merge_nodes(case: Case, mapping: Mapping[str, str]) -> Case:
    """The case with each node moved into the zone that `mapping` names. A node that it leaves out stays.

    Loads add up. In a zone of several nodes, like generators or stores become one, and so do parallel lines:
    each column merges as the schema declares, with means by initial capacity. Lines inside a zone vanish,
    with their costs and losses. `Zoning` says what stays apart.
    """
    zoning = Zoning(case, mapping)
    merged = in_each_weather(case, lambda each: _Merge(each).into(zoning))
    apart = [table for table in MAIN if table not in ("nodes", "fuels", "retirements", *BUILT)]
    moved = {table: _moved(case, table, zoning.part) for table in apart}
    merged = merged.replace(**moved, retirements=merged_retirements(case, zoning))
    ties = {(zone, node) for zone, node in zip(zoning.zone, zoning.part, strict=True) if zone != node}
    return with_ties(_within_reach(merged), sorted(ties))


def _moved(case: Case, table: str, part: pd.Series) -> pd.DataFrame:
    """A table whose rows stay apart, with the merged nodes in place of the old."""
    rows, changes = getattr(case, table), {}
    for column in handled(MAIN[table]) if len(rows) else ():
        if column.refers_to == "nodes":
            changes[column.name] = rows[column.name].map(lambda node: part.get(node, ""))
        elif column.handling[0] == Rule("region"):
            changes[column.name] = rows[column.name].map(lambda nodes: region(nodes, part))
        elif column.handling[0] == Rule("share_of_load"):
            changes[column.name] = rows[column.name] * rows["node"].map(share_of_load(case, part))
    return rows.assign(**changes).astype(rows.dtypes) if changes else rows


def region(nodes: str, part: pd.Series) -> str:
    return "+".join(part[split_names(nodes)].unique()) if nodes else ""


def share_of_load(case: Case, part: pd.Series) -> pd.Series:
    """Each node's share of the energy that its merged node demands."""
    energy = pd.DataFrame(
        probability * each.hours["weight"] @ each.demand().clip(lower=0)
        for probability, each in each_weather(case)
    ).sum()
    return energy.groupby(part).transform(shares)


def merged_retirements(case: Case, zoning: Zoning) -> pd.DataFrame:
    rows = []
    for table, kind in BUILT.items() if len(case.retirements) else ():
        closing = np.diff(Limits.of(case, table).closed, axis=0, prepend=0).T
        by_asset = pd.DataFrame(closing, getattr(case, table).index, case.years)
        added = by_asset.groupby(zoning.assets[table]).sum()
        rows += [(kind.name, name, year, mw) for (name, year), mw in added.stack().items() if mw > 0]
    return pd.DataFrame(rows, columns=["kind", "name", "year", "mw"]).astype(case.retirements.dtypes)


def _within_reach(case: Case) -> Case:
    """A mean rate of growth can be too slow for the sum of the members' `min_mw`, which is then lowered."""
    for table in BUILT:
        limits, assets = Limits.of(case, table), getattr(case, table)
        if not limits.least.any():
            continue
        wanted = np.full(limits.least.shape, limits.least.max())
        reached = replace(limits, least=0 * limits.least).clip(wanted)
        if (short := (reached < limits.least * (1 - 1e-9)).any(axis=0)).any():
            least = pd.DataFrame(np.minimum(reached, limits.least), case.years, assets.index).loc[:, short]
            case = case.with_yearly(table, "min_mw", least)
    return case


def _groups(table: pd.DataFrame, names: pd.Series) -> Iterator[tuple[Any, pd.DataFrame]]:
    return iter(table.loc[names.index].groupby(names.to_numpy(), sort=False))


class _Merge(ByYear):
    """The merge of one weather. It collects the series and fuels that the merged rows refer to."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.annual_cost, self.demand = cache(case.annual_cost), cache(case.demand)
        self.load: dict[str, pd.Series] = {}
        self.availability, self.fuel_price = dict(case.availability.items()), dict(case.fuel_price.items())
        self.prices = case.yearly("fuels", "price_per_mmbtu").fillna(0)
        self.fuels: dict[str, Row] = {}
        for fuel in case.fuels.index:
            self.add_fuel(fuel, pd.Series(1.0, [fuel]))

    def add_fuel(self, name: str, weights: pd.Series) -> None:
        self.fuels[name] = _Fuels(self, "fuels", name, self.case.fuels.loc[weights.index], weights).row()

    def into(self, zoning: Zoning) -> Case:
        case, tables = self.case, {table: dict[str, Row]() for table in ("nodes", *BUILT)}
        sizes = case.load.abs().mean()
        for name, nodes in _groups(case.nodes, zoning.part):
            tables["nodes"][name] = _Nodes(self, "nodes", name, nodes, shares(sizes[nodes.index])).row()
        for table in BUILT:
            for name, rows in _groups(zoning.placed(table), zoning.assets[table]):
                tables[table][name] = _Assets(self, table, name, rows, shares(rows["initial_mw"])).row()

        def named_in(target: str, found: Mapping[str, Any]) -> dict[str, Any]:
            """Those of the fuels, or of a series' columns, that a merged row still names."""
            columns = [(t, c) for t in tables for c in MAIN[t].columns if target in (c.refers_to, c.series)]
            used = {row[column.name] for table, column in columns for row in tables[table].values()}
            return {name: each for name, each in found.items() if name in used}

        tables["fuels"] = named_in("fuels", self.fuels)
        return case.replace(
            **{table: table_like(getattr(case, table), rows) for table, rows in tables.items()},
            load=pd.DataFrame(self.load),
            availability=pd.DataFrame(named_in("availability", self.availability), case.hours.index),
            fuel_price=pd.DataFrame(named_in("fuel_price", self.fuel_price), case.hours.index),
            by_year=self.merged(tables),
        )


class _Nodes(Group):
    yearly: _Merge

    def load_scale(self, column: str) -> float:
        """The members' one scale. If they have several, the zone's load is the sum of the scaled ones."""
        merge, nodes, scales = self.yearly, self.members.index, self.by_year(column)
        alike = (scales == scales[:, :1]).all()
        load = (merge.case.load if alike else merge.demand())[nodes]
        merge.load[self.name], self._sizes = load.sum(axis=1), load.abs().mean()
        return self.keep(column, scales[:, 0] if alike else np.ones(len(scales)))

    def centre(self, column: str) -> float:
        return centre(self.members[column], self._sizes)


class _Fuels(Group):
    yearly: _Merge

    def price(self, column: str) -> str | float:
        """The mean by year, or by hour if one is a series."""
        merge, prices = self.yearly, self.members[column]
        if not any(isinstance(price, str) for price in prices):
            return self.keep(column, mean_columns(merge.prices[prices.index], self.weights))
        if len(prices) == 1:
            return prices.iloc[0]
        hourly = {
            fuel: merge.fuel_price[price] if isinstance(price, str) else merge.case.hourly(merge.prices[fuel])
            for fuel, price in prices.items()
        }
        merge.fuel_price[self.name] = mean_columns(pd.DataFrame(hourly), self.weights)
        return self.name


class _Assets(Group):
    yearly: _Merge

    def build_start(self, column: str) -> Any:
        """`Zoning` merges only assets that can first grow in the same year, so any member's will do."""
        return self.members[column].iloc[0]

    end = build_start  # and only lines that join the same zones, the same way round where that matters

    def sum_of_growing(self, column: str) -> float:
        fixed = (self.members["max_growth"] == 0) & (self.members["min_growth_mw"] == 0)
        return self.members[column][~fixed | fixed.all()].sum(skipna=False)

    @cached_property
    def _priced_alike(self) -> bool:
        rented = ~np.isnan(self.by_year("annual_cost_per_mw")).all(axis=0)
        return len(set(rented)) == 1 and self.members["lifetime_years"].nunique(dropna=False) == 1

    def rent(self, column: str) -> float:
        """The mean of each cost if the members state theirs in one way, or else one mean rent for it all."""
        if self._priced_alike:
            return self.members[column].iloc[0] if column == "lifetime_years" else self.yearly_mean(column, 0)
        if column != "annual_cost_per_mw":
            return np.nan
        rents = self.yearly.annual_cost(self.table)[self.members.index]
        return self.keep(column, mean_columns(rents, self.weights))

    def in_parallel(self, column: str) -> float:
        values = self.members[column]
        return 1 / (1 / values[self.weights > 0]).sum(skipna=False) if len(values) > 1 else values.iloc[0]

    def credit(self, column: str) -> float:
        """Blank follows the availability, which serves as long as all members or none follow a series."""
        if self.members[column].isna().all() and len(set(follows_series(self.members))) == 1:
            return np.nan
        return mean(generator_credits(self.members), self.weights)

    def profile(self, column: str) -> str | float:
        given, series = self.members[column], self.yearly.availability
        if given.nunique() == 1:
            return given.iloc[0]
        if not any(isinstance(value, str) for value in given):
            return mean(given, self.weights)
        hourly = {member: series[cell] if isinstance(cell, str) else cell for member, cell in given.items()}
        name = unused(self.name, series)
        series[name] = mean_columns(pd.DataFrame(hourly), self.weights)
        return name

    def heat_rate(self, column: str) -> float:
        return mean(self.members[column].where(self.members["fuel"] != ""), self.weights, 0)

    def fuel(self, column: str) -> str:
        """The members' one fuel, or a new one whose price is the mean of theirs by heat used."""
        merge, given = self.yearly, self.members[column][self.members[column] != ""]
        if given.nunique() < 2:
            return given.iloc[0] if len(given) else ""
        heat = self.weights * self.members["heat_rate"].fillna(0)
        name = unused(self.name, {*merge.fuels, *merge.fuel_price})
        merge.add_fuel(name, shares(heat[given.index].groupby(given).sum()))
        return name
