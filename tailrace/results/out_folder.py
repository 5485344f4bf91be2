"""The folder of `--out`: whether a run may write it, and which of its files are earlier results."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from networks.errors import Fault, InputError
from networks.io.files import NAME_TAKEN, check_free, occupied, refuse_files
from networks.io.manifest import folders_of, is_folder, read_manifest
from planner.execution.archive import read_arrays
from tailrace.results.kind import RECORD
from tailrace.results.plans import EXACT, PLAN
from tailrace.results.saved import KINDS

REPORT = "report.html"
MARK = '<meta name="generator" content="Tailrace report">'
_SEAL = re.compile(rb"<!-- sha256 ([0-9a-f]{64}) -->")  # of the rest, which tells a report that was edited
_FIT_RECORD = f"fit/{RECORD}"
_SLACK = 2.0  # seconds by which a file may be newer than its record, as in a copy, without being edited
_FOLDERS = ("reductions", "plans", "cheapest", "fit")


def check_out(folder: Path, overwrite: bool, inputs: Iterable[object] = (), equivalent: bool = False) -> None:
    """Refuse now what would be refused after the solve. Only earlier results are ever replaced.

    Only an `equivalent` replaces an equivalent, which is a case.
    """
    if os.path.isfile(folder):
        raise InputError(Fault(str(folder), "this is a file, not a folder", "Give --out another name."))
    if occupied(folder, earlier_results):
        written = read_manifest(folder) or earlier_results(folder)
        if RECORD not in written and not (equivalent and _FIT_RECORD in written):
            problem = "this folder holds files that are not results of Tailrace"
            raise InputError(Fault(str(folder), problem, "Give --out a new or empty folder."))
        if not overwrite:
            what = "earlier results" if RECORD in written else "an earlier equivalent"
            fix = "Give --out another folder, or add --overwrite to replace what Tailrace wrote in this one."
            raise InputError(Fault(str(folder), f"this folder holds {what}", fix))
    others = check_free(folder, overwrite, inputs=inputs, recognise=earlier_results).others
    kinds = [kind for kind in KINDS if (kind.key == "equivalent") == equivalent]
    names = {RECORD, *(name for kind in kinds for name in kind.files())}
    names |= {name for name in _FOLDERS if not is_folder(folder / name)}
    refuse_files(folder, [name for name in others if name in names or Path(name).name == REPORT], NAME_TAKEN)


def own_plan(folder: Path, overwrite: bool, plan: object, years: int | None) -> Path | None:
    """The plan that `evaluate` costs, if it is the `plan.csv` of its own folder, which then stays as it is.

    Refuses any other plan that the results would replace, and one that `years` may cut short.
    """
    if not isinstance(plan, str | os.PathLike):
        return None
    file = Path(plan).expanduser()
    file = file / PLAN if file.is_dir() else file
    if years is None and file.is_file() and (folder / PLAN).is_file() and file.samefile(folder / PLAN):
        return folder / PLAN
    check_out(folder, overwrite, [file])
    return None


def earlier_results(folder: Path) -> dict[str, bool]:
    """Tailrace's files that no manifest lists, and whether each is unchanged.

    Those are the reports, and all of a folder that has no manifest, as the first version wrote them.
    """
    found: dict[str, bool] = {}
    if not (listed := read_manifest(folder)):
        found = dict(_by_record(folder, "", RECORD)) or dict(_by_record(folder, "", _FIT_RECORD))
    for place in folders_of(name for name in (*listed, *found) if name.endswith(RECORD)):
        name = Path(place, REPORT).as_posix()
        if is_report(folder / name):
            found[name] = True
    return found


def _by_record(folder: Path, within: str, name: str) -> Iterator[tuple[str, bool]]:
    """The files that a record speaks for. It was written last, so a newer one has been edited."""
    here = folder / within
    try:
        record = json.loads((here / name).read_text(encoding="utf-8-sig"))
        files, inner = _contents(record)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):  # it is another program's
        return
    latest = (here / name).stat().st_mtime + _SLACK
    for file in (name, *files):
        if (here / file).exists():
            intact = (here / file).stat().st_mtime <= latest and (file != PLAN or _plan_intact(here))
            yield within + file, intact
    for place in inner:
        if (here / place).resolve().is_relative_to(here.resolve()) and place.strip("./"):
            yield from _by_record(folder, f"{within}{place}/", RECORD)


def _contents(record: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """A record's files, and its folders of further results. Raises unless it has all that ours have."""
    kinds = [kind for kind in KINDS if kind.key in record]
    if record["format"] != 1 or not record.keys() >= set(kinds[0].required):
        raise ValueError
    files, folders = kinds[0].named_in(record)
    return [*(name for kind in kinds for name in kind.files()), *files], list(map(str, folders))


def _plan_intact(folder: Path) -> bool:
    """The file that users edit most has an exact copy, which tells even where a copy has reset the times."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        arrays = read_arrays(folder / EXACT)
        exact = sorted(mw for name in arrays if name.endswith(".mw") for mw in arrays[name].flat)
        table = pd.read_csv(folder / PLAN, dtype=str)
        return len(table.columns) == 4 and sorted(map(float, table["capacity_mw"])) == exact
    return False


def sealed(page: bytes) -> bytes:
    seal = f"<!-- sha256 {hashlib.sha256(page).hexdigest()} -->"
    return page.replace(MARK.encode(), (MARK + seal).encode(), 1)


def is_report(path: Path) -> bool:
    """Whether this is a report as Tailrace wrote it. The first version's have no seal."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(1000)
        if MARK.encode() not in start:
            return False
        page = start + file.read()
    return not _SEAL.search(start) or page == sealed(_SEAL.sub(b"", page, count=1))
