"""The study that `scripts/reproduce` runs."""
