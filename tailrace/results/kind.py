"""What a kind of result declares, and the record that every folder of results has."""

import json
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd

from networks.errors import Fault, InputError

RECORD, FORMAT = "run.json", 1
SERIES = {"float_format": "%.10g", "date_format": "%Y-%m-%d %H:%M"}  # how an hourly table is written

Record = Mapping[str, Any]
Tables = dict[str, pd.DataFrame]
T = TypeVar("T")


class Kind(ABC, Generic[T]):
    """One kind of result: its record, tables, text and files. `saved.KINDS` lists the kinds.

    `T` is the result as its folder keeps it. A `run` is what the record says of how it came about.

    Attributes:
        key: The key of `run.json` that holds its record, and so tells the kind.
        types: The classes that are of this kind.
        table_names: All the tables that it may have, apart from those that its record names.
        other_files: All its other files. With the tables, these are what `overwrite` may replace.
        formats: The options of `DataFrame.to_csv`, for tables that need any.
        home: The folder, within its own, that has its record and tables.
        required: The keys that tell its record from another program's, in a folder with no manifest.
        parts_stand_alone: Whether each of its `parts` has a manifest and a report of its own.
    """

    key: str
    types: tuple[type, ...]
    table_names: Collection[str]
    other_files: Collection[str] = ()
    formats: Mapping[str, Mapping[str, Any]] = {}
    home = ""
    required: Collection[str] = ("command", "inputs", "versions")
    parts_stand_alone = False

    def holds(self, result: object) -> bool:
        return isinstance(result, self.types)

    def kept(self, result: Any) -> T:
        """Any of the `types`, as a folder keeps it."""
        return result

    @abstractmethod
    def record(self, result: T) -> Record:
        """What `--json` prints."""

    @abstractmethod
    def tables(self, result: T) -> Tables:
        """Each is saved as the CSV file of its name."""

    @abstractmethod
    def text(self, result: T, run: Record) -> str:
        """What the command prints."""

    @abstractmethod
    def read(self, folder: Path, record: Record) -> T:
        """Read the result back, given its `home` and its `run.json`."""

    def write(self, folder: Path, result: T, run: Record) -> Record:
        """Write the `other_files`, and return what `run.json` holds besides the run."""
        return {self.key: self.record(result)}

    def parts(self, result: T, run: Record) -> dict[str, tuple[Any, Record]]:
        """The results within this one, each with its run, by the folder that it is saved in."""
        return {}

    def named_in(self, record: Record) -> tuple[list[str], list[str]]:
        """The further files, and the folders of parts, that a saved record names."""
        return [], []

    def files(self) -> list[str]:
        return [*(f"{self.home}{name}.csv" for name in self.table_names), *self.other_files]


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Whatever goes wrong in reading a folder of results is the folder's fault."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
        problem = f"these results are damaged or incomplete ({type(error).__name__}: {error})"
        raise InputError(Fault(str(folder), problem, "Run the command that wrote them again.")) from error


def read_record(folder: Path) -> dict[str, Any]:
    if not (folder / RECORD).is_file():
        raise InputError(Fault(str(folder), f"there is no {RECORD}", "Give a folder that --out wrote."))
    record = json.loads((folder / RECORD).read_text(encoding="utf-8-sig"))
    if record["format"] > FORMAT:
        problem = f"format {record['format']} is from a later version"
        raise InputError(Fault(str(folder / RECORD), problem, "Upgrade tailrace."))
    return record
