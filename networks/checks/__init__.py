"""Rules that span cells, rows or tables, which a case must pass once it has been read."""
