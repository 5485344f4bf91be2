"""The driver that `scripts/benchmark` runs, and its `speed` suite."""
