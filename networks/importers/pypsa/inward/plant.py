"""Buses, loads and generators, and links that burn a fuel."""

import numpy as np

from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.capacity import bounds, set_capacity
from networks.importers.pypsa.inward.conversion import Conversion, Row, technology

_COMMITMENT = ("start_up_cost", "shut_down_cost", "min_up_time", "min_down_time")
_HISTORY = ("up_time_before", "down_time_before")


def add_loads(into: Conversion) -> None:
    """Loads at one bus add up. Where that is below 0, it is a generator that must run."""
    loads = into.net_load
    for load in into.take("Load"):
        loads[load["bus"]] = loads.get(load["bus"], 0) - load["sign"] * np.nan_to_num(load.series("p_set"))
    for bus, values in loads.items():
        into.series["load"][bus] = values.clip(0)
        if (most := -values.min()) > 0:
            share = into.column("availability", f"{bus} surplus", (-values).clip(0) / most)
            sizes = {"initial_mw": most, "max_mw": most, "max_retirement": 0}
            into.add("generators", f"{bus} surplus", node=bus, availability=share, min_output=1, **sizes)
            into.ledger.restated("load below 0 is a generator that must run", bus)
    into.ample = 100 * max(1.0, float(np.max(sum(map(np.abs, loads.values())))))


def add_nodes(into: Conversion) -> None:
    buses = into.take("Bus")
    places = np.array([[bus["y"], bus["x"]] for bus in buses], float).reshape(-1, 2)
    mapped = places.any() and (abs(places) <= [90, 180]).all()
    for bus, (north, east) in zip(buses, places, strict=True):
        into.add("nodes", bus.name, **({"latitude": north, "longitude": east} if mapped else {}))
        into.series["load"].setdefault(bus.name, np.zeros(1))
    loaded = {bus["carrier"] for bus in buses if into.series["load"][bus.name].any()}
    if carriers := loaded - {"AC", "DC", "electricity", ""}:
        into.ledger.restated("demand for other carriers counts as load", *sorted(carriers))


def add_fuelled_links(into: Conversion) -> None:
    """A bus with one unlimited source that only feeds links is a fuel, and each link is a generator."""
    for bus in into.free("Bus"):
        users = into.all_at(bus.name)
        if not into.is_fuel(bus.name) or any(each.taken for each in users):
            continue
        source = next(each for each in users if each.kind == "Generator")
        links = [each for each in users if each is not source]
        if bounds(source)[1] < into.ample or bounds(source)[2] or source.series("p_max_pu").min() < 1:
            continue
        plain = source["sign"] == 1 and source.active().all()
        if not plain or min(link.series("efficiency").min() for link in links) <= 0:
            continue
        bus.drop()
        source.taken = True
        for link in links:
            link.taken, efficiency = True, link.number("efficiency")
            cost = (link.series("marginal_cost") + source.series("marginal_cost")) / efficiency
            _add_generator(into, link, link["bus1"], efficiency, cost, _emissions(into, source) / efficiency)
            link.restated("that burns a fuel is a generator, sized by its output")


def add_generators(into: Conversion) -> None:
    for asset in into.take("Generator"):
        if asset["sign"] <= 0 or (asset.series("p_min_pu").min() < 0 and asset.series("p_max_pu").max() <= 0):
            asset.leave_out("that only takes power")
        else:
            sign, cost = asset["sign"], asset.series("marginal_cost")
            _add_generator(into, asset, asset["bus"], sign, cost / sign, _emissions(into, asset) / sign)


def _emissions(into: Conversion, generator: Asset) -> float:
    rate = into.network.c["Carrier"].static["co2_emissions"].get(generator["carrier"], 0)
    generator.ignore("efficiency")
    return float(rate / generator.number("efficiency")) if rate else 0.0


def _add_generator(
    into: Conversion, asset: Asset, node: str, scale: float, cost: np.ndarray, emissions: float
) -> None:
    high = np.minimum(asset.series("p_max_pu"), into.ample)
    low, high = np.broadcast_arrays(asset.series("p_min_pu"), high)
    least, most, _ = bounds(asset)
    if least == most and 0 < most < np.inf and not np.isnan(fixed := asset.series("p_set") / most).all():
        low, high = (np.where(np.isnan(fixed), each, fixed) for each in (low, high))
    if min(low.min(), high.min()) < 0:
        asset.changed("`p_min_pu` below 0 is 0, so it cannot take power")
    top = max(high.max(), 1)
    low, high = low.clip(0) / top, high.clip(0) / top
    floor = low.max()
    if not np.allclose(np.minimum(floor, high), low):
        floor = low.min()
        asset.changed("`p_min_pu` that varies in time is its lowest")
    active = asset.active()
    if floor and least < most and active.sum() > 1 and not active[-1]:
        asset.changed("with a least output may retire before the end of its `lifetime`")
    if floor and not asset["committable"]:
        asset.restated("with a least output may miss it, at the price of lost load, and a run says so")
    row = into.add("generators", asset.name, asset.kind, node=node, technology=technology(asset))
    name = row["generator"]
    row |= {"availability": into.column("availability", name, high), "min_output": min(floor, 1)}
    row["emissions_t_per_mwh"] = emissions or None
    set_capacity(into, "generators", row, asset, scale * top)
    set_running_cost(into, "generators", row, cost, asset)
    _set_ramp(into, row, asset, top)
    asset.ignore("committable", *_COMMITMENT, *_HISTORY)
    if asset["committable"]:
        starts = asset.number("start_up_cost") + asset.number("shut_down_cost")
        size = (most if np.isfinite(most) else asset["p_nom"]) * scale * top
        row |= {"commitment": True, "start_cost_per_mw": starts / (size * into.clock.weight) if size else 0}
        for way in ("up", "down"):
            row[f"min_{way}_hours"] = min(asset[f"min_{way}_time"] * into.clock.step, 168)
        asset.changed("commitment is linearised, and ends the year as it began it")
    else:
        asset.ignore("stand_by_cost", *(() if top > 1 else ("ramp_limit_start_up", "ramp_limit_shut_down")))


def set_running_cost(into: Conversion, table: str, row: Row, cost: np.ndarray, asset: Asset) -> None:
    """A generator's cost that varies within a year is the price of a fuel, at a heat rate of 1."""
    clock = into.clock
    hourly = cost * clock.running[clock.period]
    yearly = np.bincount(clock.period, hourly) / np.bincount(clock.period)
    steady = hourly[np.searchsorted(clock.period, np.arange(len(yearly)))]
    if (hourly == steady[clock.period]).all():
        yearly = steady
    elif table == "generators":
        price = str(into.column("fuel_price", row["generator"], hourly))
        if not any(fuel["fuel"] == price for fuel in into.tables["fuels"]):
            into.add("fuels", price, price_per_mmbtu=price)
        row |= {"fuel": price, "heat_rate": 1}
        return
    else:
        asset.changed("`marginal_cost` that varies in time is its mean")
    if table == "storage" and yearly.min() < 0:
        asset.changed("`marginal_cost` below 0 is 0")
    into.yearly(table, row, "variable_cost_per_mwh", yearly.clip(0) if table == "storage" else yearly)


def _set_ramp(into: Conversion, row: Row, asset: Asset, top: float) -> None:
    up, down = (np.fmin(asset.number(f"ramp_limit_{way}") / top, 1) for way in ("up", "down"))
    if min(up, down) < 1:
        row["ramp"] = min(up, down) / into.clock.step
        if up != down:
            asset.changed("ramps up and down are both the tighter of the two")
        if into.clock.step != 1:
            asset.changed("ramps hold from each hour to the next, not from each snapshot to the next")
        if (np.diff(into.clock.years) == 1).any():
            asset.changed("ramps hold from one period to the next, where that is a year later")
        if not asset["up_time_before"] and not asset["committable"]:
            asset.changed("need not ramp up from nothing in the first hour")
