"""From a sheet to a typed table: its names, numbers and units as people write them."""
