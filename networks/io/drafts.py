"""The temporary files and folders (drafts) behind atomic writes, and recovery after a killed write."""

import os
import platform
import re
import shutil
import sys
import time
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

from networks.io.manifest import (
    MANIFEST,
    Recognise,
    folders_of,
    holdings,
    in_no_way,
    is_folder,
    read_manifest,
)

_OLD = ".old"
_NAME = re.compile(
    r"(?P<old>\.old)?\.unfinished-[0-9a-f]{8}(\.(?P<host>[0-9a-f]{8})\.(?P<pid>\d{1,9}))?-(?P<name>.+)", re.S
)
_ABANDONED = 24 * 3600  # seconds after which a draft whose writer cannot be asked is taken for dead
_PAUSES = (0.1, 0.3, 1.0) if sys.platform == "win32" else ()  # a virus scanner holds each new file briefly


def draft_name(name: str) -> str:
    """A hidden name that identifies this process. It ends as `name` does, as the suffix sets the format."""
    inner = found["name"] if (found := _NAME.fullmatch(name)) else name
    return f".unfinished-{uuid.uuid4().hex[:8]}.{_host()}.{os.getpid()}-{inner}"


def is_draft(path: Path) -> bool:
    """Whether this path has a draft's name."""
    return bool(_NAME.fullmatch(path.name))


def move(source: Path, target: Path) -> None:
    """Rename a file or folder, with retries on Windows."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def swap(draft: Path, target: Path) -> None:
    """Replace the folder `target` by `draft`, keeping the files that the target's manifest does not list."""
    if not target.exists():
        move(draft, target)
    elif draft.parent == target:
        (target / MANIFEST).unlink(missing_ok=True)
        _merge(draft, target)
    else:
        old = draft.with_name(_OLD + draft.name)
        try:
            move(target, old)
            move(draft, target)
        finally:
            if old.exists():
                _settle(old, target)


def discard(draft: Path) -> None:
    """Delete a draft, ignoring errors."""
    if is_folder(draft):
        shutil.rmtree(draft, ignore_errors=True)
    else:
        with suppress(OSError):
            draft.unlink()


def clear_leftovers(target: Path, recognise: Recognise | None = None) -> None:
    """Remove dead processes' drafts beside `target` and in it, and finish or undo their swaps."""
    for folder in (target.parent, target):
        for path in list(folder.glob(".*unfinished-*")) if os.path.isdir(folder) else ():
            if not (found := _NAME.fullmatch(path.name)):
                continue
            meant = folder / found["name"]
            with suppress(OSError):
                if not _dead(path, found, target in (meant, folder)):
                    continue
                if not found["old"]:
                    discard(path)
                elif is_folder(path):
                    _settle(path, meant, recognise)


def _dead(path: Path, found: re.Match[str], ours_to_write: bool) -> bool:
    import psutil

    if found["host"] == _host():
        try:
            return bool(psutil.Process(int(found["pid"])).status() == psutil.STATUS_ZOMBIE)
        except psutil.Error as error:
            return isinstance(error, psutil.NoSuchProcess)
    if ours_to_write and not found["host"]:  # of a version that did not name the writer
        return True
    facts = path.lstat()
    # A folder that was set aside keeps the time of its last write, but not of its last change.
    return time.time() - (facts.st_ctime if found["old"] else facts.st_mtime) > _ABANDONED


def _settle(old: Path, target: Path, recognise: Recognise | None = None) -> None:
    """Finish a swap, or roll it back if the new folder is not in place. It is safe to repeat."""
    if not os.path.lexists(target):
        move(old, target)
        return
    with suppress(OSError):  # whatever is left is for the next write to clear
        if not all(map(in_no_way, target.iterdir())):
            _remove_ours(old, recognise)
        _merge(old, target)
        if old.exists():  # a name is taken, so the user must choose
            move(old, target.with_name(f"{target.name}-kept-{uuid.uuid4().hex[:8]}"))


def _remove_ours(folder: Path, recognise: Recognise | None) -> None:
    ours = holdings(folder, recognise).ours
    for name in ours:
        (folder / name).unlink()
    for name in sorted(folders_of([*ours, *read_manifest(folder)]) - {"."}, reverse=True):
        with suppress(OSError):  # it is not empty
            if (folder / name).resolve().is_relative_to(folder):
                (folder / name).rmdir()
    (folder / MANIFEST).unlink(missing_ok=True)


def _merge(source: Path, target: Path) -> None:
    """Move the content of `source` into `target`, without replacing anything."""
    for item in list(source.iterdir()):
        place = target / item.name
        if not os.path.lexists(place):
            move(item, place)
        elif is_folder(item) and is_folder(place):
            _merge(item, place)
        elif item.is_file() and in_no_way(item):
            item.unlink()
    if not any(source.iterdir()):
        source.rmdir()


def _host() -> str:
    """An identifier of this machine and, on Linux, of its namespace of process ids."""
    space = ""
    with suppress(OSError):
        space = os.readlink("/proc/self/ns/pid")
    return f"{zlib.crc32((platform.node() + space).encode()):08x}"
