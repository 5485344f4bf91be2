"""Write files and folders atomically, without overwriting a user's own files."""

import errno
import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from networks.errors import Fault, InputError
from networks.io.drafts import clear_leftovers, discard, draft_name, is_draft, move, swap
from networks.io.manifest import Holdings, Recognise, clashes, holdings, in_no_way, write_manifest

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
NAME_TAKEN = "a file that is not as Tailrace wrote it has the name of a result"
_READ_WHOLE = {"case.yaml", "network.csv"}  # in a folder with one of these, any table may be taken as a part
_TABLES = (".csv", ".tsv", ".gz", ".xlsx", ".parquet")


def check_free(
    path: str | Path,
    overwrite: bool = False,
    *,
    inputs: Iterable[object] = (),
    recognise: Recognise | None = None,
) -> Holdings:
    """Raise `InputError` if `path` cannot be written, or is a file or a folder that is not empty.

    `overwrite` allows a file, and a folder whose files from Tailrace are unchanged. It never allows the loss
    of one of `inputs`, of which only paths count. What a killed write left here is cleared away first.
    """
    path = Path(path)
    with _explained(path):
        taken = occupied(path, recognise)
        target = path.resolve()
        parent = target if _fixed(target) else next(folder for folder in target.parents if folder.exists())
    if taken and not overwrite:
        what = "this folder is not empty" if path.is_dir() else "this file already exists"
        raise InputError(Fault(str(path), what, "Choose another name, or move it away first."))
    if taken and (_fixed(target) or Path.cwd().is_relative_to(target)):
        problem = "the working folder, or one that cannot be moved, is never replaced"
        raise InputError(Fault(str(path), problem, "Name a folder of its own."))
    if not parent.is_dir():
        raise InputError(Fault(str(path), f"{parent} is a file, not a folder", "Choose another place."))
    if not os.access(parent, os.W_OK):
        raise InputError(Fault(str(path), f"you may not write in {parent}", "Choose another place."))
    with _explained(path):
        held = holdings(target, recognise) if target.is_dir() else Holdings(set(), set(), set())
        if taken and target.is_dir():
            _check_replaceable(path, held)
        _check_inputs(path, inputs, [target / name for name in held.ours] if target.is_dir() else [target])
    return held


def occupied(path: Path, recognise: Recognise | None = None) -> bool:
    """Whether there is a file here, or a folder with something in it, once killed writes are cleared away."""
    with _explained(path):
        clear_leftovers(path.resolve(), recognise)
        if path.is_dir():
            return not all(is_draft(item) or in_no_way(item) for item in path.iterdir())
        return path.exists()


def refuse_files(folder: str | Path, names: Collection[str], why: str) -> None:
    """Raise an `InputError` that lists these files, if there are any."""
    if names:
        listed = ", ".join(sorted(names)[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
        fix = f"Move or delete {'them' if len(names) > 1 else 'it'}, or give --out another folder."
        raise InputError(Fault(str(folder), f"{why}: {listed}", fix))


def _check_replaceable(folder: Path, held: Holdings) -> None:
    refuse_files(folder, held.edited, "what was changed since Tailrace wrote it is never replaced")
    if not held.ours:
        refuse_files(folder, held.others, "what Tailrace did not write is never replaced")
    if held.ours & _READ_WHOLE:
        tables = [name for name in held.others if "/" not in name and name.casefold().endswith(_TABLES)]
        refuse_files(folder, tables, "a table that Tailrace did not write could be read with the new ones")


def _check_inputs(out: Path, inputs: Iterable[object], replaced: Collection[Path]) -> None:
    """Refuse to replace an input. An input folder counts as replaced if a file directly in it is."""
    places = [place for file in replaced if file.exists() for place in {file, file.parent}]
    for given in inputs:
        path = Path(given).expanduser() if isinstance(given, str | os.PathLike) else None
        if path and os.path.exists(path) and any(map(path.samefile, places)):
            problem = f"writing here would replace this run's own input, {given}"
            raise InputError(Fault(str(out), problem, "Give --out another name."))


@contextmanager
def atomic_folder(
    path: str | Path, overwrite: bool = False, *, listed: bool = True, recognise: Recognise | None = None
) -> Iterator[Path]:
    """Give an empty folder to fill, which becomes `path` only if the block ends without an exception.

    Files that the user added to an earlier folder stay. One that is not `listed` gets no manifest: it is the
    user's to edit, and is never replaced.
    """
    if Path(path).is_file():
        raise InputError(Fault(str(path), "this is a file, not a folder", "Choose another name."))
    check_free(path, overwrite, recognise=recognise)
    with _draft(path) as (draft, target):
        with _explained(path):
            draft.mkdir()
        yield draft
        if listed:
            write_manifest(draft)
        held = check_free(path, overwrite, recognise=recognise)
        with _explained(path):
            taken = [file for name in held.others for file in clashes(target / name, draft / name)]
            refuse_files(path, [file.relative_to(target).as_posix() for file in taken], NAME_TAKEN)
            if held.ours:  # so that whoever finds this folder after a kill knows what may go
                write_manifest(target, held.ours)
            swap(draft, target)


@contextmanager
def atomic_file(path: str | Path, overwrite: bool = False) -> Iterator[Path]:
    """Give a path to write, which becomes `path` only if the block ends without an exception."""
    if Path(path).is_dir():
        raise InputError(Fault(str(path), "this is a folder, not a file", "Give the name of a file."))
    check_free(path, overwrite)
    with _draft(path) as (draft, target):
        yield draft
        check_free(path, overwrite)
        with _explained(path):
            move(draft, target)


def write_csv(frame: "pd.DataFrame", path: str | Path, index: bool = False, **options: Any) -> None:
    """Write a table whose text stays text in a spreadsheet. The options are those of `DataFrame.to_csv`."""
    frame = (frame.reset_index() if index else frame).rename(columns=protect)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            frame.isetitem(position, frame.iloc[:, position].map(protect))
    frame.to_csv(path, **{"index": False, "lineterminator": "\n", **options})


def protect(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unprotect(text: str) -> str:
    """Undo `protect`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@contextmanager
def _draft(path: str | Path) -> Iterator[tuple[Path, Path]]:
    target = Path(path).resolve()
    with _explained(path):
        target.parent.mkdir(parents=True, exist_ok=True)
    draft = (target if _fixed(target) else target.parent) / draft_name(target.name)
    try:
        yield draft, target
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise InputError(
            Fault(str(path), "the disk is full", "Free some space, or choose another place.")
        ) from error
    finally:
        discard(draft)


def _fixed(target: Path) -> bool:
    """Whether this is a folder that must be filled where it stands, since it cannot be swapped."""
    return target.is_dir() and (
        target == Path.cwd() or os.path.ismount(target) or not os.access(target.parent, os.W_OK)
    )


@contextmanager
def _explained(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        in_use = os.name == "nt" and isinstance(error, PermissionError)
        fix = "Close any program that has it open." if in_use else "Choose another place."
        raise InputError(Fault(str(path), f"cannot be written: {error.strerror}", fix)) from error
