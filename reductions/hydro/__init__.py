"""Reductions of rivers: simpler head, no travel time, no storage, merged dams and equivalents."""
