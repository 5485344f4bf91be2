"""The yearly means that the chosen days must reproduce.

A plan is optimal when each asset's rent meets its cost and each standard is just met. All of these are sums
over days, so a reduced model that has them right, at and around the best plan, has the same optimum.

Each statistic is divided by its tolerance: the error that would do about as much harm as that of any other.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from networks.derived.line_losses import loss_slopes
from networks.derived.policy_members import counted, region_load
from networks.derived.standards import standard_terms
from reductions.temporal.auto.scarcity import PLANS, nearby_scarcity
from reductions.temporal.auto.year import Year

# Tolerances. Energy is a share of the load's, and time a share of the year.
_LOAD = 0.003
_WATER = 0.003
_STANDARD = 0.0002
_EMISSIONS = 0.001  # of the load's energy, if it all came from the dirtiest plant
_SEASON = 0.05
_DURATION = 0.04
# These are shares of the statistic itself, or of the asset's annual cost.
_AVAILABILITY = 0.01
_FUEL = 0.03
_RENT = 0.015
_STORE_RENT = 0.03
_LINE_RENT = 0.1
# These are shares of the rent that firm capacity earns from scarcity.
_SCARCITY = 0.25
_SCARCE_WEATHER = 0.04

_LEVELS = np.array([0.05, 0.2, 0.4, 0.6, 0.8, 0.95])  # of a duration curve
_SEASONS = 8

Part = tuple[list[str], np.ndarray]  # labels, and a column of daily values for each
Columns = Iterator[Part]


def statistics(year: Year) -> pd.DataFrame:
    """The scaled statistics, with a row for each day. Columns that measure one thing share a label."""
    parts = [*_energy(year), *_shape(year), *_standards(year), *_caps(year), *_rents(year)]
    parts += [*_store_rents(year), *_scarcity(year)]
    if year.run is not None:
        parts += _scarcity_rents(year)
    labels = [label for own, _ in parts for label in own]
    return pd.DataFrame(np.vstack([daily.T for _, daily in parts]).T, columns=labels)


def _columns(label: str, names: Iterable[str], daily: np.ndarray) -> Part:
    return [label.format(name) for name in names], daily.reshape(len(daily), -1)


def _relative(daily: np.ndarray, floor: np.ndarray | float = 0.0) -> np.ndarray:
    size = np.maximum(np.abs(daily).mean(axis=0), floor)
    return daily / np.where(size > 0, size, 1)


def _energy(year: Year) -> Columns:
    case = year.case
    yield _columns("the load at {}", case.nodes.index, year.daily(year.load) / (_LOAD * year.mean_load))
    yield _columns("the net load", [""], year.daily(year.net_load.sum(axis=1)) / (_LOAD * year.mean_load))
    sites = year.weather & year.free["generators"]
    daily = _relative(year.daily(year.availability[:, sites])) * year.stake[sites] / _AVAILABILITY
    yield _columns("the availability of {}", case.generators.index[sites], daily)
    costs = _relative(year.daily(year.running_cost)) / (_FUEL * np.sqrt(max(1, len(case.generators))))
    yield _columns("the price of fuel", case.generators.index, costs)


def _shape(year: Year) -> Columns:
    """How net load is spread over its range, and time and water over the seasons."""
    case = year.case
    net_load = np.column_stack([year.net_load, year.net_load.sum(axis=1)])
    width = 0.2 * net_load.std(axis=0) + 1e-6 * year.mean_load
    tolerance = _DURATION * np.r_[np.full(len(case.nodes), np.sqrt(len(case.nodes))), 1]
    for level in np.quantile(net_load, _LEVELS, axis=0):
        above = year.daily(np.tanh((net_load - level) / width)) / 2
        yield _columns("the duration curve of net load", [*case.nodes.index, ""], above / tolerance)

    if not len(case.dams):
        return
    water = year.daily(year.river_power) / year.mean_load
    yield _columns("the rivers' energy", [""], water / _WATER)
    before = np.cumsum(year.share)[:, None] <= np.arange(1, _SEASONS) / _SEASONS
    yield _columns("the length of the seasons", [""] * (_SEASONS - 1), before / _SEASON)
    yield _columns("the rivers' timing", [""] * (_SEASONS - 1), before * water / (4 * _WATER))


def _standards(year: Year) -> Columns:
    """Each standard's surplus: in the run, or else if nothing were curtailed."""
    case = year.case
    if year.run is None:
        output = np.pad(year.availability * year.held("generators"), [(0, 0), (0, len(case.dams))])
    else:
        output = np.hstack([year.ran("dispatch"), year.ran("hydro")])
    _, members = standard_terms(case)
    for row, counts in zip(case.standards_in_force().itertuples(), members, strict=True):
        if row.year == year.year:
            surplus = year.daily(output[:, counts].sum(axis=1) - row.share * region_load(case, row.nodes))
            yield _columns("the standard {}", [row.standard], surplus / (_STANDARD * year.mean_load))


def _caps(year: Year) -> Columns:
    """Emissions under each cap: in the run, or else from each generator that the price would call on."""
    case = year.case
    caps = case.carbon_caps[case.in_force("carbon_caps")[case.years.get_loc(year.year)]]
    for name, cap in caps.iterrows():
        if year.run is None:
            called = year.usual_price @ year.at_nodes(case.generators["node"]).T >= year.running_cost
            output = called * year.availability * year.held("generators")
        else:
            output = year.ran("dispatch")
        rates = case.generators["emissions_t_per_mwh"].fillna(0).to_numpy(float) * counted(
            cap, case.generators
        )
        if rates.any():
            tolerance = _EMISSIONS * year.mean_load * np.abs(rates).max()
            yield _columns("the carbon cap {}", [name], year.daily(output @ rates) / tolerance)


def _store_rents(year: Year) -> Columns:
    """What one more MW of each store would earn, from each day's cheapest hours and its dearest."""
    stores, free = year.case.storage, year.free["storage"]
    if not free.any():
        return
    price = (year.usual_price @ year.at_nodes(stores["node"]).T).reshape(year.days, -1, len(stores))
    price, step = np.sort(price, axis=1), year.case.steps()[0]
    used = (year.stored_hours() / step - np.arange(price.shape[1])[:, None]).clip(0, 1)
    round_trip = (stores["charge_efficiency"] * stores["discharge_efficiency"]).to_numpy(float)
    rent = (used * (price[:, ::-1] - price / round_trip).clip(0)).mean(axis=1)
    daily = _relative(rent, year.annual_cost("storage") / year.weight.sum()) / _STORE_RENT
    yield _columns("the rent of {}", stores.index[free], daily[:, free])


def _scarcity(year: Year) -> Columns:
    """What a MW at each node, of each line and of each site would earn from scarcity, under nearby plans."""
    found = nearby_scarcity(year)
    for short in found.short:
        for labels, daily in _shares_of_scarcity(year, found.hours, short):
            yield labels, daily / np.sqrt(PLANS)


def _scarcity_rents(year: Year) -> Columns:
    """The same from the run's own prices, which also see ramps and a lack of water."""
    excess = (year.ran("price") - year.usual_price_limit).clip(0)
    hours = np.flatnonzero(excess.any(axis=1))
    if len(hours):
        for labels, daily in _shares_of_scarcity(year, hours, excess[hours]):
            yield labels, daily / 2


def _shares_of_scarcity(year: Year, hours: np.ndarray, price: np.ndarray) -> Columns:
    case, length = year.case, len(year.weight) // year.days
    total = year.weight[hours] @ price.max(axis=1) / year.weight.sum()

    def daily(values: np.ndarray) -> np.ndarray:
        sums = np.zeros((year.days, values.shape[1]))
        np.add.at(sums, hours // length, values)
        return sums / (length * total)

    nodes = daily(price) / (_SCARCITY * np.sqrt(len(case.nodes)))
    yield _columns("scarcity at {}", case.nodes.index, nodes)
    lines = case.lines[year.free["lines"]]
    across = np.abs(price @ (year.at_nodes(lines["from"]) - year.at_nodes(lines["to"])).T)
    yield _columns("scarcity across {}", lines.index, daily(across) / (_SCARCITY * np.sqrt(len(case.nodes))))
    # The reduced model sets its own amount of scarcity, so only a site's share of it matters.
    sites = year.weather & year.free["generators"]
    local = price @ year.at_nodes(case.generators["node"][sites]).T
    earned, firm = daily(local * year.availability[np.ix_(hours, sites)]), daily(price.max(axis=1)[:, None])
    earned = (earned - firm * (year.share @ earned)) * year.stake[sites]
    yield _columns("the output of {} in scarcity", case.generators.index[sites], earned / _SCARCE_WEATHER)


def _rents(year: Year) -> Columns:
    """What one more MW of each asset would earn, scarcity aside."""
    case, hours = year.case, year.weight.sum()
    price = year.usual_price
    margin = (price @ year.at_nodes(case.generators["node"]).T - year.running_cost).clip(0)
    sending, receiving = (price @ year.at_nodes(case.lines[end]).T for end in ("from", "to"))
    lost = ((sending + receiving) / 2)[..., None] * loss_slopes(case)
    carried = (np.abs(receiving - sending)[..., None] - lost).clip(0).mean(axis=2)
    for table, rent, tolerance in (
        ("generators", margin * year.availability, _RENT / year.stake),
        ("lines", carried, _LINE_RENT),
    ):
        free = year.free[table]
        daily = _relative(year.daily(rent), year.annual_cost(table) / hours) / tolerance
        yield _columns("the rent of {}", getattr(case, table).index[free], daily[:, free])
