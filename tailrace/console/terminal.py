"""What every command needs to talk to a person or a script. Light to import."""

import json
import math
import os
import shutil
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from networks.errors import printable


def tell(text: str) -> None:
    """Say something on standard error, which is for people."""
    print(shown(text), file=sys.stderr, flush=True)


def shown(text: str, keep: str = "\n") -> str:
    """Text with users' names in it, made safe to print: control and unsendable characters are spelt out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return printable(text, keep).encode(encoding, "backslashreplace").decode(encoding)


def plain(value: Any) -> Any:
    """The value in JSON's own types, with None for NaN and infinity."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "isoformat"):
        return value.isoformat() if value == value else None
    if hasattr(value, "to_dict"):
        return plain(value.to_dict())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def to_json(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False)


def print_json(value: Mapping[str, Any]) -> None:
    print(to_json(value), flush=True)


def print_outcome(as_json: bool, record: Mapping[str, Any], text: str) -> None:
    """End a command with its record for a script, or else its text for a person."""
    print(to_json(record) if as_json else text, flush=True)


@contextmanager
def stdout_reserved() -> Iterator[None]:
    """Send whatever a solver or plug-in prints to standard error, so that it cannot spoil the result."""
    stdout = sys.stdout
    stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        yield
    finally:
        sys.stdout = stdout
        os.dup2(saved, 1)
        os.close(saved)


def width() -> int:
    return max(40, shutil.get_terminal_size().columns)


def paragraph(text: str) -> str:
    return textwrap.fill(
        shown(text, "\n\t"), width(), subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def table(rows: Sequence[Sequence[str]], align: str, rule: int | None = None) -> str:
    """Columns aligned by `<` or `>`, with a rule after the first `rule` rows.

    Nothing is ever cut: where the terminal is too narrow, a long first cell gets a line to itself.
    """
    from rich.cells import cell_len  # a Chinese character takes two columns

    rows = [[shown(cell, "") for cell in row] for row in rows]
    widths = [max(cell_len(row[column]) for row in rows) for column in range(len(align))]
    room = width() - sum(widths[1:]) - 2 * len(widths[1:])
    if widths[0] > room:
        firsts = [cell_len(row[0]) for row in rows]
        widths[0] = max([0, *firsts[: rule or 0], *(size for size in firsts if size <= room)])
    lines = []
    for position, (first, *rest) in enumerate(rows):
        if position == rule:
            lines.append("-" * (sum(widths) + 2 * len(widths[1:])))
        if cell_len(first) > widths[0]:
            lines.append(first)
            first = ""
        cells = zip((first, *rest), align, widths, strict=True)
        padded = (f"{cell:{side}{size + len(cell) - cell_len(cell)}}" for cell, side, size in cells)
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def words(key: str) -> str:
    return key.replace("_", " ")


def money(dollars: float | None) -> str:
    return "unknown" if dollars is None else f"{'-' if dollars <= -0.5 else ''}${abs(dollars):,.0f}"


def percent(share: float | None, sign: str = "") -> str:
    """Three decimals for a small share, and fewer for a large one."""
    if share is None:
        return "?"
    decimals = 3 if abs(share) < 0.1 else 1 if abs(share) < 10 else 0
    return f"{share:{sign}z,.{decimals}%}"


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.{1 if seconds < 10 else 0}f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def energy(mwh: float | None) -> str:
    if mwh is None:
        return "?"
    if mwh < 0.05:
        return "0"
    unit, size = ("TWh", 1e6) if mwh >= 1e6 else ("GWh", 1e3) if mwh >= 1e3 else ("MWh", 1)
    return f"{mwh / size:,.{1 if mwh < 100 * size else 0}f} {unit}"
