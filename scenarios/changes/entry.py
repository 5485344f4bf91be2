"""A value in a study file with its position, so that each fault can name its row and scenario."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from networks.errors import Fault, InputError
from networks.findings import Findings, quoted, suggest
from networks.io.cells.numbers import read_numbers
from networks.io.settings_reader import Keys, read_settings
from networks.io.sheets.sheet import Sheet, cell_text, header_key
from networks.schema import Column
from networks.settings import Settings

ByYear = dict[int, float]
YEAR = Column("year", "year", "a calendar year", low=1, high=9999)
_FACTOR = Column("factor", "number", "multiplies a value", low=-math.inf)


@dataclass(frozen=True, eq=False)
class Entry:
    """A value at `path` in a study file.

    Each method that reads the value raises `InputError` if it has another type or shape.
    """

    keys: Keys
    value: Any
    path: tuple[str, ...] = ()
    scenario: str = ""

    def fault(self, problem: str, fix: str) -> Fault:
        """A fault at this entry."""
        lead = f"scenario {self.scenario!r}: " if self.scenario else ""
        return Fault(self.keys.file, lead + problem, fix, self.row)

    @property
    def row(self) -> int | None:
        """The entry's row in the file. A member of a list starts at its first key."""
        within = [row for path, row in self.keys.rows.items() if path[: len(self.path)] == self.path]
        return min(within) if within and self.path else self.keys.fault(self.path, "", "").row

    def error(self, problem: str, fix: str) -> InputError:
        """The error to raise for one fault at this entry."""
        return InputError(self.fault(problem, fix))

    def quoting(self, faults: Iterable[Fault]) -> InputError:
        """The error that reports, at this entry, the faults of another input that it names."""
        return InputError(self.fault(str(replace(fault, fix="")), fault.fix) for fault in faults)

    @property
    def label(self) -> str:
        """The entry's key, as messages name it."""
        return next((f"`{part}`" for part in reversed(self.path) if not part.isdecimal()), "the study")

    @property
    def is_mapping(self) -> bool:
        """Whether the value holds keys and values."""
        return isinstance(self.value, Mapping)

    def fields(self, known: Collection[str] | None = None, example: str = "") -> dict[str, "Entry"]:
        """The entries of a mapping, by key. A key that is not `known` is a fault."""
        if not self.is_mapping or not self.value:
            raise self.error(f"{self.label} must hold keys and values", example or "Write {key: value}.")
        found = {header_key(str(key)): self._within(key, value) for key, value in self.value.items()}
        for key, entry in found.items():
            if entry.value is None and re.fullmatch(
                r"(?![12]\d{3}\Z)[\d.]+ ?%?", key
            ):  # a number, not a year
                fix = "Within braces, write numbers like 1500 and 1.5."
                raise entry.error(f"a comma cuts {quoted(key)} off the number before it", fix)
        if known is not None and (unknown := [key for key in found if key not in known]):
            raise InputError(
                found[key].fault(f"{quoted(key)} is unknown in {self.label}", suggest(key, known))
                for key in unknown
            )
        return found

    def items(self) -> list["Entry"]:
        """The members of a list. A single value is a list of one."""
        if not isinstance(self.value, list | tuple):
            return [self]
        if not self.value:
            raise self.error(f"{self.label} is an empty list", "Fill it in, or remove it.")
        return [self._within(place, value) for place, value in enumerate(self.value)]

    def text(self, blank: bool = False) -> str:
        """The value as text, which may be empty only with `blank`."""
        if isinstance(self.value, Mapping | list | tuple):
            fix = "Give one, in quotes if it holds a colon, a comma or a bracket."
            raise self.error(f"{self.label} must be a single value", fix)
        if not (text := cell_text(self.value)) and not blank:
            raise self.error(f"{self.label} is blank", "Fill it in.")
        return text

    def flag(self) -> bool:
        """The value as true or false."""
        if (word := self.text().casefold()) not in ("true", "yes", "false", "no"):
            raise self.error(f"{self.label} is {quoted(word)}", "Write true or false.")
        return word in ("true", "yes")

    def number(self, column: Column) -> float:
        """The value as a number in the range of this column. A study's decimal mark is the point."""
        findings, cells = Findings(), pd.Series([self.text()], dtype=object)
        values, _ = read_numbers(Sheet("", [], pd.DataFrame()), {"": (cells, column)}, ".", findings)[""]
        for fault in findings.faults:
            raise self.error(f"{self.label}: {fault.problem}", fault.fix)
        return float(values[0])

    def year(self) -> int:
        """The value as a calendar year."""
        return int(self.number(YEAR))

    def factor(self) -> float | ByYear:
        """A multiplier, or one for each year. A sign is refused, as `+10%` could mean 0.1 or 1.1."""
        for entry in self.fields().values() if self.is_mapping else [self]:
            if entry.number(_FACTOR) < 0 or entry.text().startswith("+"):
                fix = "Write 1.1 or 110% for a tenth more, and 0.9 or 90% for a tenth less."
                raise entry.error(f"{entry.label} is {quoted(entry.text())}, but a factor has no sign", fix)
        return self.by_year(_FACTOR)

    def by_year(self, column: Column) -> float | ByYear:
        """One number, or a number for each of some years, in order."""
        if not self.is_mapping:
            return self.number(column)
        given = self.fields(example="Write values by year like {2025: 1, 2035: 1.5}.")
        points = {replace(entry, value=year).year(): entry.number(column) for year, entry in given.items()}
        return dict(sorted(points.items()))

    def settings(self, values: Mapping[str, Any]) -> Settings:
        """Validate these values as the keys of `case.yaml`, and report any fault at this entry."""
        settings, _ = read_settings(Keys("", values), "", findings := Findings())
        if findings.faults:
            raise InputError(self.fault(fault.problem, fault.fix) for fault in findings.faults)
        return settings

    def _within(self, key: Any, value: Any) -> "Entry":
        return replace(self, value=value, path=(*self.path, str(key)))
