"""Collect the faults and notes of an input, so that they are all reported at once."""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from networks.errors import Fault, InputError

MOST_ALIKE = 10
T = TypeVar("T")


class Findings:
    """The `faults` (errors) and `notes` (remarks) found so far while reading an input."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self._alike: Counter[tuple[str, str]] = Counter()

    def add(
        self, file: str, problem: str, fix: str, row: int | None = None, column: str | None = None
    ) -> None:
        """Record a fault."""
        self.faults.append(Fault(file, problem, fix, None if row is None else int(row), column))

    def each(self, file: str, kind: str, items: Iterable[T]) -> Iterator[T]:
        """Yield the first few `items` with one kind of fault in a file, and only count the rest."""
        for item in items:
            self._alike[file, kind] += 1
            if self._alike[file, kind] <= MOST_ALIKE:
                yield item

    def note(self, file: str, text: str, row: int | None = None, column: str | None = None) -> None:
        """Record a remark that does not stop the run."""
        self.notes.append(str(Fault(file, text, "", None if row is None else int(row), column)))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Catch an `InputError` and record its faults, so that checking can go on."""
        try:
            yield
        except InputError as error:
            self.faults.extend(error.faults)

    def raise_faults(self) -> None:
        """Raise an `InputError` with every fault, by file and row, if there is any."""
        for (file, kind), count in self._alike.items():
            if count > MOST_ALIKE:
                self.add(file, f"{count - MOST_ALIKE:,} more {kind}", "Mend them in the same way.")
        order = {file: place for place, file in enumerate(dict.fromkeys(f.file for f in self.faults))}
        if self.faults:
            faults = dict.fromkeys(self.faults)
            raise InputError(sorted(faults, key=lambda f: (order[f.file], f.row is None, f.row or 0)))


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `word` is most likely a misspelling of, or None."""
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold()[:200], folded, 1, cutoff)
    return folded[close[0]] if close else None


def note_unused(findings: Findings, file: str, columns: Iterable[str], more: str = "") -> None:
    """Note that these columns of a file are not used."""
    if names := [quoted(name) for name in columns]:
        listed = ", ".join(names[:MOST_ALIKE]) + (", ..." if len(names) > MOST_ALIKE else "")
        some = f"column {listed} is" if len(names) == 1 else f"columns {listed} are"
        findings.note(file, f"the {some} not used{more}")


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A fix for an unknown name: the nearest known one, or else some to choose from."""
    known = list(known)
    if match := nearest(word, known):
        return f"Did you mean {match!r}?"
    choices = ", ".join(known[:25]) + (", ..." if len(known) > 25 else "")
    return " ".join(filter(None, [f"Use one of: {choices}." if known else "", otherwise]))


def quoted(cell: object) -> str:
    """A cell as a message shows it."""
    text = str(cell)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
