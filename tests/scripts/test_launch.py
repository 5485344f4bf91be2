import subprocess
import sys

import pytest

from scripts import launch


@pytest.mark.parametrize(("platform", "python"), [("win32", "Scripts/python.exe"), ("linux", "bin/python")])
def test_the_demo_installs_once_and_runs_the_environments_python(tmp_path, monkeypatch, platform, python):
    (tmp_path / python).parent.mkdir()
    (tmp_path / python).touch()
    installs, runs = [], []
    with monkeypatch.context() as patch:
        patch.setenv("TAILRACE_VENV", str(tmp_path))
        patch.setenv("PATH", "")
        patch.setattr(sys, "platform", platform)
        patch.setattr(subprocess, "call", lambda *_, **__: 0)
        patch.setattr(subprocess, "check_call", lambda command, **_: installs.append(command))
        patch.setattr(launch, "call", lambda command: runs.append(command) or 3)
        assert launch.main("demo", "--years", "1") == launch.main("demo", "--out=my results") == 3
        for extras in ("test", "", "test"):
            launch.use_venv(extras)
    assert [str(command[-1]) for command in installs] == [str(launch.ROOT), f"{launch.ROOT}[test]"]
    assert {command[0] for command in installs + runs} == {str(tmp_path / python)}
    assert runs[0][-5:] == ["--out", str(launch.ROOT / "build/demo"), "--overwrite", "--years", "1"]
    assert runs[1][-1] == "--out=my results" and "--overwrite" not in runs[1]
