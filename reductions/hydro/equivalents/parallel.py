"""The default method: parallel stations, one for each cluster of plants that run alike, tuned by CMA-ES."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planner.execution.tasks import Arrays, Shared, Task
from planner.execution.timing import countdown, timed
from reductions.hydro.equivalents.energy import pumped_storage
from reductions.hydro.equivalents.greedy import by_price, greedy_power
from reductions.hydro.equivalents.parts import Part, flows_to
from reductions.hydro.equivalents.station import Station
from reductions.hydro.equivalents.training import Target, Training
from reductions.hydro.equivalents.work import Allowance
from reductions.temporal.clustering import kmeans

MOST_STATIONS = 5  # unasked
RUNS, ROUNDS = 4, 8
ENERGY, PEAK, PRIOR = 0.5, 0.25, 3e-4  # weights in the loss, beside 1 for the hourly error
SEGMENTS = 6  # in all, with at least 2 for each station
GENERATIONS = 80
_SETTLED = 0.003  # a round that gains less than this share of the loss is the last


def parallel_stations(
    training: Training, part: Part, allowance: Allowance, count: int | None
) -> list[Station]:
    """Up to `count` stations, from the longest storage time down, and one more for any pumped storage.

    Without a `count`, it is about the square root of the number of plants.
    """
    conversion = training.conversion(free=True)
    pumped = [station] if (station := pumped_storage(conversion, part)) else []
    plants = np.flatnonzero(part.dams & ~part.pumped & (conversion.capacity > 0))
    if not len(plants):
        return pumped
    count = count or min(round(len(plants) ** 0.5), MOST_STATIONS)
    target, size = training.target(part, free=True), conversion.capacity[plants]
    shapes = (training.seen(free=True).power[:, plants] / size).T * np.sqrt(target.weight)
    label = kmeans(shapes, count, size) if count < len(plants) else np.arange(len(plants))
    carrying, summed = part.pumps & ~flows_to(training.case)[1], []
    for each in np.unique(label):
        own = np.isin(np.arange(len(part.dams)), plants[label == each])
        summed.append(conversion.station(own, carrying * size[label == each].sum() / size.sum()))
    space = SearchSpace([station.during(target.rows) for station in summed], target)
    stations = space.stations(_search(training, space, allowance), summed)
    return [*sorted(stations, key=lambda each: -each.storage / each.capacity), *pumped]


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The search space of equivalents around the `summed` stations, which the point 0 is close to."""

    summed: list[Station]
    target: Target

    @property
    def segments(self) -> int:
        """The number of turbine segments in each station."""
        return max(2, SEGMENTS // len(self.summed))

    @property
    def size(self) -> int:
        """The number of parameters."""
        return 1 + len(self.summed) * (4 + 2 * self.segments)

    @cached_property
    def usual(self) -> np.ndarray:
        """Each station's mean inflow."""
        return np.array([np.average(each.inflow, weights=self.target.weight) for each in self.summed])

    def stations(self, point: np.ndarray, summed: list[Station] | None = None) -> list[Station]:
        """The stations at a point of the search space.

        `summed` are the same stations over other hours. Together they never exceed the real capacity.
        """
        summed, count = summed or self.summed, self.segments
        x = point[1:].reshape(len(summed), -1).clip(-8, 8)
        wet = np.exp(0.2 * x[:, 0])
        wet *= np.exp(0.02 * point[0]) * self.usual.sum() / (wet @ self.usual or 1) or 1
        room = np.exp(np.minimum(1.5 * x[:, 1:3], 0.5))
        firm, passed = (0.2 * x[:, 3]).clip(0), (0.2 * x[:, 4]).clip(0, 1)
        widths = np.exp(0.3 * x[:, 5 : 5 + count]) * np.r_[0.7, np.full(count - 1, 0.3 / (count - 1))]
        widths *= np.array([each.capacity for each in summed])[:, None]
        falls = 1 / (1 + 0.08 / (count - 1) * np.exp(0.8 * x[:, 5 + count :]))
        slopes = np.cumprod(np.column_stack([np.ones(len(x)), falls]), axis=1)
        widths *= min(1.0, sum(each.capacity for each in summed) / (widths * slopes).sum())
        stations = []
        for at, each in enumerate(summed):
            inflow = wet[at] * each.inflow
            least = np.minimum(each.least + firm[at] * self.usual[at] + passed[at] * inflow, widths[at].sum())
            sized = each.with_room(*(room[at] * each.room))
            stations.append(replace(sized, inflow=inflow, widths=widths[at], slopes=slopes[at], least=least))
        return stations

    @cached_property
    def _order(self) -> np.ndarray:
        return by_price(self.target)

    @cached_property
    def _weights(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The loss's weights: on hourly errors, on shortfalls at peaks, and on each scenario's energy."""
        target, scale = self.target, max(np.abs(self.target.power).max(), 1e-9)
        dear = target.weight * np.abs(target.prices)
        peak = target.weight * (target.power >= 0.9 * target.highest)
        hourly = (target.weight / target.weight.sum() + dear / dear.sum()) / 2 / scale
        made = np.abs(np.add.reduceat(target.weight * target.power, target.edges[:-1]))
        made = np.maximum(made, 0.01 * scale * target.weight.sum() / len(made))
        return hourly, PEAK * peak / (peak.sum() or 1) / scale, ENERGY / len(made) / made

    def loss(self, point: np.ndarray) -> float:
        """The weighted error of the stations' schedule against the target, plus a ridge penalty."""
        target, (hourly, peak, energy) = self.target, self._weights
        error = -target.power
        for station in self.stations(point):
            error += greedy_power(station, target, self._order)
        missed = np.abs(np.add.reduceat(target.weight * error, target.edges[:-1]))
        return float(
            hourly @ np.abs(error) - peak @ np.minimum(error, 0) + energy @ missed + PRIOR * point @ point
        )


def _search(training: Training, space: SearchSpace, allowance: Allowance) -> np.ndarray:
    """Run CMA-ES in rounds of parallel runs. The better half of each round go on, each with two seeds."""
    shared, size = Shared.of(space), space.size
    shrunk = np.r_[0, np.tile(np.isin(np.arange((size - 1) // len(space.summed)), (1, 2)), len(space.summed))]
    states = [(-0.7 * run * shrunk, np.eye(size)) for run in range(RUNS)]
    best, least = np.zeros(size), np.inf
    for done in range(ROUNDS):
        if not allowance.allows(done / ROUNDS):
            break
        seeds = np.random.default_rng([training.seed, done]).integers(2**31, size=RUNS).tolist()
        arguments = [(shared, *state, seed) for state, seed in zip(states, seeds, strict=True)]
        tasks = [Task("a run of CMA-ES", _evolve, each, 100 * len(space.target.rows)) for each in arguments]
        runs = sorted(training.work.run(tasks), key=lambda run: float(run["loss"]))
        gain = 1 - float(runs[0]["loss"]) / least
        if gain > 0:
            best, least = runs[0]["best"], float(runs[0]["loss"])
        if gain < _SETTLED:
            break
        states = [(run["mean"], run["covariance"]) for run in runs[: RUNS // 2] for _ in range(2)]
    return best


@timed
def _evolve(
    space: SearchSpace,
    mean: np.ndarray,
    covariance: np.ndarray,
    seed: int,
    attempt: int = 0,
    seconds: float | None = None,
) -> Arrays:
    """The best point of one run, and the distribution of its last samples, from which another can go on."""
    from cmaes import CMA

    step, left = float(np.sqrt(np.diag(covariance).mean())), countdown(seconds)
    search = CMA(mean.astype(float), step, seed=seed, cov=covariance / step**2)
    best, least, spread = mean, space.loss(mean), []
    for _ in range(GENERATIONS):
        left()
        points = np.array([search.ask() for _ in range(search.population_size)])
        losses = [space.loss(point) for point in points]
        spread.append(points - search.mean)
        search.tell(list(zip(points, losses, strict=True)))
        if min(losses) < least:
            best, least = points[np.argmin(losses)], min(losses)
    last = np.concatenate(spread[-GENERATIONS // 4 :])
    covariance = 1.5 * last.T @ last / len(last) + 1e-8 * np.eye(len(mean))
    return {"best": best, "loss": np.array(least), "mean": search.mean, "covariance": covariance}
