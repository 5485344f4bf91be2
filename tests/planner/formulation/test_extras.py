"""A user's own constraints and costs."""

import numpy as np
import pytest
from worked import fixed, system

import tailrace
from networks import InputError
from planner import Options, solve

CASE = system([100, 60], [fixed(100, 10), {"annual_cost_per_mw": 4, "variable_cost_per_mwh": 50}], years=2)
USUAL = 2 * 1600


def fuel_limit(view):
    view.constrain((view["dispatch"].sel(generator="g0") * view.weight).sum() <= 140)


def hourly_share(view):
    view.constrain(view["dispatch"].sel(generator="g0") <= 0.9 * view.load.sel(node="A"))


def tax(view):
    view.pay(3 * view["dispatch"].sel(generator="g0") + 1, "carbon")


def imports(view):
    bought = view.variable([view.hours], upper=20)
    view.supply("A", bought)
    view.pay(2 * bought)


def standby(view):
    held = view["generator_capacity"].sel(generator="g1")
    view.constrain(held >= 25)
    view.pay(held, "generation_capacity")


@pytest.mark.parametrize("method", ["whole", "blocks"])
@pytest.mark.parametrize(
    ("function", "scope", "more"),
    [
        (fuel_limit, "year", 2 * (20 * 40 + 10 * 4)),  # 10 MW of the other plant, in both hours
        (fuel_limit, "horizon", 180 * 40 + 2 * 45 * 4),
        (hourly_share, "year", 2 * (16 * 40 + 10 * 4)),
        (tax, "year", 3 * 320 + 4),
        (imports, "year", -80 * 8),
        (standby, "investment", 2 * 25 * 5),
        (standby, "year", 2 * 25 * 5),
    ],
)
def test_the_cost_is_the_one_worked_by_hand(function, scope, more, method):
    result = solve(CASE.with_extra(function, scope), options=Options(gap=1e-7, method=method))
    assert (result.lower_bound, result.cost) == pytest.approx((USUAL + more, USUAL + more))
    assert result.method == ("whole" if scope == "horizon" else method)


def test_blocks_agree_with_the_whole_model_where_hours_are_merged():
    def limit(view):
        view.constrain((view["dispatch"].sel(generator="g0") * view.weight).sum() <= 14_000)

    load = 80 + 20 * np.sin(np.arange(200) / 4)
    case = system(load, CASE.generators.reset_index(), years=2).with_extra(limit).with_extra(imports)
    whole, blocks = (solve(case, options=Options(method=method)) for method in ("whole", "blocks"))
    assert blocks.status == "optimal"
    assert blocks.lower_bound <= whole.cost * (1 + 1e-7) <= blocks.cost * (1 + 2e-7)


@pytest.mark.slow
def test_a_local_function_reaches_a_worker_and_the_store_serves_no_stale_answer():
    rate = [3]
    for rate[0] in (3, 5):
        case = CASE.with_extra(lambda view: view.pay(rate[0] * view["dispatch"]))
        result = tailrace.plan(case, workers=int(rate[0] == 3), quiet=True)
        assert result.cost == pytest.approx(USUAL + 320 * rate[0])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda view: view["despatch"], "Did you mean 'dispatch'"),
        (lambda view: view.variable(upper=np.inf), "finite limits"),
        (lambda view: view.pay(view["dispatch"].sum()), "belongs to no year"),
        (lambda view: view.constrain(view["dispatch"]), "not a constraint"),
        (lambda view: view.supply("A", view["dispatch"]), "Sum the other dimensions"),
    ],
)
def test_slips_are_explained(function, message):
    with pytest.raises(InputError, match=message):
        solve(CASE.with_extra(function, "horizon"))
