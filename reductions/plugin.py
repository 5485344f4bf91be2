"""What a plug-in is: a function `(case, context, value, *, key=default) -> Case | Reduced`.

Its signature declares its spec. The positional parameter after `context`, if any, is the `:value`, and the
keyword-only ones are the keys. Annotations convert and check the text. The docstring's first line is shown.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from networks.case import Case
from networks.plan import Plan


def same_plan(plan: Plan) -> Plan:
    """The `restore` of a reduction that keeps the case's assets."""
    return plan


@dataclass(frozen=True, eq=False)
class Reduced:
    """A simpler case. `restore` maps its plans to the assets of the case that it was made from.

    `notes` are sentences for the user. `details` says what was chosen, in values that JSON can hold.
    """

    case: Case
    restore: Callable[[Plan], Plan] = same_plan
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)


Plugin = Callable[..., Case | Reduced]
_P = TypeVar("_P", bound=Plugin)


def comes_last(plugin: _P) -> _P:
    """Mark a plug-in that decides the plan, so that no step after it could change anything."""
    plugin.__dict__["last"] = True
    return plugin


def checked_by(check: Callable[..., object]) -> Callable[[_P], _P]:
    """Give a slow plug-in that keeps the case's assets a quick check, to run in its place before any solve.

    `check` gets the case, and by name those of the plug-in's value and keys that it has parameters for.
    """

    def attach(plugin: _P) -> _P:
        plugin.__dict__["check"] = check
        return plugin

    return attach
