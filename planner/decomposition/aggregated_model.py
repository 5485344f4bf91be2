"""The aggregated model of the horizon. It gives the states' values and prices; its cost is not a bound.

It has no formulation of its own. It is each block's matrices with the columns of a group tied together, the
stocks drawn straight between the ends of periods, and the rows averaged to match.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from planner.decomposition.aggregation import Detail, Partition, partition, with_phases
from planner.execution.tasks import Arrays
from planner.execution.timing import timed
from planner.lp import LP
from planner.lp.joint import Joint
from planner.lp.program import Axis, Kind, Piece, Program
from planner.solvers import solve_lp


@timed
def aggregate_block(
    packed: Arrays, net_load: np.ndarray, price: np.ndarray | None, level: int, travel: int, **_: object
) -> Arrays:
    program = Program.unpack(packed)
    detail, shared = Detail(level, len(program.weight)), program.columns.hour[program.states.column]
    hours = partition(net_load, price, program.weight, detail, travel, shared[shared >= 0])
    if (program.columns.kind == Kind.CYCLE).any():
        hours = with_phases(hours, net_load, program.weight)
    piece, policies = aggregate(program, hours), program.policies
    # The rows and columns of no hour come last, and none is merged.
    policies = replace(policies, row=policies.row + len(piece.lp.row_lower) - len(program.lp.row_lower))
    singles = np.array((program.columns.hour < 0).sum())
    return piece.pack() | policies.pack("policy") | {"unaggregated": hours.unaggregated, "singles": singles}


@timed
def solve_aggregated(
    solver: str, tolerance: float, error: list[np.ndarray], *packed: Arrays, **limits: Any
) -> Arrays:
    """Each state's value and range, and the slope of each piece's cost in its states.

    The first piece is the investments, and the others are blocks, whose policy rows have `error` added. Of
    those rows it also tells what the hours `counted` in each, the `room` under its limit, and its `dual`.
    """
    pieces = [Piece.unpack(each) for each in packed]
    for index, amounts in enumerate(error, 1):
        pieces[index].lp.row_upper[packed[index]["policy.row"]] -= amounts
    joint = Joint(pieces)
    answer = solve_lp(joint.lp, joint.ceiling, solver, tolerance, **limits)
    lower, upper = joint.lp.lower[joint.states], joint.lp.upper[joint.states]
    result = {"name": joint.names, "value": answer.x[joint.states], "lower": lower, "upper": upper}
    for index, piece in enumerate(pieces):
        (x, y), rows = joint.share(index, answer.x, answer.y), packed[index]["policy.row"]
        result[f"slope.{index}"] = (piece.lp.cost - piece.lp.matrix.T @ y)[piece.states.column]
        result[f"shadow_prices.{index}"] = packed[index]["policy.scale"] * y[rows]
        if index:
            matrix, hourly = piece.lp.matrix[rows], np.arange(len(x)) < len(x) - packed[index]["singles"]
            result[f"counted.{index}"], result[f"dual.{index}"] = matrix @ (x * hourly), y[rows]
            result[f"room.{index}"] = piece.lp.row_upper[rows] - matrix @ x
    return result


def aggregate(program: Program, hours: Partition) -> Piece:
    lp, columns, rows = program.lp, program.columns, program.rows
    stock = columns.kind == Kind.STOCK
    column = _merged(columns, hours, np.ones(len(stock), bool))
    tie = _tie(program, hours, column)
    # A stock takes the limits of its period's last hour.
    ends = np.diff(hours.period, append=-1) != 0
    mean = _mean(column, np.where(stock, ends[columns.hour], program.weight[columns.hour]))

    in_full = hours.unaggregated & np.roll(hours.unaggregated, 1)
    row = _merged(rows, hours, (rows.kind != Kind.RAMP) | in_full[rows.hour])
    # A stock's balance is in volumes already, so its hours count alike.
    average = _mean(row, np.where(rows.kind == Kind.STOCK, 1.0, program.weight[rows.hour]))

    matrix = sp.csr_array(average @ lp.matrix @ tie)
    matrix.data[np.abs(matrix.data) < 1e-12] = 0  # what is left of the stocks within a period
    matrix.eliminate_zeros()
    coarse = LP(
        tie.T @ lp.cost,
        matrix,
        average @ lp.row_lower,
        average @ lp.row_upper,
        mean @ lp.lower,
        mean @ lp.upper,
    )
    states = program.states
    return Piece(coarse, mean @ program.ceiling, replace(states, column=column[states.column]))


def _merged(axis: Axis, hours: Partition, kept: np.ndarray) -> np.ndarray:
    """The aggregated column or row that each one goes into, or -1."""
    last_group = np.maximum.reduceat(hours.group, np.flatnonzero(np.diff(hours.period, prepend=-1)))
    place = np.where(axis.kind == Kind.STOCK, last_group[hours.period][axis.hour], hours.group[axis.hour])
    first_phase = np.full(hours.group.max() + 1, len(hours.phase))
    np.minimum.at(first_phase, hours.group, hours.phase)
    place = np.where(axis.kind == Kind.CYCLE, hours.phase[axis.hour], first_phase[place])
    places = hours.phase.max() + 2
    cell = np.where(axis.hour < 0, places - 1, place) * len(axis.unit) + axis.slot
    used = np.zeros(places * len(axis.unit), bool)
    used[cell[kept]] = True
    return np.where(kept, np.cumsum(used)[cell] - 1, -1).astype(np.int32)


def _mean(target: np.ndarray, weight: np.ndarray) -> sp.csr_array:
    source = np.flatnonzero((target >= 0) & (weight > 0)).astype(np.int32)
    into, share = target[source], weight[source]
    return sp.csr_array(
        (share / np.bincount(into, share)[into], (into, source)), (target.max() + 1, len(target))
    )


def _tie(program: Program, hours: Partition, column: np.ndarray) -> sp.csr_array:
    """Each hourly column in terms of the aggregated ones."""
    columns, weight, period = program.columns, program.weight, hours.period
    length = np.bincount(period, weight)
    to_come = (np.cumsum(length)[period] - np.cumsum(weight)) / length[period]
    to_come[np.diff(period, append=-1) != 0] = 0

    stock = np.flatnonzero(columns.kind == Kind.STOCK)
    hour, slot = columns.hour[stock], columns.slot[stock]
    closing = np.zeros((len(length), len(columns.unit)), np.int32)
    closing[period[hour], slot] = column[stock]
    own = np.ones(len(column))
    own[stock] -= to_come[hour]
    inside = to_come[hour] > 0  # never in the first period, which is one hour
    values = np.r_[own, to_come[hour[inside]]]
    fine = np.r_[np.arange(len(column)), stock[inside]].astype(np.int32)
    coarse = np.r_[column, closing[period[hour[inside]] - 1, slot[inside]]]
    return sp.csr_array((values, (fine, coarse)), (len(column), column.max() + 1))
