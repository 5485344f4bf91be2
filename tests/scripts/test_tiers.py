import os
import subprocess
import sys

import pytest

from scripts import launch

TESTS = """
import warnings
import pytest

def test_quick(): pass

@pytest.mark.slow
def test_slow(): pass

def test_warns(): warnings.warn("careless", DeprecationWarning)
"""


@pytest.mark.parametrize(
    ("arguments", "outcomes"),
    [
        ([], {"quick": "PASSED", "warns": "FAILED"}),
        (["--all"], {"quick": "PASSED", "slow": "PASSED", "warns": "FAILED"}),
        (["--all", "-m", "slow"], {"slow": "PASSED"}),
    ],
)
def test_each_tier_runs_its_own_tests_and_a_warning_fails(arguments, outcomes, tmp_path, monkeypatch):
    pytest.importorskip("xdist")
    (tests := tmp_path / "test_three.py").write_text(TESTS)
    commands = []
    with monkeypatch.context() as patch:
        patch.chdir(tmp_path)
        patch.setattr(os, "environ", dict(os.environ))
        patch.setattr(launch, "use_venv", lambda _: tmp_path)
        patch.setattr(launch, "call", commands.append)
        launch.main("test", *arguments, str(tests), "-n0", "-v", "-p", "no:cacheprovider")
    settings = ["-c", launch.ROOT / "pyproject.toml", "--rootdir", tmp_path, "-p", "xdist.plugin"]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, *commands[0][1:], *settings]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    lines = [line.split() for line in done.stdout.splitlines() if line.startswith("test_three.py::")]
    assert {line[0].rpartition("_")[2]: line[1] for line in lines} == outcomes
