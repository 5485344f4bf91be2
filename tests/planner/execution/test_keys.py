"""A task's key holds what can change its result, and not what cannot."""

import importlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from builders import make_case

from networks import findings
from networks.importers import downloads
from networks.io import case_reader as reader
from networks.io.cells import tables
from planner import Options, solve
from planner.execution import keys, sources
from planner.execution.tasks import InProcess, Task
from planner.formulation import water
from planner.solvers import highs
from reductions.hydro.equivalents import schedules

CASE = make_case({"A": [60, 100]}, [{"annual_cost_per_mw": 10}], years=2)
ROOT = Path(sys.modules["planner"].__file__).parents[1]


class Recording(InProcess):
    def __init__(self):
        self.tasks = []

    def run(self, tasks, *args):
        self.tasks += tasks
        return super().run(tasks, *args)


def tasks_of(case, **options):
    solve(case, options=Options(**options), runner=(runner := Recording()))
    return runner.tasks


def test_words_change_no_key_and_numbers_do():
    renamed = CASE.with_settings(name="other", description="words").replace(notes=("a note",))
    first, same, other = (
        [task.key for task in tasks_of(case)] for case in (CASE, renamed, CASE.replace(load=2 * CASE.load))
    )
    assert first == same
    assert first[-1] != other[-1]


@pytest.mark.parametrize(
    ("library", "solver", "counts"),
    [
        *((name, "auto", True) for name in ("highspy", "piqp", "numba", "scipy")),
        ("gurobipy", "gurobi", True),
        ("gurobipy", "auto", False),
        ("openpyxl", "auto", False),
    ],
)
def test_a_solvers_version_counts_where_it_can_run(library, solver, counts, monkeypatch):
    function = tasks_of(CASE)[-1].function
    before = Task("", function, (solver,)).key
    monkeypatch.setattr(
        keys, "library_version", lambda n: "0" if n == library else sources.library_version(n)
    )
    assert (Task("", function, (solver,)).key != before) == counts


def test_every_module_that_a_task_runs_is_in_its_key():
    battery = {"initial_mw": 5, "duration_hours": 2}
    case = make_case({"A": [60, 100] * 100}, [{"annual_cost_per_mw": 10}], storage=[battery], years=2)
    for task in {task.function: task for task in tasks_of(case, method="blocks")}.values():
        ran = set()
        sys.setprofile(lambda frame, *_, ran=ran: ran.add(frame.f_globals.get("__name__") or ""))
        try:
            task()
        finally:
            sys.setprofile(None)
        modules, _ = sources.reached([(task.function.__module__, task.function.__name__)])
        assert task.function.__module__ in ran
        assert set(filter(sources.is_own, ran)) <= modules


@pytest.mark.slow
def test_edits_change_the_keys_that_they_can_affect_and_line_ends_none(tmp_path):
    for package in sources.OWN:
        shutil.copytree(
            ROOT / package,
            tmp_path / package,
            ignore=lambda at, names: [
                name for name in names if name == "__pycache__" or ("." in name and not name.endswith(".py"))
            ],
        )
    _, build, whole = (task.function for task in tasks_of(CASE, method="whole"))
    roots = [(each.__module__, each.__name__) for each in (build, whole, schedules._schedule)]
    script = (
        f"import json, {sources.__name__} as s;"
        f"print(json.dumps([*(s.code_of(*root)[0] for root in {roots}), s.code_of_all_tasks()]))"
    )
    last = [*(sources.code_of(*root)[0] for root in roots), sources.code_of_all_tasks()]

    def changed_by(*modules):
        for module in modules:
            with (tmp_path / Path(module.__file__).relative_to(ROOT)).open("a") as file:
                file.write("EDITED = True\n")
        run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True)
        before, last[:] = list(last), json.loads(run.stdout)
        return [one != other for one, other in zip(before, last, strict=True)]

    for path in tmp_path.rglob("*.py"):
        path.write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    assert changed_by(downloads, reader, findings, tables) == [False] * 4
    assert changed_by(schedules) == [False, False, True, True]
    assert changed_by(water) == [True, False, True, True]
    assert changed_by(highs) == [False, True, True, True]


def test_a_users_task_is_keyed_by_its_files_and_globals(tmp_path, monkeypatch):
    helper = tmp_path / "my_rates.py"
    helper.write_text("RATE = 1\n")
    (tmp_path / "my_task.py").write_text(
        "import my_rates\nSHARE = 1\ndef work(**_):\n    return {'x': SHARE * my_rates.RATE}\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    mine = importlib.import_module("my_task")
    found = [Task("", mine.work, ()).key for _ in range(2)]
    mine.SHARE = 2
    found.append(Task("", mine.work, ()).key)
    helper.write_text("RATE = 2\n")
    found.append(Task("", mine.work, ()).key)
    assert found[0] == found[1]
    assert len(set(found)) == 3


def test_a_closure_is_never_served_from_the_store():
    one, other = (Task("", lambda x=x, **_: {"x": x}, ()) for x in (1, 2))
    assert one.key != other.key
    assert not one.lasting
