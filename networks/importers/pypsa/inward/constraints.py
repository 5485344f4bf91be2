"""Global constraints, as carbon caps, standards and resources."""

import numpy as np
import pandas as pd

from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.capacity import bounds
from networks.importers.pypsa.inward.conversion import Conversion, technology


def add_constraints(into: Conversion) -> None:
    for limit in into.take("GlobalConstraint"):
        kind, sense, period = limit["type"], limit["sense"], limit["investment_period"]
        due = np.ones(len(into.clock.years), bool) if pd.isna(period) else into.clock.years == period
        carried = not due.any() or not np.isfinite(limit["constant"])
        if carried:
            limit.drop()
        elif kind == "primary_energy" and limit["carrier_attribute"] == "co2_emissions" and sense != ">=":
            carried = _add_cap(into, limit, due)
        elif kind in ("primary_energy", "operational_limit") and sense == ">=" and due.sum() == 1:
            carried = _add_standard(into, limit, int(due.argmax()))
        elif kind == "tech_capacity_expansion_limit" and sense == "<=" and due.all():
            carried = _add_resource(into, limit)
        if not carried:
            limit.leave_out(f"of the type `{kind}` with `{sense}`")
        elif sense == "==":
            limit.changed("with `==` is an upper limit")
    if soft := [row["cap"] for row in into.tables["carbon_caps"]] + [
        row["standard"] for row in into.tables["standards"]
    ]:
        what = "GlobalConstraint may be missed, at 10 times the price of lost load, and a run says so"
        into.ledger.restated(what, *soft)
    for carrier in into.take("Carrier"):
        carrier.ignore(
            "co2_emissions", *(() if into.clock.invests else ("max_growth", "max_relative_growth"))
        )


def _add_cap(into: Conversion, limit: Asset, due: np.ndarray) -> bool:
    clock, row = into.clock, into.add("carbon_caps", limit.name)
    into.settings["carbon_shortfall_cost"] = 10 * into.settings["value_of_lost_load"]
    if due.sum() == 1:
        row["max_t"] = limit["constant"] * clock.energy[due][0]
        row |= dict.fromkeys(("first_year", "last_year"), clock.years[due][0]) if len(due) > 1 else {}
    else:
        scales = clock.energy * clock.spans
        row["budget_t"] = max(limit["constant"], 0) * scales.mean()
        if not np.allclose(scales, scales[0]):
            limit.changed("counts each period by the years up to the next, not by its `years` weighting")
    rates = into.network.c["Carrier"].static["co2_emissions"]
    for store in (each for kind in ("Store", "StorageUnit") for each in into.all[kind]):
        if rates.get(store["carrier"], 0):
            into.ledger.left_out("emissions that are counted by the level of a store", store.name)
    return True


def _add_standard(into: Conversion, limit: Asset, period: int) -> bool:
    """Only where each MWh of some carriers counts once."""
    attribute, carriers = limit["carrier_attribute"], into.network.c["Carrier"].static
    if limit["type"] == "operational_limit":
        counted = {attribute}
    elif attribute in carriers and carriers[attribute].fillna(0).isin([0, 1]).all():
        counted = set(carriers.index[carriers[attribute] == 1])
    else:
        return False
    members = [each for kind in ("Generator", "StorageUnit", "Store", "Link") for each in into.all[kind]]
    members = [each for each in members if each["carrier"] in counted]
    plain = limit["type"] == "operational_limit"
    if not members or any(
        m.kind != "Generator" or not (plain or m.number("efficiency") == 1) for m in members
    ):
        return False
    clock = into.clock
    load = np.broadcast_to(sum(into.series["load"].values()), len(clock.period))[clock.period == period]
    share = limit["constant"] * clock.energy[period] / max(load.mean() * clock.year_hours, 1e-9)
    if not 0 <= share <= 1:
        return False
    names = "+".join(sorted({technology(each) for each in members}))
    into.add("standards", limit.name, technologies=names, year=clock.years[period], share=share)
    into.settings["standard_shortfall_cost"] = 10 * into.settings["value_of_lost_load"]
    return True


def _add_resource(into: Conversion, limit: Asset) -> bool:
    """PyPSA counts only what is extendable, and a resource counts all."""
    bus, fixed = limit.get("bus") or "", 0.0
    members = [each for each in into.sized if each[0]["carrier"] == limit["carrier_attribute"]]
    members = [each for each in members if not bus or each[0].ports()[0] == bus]
    if not members or "+" in bus:
        return False
    for asset, _, scale, _ in members:
        if asset.kind not in ("Generator", "StorageUnit") or scale != 1 or not asset.active()[-1]:
            return False
        fixed += 0 if asset["p_nom_extendable"] else bounds(asset)[0]
    cells = {"technologies": technology(members[0][0]), "nodes": bus, "max_mw": limit["constant"] + fixed}
    into.add("resources", limit.name, **cells)
    return True
