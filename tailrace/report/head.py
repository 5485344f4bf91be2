"""What the head of a report holds, all as plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

MOST_ROWS = 20


@dataclass(frozen=True)
class Table:
    """`align` has `<` or `>` for each column."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str


@dataclass(frozen=True)
class Summary:
    """`alerts` say what did not finish. `figures` are pairs of a label and a value.

    `findings` are further sentences of the answer, and `question` says what the run is about.
    """

    kind: str
    case: str
    answer: str
    alerts: Sequence[str] = ()
    figures: Sequence[Sequence[str]] = ()
    tables: Sequence[Table] = ()
    remarks: Sequence[str] = ()
    findings: Sequence[str] = ()
    question: str = ""
