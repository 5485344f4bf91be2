"""Match a header to a known name, ignoring letter case, spacing and a unit in brackets."""

from collections import defaultdict
from collections.abc import Iterable

from networks.io.cells.annotations import split_unit
from networks.io.sheets.sheet import header_key


class Names:
    """A set of known names, indexed for tolerant matching."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = dict.fromkeys(known)
        self._folded: dict[str, list[str]] = defaultdict(list)
        self._bare: dict[str, list[str]] = defaultdict(list)
        for name in self._exact:
            self._folded[header_key(name)].append(name)
            self._bare[header_key(split_unit(name)[0])].append(name)

    def match(self, name: str) -> str | None:
        """The same name, or else the only one that differs just in letter case, spacing or a unit."""
        if name in self._exact:
            return name
        alike = (
            self._folded.get(header_key(name))
            or self._folded.get(header_key(split_unit(name)[0]))
            or self._bare.get(header_key(name), [])
        )
        return alike[0] if len(alike) == 1 else None
