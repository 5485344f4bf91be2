"""A linear program as matrices."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True, eq=False)
class LP:
    """Minimise `cost @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    cost: np.ndarray
    matrix: sp.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solver claims. `y` has a dual for each row, with reduced costs `cost - matrix.T @ y`.

    With the status `stalled`, `x` and `y` are the best point that it reached.
    """

    status: Literal["solved", "stalled", "infeasible", "time_limit"]
    x: np.ndarray
    y: np.ndarray
    iterations: int = 0
