"""Non-linear hydro production: its curves, their linear approximations, and successive linear programming."""
