"""Which representative day stands for each calendar day, when storage is linked from day to day."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Calendar:
    """Maps the calendar days of the horizon to the representative days that are modelled.

    The modelled hours are the representative days one after another, each `lengths` hours long. `prototype`
    gives the representative day of each calendar day, in order. The calendar days of one representative day
    share its hours' weights evenly.
    """

    lengths: np.ndarray
    prototype: np.ndarray

    @property
    def starts(self) -> np.ndarray:
        """Each representative day's first modelled hour."""
        return np.cumsum(self.lengths) - self.lengths

    @property
    def days(self) -> np.ndarray:
        """How many calendar days each representative day stands for."""
        return np.bincount(self.prototype, minlength=len(self.lengths))

    @property
    def owner(self) -> np.ndarray:
        """The representative day of each modelled hour."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @property
    def day_starts(self) -> np.ndarray:
        """Each calendar day's first calendar hour."""
        lengths = self.lengths[self.prototype]
        return np.cumsum(lengths) - lengths

    def modelled_hours(self) -> np.ndarray:
        """The modelled hour that stands for each calendar hour."""
        shift = np.repeat(self.starts[self.prototype] - self.day_starts, self.lengths[self.prototype])
        return np.arange(len(shift)) + shift

    def tail(self, hours: int) -> "Calendar":
        """The calendar after the first modelled `hours`, which must end where a year does."""
        count = int(np.searchsorted(self.starts, hours))
        return Calendar(self.lengths[count:], self.prototype[self.prototype >= count] - count)

    def head(self, hours: int) -> "Calendar | None":
        """The calendar of the first modelled `hours`, or None if they end within a representative day."""
        count = int(np.searchsorted(np.cumsum(self.lengths), hours, "right"))
        if not hours or self.lengths[:count].sum() != hours:
            return None
        return Calendar(self.lengths[:count], self.prototype[self.prototype < count])
