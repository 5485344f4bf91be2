"""A user's constraint holds, or the result says that it cannot."""

import numpy as np
import pytest
import xarray as xr
from builders import make_case

import tailrace
from planner import Options, solve

SUNNY = make_case(
    {"A": [100, 100]},
    [
        {"initial_mw": 100, "max_growth": 0, "availability": "sun", "variable_cost_per_mwh": 20},
        {"initial_mw": 100, "max_growth": 0, "variable_cost_per_mwh": 10},
    ],
    availability={"sun": [0, 1]},
    years=2,
)
LEAST = 0


def sun(view):
    return view["dispatch"].sel(generator="g0")


def hourly(view, *values):
    return xr.DataArray(np.array(values, float), [view.hours])


@pytest.mark.parametrize("method", ["whole", "blocks"])
@pytest.mark.parametrize(
    "row",
    [
        lambda view: sun(view) >= 30,
        lambda view: sun(view) == 30,
        lambda view: -sun(view) <= -30,
        lambda view: 0 * view["dispatch"].sum() >= 1,
        lambda view: view["dispatch"].sum() >= np.inf,
        lambda view: view["dispatch"].sel(generator="g1") >= 101,
        lambda view: view["dispatch"].sel(generator="g1") * hourly(view, 1e-9, 1e3) >= hourly(view, 2e-7, 0),
    ],
)
def test_what_cannot_hold_has_no_feasible_schedule(row, method):
    result = solve(SUNNY.with_extra(lambda view: view.constrain(row(view))), options=Options(method=method))
    assert (result.status, result.cost) == ("failed", None)
    assert "no feasible schedule" in result.message


@pytest.mark.parametrize(
    "row",
    [
        lambda view: sun(view) >= hourly(view, 0, 30),
        lambda view: sun(view) >= hourly(view, -np.inf, 30),
        lambda view: sun(view).where(hourly(view, 0, 1) > 0) >= 30,
    ],
)
def test_rows_that_hold_or_are_left_out_do_not_fail_and_a_returned_constraint_counts(row):
    assert solve(SUNNY.with_extra(row)).cost == pytest.approx(2 * (2000 + 30 * 10))


@pytest.mark.parametrize(
    "row",
    [
        lambda view: view["dispatch"] >= hourly(view, 30, np.nan),
        lambda view: view["dispatch"] * hourly(view, 1, np.nan) >= 30,
        lambda view: view["dispatch"] * hourly(view, 1, np.inf) >= 30,
    ],
)
def test_a_gap_in_the_data_is_refused(row):
    with pytest.raises(ValueError, match=r"NaN|not a number"):
        solve(SUNNY.with_extra(lambda view: view.constrain(row(view))))


def least_sun(view):
    view.constrain(sun(view).sum() >= LEAST)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [0, 1])
def test_the_same_case_follows_a_global_that_its_extra_reads(workers, monkeypatch):
    case = SUNNY.with_extra(least_sun)
    for least in (60, 40):
        monkeypatch.setitem(globals(), "LEAST", least)
        result = tailrace.plan(case, workers=workers * (least == 40), quiet=True)
        assert result.cost == pytest.approx(2 * (2000 + least * 10))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["whole", "blocks"])
@pytest.mark.parametrize(
    ("row", "more"),
    [
        (lambda view: view.constrain(view["storage"].isel(hour=0) >= 100), 0),
        (lambda view: view.constrain(view["turbine_flow"] + view["spill"] <= hourly(view, 0, 100)), 0),
        (
            lambda view: (
                view.pay(1 * (view["turbine_flow"] + view["spill"]))
                or view["storage"] >= hourly(view, 100, 0)
            ),
            40,
        ),
    ],
)
def test_an_extra_on_water_holds_with_a_quadratic_curve(row, more, method):
    """All 40 units go in the second hour, and make 40 - 0.005 x 40^2 = 32 MW, not 2 x 18."""
    case = make_case(
        {"A": [100, 100]},
        [{"initial_mw": 100, "max_growth": 0, "variable_cost_per_mwh": 10}],
        dams=[{"max_mw": 100, "max_turbine_flow": 100, "max_storage": 200, "initial_storage": 80}],
        production=[{"flow": 1, "flow2": -0.005}],
        production_form="quadratic",
        inflow={"d0": 20},
    )
    result = solve(case.with_extra(row), options=Options(gap=1e-6, method=method))
    assert result.cost == pytest.approx(10 * (200 - 32) + more, rel=1e-5)
    assert result.dataset["storage"].to_numpy().ravel() == pytest.approx([100, 80], abs=1e-3)
