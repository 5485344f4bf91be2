"""Finished rows: a file for each in the work folder, and one file for those behind the page."""

import json
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from ..common import Record, machine, read_saved, write_whole

KEY = ("kind", "case", "years", "data", "gap", "spec")


def name_of(row: Record) -> str:
    return re.sub(r"[^\w.=+-]", "_", "_".join(str(row[key]) for key in KEY if key in row))


def save(folder: Path, row: Record) -> None:
    here = machine()
    stamp = {
        "finished": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "machine": f"{here['processor']}, {here['cores']} cores",
        "commit": here["commit"],
    }
    write_whole(folder / f"{name_of(row)}.json", _compact(row | stamp))


def saved(folder: Path) -> list[Record]:
    return [read_saved(path) for path in sorted(folder.glob("*.json"))]


def published(file: Path) -> list[Record]:
    return read_saved(file, [])


def publish(file: Path, rows: Iterable[Record]) -> None:
    """A row to a line, so that a new row is a small change."""
    write_whole(file, "[\n" + ",\n".join(map(_compact, newest(rows))) + "\n]\n")


def newest(rows: Iterable[Record]) -> list[Record]:
    """Each row once, in order of name."""
    by_name = {name_of(row): row for row in sorted(rows, key=lambda row: row["finished"])}
    return [by_name[name] for name in sorted(by_name)]


def _compact(row: Record) -> str:
    return json.dumps(row, separators=(",", ":"), allow_nan=False)
