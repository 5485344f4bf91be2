"""The rows of one comparison, all set against one reference. Regret is worked out here, and never stored."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from scenarios.regret.report import Regret, RegretReport, Trial, compare

from ..common import Record
from .parts import FULL, Part
from .records import as_result

PLACE = ("case", "years", "data")
ROUNDING = 1e-6  # by how much two solves' bounds on one optimum may cross


@dataclass(frozen=True)
class Sheet:
    """A part on one case and horizon. `sources` are the rows behind it, and `done` the best for each spec."""

    part: Part
    sources: list[Record]
    done: dict[str, Record]
    report: RegretReport | None = None

    @property
    def specs(self) -> list[str]:
        return self.part.specs(self.done)

    @property
    def missing(self) -> list[str]:
        return [spec for spec in self.specs if spec not in self.done]

    @property
    def years(self) -> int:
        return self.sources[0]["years"]

    @property
    def regrets(self) -> dict[str, Regret]:
        return {row.name: row for row in self.report.reductions} if self.report else {}


def sheet_at(part: Part, rows: Iterable[Record], place: Record, gap: float = 1.0) -> Sheet:
    """From the rows of this case and horizon whose gap is `gap` or tighter."""
    here = [row for row in rows if row["kind"] == part.kind and all(row[key] == place[key] for key in PLACE)]
    if part.kind == "regret":
        here = _of_one_model(here)
    here = [row for row in here if row["gap"] <= gap]
    done = {row["spec"]: row for row in sorted(here, key=lambda row: (-row["gap"], row["finished"]))}
    if part.kind == "size" or FULL not in done:
        return Sheet(part, here, done)
    trials = [
        Trial(spec, as_result(row["own"]), as_result(row["costed"]))
        for spec, row in sorted(done.items())
        if spec != FULL
    ]
    # Every solve of the full model proves a bound on the same optimum, so the best of each end holds.
    solves = [as_result(row["own"]) for row in here if row["spec"] == FULL]
    floor = max((each.lower_bound for each in solves if each.lower_bound is not None), default=None)
    reference = replace(min(solves, key=lambda each: each.cost), lower_bound=floor)
    return Sheet(part, here, done, compare(place["case"], reference, trials, done[FULL]["gap"]))


def best_sheet(part: Part, rows: Sequence[Record]) -> Sheet:
    """The longest horizon that has every row; failing that, the one that has the most."""

    def rank(sheet: Sheet) -> tuple[bool, int, int, str]:
        partly = len(sheet.done.keys() & sheet.specs) if sheet.missing else 0
        return not sheet.missing, partly, sheet.years, max(row["finished"] for row in sheet.sources)

    places = {tuple(row[key] for key in PLACE): row for row in rows if row["case"] == part.system.name}
    sheets = [sheet_at(part, rows, place) for place in places.values()]
    begun = [sheet for sheet in sheets if sheet.done.keys() & sheet.specs]
    return max(begun, key=rank, default=Sheet(part, [], {}))


def _of_one_model(rows: list[Record]) -> list[Record]:
    """The rows that can share the newest reference.

    Each row holds the bounds of the reference that it ran with. If those rule out the newest, the model
    has changed since, and the row no longer counts.
    """
    references = [row for row in rows if row["spec"] == FULL]
    if not references:
        return []
    latest = max(references, key=lambda row: row["finished"])["reference"]

    def within(one: Record, other: Record) -> bool:
        return one["lower_bound"] is None or one["lower_bound"] <= other["cost"] * (1 + ROUNDING)

    return [row for row in rows if within(row["reference"], latest) and within(latest, row["reference"])]


def verdict(ours: Regret, rival: Regret) -> tuple[bool, bool]:
    """Whether our plan costs less, and whether the bounds on the two costs prove that answer."""
    wins = ours.cost < rival.cost
    cheaper, dearer = (ours, rival) if wins else (rival, ours)
    return wins, dearer.lower_bound is not None and cheaper.cost < dearer.lower_bound
