"""Estimate where and when power would be scarce, under random perturbations of the present plan.

Firm capacity earns its cost in a few hours of scarcity, so a run's prices tell only which hours those are for
that very plan. The reduced model must also be right for the plans around it, or it will move to one of them.
"""

from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from networks.fit.forms import power
from reductions.hydro.dam_range import full_flow
from reductions.temporal.auto.year import Year

PLANS = 48
_FIRM_SPREAD = 0.03  # of a node's peak load
_ASSET_SPREAD = 0.15  # of the capacity of a line, or of a generator that follows the weather
_HOURS_SPREAD = 0.5  # of the logarithm of the hours of scarcity
_USUAL_HOURS = 20.0  # if no firm capacity is for sale
_MOST_AREAS = 150  # of one size


@dataclass(frozen=True, eq=False)
class Scarcity:
    """By plan, hour and node: whether the node is `short` in each of these `hours` of the year."""

    hours: np.ndarray
    short: np.ndarray


def nearby_scarcity(year: Year) -> Scarcity:
    """Sample nearby plans, each with firm capacity set so that its hours of scarcity about break even.

    An area is short when its load is above its own capacity plus that of the lines into it.
    """
    case, random = year.case, np.random.default_rng(0)
    areas = _areas(year)
    ends = year.at_nodes(case.lines["from"]) - year.at_nodes(case.lines["to"])
    delivered = np.abs(ends @ areas) * (1 - case.lines["loss_at_capacity"].to_numpy(float)[:, None] / 2)
    peak = np.abs(year.load).max(axis=0) + 0.01 * year.mean_load
    size = peak @ areas
    deficit = _shortage(year) @ areas - year.held("lines") @ delivered

    paying = _paying_hours(year)
    order = np.argsort(-(deficit / size).max(axis=1), kind="stable")
    hours = np.sort(order[: max(100, np.searchsorted(np.cumsum(year.weight[order]), 30 * paying))])
    deficit, weight = deficit[hours], year.weight[hours]

    nodes = year.at_nodes(case.generators["node"])
    site_spread = _ASSET_SPREAD * year.held("generators") + _FIRM_SPREAD * nodes @ peak
    site_spread *= year.weather & year.free["generators"]
    line_spread = _ASSET_SPREAD * year.held("lines") * year.free["lines"]
    short = []
    for _ in range(PLANS):
        added = (year.availability[hours] * random.normal(0, site_spread)) @ nodes
        added += random.normal(0, _FIRM_SPREAD * peak)
        moved = deficit - added @ areas - random.normal(0, line_spread) @ delivered
        needed = (moved / size).max(axis=1)
        worst = np.argsort(-needed, kind="stable")
        count = int(np.searchsorted(np.cumsum(weight[worst]), paying * random.lognormal(0, _HOURS_SPREAD)))
        level = needed[worst[min(count, len(worst) - 1)]]
        short.append(areas.T[(moved - level * size).argmax(axis=1)] * (needed >= level)[:, None])
    return Scarcity(hours, np.array(short))


def _paying_hours(year: Year) -> float:
    """The hours of lost load at which the cheapest firm capacity breaks even."""
    cost, available = year.annual_cost("generators"), year.availability[0]
    firm = year.free["generators"] & ~year.weather & (cost > 0) & (available > 0)
    if not firm.any():
        return _USUAL_HOURS
    return float((cost[firm] / available[firm]).min() / year.case.settings.value_of_lost_load)


def _shortage(year: Year) -> np.ndarray:
    """Each node's load, less all that it could make. Where a run was short, that is what it did make."""
    case, dams = year.case, year.case.dams
    generators_at, dams_at = year.at_nodes(case.generators["node"]), year.at_nodes(dams["node"])
    storage = dams["initial_storage"].to_numpy() if year.run is None else year.ran("storage")
    curve = {name: column.to_numpy() for name, column in case.production_in_use().items()}
    hydro = np.fmin(
        power(curve, full_flow(case), storage[..., case.river().home]).clip(0), dams["max_mw"].to_numpy(float)
    )
    supply = (year.availability * year.held("generators")) @ generators_at + hydro @ dams_at
    stores_at, flexible_at = year.at_nodes(case.storage["node"]), year.at_nodes(case.flexible_demand["node"])
    supply += year.held("storage") @ stores_at
    if year.run is not None:
        made = year.ran("dispatch") @ generators_at + year.ran("hydro") @ dams_at
        if len(stores_at):
            made += (year.ran("discharge") - year.ran("charge")) @ stores_at
        if len(flexible_at):
            made += year.ran("shifted") @ flexible_at
        supply = np.where(year.ran("price") > year.usual_price_limit, made, supply)
    return year.load - supply


def _areas(year: Year) -> np.ndarray:
    """A column for each set of nodes: the small ones, their complements, and those short in the run."""
    count = len(year.case.nodes)
    areas: list[Any] = [np.ones((1, count), bool)]
    for size in range(1, count // 2 + 1):
        if size > 1 and comb(count, size) > _MOST_AREAS:
            break
        small = np.eye(count, dtype=bool)[list(combinations(range(count), size))].any(axis=1)
        areas += [small, ~small]
    if year.run is not None:
        short = year.ran("price") > year.usual_price_limit
        areas.append(short[short.any(axis=1)])
    return np.unique(np.vstack(areas), axis=0).T.astype(float)
