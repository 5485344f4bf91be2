"""The power balance: at each node, everything supplied, unserved load included, equals the load."""

import numpy as np

from planner.formulation.model import Model, gathered


def add_balance(model: Model) -> None:
    """Closes the sum that the other topics added to, so it comes after them."""
    case, unit = model.case, model.scales.power
    nodes = case.nodes.index
    coords = [model.hours, nodes]
    load = case.demand().to_numpy()
    node, share, variables = (np.concatenate(each, axis=-1) for each in zip(*model.supplies, strict=True))
    model.constrain("power_balance", coords, unit, [gathered(node, len(nodes), share, variables)], "=", load)


def add_market(model: Model, prices: np.ndarray) -> None:
    """In place of the balance: whatever is supplied or used is traded at its node's price."""
    for node, share, variables in model.supplies:
        model.pay("operation", -model.weight * prices[:, node] * share, variables)
