"""The dams' production curves as arrays, in turbine flow q and storage s."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from networks.case import COEFFICIENTS, Case
from networks.fit.forms import power


@dataclass(frozen=True, eq=False)
class Curves:
    """The quadratic production function of each dam.

    Each coefficient has an element for each dam, which is the last axis of every argument and result.
    """

    constant: np.ndarray
    flow: np.ndarray
    storage: np.ndarray
    flow2: np.ndarray
    storage2: np.ndarray
    flow_storage: np.ndarray

    @classmethod
    def of(cls, case: Case) -> "Curves":
        """The coefficients of the form that each of the case's dams uses."""
        in_use = case.production_in_use()
        return cls(*(in_use[name].to_numpy(float) for name in COEFFICIENTS))

    @property
    def nonlinear(self) -> np.ndarray:
        """Which dams have a quadratic term."""
        return (self.flow2 != 0) | self.nonlinear_in_storage

    @property
    def nonlinear_in_storage(self) -> np.ndarray:
        """Which dams have a quadratic term that involves storage."""
        return (self.storage2 != 0) | (self.flow_storage != 0)

    @property
    def concave(self) -> np.ndarray:
        """Which dams' functions are concave in flow and storage together."""
        falling = (self.flow2 <= 0) & (self.storage2 <= 0)
        return falling & (self.flow_storage**2 <= 4 * self.flow2 * self.storage2)

    def power(self, flow: ArrayLike, storage: ArrayLike) -> np.ndarray:
        """The output in MW."""
        return power(vars(self), *np.broadcast_arrays(flow, storage, self.flow)[:2])

    def per_flow(self, flow: ArrayLike, storage: ArrayLike) -> np.ndarray:
        """The derivative of power with respect to flow."""
        return self.flow + 2 * self.flow2 * flow + self.flow_storage * storage

    def per_storage(self, flow: ArrayLike, storage: ArrayLike) -> np.ndarray:
        """The derivative of power with respect to storage."""
        return self.storage + 2 * self.storage2 * storage + self.flow_storage * flow

    def flow_for(self, output: np.ndarray, storage: np.ndarray) -> np.ndarray:
        """The least flow that gives this output: 0 if it needs none, and infinite if none is enough."""
        missing, slope = np.maximum(output - self.power(0, storage), 0), self.per_flow(0, storage)
        with np.errstate(invalid="ignore", divide="ignore"):
            flow = 2 * missing / (slope + np.sqrt(slope**2 + 4 * self.flow2 * missing))
        return np.where(missing > 0, np.where(flow > 0, flow, np.inf), 0.0)

    def highest_above(
        self, per_flow: np.ndarray, per_storage: np.ndarray, most_flow: np.ndarray, most_storage: np.ndarray
    ) -> np.ndarray:
        """The most that the curve rises above a plane through the origin, within these limits.

        A quadratic peaks at a corner of a rectangle, or where it is level along an edge or inside.
        """
        a, b, both = self.flow - per_flow, self.storage - per_storage, self.flow_storage
        with np.errstate(invalid="ignore", divide="ignore"):
            size = 4 * self.flow2 * self.storage2 - both**2
            points = [((both * b - 2 * self.storage2 * a) / size, (both * a - 2 * self.flow2 * b) / size)]
            for q in (0 * most_flow, most_flow):
                for s in (0 * most_storage, most_storage):
                    along_flow = -(a + both * s) / (2 * self.flow2)
                    points += [(q, s), (along_flow, s), (q, -(b + both * q) / (2 * self.storage2))]
        inside = [
            (np.nan_to_num(q).clip(0, most_flow), np.nan_to_num(s).clip(0, most_storage)) for q, s in points
        ]
        heights = [self.power(q, s) - per_flow * q - per_storage * s for q, s in inside]
        return np.max(np.broadcast_arrays(*heights), axis=0)
