"""The data folder that a river is built from, and the case that comes of it."""

import hashlib
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from networks import Case, write_case
from networks.errors import Fault, InputError
from networks.io.sheets.compression import DAMAGE

UNITS = {"volume": "hm3", "flow": "m3/s"}
YEARS = range(1900, 2200)


@dataclass(frozen=True, eq=False)
class Imported:
    """An imported case.

    `files` has the text of `PROVENANCE.md`, and of any other file that goes beside the tables.
    """

    case: Case
    files: Mapping[str, str]

    def write(self, folder: str | Path) -> None:
        """Write the case and its other files to a new folder."""
        write_case(self.case, folder, self.files)


@dataclass
class Source:
    """A folder of published data, and the SHA-256 hash of each file that has been read from it."""

    folder: Path
    hashes: dict[str, str] = field(default_factory=dict)

    def open(self, name: str) -> io.BytesIO:
        """Read a file's bytes, and record its hash."""
        try:
            content = (self.folder / name).read_bytes()
        except OSError as error:
            fix = f"Give --data the folder that holds {name.partition('/')[0]}/."
            fault = Fault(str(self.folder / name), f"cannot be read: {error.strerror}", fix)
            raise InputError(fault) from error
        self.hashes[name] = hashlib.sha256(content).hexdigest()
        return io.BytesIO(content)

    def table(self, name: str, **options: Any) -> pd.DataFrame:
        """Read a file as CSV, with the options of `pandas.read_csv`."""
        return pd.read_csv(self.open(name), compression="gzip" if name.endswith(".gz") else None, **options)

    @contextmanager
    def as_published(self) -> Iterator[None]:
        """Report any error that a damaged or altered file causes as an `InputError`."""
        try:
            yield
        except InputError:
            raise
        except DAMAGE as error:
            problem = f"one of {', '.join(self.hashes)} is not as published ({type(error).__name__}: {error})"
            raise InputError(Fault(str(self.folder), problem, "Get the files again.")) from error

    def provenance(self, title: str, origin: str, readings: Sequence[str]) -> str:
        """The text of `PROVENANCE.md`: the origin, the files that were read and the assumptions."""
        files = "\n".join(f"| `{name}` | `{digest[:16]}` |" for name, digest in self.hashes.items())
        listed = "\n".join(f"- {reading}" for reading in readings)
        table = f"| File | SHA-256 starts |\n|---|---|\n{files}"
        return f"# {title}\n\n{origin}\n\n{table}\n\n## Readings and assumptions\n\n{listed}\n"


def river_settings(name: str, year: int, description: str) -> dict[str, Any]:
    """The keys of `case.yaml` for one year of a river."""
    if year not in YEARS:
        raise InputError(Fault("--year", f"{year} is not on offer", f"Choose {YEARS[0]} to {YEARS[-1]}."))
    remark = f"{description} PROVENANCE.md gives each source and assumption."
    return {
        "format": 1,
        "name": name,
        "description": remark,
        "years": {"first": year, "count": 1},
        "units": UNITS,
    }
