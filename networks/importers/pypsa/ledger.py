"""What a conversion could not carry over as it was."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args

Kind = Literal["left out", "changed", "restated"]
_MOST_NAMES, _MOST_DIFFERENCES = 4, 3
_WARNING = "Warning: this case differs from its PyPSA network in ways that can change the answer."


@dataclass(frozen=True)
class Difference:
    """Something that was `left out` or `changed`, or only `restated`, and where.

    What is restated costs the same, as long as no limit is missed at a price and no price is below 0.
    """

    kind: Kind
    what: str
    names: tuple[str, ...] = ()

    @property
    def changes_answer(self) -> bool:
        return self.kind != "restated"

    def __str__(self) -> str:
        more = f" and {len(self.names) - _MOST_NAMES:,} more" if len(self.names) > _MOST_NAMES else ""
        where = f" ({', '.join(self.names[:_MOST_NAMES])}{more})" if self.names else ""
        return f"{self.kind.capitalize()}: {self.what}{where}."


class Ledger:
    def __init__(self) -> None:
        self._chosen = ""
        self._found: dict[Kind, dict[str, dict[str, None]]] = {kind: {} for kind in get_args(Kind)}
        self.left_out, self.changed, self.restated = (partial(self._add, kind) for kind in self._found)

    def _add(self, kind: Kind, what: str, *names: str) -> None:
        self._found[kind].setdefault(what, {}).update(dict.fromkeys(names))

    def chosen(self, what: str) -> None:
        """The change that the user asked for."""
        self._chosen = what
        self.changed(what)

    def remark(self) -> str:
        """What every run of an imported case repeats. It is a warning, unless the user chose all of it."""
        found = [each for each in self.differences() if each.changes_answer]
        if not found:
            return ""
        if [each.what for each in found] == [self._chosen]:
            return f"Unlike in its PyPSA network, {self._chosen}."
        named, more = " ".join(map(str, found[:_MOST_DIFFERENCES])), len(found) - _MOST_DIFFERENCES
        rest = f"PYPSA.md lists these and {more} more." if more > 0 else "PYPSA.md has the list."
        return f"{_WARNING} {named} {rest}"

    def differences(self) -> tuple[Difference, ...]:
        found = self._found
        return tuple(
            Difference(kind, what, tuple(found[kind][what])) for kind in found for what in found[kind]
        )
