import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from builders import make_case

import reductions
from networks import InputError, write_case

SOURCE = '''
from __future__ import annotations

from pydantic import PositiveFloat


def scale_load(case, context, factor: PositiveFloat = 2, *, flat: bool = False):
    """Load is multiplied by a factor.

    More detail.
    """
    load = case.load * 0 + case.load.mean() if flat else case.load
    return case.replace(load=load * factor)


def solving(case, context):
    context.solve(case)
    return case


def forgetful(case, context):
    pass
'''
ENTRY_POINTS = """[tailrace.reductions]
scale-load = load_tools:scale_load
solving = load_tools:solving
forgetful = load_tools:forgetful
broken = no_such_module:function
constant = load_tools:__name__
days = load_tools:forgetful
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder on the path, laid out as pip leaves an installed package."""
    (tmp_path / "load_tools.py").write_text(SOURCE)
    info = tmp_path / "load_tools-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: load-tools\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("load_tools", None)


def test_a_reduction_in_another_package_is_found_checked_and_chained(site):
    assert reductions.available()["scale-load"] == "Load is multiplied by a factor."
    case = make_case({"A": [1, 3, 5, 7]}, [{}])
    assert reductions.parse("scale-load+hours:2").apply(case).case.load["A"].tolist() == [4, 12]
    assert reductions.parse("scale-load:0.5,flat=true").apply(case).case.load["A"].tolist() == [2] * 4
    with pytest.raises(InputError, match="greater than 0"):
        reductions.parse("scale-load:-1")
    with pytest.raises(InputError, match="Did you mean 'scale-load'"):
        reductions.parse("scale-lode")


@pytest.mark.parametrize("name", ["broken", "constant"])
def test_a_broken_plugin_breaks_only_itself(site, name):
    assert reductions.available()[name].startswith("Broken")
    with pytest.raises(InputError, match=r"cannot be loaded.*the package load-tools"):
        reductions.parse(name)


def test_a_built_in_reduction_cannot_be_shadowed(site):
    assert len(reductions.parse("days:1").apply(make_case({"A": range(48)}, [{}])).case.hours) == 24


def test_a_plugin_that_returns_no_case_is_named(site):
    with pytest.raises(InputError, match=r"'forgetful'.*returned a NoneType"):
        reductions.parse("forgetful").check(make_case({"A": [1]}, [{}]))


def test_the_check_never_solves(site, monkeypatch):
    solved = []
    monkeypatch.setattr(reductions.LocalContext, "solve", lambda self, case: solved.append(case))
    reduction, case = reductions.parse("solving"), make_case({"A": [1]}, [{}])
    reduction.check(case)
    assert not solved
    reduction.apply(case)
    assert len(solved) == 1


@pytest.mark.slow
def test_the_regret_command_measures_a_reduction_from_another_package(site):
    # Planning for twice the load builds 20 MW where 10 do: 20 * 3 + 10 * 2 against 10 * 3 + 10 * 2.
    case = make_case({"A": [10]}, [{"annual_cost_per_mw": 3, "variable_cost_per_mwh": 2}])
    write_case(case, site / "case")
    arguments = ["regret", str(site / "case"), "--reduce", "scale-load", "--workers", "1", "--json"]
    path = os.pathsep.join([str(site), str(Path(reductions.__file__).parents[1])])
    run = subprocess.run(
        [sys.executable, "-m", "tailrace", *arguments],
        cwd=site,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    (row,) = json.loads(run.stdout)["reductions"]
    assert (row["name"], row["regret"]) == ("scale-load", pytest.approx(0.6, abs=1e-5))
