"""The value of `zones:` and `dams:`: how many groups, one group's members, or a file of groups."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import PlainValidator

from networks.case import Case
from networks.findings import Findings, quoted, suggest
from networks.io.cells.tables import read_table
from networks.io.sheets.formats import SUFFIXES, read_sheet
from networks.schema import Column, Table

Groups = dict[str, list[str]]


def _read_value(text: str) -> int | Path | list[str]:
    if text.isdecimal() and int(text) > 0:
        return int(text)
    if text.lower().endswith(SUFFIXES):
        return Path(text).expanduser().absolute()
    names = [name.strip() for name in text.split("/")]
    if len(names) < 2 or not all(names) or len(set(names)) < len(names):
        raise ValueError("Give a number above 0, different names joined by /, or a table such as groups.csv")
    return names


Grouping = Annotated[int | Path | list[str], PlainValidator(_read_value)]


def given_groups(given: Path | list[str], case: Case, names: pd.Index, heading: str) -> Groups:
    """The groups that the user wrote, in a table with this `heading`, or as a list named after its first."""
    kind, findings = str(names.name), Findings()
    rows: list[tuple[int | None, str, str]]
    if isinstance(given, Path):
        columns = (
            Column(kind, "text", f"a {kind} of the case", required=True),
            Column(heading, "text", f"the {heading} that it joins", required=True),
        )
        sheet = read_sheet(given, f"{heading}s", [kind, heading], case.settings.encoding, findings)
        table = read_table(sheet, Table(f"{heading}s", "", columns, (kind,)), None, findings)
        file, column = sheet.file, kind
        rows = list(table.frame.itertuples()) if table.sound else []
        if not rows and not findings.faults:
            findings.add(
                file, "has no rows", f"Give the columns {kind} and {heading}, and a row for each {kind}."
            )
    else:
        file, column, rows = "", "", [(None, name, given[0]) for name in given]
    groups: Groups = {}
    for row, name, group in rows:
        groups.setdefault(group, []).append(name)
        if name and name not in names:
            fix = suggest(name, names, "Or remove it.")
            findings.add(file, f"the case has no {kind} {quoted(name)}", fix, row, column or None)
    findings.raise_faults()
    return groups


def merge_down(size: pd.Series, count: int, choose: Callable[[np.ndarray], tuple[int, int]]) -> Groups:
    """Join pairs of groups until `count` are left. A group goes by its largest member.

    `choose` is given the position of each member's group, and picks the next pair.
    """
    names, sizes, group = size.index.tolist(), size.to_numpy(), np.arange(len(size))
    groups = {name: [name] for name in names}
    while len(groups) > count:
        kept, gone = sorted(choose(group), key=lambda at: -sizes[at])
        groups[names[kept]] += groups.pop(names[gone])
        group[group == gone] = kept
    return groups


def lowest_pair(one: np.ndarray, other: np.ndarray, *ranks: np.ndarray) -> tuple[int, int]:
    """Each rank breaks the ties of the one before, and the order of the case any that are left."""
    left = np.arange(len(one))
    for rank in (*ranks, one, other):
        left = left[rank[left] == rank[left].min()]
    return one[left[0]], other[left[0]]


def describe(groups: Groups, kind: str) -> tuple[str, ...]:
    """A note for the user on what was merged."""
    merged = [f"{name} ({', '.join(members)})" for name, members in groups.items() if len(members) > 1]
    return (f"Merged {kind}: {'; '.join(merged)}." if merged else f"No {kind} were merged.",)
