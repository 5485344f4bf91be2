"""The MILP of Larsson and Lindberg, section 5.2: power is interpolated in one triangle of flow and head.

Each station has five flows, on two curves of head or three. Levels are straight lines in storage. A station
is off, or runs at no less than the first flow of its efficiency curve.
"""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from networks.hydro.stations import Station
from planner.execution.tasks import OutOfTime, SolveError
from planner.hydro.linearisation import Linearisation
from planner.lp.certificates import FEASIBILITY, violation
from planner.scheduling.market import BEST_SO_FAR, HEAD_POWER, Market, Outcome, Solved, positions, with_fixed
from planner.scheduling.successive import relaxation
from planner.solvers import solve_integer

if TYPE_CHECKING:
    from planner.formulation.model import Labels, Model, Term
    from planner.formulation.water import Water

_WIDE = 0.1  # a head that ranges over more of its height than this gets three curves
_CURVE, _POINT = np.mgrid[:3, :5]
# For each of the thesis's binaries a to d: the vertices that it allows when it is 1, and those when it is 0.
_CHOICES = np.array(
    [
        (_CURVE == 2, _CURVE == 0),
        (_POINT < 2, _POINT > 2),
        (_POINT == 2, _POINT % 4 == 0),
        ((_CURVE == 1) & (_POINT % 2 == 1), (_CURVE != 1) & (_POINT % 2 == 0)),
    ]
)


@dataclass(frozen=True, eq=False)
class _Mesh:
    """Arrays by station. A head is at `offset + per_storage s - per_below s_below`, counted in curves."""

    curves: np.ndarray
    offset: np.ndarray
    per_storage: np.ndarray
    per_below: np.ndarray
    flow: np.ndarray  # by station and point
    power: np.ndarray  # by station, curve and point


def schedule_by_triangulation(market: Market) -> Outcome:
    """Schedule by solving the MILP, warm-started from the relaxation's schedule."""
    stations = market.production.stations.values()
    mesh = _Mesh(
        *map(np.array, zip(*(_mesh(each, market.scales.storage_ceiling) for each in stations), strict=True))
    )
    first, _ = relaxation(market)
    program = market.build(Linearisation("open"), partial(_add_triangles, market, mesh))
    binaries = positions(program.columns, "triangle", len(market.prices))
    whole = binaries[binaries >= 0]

    def with_choice(values: np.ndarray, timed: bool) -> Solved:
        answer = market.solve(program, with_fixed(program.lp, whole, values.round()), timed, optional=timed)
        return Solved(market, program, answer.x, answer.y)

    try:
        start = with_choice(_triangles_of(market, mesh, first)[binaries >= 0], True)
    except SolveError:
        start = with_choice(np.zeros(len(whole)), True)  # every station off, which is always possible
    market.tell("searching the triangles")
    try:
        claim, gap = solve_integer(program.lp, whole, start.x, market.options, market.left())
    except OutOfTime:
        return Outcome(
            "time_limit", start, "The time limit passed before the search began, so it has no gap."
        )
    market.solves += 1
    found = violation(program.lp, claim.x) <= 100 * FEASIBILITY
    best = min(start, with_choice(claim.x[whole], False), key=lambda each: each.cost) if found else start
    if claim.status == "solved" and found:
        return Outcome("optimal", best, gap=gap)
    if claim.status == "time_limit":
        return Outcome("time_limit", best, BEST_SO_FAR, gap=gap)
    return Outcome("failed", best, "The solver failed. This is the schedule that it started from.")


def _mesh(station: Station, full: np.ndarray) -> tuple[int, float, float, float, np.ndarray, np.ndarray]:
    top, bottom = full[station.home], full[station.below]
    rise, rise_below = (
        float(level(most) - level(0)) for level, most in ((station.level, top), (station.level_below, bottom))
    )
    highest, span = float(station.head(0, top, 0)), rise + rise_below
    curves = 1 if span < 1e-9 else 3 if span > _WIDE * highest else 2
    per_metre = (curves - 1) / max(span, 1e-9)
    flow = _five_flows(station, top)
    heads = station.head(flow, 0, bottom) + span * np.arange(3)[:, None] / max(curves - 1, 1)
    slopes = (per_metre * each / most if most else 0.0 for each, most in ((rise, top), (rise_below, bottom)))
    per_storage, per_below = slopes
    power = station.per_head(flow) * station.net(flow, heads)
    return curves, per_metre * rise_below, per_storage, per_below, flow, power


def _five_flows(station: Station, full: float) -> np.ndarray:
    """Five breakpoints in flow: the least, the most, and three added where interpolation errs most."""
    least = station.efficiency.x[0] if len(station.efficiency.x) > 2 else 0.0
    least = least if least < station.most_flow else 0.0
    candidates = np.union1d(station.flows[station.flows >= least], np.linspace(least, station.most_flow, 9))
    power, chosen = station.power(candidates, full, 0), [0, len(candidates) - 1]
    for _ in range(3):
        miss = np.abs(power - np.interp(candidates, candidates[chosen], power[chosen]))
        apart = np.abs(candidates[:, None] - candidates[chosen]).min(axis=1) / station.most_flow
        chosen = sorted([*chosen, int((miss + 1e-6 * power.max() * apart).argmax())])
    return candidates[chosen]


def _add_triangles(market: Market, mesh: _Mesh, model: "Model", water: "Water", hydro: "Labels") -> None:
    production, own = market.production, market.production.has_head
    coords = [model.hours, pd.RangeIndex(own.sum(), name="station")]
    vertices = [*coords, pd.RangeIndex(3, name="curve"), pd.RangeIndex(5, name="point")]
    weight = model.variable("vertex", vertices, 1.0, upper=1.0, where=mesh.curves[:, None, None] > _CURVE)
    needed = np.column_stack([mesh.curves == 3, *[mesh.curves > 0] * 2, mesh.curves > 1, mesh.curves > 0])
    binary = model.variable(
        "triangle", [*coords, pd.RangeIndex(5, name="binary")], 1.0, upper=1.0, where=needed
    )
    on = binary[..., 4]

    model.constrain("running", coords, 1.0, [(1, weight), (-1, on)], "=")
    flow: list[Term] = [(mesh.flow[:, None], weight), (-1, water.turbine_flow[:, own])]
    model.constrain("vertex_flow", coords, model.scales.flow, flow, "=")
    model.constrain(HEAD_POWER, coords, model.scales.power, [(1, hydro[:, own]), (-mesh.power, weight)], "<=")
    above: list[Term] = [
        (mesh.per_storage, water.storage[:, production.home[own]]),
        (-mesh.per_below, water.storage[:, production.below[own]]),
        (-_CURVE, weight),
    ]
    varies, top = mesh.curves > 1, mesh.curves - 1
    model.constrain("head_least", coords, 1.0, above, ">=", -mesh.offset, where=varies)
    model.constrain("head_most", coords, 1.0, [*above, (top, on)], "<=", top - mesh.offset, where=varies)
    for place, (if_one, if_zero) in enumerate(_CHOICES):
        choice, where = binary[..., place], needed[:, place]
        model.constrain(
            f"choice_{place}", coords, 1.0, [(1, weight[..., if_one]), (-1, choice)], "<=", where=where
        )
        terms = [(1, weight[..., if_zero]), (1, choice)]
        model.constrain(f"other_choice_{place}", coords, 1.0, terms, "<=", 1.0, where=where)


def _triangles_of(market: Market, mesh: _Mesh, solved: Solved) -> np.ndarray:
    """By hour and station, the binaries of the triangle that holds another model's flow and head."""
    production, own, water = market.production, market.production.has_head, solved.schedule.water()
    flow, storage = np.asarray(water.flow)[:, own], np.asarray(water.storage)
    curve = (
        mesh.offset + mesh.per_storage * storage[:, own] - mesh.per_below * storage[:, production.below[own]]
    )
    point = np.column_stack(
        [np.interp(q, flows, range(5)) for q, flows in zip(flow.T, mesh.flow, strict=True)]
    )
    from_even = np.abs(np.abs(point - 2) - 1)
    on = flow >= mesh.flow[:, 0] * (1 - 1e-6)
    return (
        np.stack([curve > 1, point < 2, np.abs(point - 2) < 1, np.abs(curve - 1) + from_even < 1, on], -1)
        + 0.0
    )
