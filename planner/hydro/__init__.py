"""Hydro production that is not linear: its curves, the planes that stand in for them, and successive LPs."""
