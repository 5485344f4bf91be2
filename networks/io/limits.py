"""Limits on the size of inputs. Each is far above real use, so that a wrong file is refused quickly."""

FILE_BYTES = 2**30
UNPACKED_BYTES = 2**31
YAML_BYTES = 2**20
YAML_DEPTH = 20
YAML_ALIASES = 100
YAML_VALUES = 100_000
YEARS = 200
WEATHERS = 200
ASSETS = 100_000
ROWS = 1_000_000
COLUMNS = 16_384
CELLS = 100_000_000  # of a sheet, or of text whose rows differ in length
SERIES_VALUES = 500_000_000
TITLE_ROWS = 100
