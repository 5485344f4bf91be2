"""Linearise the dams' production functions for an LP, in which output is at most each of some planes."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from networks.case import Case
from planner.hydro.curves import Curves
from planner.hydro.head_planes import planes_above, planes_at
from planner.hydro.planes import Planes
from planner.hydro.production import Production
from planner.lp.scaling import Scales

WATER = ("flow", "storage", "spill", "pump_flow")


@dataclass(frozen=True, eq=False)
class Linearisation:
    """How the curves are made linear. The arrays are a schedule, by hour and dam or pump.

    Its `storage` is that of the reservoir that each dam draws from.

    - `envelope`: above the curve everywhere, which makes a relaxation. It needs no schedule.
    - `chords`: exact at the schedule, with chords in flow that meet there and `reach` to each side of it.
      Storage stays within `radius` of the schedule's. Both are shares of a dam's range.
      A `rough` one bridges the dips in an efficiency curve, so that a plant can start and stop.
    - `tangents`: through the same points. For a concave curve this is a relaxation too.
    - `given`: the water runs as in the schedule, so each dam has the power of its true curve and no river.
    - `open`: as `envelope`, but plants with head curves get no planes. A head model must limit them.
    """

    kind: Literal["envelope", "chords", "tangents", "given", "open"]
    flow: np.ndarray | None = None
    storage: np.ndarray | None = None
    reach: float = 0.0
    radius: float = np.inf
    spill: np.ndarray | None = None
    pump_flow: np.ndarray | None = None
    rough: bool = False

    @property
    def schedule(self) -> dict[str, np.ndarray]:
        """The arrays of the schedule that it has, by name."""
        return {name: array for name in WATER if (array := getattr(self, name)) is not None}

    def take_hours(self, rows: np.ndarray) -> "Linearisation":
        """The same linearisation for these hours only."""
        taken: dict[str, Any] = {name: array[rows] for name, array in self.schedule.items()}
        return replace(self, **taken)

    def planes(self, case: Case, scales: Scales) -> Planes:
        """The planes that limit each dam's output in this case."""
        production, flow, storage = Production(case), self.flow, self.storage
        spill = self.spill if self.spill is not None or flow is None else 0 * flow
        if self.kind == "given":
            power = production.power(*map(np.asarray, (flow, storage, spill)))[None]
            return Planes(power, 0 * power, 0 * power, np.ones(power.shape, bool))
        own = {dam: Planes.constant_in_time(*rows.T) for dam, rows in production.concave.items()}
        for dam, station in production.stations.items():
            if self.kind == "chords" and flow is not None and storage is not None and spill is not None:
                water = (flow[:, dam], storage[:, dam], storage[:, station.below], spill[:, dam])
                own[dam] = planes_at(station, *water, rough=self.rough)
            elif self.kind == "open":
                own[dam] = Planes.constant_in_time(*np.zeros((3, 0)))
            else:
                own[dam] = planes_above(station, scales.storage_ceiling[station.home])
        return self._polynomials(production, scales).with_dams(own)

    def _polynomials(self, production: Production, scales: Scales) -> Planes:
        curves, most = production.curves, flow_range(production.case, scales)
        if self.flow is None or self.storage is None:
            return _envelope(curves, most, scales.storage_ceiling[production.home])
        q, s = self.flow[None], self.storage[None]
        near = q + np.array([-1, 0, 1])[:, None, None] * self.reach * most
        if self.kind == "tangents":
            return _tangents(curves, near[[1, 0, 2]], s, curves.flow2 < 0)
        # Where a curve is convex in flow its tangent lies below it, as a chord does where it is concave.
        ends = np.where(curves.flow2 < 0, np.vstack([0 * q, near.clip(0), np.maximum(most, near[2:])]), q)
        per_flow, per_storage = curves.per_flow((ends[1:] + ends[:-1]) / 2, s), curves.per_storage(q, s)
        constant = curves.power(ends[1:], s) - per_flow * ends[1:] - per_storage * s
        return Planes(constant, per_flow, per_storage, _first_or(curves.flow2 < 0, 4))

    def storage_limits(self, case: Case, scales: Scales) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper limits of storage within the trust region."""
        full = scales.storage_ceiling
        if self.storage is None or self.radius == np.inf:
            return 0 * full, full
        leeway = np.where(Production(case).sets_a_head, self.radius * storage_range(case, scales), np.inf)
        return (self.storage - leeway).clip(0, full), (self.storage + leeway).clip(0, full)


ENVELOPE = Linearisation("envelope")


def envelope_holds(case: Case) -> bool:
    """Whether the envelope is a valid relaxation: each curve is concave, or has a limit on its flow."""
    return bool((Curves.of(case).concave | case.dams["max_turbine_flow"].notna()).all())


def flow_range(case: Case, scales: Scales) -> np.ndarray:
    """Each dam's range of flow: `max_turbine_flow`, or else about three times the whole river's flow."""
    return case.dams["max_turbine_flow"].fillna(30 * scales.flow).to_numpy(float)


def storage_range(case: Case, scales: Scales) -> np.ndarray:
    """Each dam's range of storage: `max_storage`, or else twice its start plus a day of the whole river."""
    day = 240 * scales.flow * scales.mean_weight * case.volume_per_flow_hour
    return case.dams["max_storage"].fillna(2 * case.dams["initial_storage"] + day).to_numpy(float)


def _tangents(curves: Curves, q: np.ndarray, s: np.ndarray, several: np.ndarray) -> Planes:
    per_flow, per_storage = curves.per_flow(q, s), curves.per_storage(q, s)
    constant = curves.power(q, s) - per_flow * q - per_storage * s
    return Planes(constant, per_flow, per_storage, _first_or(several, len(q)))


def _first_or(several: np.ndarray, count: int) -> np.ndarray:
    return several | (np.arange(count) == 0)[:, None, None]


def _envelope(curves: Curves, most_flow: np.ndarray, most_storage: np.ndarray) -> Planes:
    """Planes above each curve: four tangents if it is concave.

    Any other curve gets McCormick's slopes for its product of flow and storage, and its planes are then
    raised until they lie above it.
    """

    def each(*shares: float) -> np.ndarray:
        return np.array(shares, float)[:, None, None]

    s = np.where(curves.storage2 < 0, 0.75, 0.5) * most_storage
    tangents = _tangents(curves, each(5, 1, 3, 7) / 8 * most_flow, s, curves.flow2 < 0)
    if curves.concave.all():
        return tangents

    q = np.where(curves.flow2 < 0, each(3, 3, 1, 1) / 4, 0.5) * most_flow
    corner = each(1, 0, 1, 0)
    per_flow = curves.per_flow(q, np.where(curves.flow_storage > 0, 1 - corner, corner) * most_storage)
    per_storage = curves.per_storage(corner * most_flow, s)
    constant = curves.highest_above(per_flow, per_storage, most_flow, most_storage)
    used = ((corner == 1) | (curves.flow_storage != 0)) & ((each(1, 1, 0, 0) == 1) | (curves.flow2 < 0))
    raised = Planes(constant, per_flow, per_storage, used)
    return Planes(
        *(np.where(curves.concave, vars(tangents)[name], own) for name, own in vars(raised).items())
    )
