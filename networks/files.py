"""Writing files so that a reader sees all of a result or none of it, and nothing is replaced unasked."""

import errno
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from networks.errors import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_DRAFT = ".unfinished-"


def check_free(path: str | Path, overwrite: bool = False) -> None:
    """Refuse a place that cannot be written, or that holds a file or a folder with something in it."""
    path = Path(path)
    with _explained(path):
        target = path.resolve()
        taken = (
            any(not item.name.startswith(_DRAFT) for item in path.iterdir())
            if path.is_dir()
            else path.exists()
        )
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


@contextmanager
def atomic_folder(path: str | Path, overwrite: bool = False) -> Iterator[Path]:
    """Give an empty folder to fill, which becomes `path` only if the block ends without an exception."""
    if Path(path).is_file():
        raise InputError(Fault(str(path), "this is a file, not a folder", "Choose another name."))
    with _draft(path, overwrite) as (draft, target):
        with _explained(path):
            draft.mkdir()
        yield draft
        check_free(path, overwrite)
        with _explained(path):
            _swap(draft, target)


@contextmanager
def atomic_file(path: str | Path, overwrite: bool = False) -> Iterator[Path]:
    """Give a path to write, which becomes `path` only if the block ends without an exception."""
    if Path(path).is_dir():
        raise InputError(Fault(str(path), "this is a folder, not a file", "Give the name of a file."))
    with _draft(path, overwrite) as (draft, target):
        yield draft
        check_free(path, overwrite)
        with _explained(path):
            draft.replace(target)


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
def _draft(path: str | Path, overwrite: bool) -> Iterator[tuple[Path, Path]]:
    check_free(path, overwrite)
    target = Path(path).resolve()
    with _explained(path):
        target.parent.mkdir(parents=True, exist_ok=True)
    # Writers choose a format by the end of the name, so the draft keeps it.
    draft = (target if _fixed(target) else target.parent) / f"{_DRAFT}{uuid.uuid4().hex[:8]}-{target.name}"
    try:
        yield draft, target
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise InputError(
            Fault(str(path), "the disk is full", "Free some space, or choose another place.")
        ) from error
    finally:
        if draft.is_dir():
            shutil.rmtree(draft, ignore_errors=True)
        else:
            draft.unlink(missing_ok=True)


def _fixed(target: Path) -> bool:
    """Whether this is a folder that must be filled where it stands, since it cannot be swapped."""
    return target.is_dir() and (
        target == Path.cwd() or os.path.ismount(target) or not os.access(target.parent, os.W_OK)
    )


def _swap(draft: Path, target: Path) -> None:
    if not target.exists():
        draft.rename(target)
    elif draft.parent == target:
        for item in draft.iterdir():
            item.rename(target / item.name)
    else:
        old = target.rename(draft.with_name(f".old{draft.name}"))
        try:
            draft.rename(target)
        except BaseException:
            old.rename(target)
            raise
        shutil.rmtree(old, ignore_errors=True)


@contextmanager
def _explained(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fault = Fault(str(path), f"cannot be written: {error.strerror}", "Choose another place.")
        raise InputError(fault) from error
