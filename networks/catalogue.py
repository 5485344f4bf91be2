"""The cases and example studies that come with Tailrace."""

import shutil
from pathlib import Path

from networks.errors import Fault, InputError
from networks.findings import suggest
from networks.io.files import atomic_file, atomic_folder

BUNDLED = Path(__file__).parent / "bundled"
STUDY = "study.yaml"


def bundled_cases() -> list[str]:
    """The names that stand for a case wherever a folder can."""
    return sorted(path.parent.name for path in BUNDLED.glob("*/case.yaml"))


def bundled_studies() -> dict[str, Path]:
    """The names that stand for a study wherever a file can, and their files."""
    return {path.stem: path for path in sorted((BUNDLED / "studies").glob("*.yaml"))}


def new_study(path: str | Path, source: str) -> Path:
    """Copy an example to a new YAML file, or to `study.yaml` in a folder."""
    path = Path(path) if Path(path).suffix.casefold() in (".yaml", ".yml") else Path(path) / STUDY
    with atomic_file(path) as draft:
        shutil.copyfile(bundled_studies()[source], draft)
    return path


def new_case(folder: str | Path, source: str = "tutorial") -> Path:
    """Copy a bundled case into a new or empty folder, as a start for one's own."""
    if source not in bundled_cases():
        fix = suggest(source, [*bundled_cases(), *bundled_studies()])
        raise InputError(Fault(source, "no bundled case has this name", fix))
    with atomic_folder(folder, listed=False) as draft:
        for path in (BUNDLED / source).iterdir():
            if path.is_file():
                shutil.copyfile(path, draft / path.name)
    return Path(folder)
