"""An asset's size, limits and capital cost, as the columns of a case."""

import numpy as np

from networks.importers.pypsa.inward.assets import Asset
from networks.importers.pypsa.inward.conversion import Conversion, Row, Sized

_NO_LIMIT = 1e9  # values by year cannot be blank


def bounds(asset: Asset) -> tuple[float, float, float]:
    """The least and most that PyPSA may choose, and the cost of a unit. Fixed plant costs nothing there."""
    nominal = asset.nominal
    size, least, most = asset[nominal], asset[f"{nominal}_min"], asset[f"{nominal}_max"]
    if not asset[f"{nominal}_extendable"]:
        asset.ignore(f"{nominal}_mod", f"{nominal}_set")
        if asset["capital_cost"]:
            asset.restated("`capital_cost` is 0 where the size is fixed, as in PyPSA's objective")
        return size, size, 0.0
    if not np.isnan(given := asset.get(f"{nominal}_set", np.nan)):
        least = most = given
    if asset["capital_cost"] < 0:
        asset.changed("`capital_cost` below 0 is 0")
    return max(least, 0), most, max(asset["capital_cost"], 0)


def set_capacity(into: Conversion, table: str, row: Row, asset: Asset, scale: float = 1.0) -> None:
    """One of PyPSA's units of size is `scale` MW, or for a Store that many MWh."""
    least, most, cost = bounds(asset)
    least, most, cost = least * scale, most * scale, cost / scale
    if np.isinf(least) or (np.isinf(most) and not cost and (table == "lines" or asset.kind == "Store")):
        # A plan fixes each size, so one that is free must not be left at whatever a solver happened on.
        least = most = into.ample * (len(into.clock.rows) if asset.kind == "Store" else 1)
        asset.restated("that is free and unlimited has a fixed size that no flow reaches")
    into.sized.append(Sized(asset, table, scale, row))
    unit = "mwh" if asset.kind == "Store" else "mw"
    clock, active = into.clock, asset.active()
    stays = {} if table == "lines" else {"max_retirement": 0}
    if least == most and not cost and active.all():
        row |= {f"initial_{unit}": least, f"max_{unit}": most} | stays
        return
    if unit == "mwh" and least > 0 and cost and len(active) > 1:
        asset.changed("`e_nom_min` is not enforced")
    if len(active) == 1:
        row |= {f"initial_{unit}": least, f"max_{unit}": most if np.isfinite(most) else None}
        row |= {f"annual_cost_per_{unit}": cost * clock.worth[0] / clock.discount[0]}
        row |= stays if least else {}
        return

    first = int(active.argmax())
    if table == "lines" and least == most and not cost and active[0]:
        row |= {"initial_mw": least, "max_mw": most, "max_build_mw": 0}
        closes = {"kind": "line", "name": row["line"], "year": clock.years[active.sum()]}
        into.tables["retirements"].append(closes)
        return
    if table == "lines" and not active[-1]:
        asset.changed("stays in service after its `lifetime`")
        active = np.arange(len(active)) >= first
    if not active[-1]:
        row["lifetime_years"] = clock.years[first + active.sum()] - clock.years[first]
    else:
        row |= stays
    rent = np.full(len(active), cost * clock.worth[active].sum() / clock.discount[active].sum())
    if least < most and active.sum() > 1:
        # PyPSA sizes an asset once. A later MW of it costs more than the lost load that it could save, and
        # more than one that is there from the first.
        whole = rent[first] * clock.discount[active].sum() / clock.discount[active].min()
        rent[first + 1 :] += 2 * into.settings["value_of_lost_load"] * clock.year_hours + whole
        asset.restated("can grow only in its first period, and has a prohibitive cost in later ones")
    into.yearly(table, row, f"annual_cost_per_{unit}", rent)
    if np.isfinite(most) or not active.all():
        into.yearly(table, row, f"max_{unit}", np.where(active, min(most, _NO_LIMIT), 0))
    if unit == "mw":
        into.yearly(table, row, "min_mw", np.where(active, least, 0))
