"""Reductions of the grid: zones, and a copper plate."""
