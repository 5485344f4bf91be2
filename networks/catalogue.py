"""The cases that come with Tailrace."""

import shutil
from pathlib import Path

from networks.errors import Fault, InputError
from networks.files import atomic_folder
from networks.reading.findings import suggest

BUNDLED = Path(__file__).parent / "bundled"


def bundled_cases() -> list[str]:
    """The names that stand for a case wherever a folder can."""
    return sorted(path.parent.name for path in BUNDLED.glob("*/case.yaml"))


def new_case(folder: str | Path, source: str = "tutorial") -> Path:
    """Copy a bundled case into a new or empty folder, as a start for one's own."""
    if source not in bundled_cases():
        raise InputError(Fault(source, "no bundled case has this name", suggest(source, bundled_cases())))
    with atomic_folder(folder) as draft:
        for path in (BUNDLED / source).iterdir():
            if path.is_file():
                shutil.copyfile(path, draft / path.name)
    return Path(folder)
