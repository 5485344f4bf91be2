"""Which of a block's hours the aggregated model merges."""

import heapq
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

_PHASES = 4  # in a group, on average
_MEMORY = 4  # hours


@dataclass(frozen=True)
class Detail:
    """How fine an aggregated block is. Level 0 is a first sketch, and each level has 2.5 times the groups."""

    level: int
    hours: int

    @property
    def groups(self) -> int:
        return 2 + round(np.clip(self.hours / 20, 4, 48.7) * 2.5**self.level)

    @property
    def periods(self) -> int:
        return max(1, self.groups // 16)

    @property
    def border(self) -> int:
        """Hours at each end of the block that stand alone, so that its states can be met hour by hour."""
        return 1 + 2**self.level

    @property
    def exact(self) -> bool:
        return self.groups >= self.hours


@dataclass(frozen=True, eq=False)
class Partition:
    """Storage is kept at the end of each `period`. Within a period, the hours of a `group` act as one.

    For batteries and other cycles, a group is split into phases. Those are numbered in the groups' order.
    """

    period: np.ndarray
    group: np.ndarray
    phase: np.ndarray

    @property
    def unaggregated(self) -> np.ndarray:
        """The hours that are a period of their own, and so are modelled in full."""
        return np.bincount(self.period)[self.period] == 1


def partition(
    net_load: np.ndarray,
    price: np.ndarray | None,
    weight: np.ndarray,
    detail: Detail,
    travel: int,
    shared: ArrayLike = (),
) -> Partition:
    """Group the hours by each node's net load, and most finely where the price climbs steeply with it.

    What is released in the last `travel` hours is a state, so those hours stay unaggregated, as do
    the hours that have other `shared` variables.
    """
    hours = len(weight)
    if detail.exact:
        return Partition(*[np.arange(hours)] * 3)
    steepness = _steepness(net_load, price)
    unaggregated = np.zeros(hours, bool)
    unaggregated[: detail.border] = unaggregated[-detail.border - travel :] = True
    unaggregated[np.asarray(shared, int)] = True
    if detail.level:
        _add_scarce_spells(unaggregated, steepness, detail.groups // 5)

    starts = unaggregated | np.roll(unaggregated, 1)
    starts[np.arange(detail.periods) * hours // detail.periods] = True
    period = np.cumsum(starts) - 1
    features = np.column_stack([net_load, net_load.sum(axis=1)])
    group = _split(period, features, weight * steepness, detail.groups)
    return Partition(period, group, group)


def with_phases(hours: Partition, net_load: np.ndarray, weight: np.ndarray) -> Partition:
    """Split each group by the load before and after its hours, which predicts a battery's state of charge."""
    load = net_load.sum(axis=1)
    fading = np.exp(-np.arange(1, 4 * _MEMORY) / _MEMORY)
    lags = np.arange(1, len(fading) + 1)
    features = np.column_stack(
        [load[(np.arange(len(load))[:, None] + way * lags) % len(load)] @ fading for way in (-1, 1)]
    )
    phase = _split(hours.group, features, weight, _PHASES * (hours.group.max() + 1))
    return Partition(
        hours.period, hours.group, np.unique(hours.group * len(load) + phase, return_inverse=True)[1]
    )


def _steepness(net_load: np.ndarray, price: np.ndarray | None) -> np.ndarray:
    """About how many times faster than usual the price rises with load, in each hour."""
    hours = len(net_load)

    def near_top(values: np.ndarray) -> np.ndarray:
        rank = np.argsort(np.argsort(-values, axis=0, kind="stable"), axis=0)
        return 1 / (1 + (rank / max(hours / 400, 2)) ** 2)

    size = net_load.std(axis=0) + 1e-9
    steepness = 1 + 1000 * near_top(net_load.sum(axis=1)) + 300 * near_top(net_load) @ (size / size.sum())
    if price is not None:
        usual = np.median(np.abs(price)) + 1e-9
        steepness += 30 * np.maximum(price.max(axis=1) / usual - 2, 0)
    return steepness


def _add_scarce_spells(unaggregated: np.ndarray, steepness: np.ndarray, budget: int) -> None:
    """Ramps, ponds and travel times decide what can run at a peak, so keep the hours around it."""
    limit = unaggregated.sum() + budget
    for hour in np.argsort(-steepness, kind="stable")[:budget]:
        if unaggregated.sum() >= limit:
            break
        unaggregated[max(hour - 3, 0) : hour + 3] = True


def _split(period: np.ndarray, features: np.ndarray, weight: np.ndarray, count: int) -> np.ndarray:
    """Halve the group with the widest spread, across its longest axis, until there are `count`."""

    def entry(members: np.ndarray) -> tuple[float, int, np.ndarray, np.ndarray]:
        share = weight[members]
        centred = features[members] - share @ features[members] / share.sum()
        return -float(share @ (centred**2).sum(axis=1)), int(members[0]), members, centred

    order = np.argsort(period, kind="stable")
    heap = [entry(members) for members in np.split(order, np.flatnonzero(np.diff(period[order])) + 1)]
    heapq.heapify(heap)
    whole: list[np.ndarray] = []
    while heap and len(heap) + len(whole) < count:
        _, _, members, centred = heapq.heappop(heap)
        axis = np.linalg.eigh((centred.T * weight[members]) @ centred)[1][:, -1]
        side = centred @ axis > 0
        if side.all() or not side.any():
            whole.append(members)
        else:
            heapq.heappush(heap, entry(members[side]))
            heapq.heappush(heap, entry(members[~side]))
    group = np.empty(len(period), int)
    for number, members in enumerate(sorted(whole + [each[2] for each in heap], key=lambda each: each[0])):
        group[members] = number
    return group
