"""Lets a result show itself in a notebook, in the words of a package that this one cannot import."""

from functools import singledispatch


@singledispatch
def as_html(result: object) -> str | None:
    """`tailrace` registers a function for each kind of result. With None, a notebook shows the plain text."""
    return None


class Displayed:
    def _repr_html_(self) -> str | None:
        return as_html(self)
