"""Storage units and stores. One with inflow becomes a dam, in which a unit of water is a MWh."""

import numpy as np

from networks.hydro.units import volume_per_flow_hour
from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.capacity import bounds, set_capacity
from networks.importers.pypsa.inward.conversion import Conversion, Row, technology
from networks.importers.pypsa.inward.plant import set_running_cost

_STATE = {
    "StorageUnit": ("cyclic_state_of_charge", "state_of_charge_initial"),
    "Store": ("e_cyclic", "e_initial"),
}


def add_stores(into: Conversion) -> None:
    for asset in into.take("StorageUnit"):
        if asset.series("inflow").any():
            _add_dam(into, asset)
        else:
            _add_unit(into, asset)
    for asset in into.take("Store"):
        _add_store(into, asset)


def volume(into: Conversion) -> float:
    """The case's volume for one of PyPSA's units of energy. A case's water moves by each hour's weight."""
    units = into.settings.setdefault("units", {"volume": "acre-ft", "flow": "acre-ft/h"})
    return volume_per_flow_hour(units["volume"], units["flow"]) * into.clock.weight / into.clock.pace


def is_cyclic(asset: Asset) -> bool:
    return bool(asset[_STATE[asset.kind][0]])


def _row(into: Conversion, asset: Asset) -> Row:
    cyclic, initial = _STATE[asset.kind]
    asset.ignore(cyclic, initial, f"{initial}_per_period", "spill_cost")
    if bounds(asset)[1] and not (asset[f"{cyclic}_per_period"] and into.clock.invests):
        if not asset[cyclic] or (asset[f"{initial}_per_period"] and into.clock.invests):
            asset.changed(f"that is not cyclic ends each year as it began it, whatever its `{initial}`")
        elif asset.active().sum() > 1:
            asset.changed("cycles within each period")
    if not np.allclose(into.clock.paces[asset.active()], into.clock.pace, rtol=1e-9):
        asset.changed("fills by the first period's `stores` weighting in every period")
    loss = 1 - (1 - asset.number("standing_loss")) ** into.clock.pace
    if loss and into.clock.step > 1:
        asset.changed("`standing_loss` applies hour by hour within a snapshot")
    if not np.isclose(into.clock.pace, 1):
        asset.restated(f"energy is divided by {into.clock.pace:.6g}, the `stores` weighting of an hour")
    cells = {"node": asset["bus"], "technology": technology(asset), "standing_loss": min(loss, 1 - 1e-9)}
    return into.add("storage", asset.name, asset.kind, **cells)


def _add_unit(into: Conversion, asset: Asset) -> None:
    rating, hours = asset.number("p_max_pu"), asset["max_hours"]
    efficiencies = [asset.number(f"efficiency_{way}") for way in ("store", "dispatch")]
    if min(rating, hours, *efficiencies, -asset.number("p_min_pu")) <= 0 or max(efficiencies) > 1:
        asset.leave_out("with no inflow that cannot both charge and discharge, or that gains energy")
        return
    if not np.isclose(-asset.number("p_min_pu"), rating):
        asset.changed("charges as fast as it discharges")
    row = _row(into, asset)
    row |= dict(zip(("charge_efficiency", "discharge_efficiency"), efficiencies, strict=True))
    row["duration_hours"] = min(hours, 1e6) / rating / into.clock.pace
    set_capacity(into, "storage", row, asset, rating)
    set_running_cost(into, "storage", row, asset.series("marginal_cost"), asset)


def _add_store(into: Conversion, asset: Asset) -> None:
    """It has no limit on power: the links at its bus stay lines, which set one."""
    depth = asset.number("e_max_pu") - asset.number("e_min_pu")
    if not 0 < depth < np.inf:
        asset.leave_out("with no usable depth")
        return
    if asset.number("e_min_pu") and asset.number("standing_loss"):
        asset.changed("loses nothing of what lies below `e_min_pu`")
    row = _row(into, asset)
    set_capacity(into, "storage", row, asset, depth / into.clock.pace)
    row |= {"initial_mw": into.ample, "max_mw": into.ample, "min_mw": into.ample}
    if outlet := _only_outlet(into, asset):
        set_running_cost(into, "storage", row, outlet.series("marginal_cost"), outlet)


def _only_outlet(into: Conversion, store: Asset) -> Asset | None:
    """The link whose cost is that of discharge: no power has a reason to take it but from the store."""
    bus, loss = store["bus"], store.peek("standing_loss")
    others = [
        each
        for each in into.all_at(bus)
        if each.kind != "Store" or not np.array_equal(each.peek("standing_loss"), loss)
    ]
    if not all(each.kind == "Link" and each.peek("p_min_pu").min() >= 0 for each in others):
        return None
    outlets = [each for each in others if each["bus0"] == bus]
    beyond = {port for each in others for port in each.ports()} - {bus}
    return outlets[0] if len(outlets) == len(beyond) == 1 else None


def _add_dam(into: Conversion, asset: Asset) -> None:
    least, most, cost = bounds(asset)
    size = float(np.clip(asset["p_nom"], least, most))
    size = size if np.isfinite(size) else into.ample
    if least < most or cost or not asset.active().all():
        asset.changed("with inflow keeps its `p_nom` throughout, at no cost")
    unit, inflow = volume(into), asset.series("inflow")
    full = size * min(asset["max_hours"], 1e6) * unit
    initial, final = min(asset["state_of_charge_initial"] * unit, full), 0.0
    if asset["cyclic_state_of_charge"] or (asset["cyclic_state_of_charge_per_period"] and into.clock.invests):
        initial = final = _cyclic_level(into, asset, inflow * unit * into.clock.pace, full)
    if asset["state_of_charge_initial"] * unit > full * (1 + 1e-9) and not final:
        asset.changed("with inflow starts with no more than it can hold")
    if len(into.clock.years) > 1:
        asset.changed("with inflow carries its water from one period to the next")
    if initial > final and into.clock.spans.max() > 1:
        asset.changed("with inflow spreads what it starts with over the years of a period")
    row = into.add("dams", asset.name, asset.kind, node=asset["bus"], technology=technology(asset) or None)
    row |= {"max_mw": size * asset.number("p_max_pu"), "max_storage": full}
    row |= {"initial_storage": initial, "final_storage": final}
    name = row["dam"]
    into.series["inflow"][name] = inflow
    slope = asset.number("efficiency_dispatch")
    into.tables["production"].append({"dam": name, "form": "flow", "flow": slope})
    kept, power = asset.number("efficiency_store"), -size * asset.number("p_min_pu")
    if kept > 0 and power > 0:
        into.add("pumps", name, node=asset["bus"], to=name, max_flow=power * kept, mw_per_flow=1 / kept)
        if into.may_pay_to_waste:
            asset.changed("with inflow can spill what it pumps, which pays if a price is below 0")
    asset.restated("with inflow is a dam, whose unit of flow is a MW of inflow")


def _cyclic_level(into: Conversion, asset: Asset, inflow: np.ndarray, full: float) -> float:
    """PyPSA chooses where a cycle starts, and a dam must be told."""
    solved = into.network.c["StorageUnit"].dynamic["state_of_charge"]
    if asset.name in solved and not np.isnan(level := solved[asset.name].iloc[-1]):
        asset.changed("with inflow starts and ends at the level of the network's own solution")
        return float(np.clip(level * volume(into), 0, full))
    asset.changed("with inflow starts and ends at a fixed level; solve the network first to use its own")
    swing = np.cumsum(inflow - inflow.mean())
    return float(np.clip((full - swing.max() - swing.min()) / 2, 0, full))
