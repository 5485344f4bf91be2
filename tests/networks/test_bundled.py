import runpy
from pathlib import Path

import pandas as pd
import pytest

from networks import bundled_cases, read_case
from networks.catalogue import BUNDLED


@pytest.mark.slow
def test_the_bundled_cases_are_what_their_script_writes(tmp_path):
    runpy.run_path(str(Path(__file__).parents[2] / "scripts/make_bundled.py"))["main"](tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == bundled_cases()
    for name in bundled_cases():
        fresh, bundled = read_case(tmp_path / name), read_case(name)
        assert fresh.settings == bundled.settings
        for table, value in vars(fresh).items():
            if isinstance(value, pd.DataFrame):
                pd.testing.assert_frame_equal(value, getattr(bundled, table))


def test_the_demo_is_small_and_says_that_its_profiles_are_generated():
    case = read_case("western-demo")
    assert (len(case.nodes), len(case.dams)) == (3, 6)
    assert len(case.hours) <= 4500
    assert sum(path.stat().st_size for path in (BUNDLED / "western-demo").iterdir()) < 300_000
    assert any("generated" in note for note in case.notes)
    assert case.demand().sum(axis=1)[case.hours["year"] == 2025].mean() * 8760 == pytest.approx(
        867e6, rel=0.01
    )
