"""Particle swarm optimisation in the unit cube."""

from collections.abc import Callable

import numpy as np

from reductions.hydro.equivalents.work import Allowance

PARTICLES = 12
_ACCELERATION = 1.49618  # with the inertia, Clerc and Kennedy's constricted swarm
_INERTIA = 0.7298
_MOST_SPEED = 0.3
_STALL_LIMIT = 25  # iterations with no gain, after which the swarm has settled


def swarm(
    losses: Callable[[np.ndarray], np.ndarray],
    start: np.ndarray,
    iterations: int,
    allowance: Allowance,
    seed: int,
) -> np.ndarray:
    """Minimise `losses` by particle swarm, and return the best point.

    `losses` takes a row for each particle. One particle begins at `start`.
    """
    random = np.random.default_rng(seed)
    place = np.vstack([start, random.random((PARTICLES - 1, len(start)))])
    speed = (random.random(place.shape) - place) / 2
    own, own_loss, idle = place.copy(), np.full(PARTICLES, np.inf), 0
    for iteration in range(iterations):
        if idle == _STALL_LIMIT or not allowance.allows(iteration / iterations):
            break
        loss = losses(place)
        idle = 0 if loss.min() < own_loss.min() * (1 - 1e-4) else idle + 1
        better = loss < own_loss
        own[better], own_loss[better] = place[better], loss[better]
        to_own, to_best = _ACCELERATION * random.random((2, *place.shape))
        speed = _INERTIA * speed + to_own * (own - place) + to_best * (own[own_loss.argmin()] - place)
        moved = (place + speed.clip(-_MOST_SPEED, _MOST_SPEED)).clip(0, 1)
        place, speed = moved, moved - place
    return own[own_loss.argmin()]
