"""The one way to tell a user that an input is wrong."""

from collections.abc import Iterable
from dataclasses import dataclass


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
        return f"{', '.join(place)}: {self.problem.rstrip('.')}. {self.fix}".strip()


class InputError(ValueError):
    """Every fault found in an input. The commands print them and exit with status 2."""

    def __init__(self, faults: Fault | Iterable[Fault]) -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
