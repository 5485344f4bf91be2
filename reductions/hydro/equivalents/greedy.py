"""A greedy algorithm for the optimal schedule of one station with no ramp limit, pump or reserve.

Each segment in each hour is an offer to release water at some worth. Offers wait in a pool. When the
reservoir would overflow, the best are taken; when it could not serve them all, the worst are dropped. At the
end those that beat the water's value are taken, best first.
"""

import numpy as np

from planner.solvers.interior.caching import cached
from reductions.hydro.equivalents.station import Station
from reductions.hydro.equivalents.training import Target

_BLOCK = 5  # the pool counts its offers in blocks of 2 ** 5 ranks, to skip the empty ones


def by_price(target: Target) -> np.ndarray:
    """The order of each scenario's hours by falling price."""
    scenario = np.repeat(np.arange(len(target.edges) - 1), np.diff(target.edges))
    return np.lexsort((-target.prices, scenario))


def greedy_power(station: Station, target: Target, order: np.ndarray) -> np.ndarray:
    """The station's output in each of the target's hours. `order` is `by_price(target)`."""
    levels = (float(station.storage), float(station.start), float(station.end), float(station.value))
    hourly = (target.prices, target.weight, station.inflow, station.must_release)
    return _schedule(target.edges, order, *hourly, station.widths, station.slopes, *levels)


@cached(nogil=True)
def _schedule(
    edges: np.ndarray,
    order: np.ndarray,
    prices: np.ndarray,
    weight: np.ndarray,
    inflow: np.ndarray,
    least: np.ndarray,
    widths: np.ndarray,
    slopes: np.ndarray,
    storage: float,
    start: float,
    end: float,
    value: float,
) -> np.ndarray:
    power, segments = np.zeros(len(prices)), len(widths)
    for scenario in range(len(edges) - 1):
        first, stop = edges[scenario], edges[scenario + 1]
        hour, segment, rank = _rank_offers(order[first:stop], first, prices, slopes)
        left, counts = np.zeros(len(hour)), np.zeros((len(hour) >> _BLOCK) + 1, np.int32)
        best, worst, waiting, pooled, level = len(hour), -1, 0, 0.0, start
        for now in range(first, stop + 1):
            if now < stop:
                level += weight[now] * (inflow[now] - least[now])
                forced = least[now]
                for each in range(segments if prices[now] > 0 else 0):
                    used = min(forced, widths[each])
                    forced -= used
                    power[now] += used * slopes[each]
                    if used < widths[each]:
                        place = rank[now - first, each]
                        left[place] = (widths[each] - used) * weight[now]
                        pooled += left[place]
                        counts[place >> _BLOCK] += 1
                        best, worst, waiting = min(best, place), max(worst, place), waiting + 1
            limit = storage if now < stop else end
            while level > limit and waiting:
                while left[best] == 0:
                    best = best + 1 if counts[best >> _BLOCK] else ((best >> _BLOCK) + 1) << _BLOCK
                when, slope = hour[best], slopes[segment[best]]
                if now == stop and prices[when] * slope <= value:
                    break
                taken = min(left[best], level - limit)
                power[when] += taken * slope / weight[when]
                pooled -= taken
                if taken < left[best]:
                    left[best] -= taken
                    level = limit
                else:
                    level -= taken
                    left[best], waiting = 0.0, waiting - 1
                    counts[best >> _BLOCK] -= 1
            level = min(level, storage)
            while pooled > level and waiting:
                while left[worst] == 0:
                    worst = worst - 1 if counts[worst >> _BLOCK] else ((worst >> _BLOCK) << _BLOCK) - 1
                if pooled - level < left[worst]:
                    left[worst] -= pooled - level
                    pooled = level
                else:
                    pooled -= left[worst]
                    left[worst], waiting = 0.0, waiting - 1
                    counts[worst >> _BLOCK] -= 1
    return power


@cached(nogil=True)
def _rank_offers(
    order: np.ndarray, first: int, prices: np.ndarray, slopes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each offer's hour and segment from the best down, and the rank of each hour's segments."""
    hours, segments = len(order), len(slopes)
    hour, segment = np.empty(hours * segments, np.int32), np.empty(hours * segments, np.int32)
    rank, reached = np.empty((hours, segments), np.int32), np.zeros(segments, np.int32)
    worth = prices[order[0]] * slopes
    for place in range(hours * segments):
        chosen = 0
        for each in range(1, segments):
            if worth[each] > worth[chosen]:
                chosen = each
        hour[place], segment[place] = order[reached[chosen]], chosen
        rank[hour[place] - first, chosen] = place
        reached[chosen] += 1
        worth[chosen] = (
            prices[order[reached[chosen]]] * slopes[chosen] if reached[chosen] < hours else -np.inf
        )
    return hour, segment, rank
