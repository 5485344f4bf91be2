"""Lines, transformers and links, which all become lines."""

import numpy as np

from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.capacity import set_capacity
from networks.importers.pypsa.inward.conversion import Conversion, Row


def add_branches(into: Conversion) -> None:
    for asset in into.free("Line", "Transformer", "Link"):
        if asset["bus0"] == asset["bus1"]:
            asset.leave_out("that starts and ends at one bus")
    _add_passive(into)
    _add_links(into)


def _add_passive(into: Conversion) -> None:
    carriers = into.network.c["Bus"].static["carrier"]
    assets = into.take("Line", "Transformer")
    reactances = [each["r_pu_eff" if carriers[each["bus0"]] == "DC" else "x_pu_eff"] for each in assets]
    least = min((each for each in reactances if 0 < each < np.inf), default=1)
    for asset, reactance in zip(assets, reactances, strict=True):
        if not 0 < reactance < np.inf:
            asset.changed("with no reactance above 0 has a very small one")
            reactance = 1e-4 * least
        row = into.add("lines", asset.name, asset.kind, reactance=reactance)
        row |= {"from": asset["bus0"], "to": asset["bus1"]}
        set_capacity(into, "lines", row, asset, max(asset.number("s_max_pu"), 1e-9))
        if asset in into.looped:
            _keep_in_service(into, row, asset)


def _keep_in_service(into: Conversion, row: Row, asset: Asset) -> None:
    """PyPSA's line has its reactance at any size, even 0. So has a case's new line, if it is in service."""
    if into.sized[-1].steady:
        row["initial_mw"] = row["max_mw"] = max(row["max_mw"], 1e-12 * into.ample)
        return
    years = [into.by_year.get("lines", {}).get((row["line"], year), {}) for year in into.clock.years]
    least, most = (
        np.array([year.get(column, row.get(column)) for year in years], float)
        for column in ("min_mw", "max_mw")
    )
    least = np.fmax(least, row.pop("initial_mw", 0))
    trace = 1e-12 * into.ample * np.maximum.accumulate(asset.active())
    if (least < trace).any():
        asset.restated("on a loop has a `min_mw` just above 0, to stay in DC power flow")
    into.yearly("lines", row, "min_mw", np.maximum(least, trace))
    if (most < trace).any():
        into.yearly("lines", row, "max_mw", np.maximum(most, trace))


def _add_links(into: Conversion) -> None:
    """With one segment, a line sends f (1 + L/2) and delivers f (1 - L/2): an efficiency of a third to 1."""
    for asset in into.take("Link"):
        efficiency, high, low = (asset.number(name) for name in ("efficiency", "p_max_pu", "p_min_pu"))
        if not 1 / 3 <= efficiency <= 1:
            asset.leave_out("with an efficiency above 1 or below a third")
            continue
        if low > 0 or high < 0:
            asset.changed("that must carry power may carry none")
        if low < 0 and efficiency < 1:
            asset.changed("loses power both ways, where PyPSA's gains it going backwards")
        ends, sizes = [asset["bus0"], asset["bus1"]], np.clip([high, -low], 0, into.ample)
        if sizes[1] > sizes[0]:
            ends, sizes = ends[::-1], sizes[::-1]
        loss, size = 2 * (1 - efficiency) / (1 + efficiency), max(sizes[0], 1e-9)
        row = into.add("lines", asset.name, asset.kind, loss_at_capacity=loss, reverse_share=sizes[1] / size)
        row |= dict(zip(("from", "to"), ends, strict=True))
        set_capacity(into, "lines", row, asset, size / (1 + loss / 2))
        if loss:
            into.settings["loss_segments"] = 1
            asset.restated("with losses is a line sized at its middle")
