"""What a column of a case must declare: how it merges, how it scales with the step, and how it is exported.

`networks.aggregate`, `hours:N` and the export to PyPSA work from these declarations.
"""

from dataclasses import dataclass
from enum import Enum
from math import inf, nan


@dataclass(frozen=True)
class Sum:
    """Merges as the sum. A blank is no limit, which makes the sum blank, unless `blank` is 0."""

    blank: float = inf


@dataclass(frozen=True)
class Mean:
    """Merges as the mean by capacity. Beside a number, a blank counts as `blank`."""

    blank: float = nan


@dataclass(frozen=True)
class Refused:
    """A dam that has a value here, or that is named here, cannot be merged. The error says `what` it has."""

    what: str = ""


class Merge(Enum):
    AGREE = "assets or nodes that differ in it stay apart, and a group of dams that differ is refused"
    KEPT = "the rows of its table never merge"


class Step(Enum):
    """What becomes of a value when N hours become one step."""

    SAME = "unchanged: it is not about time, or the model reads it in clock hours"
    PER_HOUR = "times N"
    SHARE_PER_HOUR = "times N, and no limit once that reaches 1"
    DELAY = "divided by N, since the model counts it in steps"


@dataclass(frozen=True)
class Attribute:
    """Exported as this attribute of the row's PyPSA components. A blank leaves PyPSA's default."""

    name: str


@dataclass(frozen=True)
class LeftOut:
    """Not exported, and listed as `what` if a case uses it. On a table's first column, it covers the rows."""

    what: str = ""


class Export(Enum):
    NO_EFFECT = "it changes no cost, or only through something that the export lists as a difference"


@dataclass(frozen=True)
class Rule:
    """Code of its own: the function of this name in `networks.aggregate`, or in the exporter."""

    name: str


MergeRule = Sum | Mean | Refused | Merge | Rule
ExportRule = Attribute | LeftOut | Export | Rule
Handling = tuple[MergeRule, Step, ExportRule]
AGREE, KEPT, SAME, NO_EFFECT = Merge.AGREE, Merge.KEPT, Step.SAME, Export.NO_EFFECT
