"""Global constraints, as carbon caps, standards and resources."""

import numpy as np

from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.conversion import Conversion
from networks.importers.pypsa.inward.resources import add_resources
from networks.importers.pypsa.inward.stores import is_cyclic

_SOFT = "may be missed, at a price too high to pay, and a run says so"
_IDLE = "that counts nothing in service is not in the case, as PyPSA makes no row for it"


def add_constraints(into: Conversion) -> None:
    limits, sizes = [], []
    for limit in into.take("GlobalConstraint"):
        if not into.due(limit).any() or not np.isfinite(limit["constant"]):
            limit.drop()
        elif (limit["type"], limit["sense"]) == ("tech_capacity_expansion_limit", "<="):
            sizes.append(limit)
        else:
            limits.append(limit)
    add_resources(into, sizes)  # first, as it may rename technologies
    for limit in limits:
        kind, sense, due = limit["type"], limit["sense"], into.due(limit)
        limit.ignore("bus")
        if kind == "primary_energy" and limit["carrier_attribute"] == "co2_emissions" and sense != ">=":
            _add_cap(into, limit, due)
        elif not (
            kind in ("primary_energy", "operational_limit")
            and sense == ">="
            and due.sum() == 1
            and _add_standard(into, limit, int(due.argmax()))
        ):
            limit.leave_out(f"of the type `{kind}` with `{sense}`")
    for carrier in into.take("Carrier"):
        unused = () if into.clock.invests else ("max_growth", "max_relative_growth")
        carrier.ignore("co2_emissions", *unused)


def _add_cap(into: Conversion, limit: Asset, due: np.ndarray) -> None:
    clock, rates = into.clock, into.network.c["Carrier"].static["co2_emissions"]
    for store in into.every("Store", "StorageUnit"):
        if rates.get(store["carrier"], 0) and not is_cyclic(store):
            into.ledger.left_out("emissions that are counted by the level of a store", store.name)
    emitting = [each for each in into.sized if each.row.get("emissions_t_per_mwh")]
    if not any(each.asset.active()[due].any() for each in emitting):
        limit.restated(_IDLE)
        return limit.drop()
    row = into.add("carbon_caps", limit.name)
    if due.sum() == 1:
        row["max_t"] = limit["constant"] * clock.energy[due][0]
        if len(due) > 1:
            row |= {"first_year": clock.years[due][0], "last_year": (clock.years + clock.spans - 1)[due][0]}
    else:
        scales = clock.energy * clock.spans
        row["budget_t"] = limit["constant"] * scales.mean()
        if not np.allclose(scales, scales[0], rtol=1e-9, atol=0):
            limit.changed("counts each period by the years up to the next, not by its `years` weighting")
    cleanest = min(1, *(abs(each.row["emissions_t_per_mwh"]) for each in emitting))
    into.settings["carbon_shortfall_cost"] = 10 * into.prohibitive / max(cleanest, 0.01)
    limit.restated(_SOFT)
    if limit["sense"] == "==":
        limit.changed("with `==` is an upper limit")


def _add_standard(into: Conversion, limit: Asset, period: int) -> bool:
    """Only where each MWh of some carriers' generators counts once."""
    attribute, carriers = limit["carrier_attribute"], into.network.c["Carrier"].static
    plain = limit["type"] == "operational_limit"
    if plain:
        counted = {attribute}
    elif attribute in carriers and carriers[attribute].fillna(0).isin([0, 1]).all():
        counted = set(carriers.index[carriers[attribute] == 1])
    else:
        return False
    assets = into.every("Generator", "StorageUnit", "Store", "Link")
    assets = [each for each in assets if each["carrier"] in counted and each.ever_active]
    rows = [each.row for each in into.sized if each.asset in assets]
    if not rows or len(rows) < len(assets) or "" in counted:
        return False
    if any(
        each.kind != "Generator" or each["sign"] != 1 or not (plain or (each.peek("efficiency") == 1).all())
        for each in assets
    ):
        return False
    if not any(each.active()[period] for each in assets):
        limit.restated(_IDLE)
        return True
    clock = into.clock
    load = np.broadcast_to(sum(into.series["load"].values()), len(clock.period))[clock.period == period]
    share = max(limit["constant"], 0) * clock.energy[period] / max(load.mean() * clock.year_hours, 1e-9)
    if share > 1 + 1e-9:
        return False
    names = "+".join(sorted({row["technology"] for row in rows}))
    cells = {"year": clock.years[period], "share": min(share, 1), "until_next": "lapse"}
    into.add("standards", limit.name, technologies=names, **cells)
    into.settings["standard_shortfall_cost"] = 10 * into.prohibitive
    limit.restated(_SOFT)
    return True
