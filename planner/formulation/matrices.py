"""Take a linopy model's matrices: scaled once, and put in order of time."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
import xarray as xr

from planner.formulation.model import Declared, Labels, Model
from planner.lp import LP
from planner.lp.program import PAID, Axis, Family, Kind, Program
from planner.lp.state import PolicyRows, States


def take_matrices(model: Model) -> Program:
    variables = {name: _arrays(model.linopy.variables[name].data) for name in model.variables}
    constraints = {name: _arrays(model.linopy.constraints[name].data) for name in model.constraints}
    hours = len(model.hours)
    columns, column_of = _axis({n: data["labels"] for n, data in variables.items()}, model.variables, hours)
    rows, row_of = _axis({n: data["labels"] for n, data in constraints.items()}, model.constraints, hours)
    column_unit, row_unit = columns.unit[columns.slot], rows.unit[rows.slot]

    # The spare last element takes what belongs to absent variables and constraints.
    lower, upper, ceiling = np.zeros((3, len(column_unit) + 1))
    for name, data in variables.items():
        at = column_of[data["labels"]]
        lower[at], upper[at], ceiling[at] = data["lower"], data["upper"], model.variables[name].ceiling
    ceiling = np.maximum(lower, np.minimum(upper, ceiling))

    row_lower, row_upper = np.zeros((2, len(row_unit) + 1))
    entries = [(np.zeros(0), np.zeros(0, np.int32), np.zeros(0, np.int32))]
    for data in constraints.values():
        at, sign, limit = row_of[data["labels"]], data["sign"].flat[0], data["rhs"]
        row_lower[at], row_upper[at] = -np.inf if sign == "<=" else limit, np.inf if sign == ">=" else limit
        labels, coefficients = data["vars"], data["coeffs"]
        used = (labels >= 0) & (coefficients != 0) & (at >= 0)[..., None]
        entries.append(
            (coefficients[used], np.repeat(at.ravel(), used.sum(-1).ravel()), column_of[labels[used]])
        )
    value, row, column = map(np.concatenate, zip(*entries, strict=True))
    value *= column_unit[column] / row_unit[row]
    matrix = sp.csr_array((value, (row, column)), shape=(len(row_unit), len(column_unit)))
    matrix.eliminate_zeros()

    money = model.scales.money
    parts = _cost_parts(model, column_of, column_unit / money)
    states = States.of([(name, *each) for name, each in model.states.items()], str, int, int, int, float)
    shared = column_of[states.column]
    miss_cost = states.miss_cost * column_unit[shared] / money
    miss_cost *= model.case.discount().max()  # above 1 where a year stands for several
    keys = [(*key, row_of[constraints[name]["labels"][0]]) for name, key in model.policies.items()]
    policies = PolicyRows.of([(*key, money / row_unit[key[-1]]) for key in keys], str, int, int, int, float)
    return Program(
        LP(
            parts.sum(axis=0),
            matrix,
            row_lower[:-1] / row_unit,
            row_upper[:-1] / row_unit,
            lower[:-1] / column_unit,
            upper[:-1] / column_unit,
        ),
        ceiling[:-1] / column_unit,
        replace(states, column=shared, miss_cost=miss_cost),
        parts,
        columns,
        rows,
        model.weight.ravel(),
        money,
        policies,
        model.start,
        np.array(sorted(model.absent), str),
    )


def _arrays(data: xr.Dataset) -> dict[Hashable, np.ndarray]:
    return {name: data.variables[name].values for name in data.data_vars}


def _axis(labels: Mapping[str, Labels], declared: Mapping[str, Declared], hours: int) -> tuple[Axis, Labels]:
    """The axis, and the position on it of each of linopy's labels (-1 for the label -1)."""
    families, units, slots = [], [np.zeros(0)], 0
    for name, array in labels.items():
        kind = declared[name].kind
        shape = array.shape if kind == Kind.SINGLE else array.shape[1:]
        families.append(Family(name, kind, shape, slots))
        units.append(np.broadcast_to(declared[name].unit, shape).ravel())
        slots += len(units[-1])
    found = []
    for single, height in ((False, hours), (True, 1)):
        chosen = [family for family in families if (family.kind == Kind.SINGLE) == single]
        table = np.hstack(
            [np.zeros((height, 0), np.int32), *(labels[f.name].reshape(height, -1) for f in chosen)]
        )
        own = np.concatenate([np.zeros(0, int), *(f.first_slot + np.arange(f.size) for f in chosen)])
        when, column = np.nonzero(table >= 0)
        found.append((when - single, own[column], table[when, column]))
    hour, slot, label = (np.concatenate(each).astype(np.int32) for each in zip(*found, strict=True))
    position = np.full(label.max(initial=-1) + 2, -1, np.int32)
    position[label] = np.arange(len(label))
    return Axis(hour, slot, np.concatenate(units), tuple(families)), position


def _cost_parts(model: Model, column_of: Labels, scale: np.ndarray) -> sp.csr_array:
    discount = model.case.discount().to_numpy() * model.probability
    entries = [(np.zeros(0), np.zeros(0, np.int32), np.zeros(0, np.int32))]
    for part, years, prices, labels in model.costs:
        year, column = np.searchsorted(model.case.years, years).astype(np.int32), column_of[labels]
        row = year * len(PAID) + PAID.index(part)
        entries.append((prices * discount[year] * scale[column], row, column))
    value, row, column = map(np.concatenate, zip(*entries, strict=True))
    return sp.csr_array((value, (row, column)), shape=(len(discount) * len(PAID), len(scale)))
