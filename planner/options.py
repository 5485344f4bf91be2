"""How a solve is to be done."""

import math
from dataclasses import dataclass

from networks.errors import Fault, InputError

SOLVERS = ("auto", "highs", "piqp", "gurobi", "interior")
METHODS = ("auto", "whole", "blocks")


@dataclass(frozen=True)
class Options:
    """`gap` is the proven relative gap at which to stop, and `time_limit` is in seconds."""

    gap: float = 0.001
    solver: str = "auto"
    method: str = "auto"
    time_limit: float | None = None

    def __post_init__(self) -> None:
        faults = []
        if not 0 <= self.gap < 1:
            faults.append(
                Fault("--gap", f"{self.gap} is not a gap", "Give a fraction, such as 0.001 for 0.1%.")
            )
        for flag, value, known in (("--solver", self.solver, SOLVERS), ("--method", self.method, METHODS)):
            if value not in known:
                faults.append(Fault(flag, f"{value!r} is unknown", f"Use one of: {', '.join(known)}."))
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            faults.append(Fault("--time-limit", f"{self.time_limit} is not a time", "Give seconds, above 0."))
        if faults:
            raise InputError(faults)
