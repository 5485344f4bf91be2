"""From a file in any format to a sheet: a header, and cells that know their row."""
