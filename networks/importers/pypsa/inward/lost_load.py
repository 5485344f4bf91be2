"""The price of lost load, and the generators with which a network sheds it."""

import re

import numpy as np

from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.capacity import bounds
from networks.importers.pypsa.inward.conversion import Conversion, technology
from networks.wording import for_caller

_SHEDDING = re.compile(r"(?i)load.?shed|lost.?load|unserved|\bvoll\b|^load$")
_DEARER = 1 + 1e-6


def price_lost_load(into: Conversion, given: float | None) -> None:
    """The network's own price if it can shed all load at one, or else one that is too high to pay."""
    loads = {bus: values for bus, values in into.series["load"].items() if values.any()}
    sources = [each for each in into.free("Generator") if each["sign"] > 0]
    named = [each for each in sources if _SHEDDING.search(each.name) or _SHEDDING.search(each["carrier"])]
    own, shedding = _own_price(into, named, loads)
    running, into.prohibitive = into.clock.running, _prohibitive(into, named)
    if own and given in (None, own) and np.allclose(running, running[0], rtol=1e-9) and not _floods(into):
        into.settings["value_of_lost_load"] = price = own * running[0]
        into.ledger.restated(f"the generators that shed load are a `value_of_lost_load` of {price:,.10g}")
        for each in shedding:
            if into.looped:
                _keep_the_rest(into, each, price)
            each.drop()
    elif given:
        into.settings["value_of_lost_load"] = price = given * running.max()
        scaled = f", which the periods' weightings make {price:,.10g}" if price != given else ""
        into.ledger.chosen(f"load may be lost, at {given:,.10g} a MWh{scaled}")
        for each in shedding:
            each.drop()
    else:
        into.settings["value_of_lost_load"] = price = into.prohibitive
        why = "the generators that shed load stay generators" if named else "the network must serve all load"
        into.ledger.restated(
            f"{why}, so lost load is priced at {price:,.0f} a MWh. "
            + for_caller("Regret depends on that: set your own with --value-of-lost-load")
        )
    into.prohibitive = max(into.prohibitive, price)


def _own_price(
    into: Conversion, named: list[Asset], loads: dict[str, np.ndarray]
) -> tuple[float, list[Asset]]:
    """The one price at which all load can be shed, or else 0, with the generators that do so."""
    prices = {each: set(each.series("marginal_cost") / each["sign"]) for each in named}
    asked = {price for each in named if each["bus"] in loads for price in prices[each]}
    if len(asked) != 1 or min(asked) <= 0:
        return 0.0, []
    shedding = [each for each in named if prices[each] == asked and _is_plain(into, each)]
    whole = {
        each["bus"] for each in shedding if (_room(each) >= loads.get(each["bus"], 0) * (1 - 1e-9)).all()
    }
    return (float(asked.pop()), shedding) if whole >= set(loads) else (0.0, [])


def _is_plain(into: Conversion, generator: Asset) -> bool:
    """Whether it has nothing but a size and a price."""
    counted = {limit["carrier_attribute"] for limit in into.all["GlobalConstraint"]}
    carriers, carrier = into.network.c["Carrier"].static, generator["carrier"]
    rates = [carriers[column].get(carrier, 0) for column in counted if column in carriers]
    usual = {"bus", "sign", "marginal_cost", "efficiency", "p_max_pu"}
    usual |= {"p_nom", "p_nom_extendable", "p_nom_min", "p_nom_max"}
    free = not bounds(generator)[2] and bool(generator.active().all())
    return free and carrier not in counted and not any(rates) and set(generator.unusual()) <= usual


def _room(generator: Asset) -> np.ndarray:
    return min(bounds(generator)[1], 1e100) * generator["sign"] * generator.series("p_max_pu")


def _keep_the_rest(into: Conversion, generator: Asset, price: float) -> None:
    """Power that is fed in beyond a bus's load can relieve a line in a loop, and so be worth its price."""
    load = into.series["load"].get(generator["bus"], np.zeros(1))
    room = _room(generator)
    rest = np.clip(room - np.where((room >= load * (1 - 1e-9)).all(), load, 0), 0, into.ample)
    if (size := rest.max()) > 1e-9 * into.ample:
        row = into.add("generators", generator.name, node=generator["bus"], technology=technology(generator))
        row |= {"initial_mw": size, "max_mw": size, "max_retirement": 0}
        row["availability"] = into.column("availability", row["generator"], rest / size)
        row["variable_cost_per_mwh"] = price * _DEARER
        generator.restated("that sheds load also stays, a millionth dearer, for more than its bus's load")


def _least_output(into: Conversion) -> list[tuple[Asset, np.ndarray]]:
    """What must run, with the share of its size that it must give."""
    shares = ((each, each.peek("p_min_pu")) for each in into.free("Generator", "Link"))
    return [(each, share.clip(0)) for each, share in shares if share.max() > 0 and not each["committable"]]


def _floods(into: Conversion) -> bool:
    """Whether a bus may have to take more than its load. A case misses that at the price of lost load."""
    room = dict(into.net_load)
    for each, share in _least_output(into):
        link = each.kind == "Link"
        if not link or into.is_fuel(each["bus0"]):
            bus, scale = (each["bus1"], each.peek("efficiency")) if link else (each["bus"], each["sign"])
            room[bus] = room.get(bus, 0) - share * scale * min(bounds(each)[1], 1e100)
    for each in into.free("Generator"):
        room[each["bus"]] = room.get(each["bus"], 0) - np.nan_to_num(each.peek("p_set")) * each["sign"]
    return any(np.min(values) < 0 for values in room.values())


def _prohibitive(into: Conversion, shedding: list[Asset]) -> float:
    """In the case's money, twice what it takes to build and run the dearest MW for a single hour."""
    clock, plant = into.clock, into.free("Generator", "Link", "Line", "Transformer", "StorageUnit")
    shortest = clock.discount.min() * clock.year_hours / np.bincount(clock.period).max()
    capital = max((bounds(each)[2] * clock.worth[each.active()].sum() for each in plant), default=0)
    costs = {g: abs(g.series("marginal_cost") / g["sign"]).max() for g in into.free("Generator") if g["sign"]}
    running = max(costs.values(), default=0) * clock.running.max()
    # A missed minimum in one hour lets a larger plant save fuel in all the others.
    if any(bounds(each)[0] < bounds(each)[1] for each, _ in _least_output(into)):
        fuel = max((cost for each, cost in costs.items() if each not in shedding), default=0)
        running = max(running, fuel * (clock.running @ clock.discount) * clock.year_hours / shortest)
    return float(10 ** np.ceil(np.log10(max(2 * (capital / shortest + running), 1e4))))
