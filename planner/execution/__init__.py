"""How tasks are run: their keys and times, the run store, Dask and the solver processes."""
