"""Solve the model by temporal decomposition, with proven bounds."""

from planner.decomposition.iterations import schedule_in_blocks, solve_in_blocks

__all__ = ["schedule_in_blocks", "solve_in_blocks"]
