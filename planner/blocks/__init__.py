"""Solve the model a year at a time, with proven bounds."""

from planner.blocks.rounds import solve_in_blocks

__all__ = ["solve_in_blocks"]
