"""Merge nodes into zones."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from networks.aggregate.blend import location, mean, mean_columns, shares, table_like
from networks.aggregate.ties import with_ties
from networks.aggregate.zoning import Zoning, unused
from networks.case import Case
from networks.derived.capacity_limits import Limits
from networks.derived.margins import generator_credits
from networks.derived.policy_members import REGIONAL, follows_series, split_names
from networks.schema import CAPACITIES
from networks.weather import each_weather, in_each_weather

Row = dict[str, Any]
_COSTS = ("annual_cost_per_mw", "capital_cost_per_kw", "fixed_cost_per_kw_year")


def merged_assets(case: Case, mapping: Mapping[str, str]) -> dict[str, pd.Series]:
    """By table of a plan, what `merge_nodes` calls each asset, so that a plan can be shared out again.

    A line inside a zone is not listed.
    """
    return Zoning(case, mapping).assets


def merge_nodes(case: Case, mapping: Mapping[str, str]) -> Case:
    """The case with each node moved into the zone that `mapping` names. A node that it leaves out stays.

    Loads add up. In a zone of several nodes, like generators or stores become one, and so do parallel lines:
    capacities add up, and costs, limits and profiles are averaged by initial capacity. Lines inside a zone
    vanish, with their costs and losses. `Zoning` says what stays apart.
    """
    zoning = Zoning(case, mapping)
    part = zoning.part
    merged = in_each_weather(case, lambda each: _merged_tables(each, zoning))

    def regions(text: str) -> str:
        return "+".join(part[split_names(text)].unique()) if text else ""

    def moved(table: str, column: str, change: Any) -> pd.DataFrame:
        rows = getattr(case, table)
        return rows.assign(**{column: rows[column].map(change).astype(rows[column].dtype)})

    merged = merged.replace(
        **{table: moved(table, "nodes", regions) for table in REGIONAL},
        **{table: moved(table, "node", part) for table in ("dams", "pumps")},
        flexible_demand=moved("flexible_demand", "node", part).assign(share=_flexible_shares(case, part)),
        retirements=_retirements(case, zoning),
    )
    ties = {(zone, node) for zone, node in zip(zoning.zone, part, strict=True) if zone != node}
    return with_ties(_within_reach(merged), sorted(ties))


def _merged_tables(case: Case, zoning: Zoning) -> Case:
    """The nodes and assets of one weather, with their series and values by year."""
    merge = _Merge(case)
    tables = {"nodes": {name: merge.node(name, rows) for name, rows in _groups(case.nodes, zoning.part)}}
    for table, make in (("generators", merge.generator), ("storage", merge.store), ("lines", merge.line)):
        assets = getattr(case, table)
        places = {"from": zoning.zone, "to": zoning.zone} if table == "lines" else {"node": zoning.part}
        placed = assets.assign(**{column: assets[column].map(place) for column, place in places.items()})
        tables[table] = {name: make(name, rows) for name, rows in _groups(placed, zoning.assets[table])}
    generators = tables["generators"].values()
    burnt = {row["fuel"] for row in generators}
    fuels = tables["fuels"] = {name: row for name, row in merge.fuels.items() if name in burnt}

    def series(columns: dict[str, pd.Series], used: list[Any]) -> pd.DataFrame:
        return pd.DataFrame({name: columns[name] for name in columns if name in used}, case.hours.index)

    by_year = {**case.by_year, **{table: merge.by_year(table, rows) for table, rows in tables.items()}}
    return case.replace(
        **{table: table_like(getattr(case, table), rows) for table, rows in tables.items()},
        load=pd.DataFrame(merge.load),
        availability=series(merge.availability, [row["availability"] for row in generators]),
        fuel_price=series(merge.fuel_price, [row["price_per_mmbtu"] for row in fuels.values()]),
        by_year={table: rows for table, rows in by_year.items() if len(rows)},
    )


def _flexible_shares(case: Case, part: pd.Series) -> pd.Series:
    """The shares of the merged load that leave as much energy flexible as before."""
    flexible = case.flexible_demand
    if flexible.empty:
        return flexible["share"]
    energy = pd.DataFrame(
        probability * each.hours["weight"] @ each.demand().clip(lower=0)
        for probability, each in each_weather(case)
    ).sum()
    return flexible["share"] * flexible["node"].map(energy.groupby(part).transform(shares))


def _retirements(case: Case, zoning: Zoning) -> pd.DataFrame:
    rows = []
    for table in ("generators", "lines", "storage") if len(case.retirements) else ():
        closing = np.diff(Limits.of(case, table).closed, axis=0, prepend=0).T
        added = (
            pd.DataFrame(closing, getattr(case, table).index, case.years).groupby(zoning.assets[table]).sum()
        )
        rows += [(CAPACITIES[table], name, year, mw) for (name, year), mw in added.stack().items() if mw > 0]
    return pd.DataFrame(rows, columns=["kind", "name", "year", "mw"]).astype(case.retirements.dtypes)


def _within_reach(case: Case) -> Case:
    """A mean rate of growth can be too slow for the sum of the members' `min_mw`, which is then lowered."""
    for table in ("generators", "lines", "storage"):
        limits, assets = Limits.of(case, table), getattr(case, table)
        if not limits.least.any():
            continue
        reached = replace(limits, least=0 * limits.least).clip(
            np.full(limits.least.shape, limits.least.max())
        )
        if (short := (reached < limits.least * (1 - 1e-9)).any(axis=0)).any():
            least = pd.DataFrame(np.minimum(reached, limits.least), case.years, assets.index).loc[:, short]
            case = case.with_yearly(table, "min_mw", least)
    return case


def _groups(table: pd.DataFrame, names: pd.Series) -> list[tuple[str, pd.DataFrame]]:
    return [(str(name), rows) for name, rows in table.loc[names.index].groupby(names.to_numpy(), sort=False)]


class _Merge:
    """Makes the merged rows, and collects the series, fuels and values by year that they refer to."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.yearly, self.annual_cost = cache(case.yearly), cache(case.annual_cost)
        self.demand = cache(case.demand)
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
        scales = self.yearly("nodes", "load_scale")[members.index]
        load, scale = self.case.load[members.index], scales.iloc[:, 0]
        if scales.ne(scale, axis=0).any(axis=None):
            load, scale = self.demand()[members.index], pd.Series(1.0, scale.index)
        self.load[name] = load.sum(axis=1)
        row = members.iloc[0].to_dict() | location(members, load.abs().mean())
        return row | self._yearly("nodes", name, "load_scale", scale)

    def line(self, name: str, members: pd.DataFrame) -> Row:
        weights = shares(members["initial_mw"])
        row = self._asset("lines", name, members, weights)
        if len(members) > 1:
            in_service = members["reactance"][weights > 0]
            row["reactance"] = 1 / (1 / in_service).sum(skipna=False)
        return row | {
            column: mean(members[column], weights) for column in ("loss_at_capacity", "reverse_share")
        }

    def store(self, name: str, members: pd.DataFrame) -> Row:
        weights = shares(members["initial_mw"])
        row = self._asset("storage", name, members, weights) | {"initial_mwh": members["initial_mwh"].sum()}
        row |= self._total("storage", name, "max_mwh", members.index, skipna=False)
        for column in ("annual_cost_per_mwh", "capital_cost_per_kwh", "variable_cost_per_mwh"):
            row |= self._cost("storage", name, column, weights)
        rates = (
            "charge_efficiency",
            "discharge_efficiency",
            "standing_loss",
            "capacity_credit",
            "max_reserve",
        )
        return row | {column: mean(members[column], weights) for column in rates}

    def generator(self, name: str, members: pd.DataFrame) -> Row:
        weights = shares(members["initial_mw"])
        row = self._asset("generators", name, members, weights)
        for column in ("variable_cost_per_mwh", "start_cost_per_mw"):
            row |= self._cost("generators", name, column, weights)
        for column in ("min_output", "min_up_hours", "min_down_hours", "max_reserve"):
            row[column] = mean(members[column], weights)
        if members["capacity_credit"].notna().any() or len(set(follows_series(members))) > 1:
            row["capacity_credit"] = mean(generator_credits(members), weights)
        heat = members["heat_rate"].where(members["fuel"] != "")
        return row | {
            "availability": self._availability(name, members["availability"], weights),
            "fuel": self._fuel(name, members["fuel"], weights * heat.fillna(0)),
            "heat_rate": mean(heat, weights, 0),
            "emissions_t_per_mwh": mean(members["emissions_t_per_mwh"], weights, 0),
            "ramp": mean(members["ramp"], weights, 1),
        }

    def by_year(self, table: str, names: Collection[str]) -> pd.DataFrame:
        key = getattr(self.case, table).index.name
        parts = {
            name: pd.DataFrame(self.varying[table, name]) for name in names if (table, name) in self.varying
        }
        return pd.concat(parts, names=[key]).reset_index() if parts else pd.DataFrame()

    def _asset(self, table: str, name: str, members: pd.DataFrame, weights: pd.Series) -> Row:
        row = members.iloc[0].to_dict()
        row |= {column: members[column].sum() for column in ("initial_mw", "min_growth_mw")}
        row["max_growth"] = mean(members["max_growth"], weights)
        fixed = (members["max_growth"] == 0) & (members["min_growth_mw"] == 0)
        row["max_build_mw"] = members["max_build_mw"][~fixed | fixed.all()].sum(skipna=False)
        if "max_retirement" in members:
            row["max_retirement"] = mean(members["max_retirement"], weights, 1)
        row |= self._total(table, name, "max_mw", members.index, skipna=False)
        row |= self._total(table, name, "min_mw", members.index, skipna=True)
        rented = ~np.isnan(self._of(table, "annual_cost_per_mw", members.index)).all(axis=0)
        if len(set(rented)) > 1 or members["lifetime_years"].nunique(dropna=False) > 1:
            rent = mean_columns(self.annual_cost(table)[members.index], weights)
            row |= dict.fromkeys((*_COSTS, "lifetime_years"), np.nan)
            return row | self._yearly(table, name, "annual_cost_per_mw", rent)
        for column in _COSTS:
            row |= self._cost(table, name, column, weights)
        return row

    def _total(self, table: str, name: str, column: str, members: pd.Index, skipna: bool) -> Row:
        values = self._of(table, column, members)
        if np.isnan(values).all():
            return {column: np.nan}
        total = (np.nansum if skipna else np.sum)(values, axis=1)
        blank = np.isnan(values).all(axis=1)
        return self._yearly(table, name, column, pd.Series(np.where(blank, np.nan, total), self.prices.index))

    def _cost(self, table: str, name: str, column: str, weights: pd.Series) -> Row:
        values = self._of(table, column, weights.index)
        if np.isnan(values).all():
            return {column: np.nan}
        filled = pd.DataFrame(np.where(np.isnan(values), 0, values), self.prices.index, weights.index)
        return self._yearly(table, name, column, mean_columns(filled, weights))

    def _of(self, table: str, column: str, members: pd.Index) -> np.ndarray:
        """By year and member. pandas is slow to pick columns, and this is done for every group."""
        values = self.yearly(table, column)
        return values.to_numpy()[:, [values.columns.get_loc(member) for member in members.tolist()]]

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
        name = unused(name, self.availability)
        self.availability[name] = mean_columns(pd.DataFrame(hourly), weights)
        return name

    def _fuel(self, name: str, given: pd.Series, heat: pd.Series) -> str:
        """The members' one fuel, or a new one whose price is the mean of theirs by heat used."""
        given = given[given != ""]
        if given.nunique() < 2:
            return given.iloc[0] if len(given) else ""
        weights = shares(heat[given.index].groupby(given).sum())
        name = unused(name, {*self.fuels, *self.fuel_price})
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
