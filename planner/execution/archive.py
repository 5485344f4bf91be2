"""Named arrays in an .npz file, with a checksum and without pickles."""

import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from networks.digest import digest
from planner.execution.tasks import Arrays


class Damaged(ValueError):
    """The file does not hold what was written to it."""


def write_arrays(path: Path, arrays: Mapping[str, np.ndarray], label: str = "") -> None:
    """Write named arrays with a checksum.

    The checksum covers `label` too, so that a whole file under the wrong name is also noticed.
    """
    arrays = {name: np.asarray(array) for name, array in arrays.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
        archive.comment = digest(label, arrays).encode()


def read_arrays(path: Path, label: str = "") -> Arrays:
    """Read what `write_arrays` wrote with this `label`. Raises `Damaged` if the checksum fails."""
    arrays = {}
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                with archive.open(name) as member:
                    arrays[name.removesuffix(".npy")] = np.lib.format.read_array(member, allow_pickle=False)
            checksum = archive.comment
    except (FileNotFoundError, NotADirectoryError):
        raise FileNotFoundError(path) from None
    except Exception as error:  # damage shows as almost any error, from zipfile or from numpy
        raise Damaged(str(error)) from error
    if checksum != digest(label, arrays).encode():
        raise Damaged("its checksum is wrong")
    return arrays
