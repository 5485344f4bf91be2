"""The quick way into a linopy model gives what linopy's own way does."""

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from planner.formulation.families import add_constraints, add_variables

COORDS = [pd.RangeIndex(5, 8, name="hour"), pd.Index(["a", "b"], name="dam")]
ALL, SOME = np.ones((3, 2), bool), np.array([[1, 0], [1, 1], [0, 1]], bool)
UPPER = np.array([4, np.inf])


def spread(values):
    return xr.DataArray(np.broadcast_to(values, (3, 2)), COORDS)


def quickly():
    model = linopy.Model()
    x = add_variables(model, "x", COORDS, 0, UPPER, SOME)
    y = add_variables(model, "y", COORDS, 1, 9, ALL)
    terms = np.broadcast_to([2.0, 1.0], (3, 2, 2)), np.stack([x, y], axis=-1)
    add_constraints(model, "enough", COORDS, terms, ">=", [11, 5], SOME)
    add_constraints(model, "cap", COORDS, (np.ones((3, 2, 1)), y[..., None]), "<=", 8, ALL)
    return model


def test_the_model_is_the_one_that_linopy_makes():
    ours, theirs = quickly(), linopy.Model()
    x = theirs.add_variables(spread(0.0), spread(UPPER), name="x", mask=spread(SOME))
    y = theirs.add_variables(spread(1.0), spread(9.0), name="y")
    for name, shares, variables, sign, limit, mask in (
        ("enough", [2.0, 1.0], (x, y), ">=", [11.0, 5.0], SOME),
        ("cap", [1.0], (y,), "<=", 8.0, ALL),
    ):
        labels = xr.concat([each.labels for each in variables], "_term").transpose(..., "_term")
        data = {"coeffs": 0 * labels + shares, "vars": labels, "sign": sign, "rhs": spread(limit)}
        theirs.add_constraints(linopy.Constraint(xr.Dataset(data), theirs), name=name, mask=spread(mask))
    for model in (ours, theirs):  # what linopy adds later takes the next labels
        model.add_constraints(model.add_variables(name="z") >= 0, name="later")
    for kind in ("variables", "constraints"):
        assert list(getattr(ours, kind)) == list(getattr(theirs, kind))
        for name in getattr(theirs, kind):
            own, wanted = (getattr(model, kind)[name].data for model in (ours, theirs))
            xr.testing.assert_identical(own, wanted)
            assert dict(own.dtypes) == dict(wanted.dtypes)


def test_linopy_solves_it():
    model = quickly()
    model.add_objective(model.variables["x"].sum() + model.variables["y"].sum())
    model.solve("highs", io_api="direct", output_flag=False)
    # Twice x = 4 and y = 3, twice x = 2 and y = 1, and twice y = 1 alone.
    assert model.objective.value == pytest.approx(2 * 7 + 2 * 3 + 2)


def test_a_name_is_used_once():
    with pytest.raises(ValueError, match="already has a family named 'x'"):
        add_variables(quickly(), "x", COORDS, 0, 1, ALL)
