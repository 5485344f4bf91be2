"""The manifest of a folder: the files in it that Tailrace wrote, with a hash of each."""

import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

MANIFEST = ".tailrace-files.json"
STORE_ENTRIES = "tasks-1"  # the one folder in a run store
_LITTER = {".ds_store", "thumbs.db", "desktop.ini", MANIFEST}  # which file browsers and `rm *` leave

# For files of a folder that no manifest lists: their names, and whether each is still as it was written.
Recognise = Callable[[Path], Mapping[str, bool]]


@dataclass(frozen=True)
class Holdings:
    """A folder's files by relative name: Tailrace's (`ours`), those `edited` since, and `others`.

    A subfolder that Tailrace did not write is one entry in `others`.
    """

    ours: set[str]
    edited: set[str]
    others: set[str]


def write_manifest(folder: Path, names: Iterable[str] | None = None) -> None:
    """List these files, or else all that are in the folder, as Tailrace's own."""
    if names is None:
        names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    files = {name: _sha256(folder / name) for name in sorted(names) if name != MANIFEST}
    (folder / MANIFEST).write_bytes(json.dumps({"written_by_tailrace": files}, indent=1).encode())


def read_manifest(folder: Path) -> dict[str, str]:
    """Each file's hash. Empty if the list is missing or damaged."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return dict(json.loads((folder / MANIFEST).read_bytes())["written_by_tailrace"])
    return {}


def holdings(folder: Path, recognise: Recognise | None = None) -> Holdings:
    """Classify a folder's files by its manifest. Symbolic links are not followed, and are never ours."""
    hashes, known = read_manifest(folder), recognise(folder) if recognise else {}
    written = {*hashes, *known}
    found = Holdings(set(), set(), set())
    for name in _entries(folder, folders_of(written)):
        path = folder / name
        plain = path.is_file() and not path.is_symlink()
        if name in written:
            intact = plain and (known[name] if name in known else _sha256(path) == hashes[name])
            (found.ours if intact else found.edited).add(name)
        elif name == MANIFEST and not plain:
            found.edited.add(name)
        elif name != MANIFEST:
            found.others.add(name)
    return found


def folders_of(names: Iterable[str]) -> set[str]:
    """Every parent folder of these relative names."""
    return {str(folder) for name in names for folder in PurePosixPath(name).parents}


def is_folder(path: Path) -> bool:
    """Whether this is a folder, and not a symbolic link or a Windows junction."""
    return path.is_dir() and path.resolve() == path.parent.resolve() / path.name


def in_no_way(path: Path) -> bool:
    """Whether a folder with this in it still counts as empty: a run store, or a file like `.DS_Store`."""
    if not is_folder(path):
        return path.name.casefold() in _LITTER
    return path.name == STORE_ENTRIES or (any(path.iterdir()) and all(map(in_no_way, path.iterdir())))


def clashes(old: Path, new: Path) -> list[Path]:
    """The paths in `old` whose names are taken in `new`, and so stop the two from being merged."""
    if is_folder(old) and is_folder(new):
        return [path for item in old.iterdir() for path in clashes(item, new / item.name)]
    return [old] if os.path.lexists(new) or any(map(Path.is_file, new.parents)) else []


def _entries(folder: Path, entered: Collection[str], within: str = "") -> Iterator[str]:
    for path in (folder / within).iterdir():
        name = within + path.name
        if name in entered and is_folder(path):
            yield from _entries(folder, entered, f"{name}/")
        else:
            yield name


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
