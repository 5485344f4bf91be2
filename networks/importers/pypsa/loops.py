"""Which lines DC power flow constrains."""

from collections.abc import Sequence

TRACE = 1e-4  # of the peak load: a case's new line that holds no more is not in service


def on_loops(ends: Sequence[tuple[str, str]]) -> list[bool]:
    """For each line between two nodes, whether it lies on a loop of these lines."""
    import networkx  # comes with PyPSA

    bridges = {frozenset(pair) for pair in networkx.bridges(networkx.MultiGraph(list(ends)))}
    return [frozenset(pair) not in bridges for pair in ends]
