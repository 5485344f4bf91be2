"""A user's file with the name of one of Tailrace's packages is never run."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from builders import make_case

import tailrace
from tailrace.packages import NAMES, ROOT

THEIRS = "open(__file__ + '.ran', 'w').close()\n"
# What pip writes as the command. Python looks for modules beside it, and not in the working folder.
COMMAND = "import sys\nfrom tailrace.cli import main\nsys.exit(main())\n"
# As in an editable install, the packages are not on the path, and are looked for only after it.
EDITABLE = f"""
import sys
from importlib.machinery import PathFinder

class Editable:
    def find_spec(name, path=None, target=None):
        return None if path else PathFinder.find_spec(name, [{ROOT!r}])

sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, Editable)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path.resolve() / "work").mkdir()
    monkeypatch.chdir(folder)
    yield folder
    assert not list(tmp_path.rglob("*.ran"))


def write(path, text=THEIRS):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def python(*arguments, path=ROOT):
    environment = os.environ | {"PYTHONPATH": path}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)


def write_case():
    """100 MW at $10, and 160 MWh at $1."""
    gas = {"annual_cost_per_mw": 10, "variable_cost_per_mwh": 1}
    tailrace.write_case(make_case({"A": [60, 100]}, [gas], value_of_lost_load=50), "case")
    return pytest.approx(1160)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("form", ["{}.py", "{}/__init__.py"])
def test_importing_names_the_file(folder, name, form):
    write(form.format(name))
    error = python("-c", "import tailrace").stderr
    assert error.count("Traceback") == 1
    shown = folder / form.format(name).removesuffix("/__init__.py")
    assert error.splitlines()[-1].startswith(f"ImportError: {shown}: this has the name of Tailrace's package")
    assert error.endswith(f"Rename it, to my_{shown.name} for example.\n")


def test_a_file_beside_the_script_is_named_and_so_is_the_script_itself(folder):
    write("code/networks.py")
    write("code/planner.py", "print('started')\nimport tailrace\n")
    done = python("code/planner.py")
    assert done.stdout == "started\n"
    assert all(f"{folder / 'code' / name}: this" in done.stderr for name in ("networks.py", "planner.py"))


def test_a_module_that_the_user_has_imported_already_is_named(folder):
    write("scenarios.py", "")
    code = "import scenarios, sys; del sys.path[0]; import tailrace"
    assert f"ImportError: {folder / 'scenarios.py'}: " in python("-c", code).stderr


@pytest.mark.parametrize("start", [("-m", "tailrace"), ("-mtailrace",), ("../bin/tailrace",)])
def test_the_command_line_gives_no_traceback(folder, start):
    write("scenarios.py")
    write("../bin/tailrace", COMMAND)
    done = python(*start, "check", "tutorial", "--json", path=os.pathsep.join([".", ROOT]))
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and line.startswith(f"Error: {folder / 'scenarios.py'}: ")
    assert json.loads(done.stdout)["faults"][0]["file"] == str(folder / "scenarios.py")


@pytest.mark.slow
def test_the_installed_command_and_its_workers_work_among_such_files():
    cost = write_case()
    for name in NAMES:
        write(f"{name}.py")
    write("../bin/tailrace", COMMAND)
    done = python("../bin/tailrace", "plan", "case", "--workers", "1", "--json")
    assert json.loads(done.stdout)["cost"] == cost


@pytest.mark.slow
def test_folders_of_data_are_no_clash_even_in_an_editable_install():
    cost = write_case()
    for name in NAMES:
        write(f"{name}/notes.txt")
    write("run.py", EDITABLE + "import tailrace\nprint(tailrace.plan('case', workers=1).cost)\n")
    assert float(python("run.py", path="").stdout) == cost


def test_a_later_change_of_folder_brings_in_no_file():
    write("other/networks.py")
    code = "import os, tailrace; os.chdir('other'); print(tailrace.InputError.__name__)"
    assert python("-c", code).stdout == "InputError\n"


@pytest.mark.slow
def test_a_later_change_of_folder_brings_no_file_to_the_workers():
    cost = write_case()
    write("other/planner.py")
    code = "import os, tailrace; os.chdir('other'); print(tailrace.plan('../case', workers=1).cost)"
    assert float(python("-c", code).stdout) == cost
