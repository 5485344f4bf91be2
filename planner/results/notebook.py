"""The base of every result: its messages suit its caller, and it shows itself in a notebook."""

from functools import singledispatch

from networks.wording import for_caller


@singledispatch
def as_html(result: object) -> str | None:
    """`tailrace` registers a function for each kind of result. With None, a notebook shows the plain text."""
    return None


class ForCaller:
    """A dataclass whose `message`, `notes` and `warnings` name keywords in Python, and flags in a command."""

    def __post_init__(self) -> None:
        own = vars(self)
        own |= {name: tuple(map(for_caller, own[name])) for name in ("notes", "warnings") if name in own}
        if "message" in own:
            own["message"] = for_caller(own["message"])


class Displayed(ForCaller):
    def _repr_html_(self) -> str | None:
        return as_html(self)
