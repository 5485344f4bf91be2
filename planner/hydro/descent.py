"""Successive linear programming with a trust region, for a plan or for a river's schedule."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from networks.case import Case
from planner.hydro.head_planes import has_dips
from planner.hydro.linearisation import Linearisation, flow_range, storage_range
from planner.hydro.production import Production
from planner.lp.scaling import Scales

_MOST_STEPS = 60
_FIRST_REACH = 0.15
_ROUGH_RADII = (np.inf, 0.5, 0.25, 0.12)


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration: the LP's predicted cost (`promised`), the true `cost`, and the schedule it `reached`."""

    promised: float
    cost: float
    reached: Linearisation
    closed: bool = False  # a bound shows that no step can gain enough


def descend(
    case: Case,
    scales: Scales,
    take_step: Callable[[Linearisation], Step | None],
    point: Linearisation,
    cost: float | None,
    tolerance: float,
    usual_mw: float,
    size: float | None = None,
) -> bool:
    """Iterate from `point`, whose true cost is `cost`, and return whether the iteration converged.

    It converges when the predicted gain is under `tolerance` times `size`, or times the cost. If efficiency
    curves are not concave, the first steps use their concave hulls to decide when plants run. The trust
    region on storage applies only after a step has gained much less than predicted.
    """
    production, span = Production(case), storage_range(case, scales)
    if any(map(has_dips, production.stations.values())):
        latest, promised = point, np.inf
        for radius in _ROUGH_RADII:
            step = take_step(replace(latest, kind="chords", reach=_FIRST_REACH, radius=radius, rough=True))
            if step is None or step.closed:
                return step is not None
            if cost is None or step.cost < cost:
                point, cost = step.reached, step.cost
            if abs(promised - step.promised) <= tolerance * abs(size or cost):
                break
            latest, promised = step.reached, step.promised

    # The most that chords over a dam's whole range can miss, as a share of the usual power.
    sag = np.maximum(-production.curves.flow2, 0) @ flow_range(case, scales) ** 2 / 4 / max(usual_mw, 1.0)
    reach, radius = _FIRST_REACH, np.inf
    for _ in range(_MOST_STEPS):
        step = take_step(replace(point, kind="chords", reach=reach, radius=radius))
        if step is None or step.closed:
            return step is not None
        fine = sag * reach**2 <= tolerance
        if cost is not None:
            promised, gained = cost - step.promised, cost - step.cost
            if promised <= tolerance * abs(size or cost):
                if fine:
                    return True
            elif gained < promised / 4:
                moved = np.abs(np.asarray(step.reached.storage) - np.asarray(point.storage)).max(axis=0)
                held = production.sets_a_head & (span > 0)
                radius = float((moved[held] / span[held]).max(initial=0)) / 3
            elif gained > 3 * promised / 4:
                radius *= 2
        if step.cost < (np.inf if cost is None else cost):
            point, cost = step.reached, step.cost
        reach *= 1 if fine else 0.4
    return False
