"""Rivers in the layout that an export writes: a lake, turbines and a spillway to a tailwater, and a reach."""

import numpy as np

from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.conversion import Conversion, Row
from networks.importers.pypsa.inward.stores import volume
from networks.importers.pypsa.network_files import PUMP, RIVER, SEA, SPILLWAY, TURBINE


def add_cascades(into: Conversion) -> None:
    about = into.network.meta.get("tailrace", {})
    links = {each.name: each for each in into.free("Link")}
    dams = about.get("dams", {})
    dams = {name: dams[name] for name in dams if f"{name} {RIVER}" in links and f"{name} {SPILLWAY}" in links}
    if not dams:
        return
    into.settings["units"] = about["units"]
    lakes = {f"{name} lake": name for name in dams}
    for name, dam in dams.items():
        reach, spillway = links[f"{name} {RIVER}"], links[f"{name} {SPILLWAY}"]
        row = into.add("dams", name, **dam, downstream=lakes.get(reach["bus1"]), travel_hours=_travel(reach))
        if (lake := spillway["bus0"]) != f"{name} lake":
            row["draws_from"] = lakes.get(lake)
        else:
            _add_lake(into, row, lake)
        if spillway["bus1"] != reach["bus0"]:
            row |= {"spill_to": lakes.get(spillway["bus1"], "sea"), "spill_travel_hours": _travel(spillway)}
        for link, flow in ((reach, "release"), (spillway, "spill")):
            link.taken = True
            for side in ("min", "max"):
                _set_limit(into, row, f"{side}_{flow}", link["p_nom"] * link.series(f"p_{side}_pu"))
        row["initial_release"] = 0  # the water under way is in the inflow
        row["max_release_change"] = reach["p_nom"] * reach.number("ramp_limit_up")
        reach.ignore("ramp_limit_down")
        turbines = [each for each in links.values() if each["carrier"] == TURBINE]
        _add_turbines(into, row, [each for each in turbines if each.name.startswith(f"{name} {TURBINE}")])
    for link in (link for link in links.values() if link["carrier"] == PUMP and link["bus1"] in lakes):
        link.taken, power = True, [port for port in ("2", "3") if link.get(f"bus{port}")][-1]
        row = into.add("pumps", link.name.removesuffix(f" {PUMP}"), node=link[f"bus{power}"])
        row |= {"from": lakes.get(link["bus0"]), "to": lakes[link["bus1"]], "travel_hours": _travel(link)}
        row |= {"max_flow": link["p_nom"], "mw_per_flow": -link.number(f"efficiency{power}")}
    if into.clock.spans.max() > 1:
        into.ledger.changed("a reservoir changes by as much in each year of a period, not once", *dams)
    if len(into.clock.years) > 1:
        into.ledger.changed("a river's ramps and the water under way carry over New Year", *dams)
    water = {SEA, *lakes, *(f"{name} tailwater" for name in dams)}
    for bus in (bus for bus in into.free("Bus") if bus.name in water):
        bus.drop()
        for asset in into.at(bus.name):
            asset.drop() if asset.name == SEA else asset.leave_out("on a river that is not a part of a dam")


def _travel(link: Asset) -> float:
    """A fraction of an hour is a second port to the same place, an hour later."""
    link.ignore("efficiency", "delay2")
    return link["delay"] + (link.number("efficiency2") if link.get("bus2") == link["bus1"] else 0)


def _add_lake(into: Conversion, row: Row, lake: str) -> None:
    row["max_storage"], inflow = 0, np.zeros(1)
    for asset in into.at(lake):
        if asset.kind == "Load":
            asset.taken, inflow = True, inflow + asset["sign"] * asset.series("p_set")
        elif asset.kind == "Store" and asset.name == lake:
            asset.taken, unit = True, volume(into)
            least = np.broadcast_to(asset.series("e_min_pu") * asset["e_nom"] * unit, len(into.clock.rows))
            row |= {"initial_storage": asset["e_initial"] * unit, "final_storage": least[-1]}
            _set_limit(into, row, "min_storage", np.r_[least[:-1], min(least[-2:])])
            _set_limit(into, row, "max_storage", asset.series("e_max_pu") * asset["e_nom"] * unit)
            worth = asset.number("marginal_cost") * into.clock.weight / (unit * into.clock.pace)
            row["end_water_value"] = worth or None
    into.series["inflow"][row["dam"]] = inflow


def _set_limit(into: Conversion, row: Row, limit: str, values: np.ndarray) -> None:
    loosest = values.min() if limit.startswith("min") else values.max()
    row[limit] = loosest if np.isfinite(loosest) else None
    if (values != loosest).any():
        into.series["limits"][f"{row['dam']}:{limit}"] = values


def _add_turbines(into: Conversion, row: Row, links: list[Asset]) -> None:
    start, power = 0.0, 0.0
    for link in sorted(links, key=lambda each: -each.number("efficiency")):
        link.taken, row["node"] = True, link["bus1"]
        link.ignore("bus2", "efficiency2", "ramp_limit_down")
        flow, slope = link["p_nom"] * link.number("p_max_pu"), link.number("efficiency")
        if len(links) == 1:
            into.tables["production"].append({"dam": row["dam"], "form": "flow", "flow": slope})
            row["ramp"] = link.number("ramp_limit_up")
        else:
            into.tables["segments"].append({"dam": row["dam"], "from_flow": start, "mw_per_flow": slope})
        start, power = start + flow, power + flow * slope
    if np.isfinite(start):
        row |= {"max_turbine_flow": start, "max_mw": power}
