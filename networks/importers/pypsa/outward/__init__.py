"""From a case to a PyPSA network whose objective is the case's cost."""

from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.importers.pypsa.ledger import Difference
from networks.importers.pypsa.outward.parts import Parts
from networks.importers.pypsa.outward.policies import add_policies
from networks.importers.pypsa.outward.power import add_batteries, add_generators, add_lines, add_nodes
from networks.importers.pypsa.outward.rivers import add_rivers, has_travel_times
from networks.weather import in_weather, probabilities

FIXED_COSTS = "fixed costs"


def to_network(pypsa: Any, case: Case, for_spreadsheets: bool = False) -> tuple[Any, tuple[Difference, ...]]:
    parts = gather(case, for_spreadsheets)
    case, weight, counted = parts.case, case.hours["weight"].to_numpy(float), parts.counted
    network = pypsa.Network(name=parts.label(case.name))
    times = pd.DatetimeIndex(case.hours["time"]).rename(None)
    if case.settings.years.count > 1:
        network.set_snapshots(pd.MultiIndex.from_arrays([case.hours["year"].to_numpy(), times]))
        network.investment_period_weightings["objective"] = case.discount().to_numpy()
        network.investment_period_weightings["years"] = case.spans().to_numpy(float)
        parts.ledger.restated("each year is an investment period; solve with `multi_investment_periods=True`")
    else:
        network.set_snapshots(times)
    network.snapshot_weightings["objective"], network.snapshot_weightings["generators"] = weight, counted
    parts.put_in(network)
    differences = parts.ledger.differences()
    network.meta = {"tailrace": _about(parts, differences)}
    return network, differences


def gather(case: Case, for_spreadsheets: bool = False) -> Parts:
    """The components of the network, in the likeliest weather, and how they differ from the case."""
    weights = case.hours.groupby("year")["weight"]
    if case.calendar or (case.steps() != 1).any() or not np.allclose(weights.min(), weights.max()):
        problem = "a network needs hours of equal weight, and this case has others"
        raise InputError(Fault(case.name, problem, "Export the case that it was reduced from."))
    weathers = probabilities(case)
    likeliest = max(weathers, key=weathers.__getitem__)
    case, weight = in_weather(case, likeliest), case.hours["weight"].to_numpy(float)
    # PyPSA counts a link's delay in the `generators` weighting, so with delays that stays on the clock.
    counted = np.ones(len(weight)) if has_travel_times(case) else weight
    parts = Parts(case, counted, for_spreadsheets)
    if len(weathers) > 1:
        parts.ledger.left_out(f"every weather but {likeliest}", *(w for w in weathers if w != likeliest))
    if len(case.dams) and np.ptp(weight) > 1e-9:
        parts.ledger.changed("water moves by the first year's weight of an hour in every year")
    for add in (add_nodes, add_generators, add_lines, add_batteries, add_rivers, add_policies):
        add(parts)
    if parts.constant:
        cost = {"capital_cost": parts.constant / case.discount().sum(), "p_nom_min": 1.0, "p_nom_max": 1.0}
        own = {"bus": case.nodes.index[0], "carrier": FIXED_COSTS, "p_max_pu": 0.0, "p_nom_extendable": True}
        parts.add("Generator", FIXED_COSTS, **own, **cost)
        parts.ledger.restated(
            f"costs that no choice changes are the capital cost of the generator `{FIXED_COSTS}`"
        )
    return parts


def _about(parts: Parts, differences: tuple[Difference, ...]) -> dict[str, Any]:
    """What an import needs to make dams of the rivers again."""
    dams, units = parts.case.dams[["node", "technology", "run_of_river"]], parts.case.settings.units
    return {
        "differences": [str(each) for each in differences],
        "units": units.model_dump() if units else None,
        "dams": dams.rename(index=parts.label).to_dict("index"),
    }
