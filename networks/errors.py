"""The one way to tell a user that an input is wrong."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from networks.wording import for_caller

# Codes that steer a terminal or turn the text round, and the halves of characters in undecodable file names.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, keep: str = "") -> str:
    """Text that a terminal shows and does not obey: each control character not in `keep` is spelt out."""
    return _UNPRINTABLE.sub(lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text)


@dataclass(frozen=True)
class Fault:
    """One wrong thing in an input. `row` counts as a spreadsheet does, so the header is row 1."""

    file: str
    problem: str
    fix: str = ""
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return printable(f"{', '.join(place)}: {self.problem.rstrip('.')}. {self.fix}".strip(), keep="\n")

    def for_caller(self) -> "Fault":
        file = for_caller(self.file).replace("`", "") if self.file.startswith("--") else self.file
        return replace(self, file=file, problem=for_caller(self.problem), fix=for_caller(self.fix))


class InputError(ValueError):
    """Every fault found in an input. The commands print them and exit with status 2.

    Where a command names a flag, a Python caller is given the keyword.
    """

    def __init__(self, faults: Fault | Iterable[Fault]) -> None:
        self.faults = tuple(map(Fault.for_caller, [faults] if isinstance(faults, Fault) else faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
