"""A case's rivers: where the water goes, the stations' curves and the units of water."""
