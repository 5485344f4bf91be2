"""Load that is not served in its hour: lost, shed at a price, or shifted within a window of its day."""

import numpy as np

from planner.formulation.cycles import Cycles
from planner.formulation.model import Labels, Model, Term, gathered
from planner.lp.program import Kind


def add_demand(model: Model) -> None:
    case, unit = model.case, model.scales.power
    nodes, flexible = case.nodes.index, case.flexible_demand
    load = np.maximum(case.demand().to_numpy(), 0)
    unserved = model.variable("unserved", [model.hours, nodes], unit, upper=load)
    model.pay("lost_load", case.settings.value_of_lost_load * model.weight, unserved)
    model.supply(nodes, 1, unserved)
    if flexible.empty:
        return

    coords, node = [model.hours, flexible.index], nodes.get_indexer(flexible["node"])
    most = np.fmin(load[:, node] * flexible["share"].to_numpy(), flexible["max_mw"].to_numpy())
    shifts = flexible["shift_hours"].notna().to_numpy()
    kind = Kind.CYCLE if shifts.any() else None
    out = model.variable("load_out", coords, unit, upper=most, kind=kind)
    back = model.variable("load_in", coords, unit, upper=most, where=shifts, kind=kind)
    model.supply(flexible["node"], 1, out)
    model.supply(flexible["node"], -1, back)
    model.pay("operation", model.weight * case.hourly_cost("flexible_demand", "cost_per_mwh"), out)
    terms = [(1, unserved), gathered(node, len(nodes), 1, out), gathered(node, len(nodes), -1, back)]
    where = nodes.isin(flexible["node"])
    model.constrain("load_left", [model.hours, nodes], unit, terms, "<=", load, where=where)
    if shifts.any():
        _make_up(model, out, back, most, shifts)


def _make_up(model: Model, out: Labels, back: Labels, most: np.ndarray, shifts: np.ndarray) -> None:
    """The energy that is `owed` is 0 at each window's end. Windows are counted from the start of each day."""
    flexible, cycles = model.case.flexible_demand, Cycles(model.case)
    began = np.cumsum(cycles.step) - cycles.step
    day, hour = np.divmod((began - began[cycles.first])[:, None], 24)
    window = 24 * day + hour // flexible["shift_hours"].fillna(24).to_numpy()
    opens = (np.diff(window, axis=0, prepend=-1) != 0) | (cycles.first == np.arange(len(began)))[:, None]
    # No more can be owed than has been moved so far, or than the rest of the window can make up.
    step = cycles.step[:, None]
    so_far, reach = np.cumsum(step * most, axis=0), np.empty_like(most)
    for column, starts in enumerate(opens.T):
        edges, own = np.r_[0, so_far[:, column]][np.flatnonzero(np.r_[starts, True])], np.cumsum(starts)
        reach[:, column] = np.minimum(so_far[:, column] - edges[own - 1], edges[own] - so_far[:, column])

    coords, unit = [model.hours, flexible.index], model.scales.power
    owed = model.variable("load_owed", coords, unit, lower=-reach, upper=reach, where=shifts, kind=Kind.CYCLE)
    terms: list[Term] = [(1, owed), (-1, cycles.earlier(owed)), (-step, out), (step, back)]
    model.constrain("load_owed", coords, unit, terms, "=", where=shifts, kind=Kind.CYCLE)
