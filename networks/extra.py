"""A user's own constraints or costs, as a case carries them."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import cloudpickle

from networks.errors import Fault, InputError

Scope = Literal["investment", "year", "horizon"]


@dataclass(frozen=True)
class Extra:
    """A user's function that adds constraints or costs to the model, within a `scope`.

    A function cannot be hashed, so results that depend on one are never reused. `key` tells extras apart.
    """

    function: Callable[[Any], object] = field(compare=False)
    scope: Scope
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __post_init__(self) -> None:
        if self.scope not in get_args(Scope):
            fix = f"Use one of: {', '.join(get_args(Scope))}."
            raise InputError(Fault("with_extra", f"{self.scope!r} is not a scope", fix))
        if not callable(self.function):
            raise InputError(
                Fault("with_extra", f"{self.function!r} is not a function", "Give one of one argument.")
            )

    @property
    def name(self) -> str:
        """The function's name, for messages."""
        return getattr(self.function, "__name__", "without a name")

    def __reduce__(self) -> tuple[Any, ...]:
        """By value, so that a function from a notebook or a script can be pickled."""
        return _revived, (cloudpickle.dumps(self.function), self.scope, self.key)


def _revived(function: bytes, scope: Scope, key: str) -> Extra:
    return Extra(cloudpickle.loads(function), scope, key)
