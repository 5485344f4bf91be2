"""What a conversion could not carry over as it was."""

from dataclasses import dataclass
from typing import Literal

_MOST_NAMES = 4


@dataclass(frozen=True)
class Difference:
    """Something that was `left out` or `changed`, or only `restated`, and where.

    What is restated costs the same, as long as no limit is missed at a price and no price is below 0.
    """

    kind: Literal["left out", "changed", "restated"]
    what: str
    names: tuple[str, ...] = ()

    def __str__(self) -> str:
        more = f" and {len(self.names) - _MOST_NAMES:,} more" if len(self.names) > _MOST_NAMES else ""
        where = f" ({', '.join(self.names[:_MOST_NAMES])}{more})" if self.names else ""
        return f"{self.kind.capitalize()}: {self.what}{where}."


class Ledger:
    def __init__(self) -> None:
        self._found: dict[str, dict[str, dict[str, None]]] = {"left out": {}, "changed": {}, "restated": {}}

    def left_out(self, what: str, *names: str) -> None:
        self._found["left out"].setdefault(what, {}).update(dict.fromkeys(names))

    def changed(self, what: str, *names: str) -> None:
        self._found["changed"].setdefault(what, {}).update(dict.fromkeys(names))

    def restated(self, what: str, *names: str) -> None:
        self._found["restated"].setdefault(what, {}).update(dict.fromkeys(names))

    def differences(self) -> tuple[Difference, ...]:
        kinds: tuple[Literal["left out", "changed", "restated"], ...] = ("left out", "changed", "restated")
        return tuple(
            Difference(kind, what, tuple(names))
            for kind in kinds
            for what, names in self._found[kind].items()
        )
