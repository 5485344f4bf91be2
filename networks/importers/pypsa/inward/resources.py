"""Limits on a carrier's capacity. PyPSA sums what is extendable, and a resource all that is in service."""

from networks.importers.pypsa.inward.assets import SIZED, Asset
from networks.importers.pypsa.inward.capacity import bounds
from networks.importers.pypsa.inward.conversion import Conversion, Sized, technology


def add_resources(into: Conversion, limits: list[Asset]) -> None:
    summed = {}
    for limit in limits:
        assets = [each for each in _named(into, limit) if each.active()[into.due(limit)].any()]
        members = [each for each in into.sized if each.asset in assets]
        plain = all(each.asset.kind in ("Generator", "StorageUnit") and each.scale == 1 for each in members)
        if not plain or len(members) < len(assets) or "+" in _bus(limit):
            limit.leave_out("on the capacity of branches, stores, fuels, dams or plant whose size is scaled")
        elif members:
            summed[limit] = members
        else:
            limit.drop()
    for limit, members in summed.items():
        if not all(each.steady for each in _others(into, limit, members)):
            _set_apart(into, limit["carrier_attribute"])
    for limit, members in summed.items():
        _add_resource(into, limit, members)


def _bus(limit: Asset) -> str:
    return limit.get("bus") or ""


def _named(into: Conversion, limit: Asset) -> list[Asset]:
    """The extendable assets of its carrier, at its bus."""
    carrier = limit["carrier_attribute"]
    assets = [each for each in into.every(*SIZED) if each.extendable and each.get("carrier") == carrier]
    return [each for each in assets if _bus(limit) in ("", each.ports()[0])]


def _others(into: Conversion, limit: Asset, members: list[Sized]) -> list[Sized]:
    """What a resource on the members' technologies would count besides."""
    names = {each.row["technology"] for each in members}
    alike = [each for each in into.sized if each.row.get("technology") in names and each not in members]
    return [each for each in alike if _bus(limit) in ("", each.row["node"])]


def _set_apart(into: Conversion, carrier: str) -> None:
    """A technology for the fixed plant, and for the extendable plant of each span of periods."""
    plant = [each for each in into.sized if each.table != "lines" and each.asset["carrier"] == carrier]
    spans = {tuple(each.asset.active()) for each in plant if each.asset.extendable}
    for each in plant:
        years = into.clock.years[each.asset.active()]
        if not each.asset.extendable:
            each.row["technology"] = f"{technology(each.asset)} (fixed)"
        elif each.asset.kind not in ("Generator", "StorageUnit"):
            each.row["technology"] = f"{technology(each.asset)} ({each.asset.kind})"
        elif len(spans) > 1:
            each.row["technology"] = f"{technology(each.asset)} ({years[0]} to {years[-1]})"
    into.ledger.restated(
        "a carrier is several technologies, so that a limit counts what PyPSA's does", carrier
    )


def _add_resource(into: Conversion, limit: Asset, members: list[Sized]) -> None:
    active = [each.asset.active() for each in members]
    latest = max(each.argmax() for each in active)
    if not all(each[latest] for each in active):
        limit.changed("on capacity counts what is in service at one time, not all that is ever built")
    elif any(each.argmax() < latest and not each[-1] for each in active):
        limit.changed("on capacity lets plant retire early, to make room for later plant")
    # What is never in service still takes up its least size.
    idle = [each for each in _named(into, limit) if each.get("active") and not each.active().any()]
    most = limit["constant"] + sum(each.row["initial_mw"] for each in _others(into, limit, members))
    if into.due(limit).all():
        most -= sum(bounds(each)[0] for each in idle)
    names = "+".join(sorted({each.row["technology"] for each in members}))
    into.add("resources", limit.name, technologies=names, nodes=_bus(limit), max_mw=most)
