"""Runs a fit's tasks, and counts their CPU time against its budget."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from planner.execution.tasks import Arrays, InProcess, Task
from reductions.context import Context  # changes no result

_BAR = 20


@dataclass
class Work:
    """Runs a fit's tasks, and adds up their CPU time in `spent`.

    A result from the run store counts with the time that it first took. So a repeated search stops at the
    same point, and with a larger budget goes on from there.
    """

    context: Context
    spent: float = 0.0
    cut_short: bool = field(default=False, init=False)

    def run(self, tasks: Sequence[Task]) -> list[Arrays]:
        """On the context's workers, if it has any to offer."""
        results: list[Arrays] = getattr(self.context, "run", InProcess().run)(tasks)
        self.spent += sum(float(result["seconds"]) for result in results)
        return results

    def allowance(self, name: str, seconds: float) -> "Allowance":
        """A budget of `seconds` from now, for the search with this name."""
        return Allowance(self, name, seconds, self.spent)


@dataclass
class Allowance:
    """The CPU time budget of one search."""

    work: Work
    name: str
    seconds: float
    began: float
    _seen: float | None = None

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return self.seconds - (self.work.spent - self.began)

    def part(self, share: float) -> "Allowance":
        """A share of what is left."""
        return self.work.allowance(self.name, share * self.left)

    def allows(self, done: float = 0.0) -> bool:
        """Whether another round fits, if it is as long as the last. The first always does.

        `done` is the share of its rounds that the search has behind it, for the progress bar.
        """
        last, self._seen = self._seen, self.work.spent
        filled = round(_BAR * min(max(done, 1 - self.left / max(self.seconds, 1e-9)), 1))
        self.work.context.tell(f"fitting {self.name} [{'#' * filled}{'.' * (_BAR - filled)}]")
        fits = last is None or self.work.spent - last <= self.left
        self.work.cut_short |= not fits
        return fits
