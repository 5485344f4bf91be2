import numpy as np
import pandas as pd
import pytest
from same_case import assert_same_case

from networks import read_case
from networks.importers.wecc import build_wecc
from scripts.benchmarks.modern_cases import CASES

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", ["clean-3", "clean-13"])
def test_a_clean_year_is_the_benchmark_case(name, shared):
    assert_same_case(CASES[name](shared / "data"), read_case(shared / "data/benchmarks" / name))


def test_the_periods_repeat_the_clean_year_with_a_falling_cap_in_three_weathers(shared):
    case, year = CASES["clean-13-periods"](shared / "data"), read_case(shared / "data/benchmarks/clean-13")
    assert case.spans().to_dict() == {2020: 5, 2025: 5, 2030: 5, 2035: 5, 2040: 5}
    assert case.yearly("carbon_caps", "max_t")["west"].tolist() == [25e6, 20e6, 15e6, 10e6, 5e6]
    assert [each.weight for each in case.settings.weather.values()] == [1, 1, 1]
    for name in ("nodes", "generators", "lines", "storage", "dams", "production", "fuels"):
        pd.testing.assert_frame_equal(getattr(case, name), getattr(year, name))
    third = build_wecc("full", shared / "data", years=3, weather_year=2021)[0]
    for name in ("load", "availability", "inflow", "fuel_price"):
        first = getattr(case, name)
        np.testing.assert_allclose(first, np.tile(getattr(year, name), (5, 1)))
        second, last = (case.weather_series[weather][name] for weather in ("y2020", "y2021"))
        np.testing.assert_allclose(last, np.tile(getattr(third, name)[first.columns][-8760:], (5, 1)))
        assert not second.equals(first) and not second.equals(last)
