"""Writes the tables of `docs/reference/case-format.md`: `python -m networks.schema.manual PAGE`."""

import re
import sys
from collections.abc import Iterable, Sequence
from math import isfinite
from pathlib import Path

from networks.io import limits
from networks.schema import BY_YEAR, MAIN, PLAN, SERIES, WATER_LIMITS, Column, Table
from networks.settings import READING_KEYS, Settings


def refreshed(page: str) -> str:
    """The page, with what stands between each `<!-- generated NAME -->` and `<!-- end -->` written anew."""
    parts = {
        "keys": _keys(key for key in Settings.model_fields if key not in READING_KEYS),
        "reading keys": _keys(READING_KEYS),
        "tables": "\n\n".join(f"### `{t.name}.csv`\n\n{t.meaning}.\n\n{_columns(t)}" for t in MAIN.values()),
        "by year": _markdown(
            ("Table", "Columns"),
            [(f"`{t.name}.csv`", ", ".join(f"`{c.name}`" for c in t.columns)) for t in BY_YEAR.values()],
        ),
        "series": _markdown(
            ("Table", "Columns after `time`", "Unit", "Values"),
            [
                (f"`{s.name}.csv`", _series_columns(s.name), s.value.unit, _values(s.value))
                for s in SERIES.values()
            ],
        ),
        "plan": _columns(PLAN),
        "limits": _markdown(("What", "At most"), _limits()),
    }
    marks = re.compile(r"(<!-- generated ([a-z ]+) -->\n).*?(<!-- end -->)", re.S)
    return marks.sub(lambda found: f"{found[1]}{parts[found[2]]}\n{found[3]}", page)


def _keys(names: Iterable[str]) -> str:
    fields = [(name, Settings.model_fields[name]) for name in names]
    rows = [
        (f"`{name}`", "required" if key.is_required() else _shown(key.default), key.description or "")
        for name, key in fields
    ]
    return _markdown(("Key", "Default", "Meaning"), rows)


def _columns(table: Table) -> str:
    rows = [(f"`{c.name}`", c.unit, _values(c), _blank(c), c.meaning) for c in table.columns]
    return _markdown(("Column", "Unit", "Values", "If blank", "Meaning"), rows)


def _series_columns(name: str) -> str:
    series = SERIES[name]
    if series.names_from:
        absent = "" if series.value.default is None else f"; none means {_shown(series.value.default)}"
        return f"one for each of the `{series.names_from}`{absent}"
    if name == "limits":
        return f"any of `DAM:LIMIT`, where the limit is {', '.join(map(_shown, WATER_LIMITS))}"
    users = [f"`{c.name}` in `{t.name}.csv`" for t in MAIN.values() for c in t.columns if c.series == name]
    return f"those named under {' or '.join(users)}"


def _values(column: Column) -> str:
    if column.refers_to:
        return f"a name in `{column.refers_to}.csv`" + (f", or `{column.or_word}`" if column.or_word else "")
    if column.kind != "number":
        plain = {"flag": "`true`, `false`", "year": "a year", "text": "text"}[column.kind]
        return ", ".join(map(_shown, column.choices)) or plain
    span = f"{column.low:g} or more" if isfinite(column.low) else "any number"
    span = f"{column.low:g} to {column.high:g}" if isfinite(column.high) else span
    return f"{span}, or a column of `{column.series}.csv`" if column.series else span


def _blank(column: Column) -> str:
    return "required" if column.required else column.blank or _shown(column.default_from or column.default)


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    if isinstance(value, int | float):
        return f"{value:g}"
    return f"`{value}`" if isinstance(value, str) and value else ""


def _limits() -> list[tuple[str, str]]:
    return [
        ("A table's file", f"{limits.FILE_BYTES >> 20:,} MB, or {limits.UNPACKED_BYTES >> 20:,} MB unpacked"),
        (
            "`case.yaml`",
            f"{limits.YAML_BYTES >> 20} MB, {limits.YAML_DEPTH} levels, {limits.YAML_ALIASES} aliases",
        ),
        ("Years", f"{limits.YEARS}"),
        ("Weathers", f"{limits.WEATHERS}"),
        ("Assets or policies in a table", f"{limits.ASSETS:,}"),
        ("Rows of another table that is not a series", f"{limits.ROWS:,}"),
        ("Cells of a sheet", f"{limits.CELLS:,}"),
        ("Columns", f"{limits.COLUMNS:,}"),
        ("Model hours × columns of a series, or × assets of a kind", f"{limits.SERIES_VALUES:,}"),
        ("Weathers × model hours × columns of a series that differs by weather", f"{limits.SERIES_VALUES:,}"),
        ("Rows down to the header", f"{limits.TITLE_ROWS}"),
    ]


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(refreshed(path.read_text("utf-8")), "utf-8")
