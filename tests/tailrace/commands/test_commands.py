import errno
import json
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr
from builders import make_case
from pytest import approx

import planner
import tailrace
from planner.execution.tasks import OutOfTime
from scenarios import session
from tailrace.cli import run

HERE = ("--workers", "0")


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in a scratch folder that holds `case`, whose best plan is 100 MW at $1,160."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    gas = {"generator": "[bold]001", "annual_cost_per_mw": 10, "variable_cost_per_mwh": 1}
    tailrace.write_case(make_case({"NA": [60, 100]}, [gas], value_of_lost_load=50, name="[/red]"), "case")

    def command(*arguments, status=0):
        code = run([str(each) for each in arguments])
        out, err = capfd.readouterr()
        assert code == status, err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out + err

    return command


def write_plan(mw):
    with open("small.csv", "w") as file:
        file.write(f"kind,name,year,capacity_mw\ngenerator,[bold]001,2025,{mw}\n")


def test_help_imports_nothing_heavy():
    code = "import sys; from tailrace.cli import run; run(['--help']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"regret", "plan", "evaluate", "check", "new", "import"} <= set(printed.split())
    assert not {"numpy", "pandas", "distributed", "pydantic"} & set(printed.split())


def test_new_then_check(cli):
    cli("new", "mine")
    assert "is a valid case" in cli("check", "mine")
    assert cli("check", "case", "--json")["peak_load_mw"] == {"2025": 100}
    assert "not empty" in cli("new", "mine", status=2)


@pytest.mark.slow
def test_a_plan_written_out_costs_the_same(cli):
    planned = cli("plan", "case", "--out", "out", "--json", *HERE)
    assert (planned["cost"], planned["lower_bound"], sum(planned["costs"].values())) == approx([1160] * 3)
    assert planned["gap"] <= 0.001 and planned["seconds"] > 0
    assert cli("evaluate", "case", "out/plan.csv", "--json", *HERE)["cost"] == approx(1160)
    energy = pd.read_csv("out/energy.csv").set_index("quantity")["energy_mwh"]
    assert energy.to_dict() == {"dispatch": 160, "curtailment": 0, "load": 160, "unserved": 0}
    assert cli("plan", "case", "--json", *HERE)["tasks"]["computed"] == 0
    assert cli("plan", "case", "--json", "--no-store", *HERE)["tasks"]["reused"] == 0


@pytest.mark.slow
def test_a_plan_that_is_too_small_is_costed_and_read_back_whole(cli):
    write_plan(80)
    text = cli("evaluate", "case", "small.csv", *HERE)
    assert all(words in text for words in ("[/red]", "$1,940", "20.0 MWh", "NA: load"))
    result = tailrace.evaluate("case", "small.csv", workers=0, out="out")
    loaded = tailrace.load_result("out")
    xr.testing.assert_identical(loaded.dataset, result.dataset)
    pd.testing.assert_frame_equal(loaded.shortfalls, result.shortfalls)
    pd.testing.assert_frame_equal(loaded.plan.to_frame(), result.plan.to_frame())
    for name in ("status", "cost", "lower_bound", "costs", "totals", "seconds", "warnings", "timings"):
        assert getattr(loaded, name) == getattr(result, name)


@pytest.mark.slow
def test_regret_on_the_published_example(cli, shared):
    specs = ["head:flow", "zero-travel", "run-of-river"]
    flags = [word for spec in specs for word in ("--reduce", spec)]
    case = shared / "design/examples/two-nodes"
    report = cli("regret", case, *flags, "--json", "--out", "out", *HERE)
    best, rows = report["reference"]["cost"], report["reductions"]
    assert best == approx(7_092_781.49, abs=0.01)
    assert [row["name"] for row in rows] == specs
    assert [row["reduced_cost"] for row in rows] == approx(
        [7_230_562.93, 7_087_028.48, 7_121_868.17], abs=0.01
    )
    for row in rows:
        assert 0 <= row["regret_low"] <= row["regret"] == approx(row["cost"] / best - 1)
        assert row["regret"] <= row["regret_high"] and row["seconds"] > 0
        assert row["objective_error"] == approx(row["reduced_cost"] / best - 1)
    loaded = tailrace.load_result("out")
    assert loaded.to_frame()["regret"].tolist() == [row["regret"] for row in rows]
    assert tailrace.evaluate(case, loaded.reductions[0].reduced, workers=0).cost == approx(rows[0]["cost"])
    assert cli("plan", case, "--reduce", specs[0], "--json", *HERE)["cost"] == rows[0]["reduced_cost"]

    first_year = cli("evaluate", case, "out", "--years", 1, "--json", *HERE)["costs"]
    assert first_year["generation_capacity"] == approx(pd.read_csv("out/costs.csv")["generation_capacity"][0])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plan", "nowhere"], "nowhere"),
        (["plan", "case", "--gap", "2"], "--gap"),
        (["plan", "case", "--years", "2"], "from 1 to 1"),
        (["plan", "case", "--memory", "0.001"], "1 MB is available"),
        (["plan", "case", "--reduce", "zero-travel", "--reduce", "head:flow"], "zero-travel+head:flow"),
        (["plan", "case", "--store", "small.csv"], "is a file"),
        (["plan", "case", "--scheduler", "tcp://127.0.0.1:1"], "cannot be used with --scheduler"),
        (["regret", "case"], "no reduction"),
        (["regret", "nowhere", "--reduce", "zero-travle"], "zero-travel"),
        (["evaluate", "case", "small.csv"], "small.csv, row 2, column capacity_mw"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(cli, tmp_path, store, arguments, words):
    write_plan("lots")
    assert words in cli(*arguments, "--out", "deep/out", *HERE, status=2)
    assert words in cli(*arguments, "--json", *HERE, status=2)["message"]
    assert {path.name for path in tmp_path.iterdir()} == {"case", "small.csv"}
    assert not any(store.iterdir())


@pytest.mark.slow
def test_an_occupied_folder_is_refused_before_solving(cli, monkeypatch):
    cli("plan", "case", "--out", "out", *HERE)
    cli("evaluate", "case", "out", "--out", "out", "--overwrite", *HERE)
    monkeypatch.setattr(planner, "solve", pytest.fail)
    assert "--overwrite" in cli("plan", "case", "--out", "out", *HERE, status=2)
    assert "not results" in cli("plan", "case", "--out", "case", "--overwrite", *HERE, status=2)


@pytest.mark.slow
def test_a_full_disk_keeps_the_old_results_and_still_prints_the_new(cli, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_plan(80)
    cli("plan", "case", "--out", "out", *HERE)
    monkeypatch.setattr(xr.Dataset, "to_netcdf", full)
    text = cli("evaluate", "case", "small.csv", "--out", "out", "--overwrite", *HERE, status=1)
    assert "$1,940" in text and "out: the disk is full" in text
    assert tailrace.load_result("out").cost == approx(1160)
    assert {path.name for path in tmp_path.iterdir()} == {"case", "small.csv", "out"}


@pytest.mark.slow
def test_a_time_limit_before_any_answer_is_reported_as_that(cli):
    limit = ("--time-limit", "1e-6", *HERE)
    report = cli("regret", "case", "--reduce", "zero-travel", "--json", "--out", "out", *limit, status=1)
    assert (report["status"], report["reference"]["cost"]) == ("time_limit", None)
    assert tailrace.load_result("out").reductions[0].regret is None
    assert "NOT FINISHED (time limit)" in cli("regret", "case", "--reduce", "zero-travel", *limit, status=1)
    assert "NOT FINISHED (time limit)" in cli("plan", "case", *limit, status=1)


@pytest.mark.slow
def test_a_time_limit_in_mid_solve_saves_the_best_plan_so_far(cli, monkeypatch):
    seen, in_process = [], session.in_process

    def until_a_cost_is_known(tasks, deadline):
        if any(progress.upper is not None for progress in seen):
            raise OutOfTime
        return in_process(tasks, deadline)

    best = cli("plan", "tutorial", "--years", 2, "--json", *HERE)["cost"]
    monkeypatch.setattr(session, "in_process", until_a_cost_is_known)
    monkeypatch.setattr(
        "tailrace.console.progress.Display.progress", lambda _, label, progress: seen.append(progress)
    )
    flags = ("--method", "blocks", "--gap", "0", "--time-limit", "1000", "--out", "out", "--json", *HERE)
    stopped = cli("plan", "tutorial", "--years", 2, *flags, status=1)
    assert stopped["status"] == "time_limit"
    assert 0 < stopped["lower_bound"] <= best * (1 + 1e-9) and best <= stopped["cost"] * (1 + 1e-9)
    assert tailrace.load_result("out").plan is not None


def test_damaged_or_later_results_are_refused(cli, tmp_path):
    cli("plan", "case", "--out", "out", *HERE)
    (tmp_path / "out/exact.npz").write_bytes(b"")
    with pytest.raises(tailrace.InputError, match="damaged"):
        tailrace.load_result("out")
    (tmp_path / "out/run.json").write_text('{"format": 2}')
    with pytest.raises(tailrace.InputError, match="later version"):
        tailrace.load_result("out")


@pytest.mark.slow
def test_a_local_optimum_is_a_finished_run_that_says_so(cli):
    # The dam gives a (1 + 0.01 (40 - a)) + (40 - a) MWh, at most 44, and gas the rest at $10.
    gas = {"initial_mw": 100, "variable_cost_per_mwh": 10}
    river = {"dams": [{"max_storage": 100}], "production": [{"flow": 1, "flow_storage": 0.01}]}
    case = make_case({"A": [100, 100]}, [gas], inflow={"d0": [40, 0]}, production_form="quadratic", **river)
    tailrace.write_case(case, "river")
    report = cli("regret", "river", "--reduce", "head:flow", "--gap", "1e-5", "--json", *HERE)
    reference, (row,) = report["reference"], report["reductions"]
    assert (report["status"], reference["lower_bound"], row["regret_high"]) == ("local", None, None)
    assert (reference["cost"], row["cost"]) == approx([1560, 1560], rel=2e-5)
    printed = cli("plan", "river", "--gap", "1e-5", *HERE)
    assert "The optimum is local" in printed and "NOT FINISHED" not in printed
