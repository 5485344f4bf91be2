"""Cut a program at any hours, into blocks that join to the very same model.

The cut is made in the matrices, so no constraint needs a version of its own. A row goes to the block of its
hour, and each column that it takes from another block becomes a state variable. A row of no hour, such as a
standard, goes to the last block that it counts, and takes a subtotal from each of the others.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from planner.lp import LP
from planner.lp.program import Axis, Family, Kind, Program
from planner.lp.state import Role, States

_MISS = 20  # times the dearest cost in the program


def cut_program(program: Program, starts: np.ndarray, name: str) -> list[Program]:
    """`starts` are the blocks' first hours, from 0. `name` is the program's, and makes its states' unique."""
    row_block, column_block = (
        np.searchsorted(starts, axis.hour, "right") - 1 for axis in (program.rows, program.columns)
    )
    count = len(program.lp.cost)
    program, row_block, column_block = _with_subtotals(program, row_block, column_block, len(starts))
    entries = program.lp.matrix.tocoo()
    used = np.zeros((len(starts), len(column_block)), bool)
    used[row_block[entries.row], entries.col] = True
    last_user = len(starts) - 1 - used[::-1].argmax(axis=0)
    column_block = np.where(column_block < 0, last_user, column_block)
    used[column_block, np.arange(len(column_block))] = True

    shared = np.setdiff1d(np.flatnonzero(used.sum(axis=0) > 1), program.states.column)
    crosses = row_block[entries.row] != column_block[entries.col]
    beyond_ramps = entries.col[crosses & (program.rows.kind[entries.row] != Kind.RAMP)]
    kind = program.columns.kind[shared]
    role = np.select(
        [
            shared >= count,
            kind == Kind.SINGLE,
            kind == Kind.STOCK,
            kind == Kind.CYCLE,
            np.isin(shared, beyond_ramps),
        ],
        [Role.SUBTOTAL, Role.OTHER, Role.STORAGE, Role.CYCLE, Role.TRANSIT],
        Role.RAMP,
    )
    lp = program.lp
    largest = abs(lp.matrix[:, shared]).max(axis=0).toarray().ravel()
    added = States(
        np.array([f"{name}/{column}" for column in shared], str),
        shared,
        role,
        program.first_hour + program.columns.hour[shared].clip(0),
        _MISS * np.abs(lp.cost).max() * np.maximum(largest, 1),
    )
    upper = lp.upper.copy()
    upper[shared] = program.ceiling[shared]
    program = replace(program, lp=replace(lp, upper=upper), states=States.joined(program.states, added))
    stops = [*starts[1:], len(program.weight)]
    return [
        _block(program, slice(start, stop), row_block == block, column_block == block, used[block])
        for block, (start, stop) in enumerate(zip(starts, stops, strict=True))
    ]


def _with_subtotals(
    program: Program, row_block: np.ndarray, column_block: np.ndarray, blocks: int
) -> tuple[Program, np.ndarray, np.ndarray]:
    """The program with a column and a row for each subtotal, and the block of each row and hourly column."""
    lp, entries = program.lp, program.lp.matrix.tocoo()
    (rows, columns), row, block = lp.matrix.shape, entries.row.copy(), column_block[entries.col]
    last = np.full(rows, -1)
    np.maximum.at(last, row, block)
    moved = (row_block[row] < 0) & (block >= 0) & (block < last[row])
    row_block = np.select([row_block >= 0, last >= 0], [row_block, last], blocks - 1)
    pairs, subtotal = np.unique(row[moved].astype(np.int64) * blocks + block[moved], return_inverse=True)
    (source, home), new = np.divmod(pairs, blocks), np.arange(len(pairs))
    row[moved] = rows + subtotal
    ends = entries.data[moved] * np.array([lp.lower, program.ceiling])[:, entries.col[moved]]
    least, most = (np.bincount(subtotal, end, len(new)) for end in (ends.min(axis=0), ends.max(axis=0)))
    values = np.r_[entries.data, np.repeat([1.0, -1.0], len(new))]
    places = np.r_[row, source, rows + new], np.r_[entries.col, columns + new, columns + new]
    wider = LP(
        np.r_[lp.cost, np.zeros(len(new))],
        sp.csr_array((values, places), (rows + len(new), columns + len(new))),
        np.r_[lp.row_lower, np.where(np.isfinite(lp.row_lower[source]), 0, -np.inf)],
        np.r_[lp.row_upper, np.where(np.isfinite(lp.row_upper[source]), 0, np.inf)],
        np.r_[lp.lower, least],
        np.r_[lp.upper, most],
    )
    unit = program.rows.unit[program.rows.slot[source]]
    program = replace(
        program,
        lp=wider,
        ceiling=np.r_[program.ceiling, most],
        parts=sp.hstack([program.parts, sp.csr_array((program.parts.shape[0], len(new)))], format="csr"),
        columns=_extended(program.columns, "subtotal", unit),
        rows=_extended(program.rows, "subtotal", unit),
    )
    return program, np.r_[row_block, home], np.r_[column_block, home]


def _block(program: Program, hours: slice, rows: np.ndarray, own: np.ndarray, used: np.ndarray) -> Program:
    """Its `own` columns, and then copies of the others that it `used`, which cost nothing here."""
    lp, copies = program.lp, np.flatnonzero(used & ~own)
    kept = np.r_[np.flatnonzero(own), copies]
    place = np.full(len(own), -1)
    place[kept] = np.arange(len(kept))
    states, policies = program.states.take(used[program.states.column]), program.policies
    policies = policies.take(rows[policies.row])
    columns = _extended(
        _part(program.columns, own, hours), "copy", program.columns.unit[program.columns.slot[copies]]
    )
    return replace(
        program,
        lp=LP(
            (lp.cost * own)[kept],
            lp.matrix[rows][:, kept].sorted_indices(),
            lp.row_lower[rows],
            lp.row_upper[rows],
            lp.lower[kept],
            lp.upper[kept],
        ),
        ceiling=program.ceiling[kept],
        states=replace(states, column=place[states.column]),
        policies=replace(policies, row=np.cumsum(rows)[policies.row] - 1),
        parts=sp.csr_array(program.parts.multiply(own))[:, kept],
        columns=columns,
        rows=_part(program.rows, rows, hours),
        weight=program.weight[hours],
        first_hour=program.first_hour + hours.start,
    )


def _part(axis: Axis, chosen: np.ndarray, hours: slice) -> Axis:
    return replace(axis, hour=(axis.hour[chosen] - hours.start).clip(-1), slot=axis.slot[chosen])


def _extended(axis: Axis, name: str, unit: np.ndarray) -> Axis:
    """With one more family, which belongs to no hour."""
    slots = len(axis.unit) + np.arange(len(unit), dtype=np.int32)
    return Axis(
        np.r_[axis.hour, np.full_like(slots, -1)],
        np.r_[axis.slot, slots],
        np.r_[axis.unit, unit],
        (*axis.families, Family(name, Kind.SINGLE, unit.shape, len(axis.unit))),
    )
