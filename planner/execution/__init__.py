"""How tasks are run: cache keys, timing, the run store, Dask and the solver processes."""
