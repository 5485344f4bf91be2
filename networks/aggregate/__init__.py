"""Make a case smaller by merging its nodes or its dams."""

from networks.aggregate.dams import merge_dams
from networks.aggregate.nodes import merge_nodes, merged_assets

__all__ = ["merge_dams", "merge_nodes", "merged_assets"]
