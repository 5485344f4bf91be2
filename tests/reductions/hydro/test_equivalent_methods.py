"""Each method on a river with bottlenecks: the form of what it builds, and how well that fits."""

from dataclasses import replace

import numpy as np
import pytest
from equivalent_cases import bottleneck, daily_prices, shorten_searches, training
from pytest import approx

from reductions.hydro.equivalents.inner import InnerLP
from reductions.hydro.equivalents.methods import METHODS, Recipe, build

SEGMENTS = {
    "default": [3, 3],
    "direct": [1],
    "composite": [1],
    "composite-2": [1, 1],
    "two-station": [1, 1],
    "two-station-split": [1, 1],
    "n1-3": [3],
    "energy": [1],
    "clustered": [1],
}


@pytest.fixture(scope="module")
def fit():
    """A method's equivalent, and its mean error in MW. The original is scheduled once."""
    case, known = bottleneck(2), {}
    learning = training(case, daily_prices(case)["price"])

    def fit(method, seed=0, stations=None, again=False):
        if again or (method, seed, stations) not in known:
            (only,) = build(Recipe(method, stations), replace(learning, seed=seed)).equivalents
            target = learning.target(*only.parts)
            known[method, seed, stations] = (
                only,
                np.abs(InnerLP(target).power(only.stations) - target.power).mean(),
            )
        return known[method, seed, stations]

    with pytest.MonkeyPatch.context() as patch:
        shorten_searches(patch)
        yield fit


@pytest.mark.parametrize("method", METHODS)
def test_each_method_has_its_form_and_does_better_than_plain_sums(method, fit):
    (built, error), (_, plain) = fit(method), fit("composite")
    assert [len(station.widths) for station in built.stations] == SEGMENTS.get(method, [2])
    assert all((np.diff(station.slopes) <= 0).all() for station in built.stations)
    if method in ("composite", "energy", "clustered"):
        # Water gives 4 MWh from the lake, 3 from the pond and 1 from the weir.
        (only,) = built.stations
        assert (only.capacity, only.storage, only.inflow.mean()) == approx((86, 8064, 33), rel=1e-4)
    else:
        assert error < (1 if method == "direct" else 0.8) * plain


@pytest.mark.parametrize("share", [95, 99])
def test_o2_fixes_its_segments(share, fit):
    built, _ = fit(f"o2-{share}")
    (only,) = built.stations
    assert only.slopes * built.per_flow == approx(4 / 3 * np.array([1, share / 100]), rel=1e-4)
    assert only.widths / only.widths.sum() == approx([0.75, 0.25])


def test_n2_takes_the_plants_mean_slope_and_n1_fits_it(fit):
    assert fit("n2")[0].stations[0].slopes[0] == 1 != fit("n1")[0].stations[0].slopes[0]


def test_a_third_segment_leaves_the_first_alone(fit):
    (two,), (three,) = (fit(method)[0].stations for method in ("n1", "n1-3"))
    assert (three.widths[0], three.slopes[0], three.storage) == (two.widths[0], two.slopes[0], two.storage)


def test_the_default_gains_from_a_second_station_and_has_no_more_capacity_than_the_river(fit):
    (built, error), (single, single_error) = fit("default"), fit("default", stations=1)
    assert error < single_error < fit("direct")[1]
    for each in (built, single):
        assert sum(station.capacity for station in each.stations) <= 86 + 1e-9


@pytest.mark.parametrize("method", ["default", "o1"])
def test_a_fit_follows_its_seed(method, fit):
    assert fit(method)[1] == fit(method, again=True)[1] != fit(method, seed=1)[1]
