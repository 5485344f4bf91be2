"""Reductions of time: representative days, longer steps and myopic planning."""
