"""Planes that limit the dams' output, and the concave hulls that they are taken from."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Planes:
    """Linear upper limits on power, in flow, storage and spill.

    Arrays by plane, hour and dam, or for one dam by plane and hour. There is none where `used` is false.
    `per_below` multiplies the storage of the reservoir that the plant discharges into.
    """

    constant: np.ndarray
    per_flow: np.ndarray
    per_storage: np.ndarray
    used: np.ndarray
    per_below: np.ndarray = field(default_factory=lambda: np.zeros((1, 1, 1)))
    per_spill: np.ndarray = field(default_factory=lambda: np.zeros((1, 1, 1)))

    @classmethod
    def constant_in_time(
        cls, constant: np.ndarray, per_flow: np.ndarray, per_storage: np.ndarray
    ) -> "Planes":
        """One dam's planes that are the same in every hour."""
        none = np.zeros((len(constant), 1))
        return cls(constant[:, None], per_flow[:, None], per_storage[:, None], none == 0, none, none)

    def with_dams(self, own: dict[int, "Planes"]) -> "Planes":
        """These planes, with those of some dams replaced."""
        if not own:
            return self
        arrays = np.broadcast_arrays(*vars(self).values())
        sizes = [arrays[0].shape[:2], *(planes.constant.shape for planes in own.values())]
        shape = (*np.max(sizes, axis=0), arrays[0].shape[2])
        merged = []
        for name, array in zip(vars(self), arrays, strict=True):
            merged.append(whole := np.zeros(shape, array.dtype))
            whole[: len(array)] = array
            for dam, planes in own.items():
                whole[..., dam] = 0
                whole[: len(planes.constant), :, dam] = getattr(planes, name)
        return Planes(*merged)


def hull_slopes(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The slope of the points' concave hull between each two of them. `x` rises along axis 0."""
    slopes = np.full(np.diff(y, axis=0).shape, np.inf)
    for start in range(len(y) - 1):
        chords = (y[start + 1 :] - y[start]) / (x[start + 1 :] - x[start])
        slopes[start:] = np.minimum(slopes[start:], np.maximum.accumulate(chords[::-1])[::-1])
    return slopes


def corners(slopes: np.ndarray) -> np.ndarray:
    """Which segments differ in slope from the one before."""
    return np.abs(np.diff(slopes, axis=0, prepend=np.inf)) > 1e-7 * np.abs(slopes).max(axis=0)
