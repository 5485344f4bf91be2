"""Cut a horizon into windows, each a slice of its modelled years."""

from itertools import pairwise

import numpy as np

from networks.case import Case


def windows(case: Case, years: int) -> list[slice]:
    """A period belongs to the window in which it starts."""
    number = (case.years - case.years[0]) // years
    edges = np.flatnonzero(np.diff(number, prepend=-1, append=-1))
    return [slice(start, stop) for start, stop in pairwise(edges.tolist())]


def label(case: Case, span: slice) -> str:
    first, *others = case.years[span]
    return f"{first} to {others[-1]}" if others else str(first)


def cut_to(case: Case, span: slice) -> Case:
    """The hours of these years, as a horizon of their own. Nothing is carried into it."""
    early, first = case.first_years(span.stop), int(case.years[span.start])
    rows = np.flatnonzero(early.hours["year"] >= first)
    window = early.take_hours(rows).replace(
        calendar=early.calendar.tail(rows[0]) if early.calendar else None,
    )
    count = int(case.spans().iloc[span].sum())
    return window.with_settings(years={"first": first, "count": count}, periods=case.settings.periods[span])
