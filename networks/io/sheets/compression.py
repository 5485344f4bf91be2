"""Read and decompress a file's bytes, within the limits on size."""

import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from networks.errors import Fault, InputError
from networks.io import limits

_SMALL = 2**26
# What libraries raise about a file that is damaged, or is not what it seems.
DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    AttributeError,
    TypeError,
    zipfile.BadZipFile,
    zlib.error,
)


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """Read a file of at most `most` bytes, or else of at most `limits.FILE_BYTES`."""
    most = most or limits.FILE_BYTES
    try:
        size = path.stat().st_size
        check_size(path.name, size, most, "holds")
        with path.open("rb") as file:
            data = file.read(-1 if size else most + 1)  # a pipe does not know its size
    except OSError as error:
        fault = Fault(str(path), f"cannot be read: {error.strerror}", "Check its name and permissions.")
        raise InputError(fault) from error
    check_size(path.name, len(data), most, "holds")
    return data


def unpacked(path: Path) -> bytes:
    """The file's content, without any gzip. A large one is measured before it is held in memory."""
    data = read_bytes(path)
    if not data.startswith(b"\x1f\x8b"):
        return data
    with damaged(path.name, "gzip file"):
        stream = gzip.GzipFile(fileobj=io.BytesIO(data))
        start = stream.read(_SMALL)
        size = stream.seek(limits.UNPACKED_BYTES + 1) if len(start) == _SMALL else len(start)
        check_size(path.name, size, limits.UNPACKED_BYTES, "unpacks to")
        return start if size == len(start) else gzip.decompress(data)


def check_size(file: str, size: int, most: int, verb: str) -> None:
    """Raise `InputError` if `size` is above `most` bytes."""
    if size > most:
        fix = "Check that it is the right file, and leave out what the case does not use."
        raise InputError(Fault(file, f"{verb} more than the limit of {most / 2**20:,g} MB", fix))


@contextmanager
def damaged(file: str, kind: str) -> Iterator[None]:
    """Report any error that a library raises about a damaged file as an `InputError`."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and the like
            yield
    except InputError:
        raise
    except (*DAMAGE, SyntaxError, OverflowError) as error:
        raise InputError(Fault(file, f"is not a readable {kind} ({error})", "Save it again.")) from error
