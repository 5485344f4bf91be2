"""Select and weight representative days, so that their statistics match those of the whole year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import linprog, nnls

_NOISE = 1e-3  # of a day's statistics: how far it may behave otherwise in the reduced model
_TRIED = 3  # of the days that promise most, each time one is added
_SWAPS = 6000  # divided by the days chosen, as each swap takes longer with more
_PAIRED = 200  # moves of one day, each tried with every other


@dataclass(frozen=True, eq=False)
class _Fit:
    days: list[int]
    weights: np.ndarray
    error: float


class Matcher:
    """Selects days by greedy search and swaps, with weights from non-negative least squares.

    The error of weights `w` is the squared norm of `(w - share) @ statistics`, plus a ridge term. `share` is
    each day's own share of the year, which is the least weight of a chosen day.
    """

    def __init__(self, statistics: np.ndarray, share: np.ndarray) -> None:
        self.share = share
        centred = statistics - share @ statistics
        gram = centred @ centred.T
        size = gram.diagonal().copy()
        usual = np.median(size) + 1e-6 * size.mean() + 1e-9
        gram[np.diag_indices_from(gram)] += _NOISE * (usual + size) / 2
        self._gram = gram + 1e3 * usual  # the constant holds the weights' sum at 1
        self._goal = self._gram @ share

    def choose(self, count: int, first: Sequence[int] = ()) -> tuple[np.ndarray, np.ndarray]:
        """The days, in order, and their weights. Days are added to `first`, and then swapped for better."""
        fit = self._fit(list(first))
        while len(fit.days) < count:
            fit = self._with_one_more(fit)
        best, random = fit, np.random.default_rng(0)
        unchanged = 0
        for _ in range(min(_SWAPS // count, 2 * len(self.share))):
            if unchanged >= count:  # no single swap helps, so restart from part of the best
                fit, unchanged = self._fit(list(random.permutation(best.days)[: count * 2 // 3])), 0
                while len(fit.days) < count:
                    fit = self._with_one_more(fit)
            other = self._with_one_more(self._fit(fit.days[1:]), fit.days[0])
            if other.error < fit.error * (1 - 1e-6):
                fit, unchanged = other, 0
            else:
                fit = _Fit([*fit.days[1:], fit.days[0]], np.roll(fit.weights, -1), fit.error)
                unchanged += 1
            best = fit if fit.error < best.error else best
        order = np.argsort(best.days)
        return np.array(best.days)[order], best.weights[order]

    def weights(self, days: Sequence[int]) -> np.ndarray:
        """The best weight of every day of the year, if only these may have one."""
        weights = np.zeros(len(self.share))
        weights[list(days)] = self._fit(list(days)).weights
        return weights

    def assign(self, days: np.ndarray, weights: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """Assign each day to a chosen day, so that each of those gets about its weight in whole days.

        `distance`, from each day to each chosen one, is the cost of an assignment.
        """
        cluster = _transport(self.share, days, weights, distance)
        gram = self._gram[np.ix_(days, days)]
        for _ in range(len(self.share)):
            slope = gram @ np.bincount(cluster, self.share) - self._goal[days]
            moves = _moves(cluster, days, distance)
            day, source, sink = moves
            amount = self.share[day]
            own = gram[sink, sink] + gram[source, source] - 2 * gram[sink, source]
            change = 2 * amount * (slope[sink] - slope[source]) + amount**2 * own
            best = np.argsort(change, kind="stable")[:_PAIRED]
            (day, source, sink), amount, change = moves[:, best], amount[best], change[best]
            pull = amount[:, None] * (gram[sink] - gram[source])
            both = change[:, None] + change + 2 * amount * (pull[:, sink] - pull[:, source])
            both[day[:, None] == day] = np.inf
            np.fill_diagonal(both, change)
            if both.min(initial=0) > -1e-9:
                break
            pair = list(np.unravel_index(both.argmin(), both.shape))
            cluster[day[pair]] = sink[pair]
        return days[cluster]

    def _fit(self, days: list[int]) -> _Fit:
        if not days:
            return _Fit([], np.zeros(0), np.inf)
        gram, least = self._gram[np.ix_(days, days)], self.share[days]
        root = cholesky(gram, check_finite=False)
        wanted = solve_triangular(root, self._goal[days] - gram @ least, trans="T", check_finite=False)
        weights = least + nnls(root, wanted, maxiter=50 * len(days))[0]
        error = weights @ (gram @ weights - 2 * self._goal[days]) + self.share @ self._goal
        return _Fit(days, weights, float(error))

    def _with_one_more(self, fit: _Fit, barred: int | None = None) -> _Fit:
        """Add the best day, among those whose estimated gain is highest. `barred` is not tried."""
        free = [day for day, weight in zip(fit.days, fit.weights, strict=True) if weight > self.share[day]]
        slope = self._goal - fit.weights @ self._gram[fit.days]
        curvature = self._gram.diagonal().copy()
        if free:
            rows = self._gram[free]
            root = cholesky(rows[:, free], check_finite=False)
            curvature -= (rows * cho_solve((root, False), rows, check_finite=False)).sum(axis=0)
        weight = np.maximum(slope / np.maximum(curvature, 1e-12), self.share)
        loss = weight * (weight * curvature - 2 * slope)
        loss[fit.days + ([] if barred is None else [barred])] = np.inf
        tried = [day for day in np.argsort(loss, kind="stable")[:_TRIED] if np.isfinite(loss[day])]
        return min((self._fit([*fit.days, int(day)]) for day in tried), key=lambda each: each.error)


def _transport(share: np.ndarray, days: np.ndarray, weights: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """The nearest assignment with these weights. A day that would be split goes where most of it does."""
    others = np.delete(np.arange(len(share)), days)
    room = (weights - share[days]).clip(0) + 1e-12
    room *= share[others].sum() / room.sum()
    sums = [
        sp.kron(sp.eye(len(others)), np.ones((1, len(days)))),
        sp.kron(np.ones((1, len(others))), sp.eye(len(days))).tocsr()[:-1],
    ]
    totals = np.r_[share[others], room[:-1]] * len(share)
    sent = linprog(distance[others].ravel(), A_eq=sp.vstack(sums), b_eq=totals, method="highs-ds").x
    cluster = np.empty(len(share), int)
    cluster[days] = np.arange(len(days))
    cluster[others] = sent.reshape(len(others), -1).argmax(axis=1)
    return cluster


def _moves(cluster: np.ndarray, days: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Rows of day, cluster and new cluster: from each cluster to each other, the member that fits best."""
    movable = np.ones(len(cluster), bool)
    movable[days] = False
    moves = [np.zeros((3, 0), int)]
    for source in np.unique(cluster[movable]):
        members = np.flatnonzero(movable & (cluster == source))
        sinks = np.delete(np.arange(len(days)), source)
        extra = distance[np.ix_(members, sinks)] - distance[members, source][:, None]
        moves.append(np.stack([members[extra.argmin(axis=0)], np.full(len(sinks), source), sinks]))
    return np.hstack(moves)
