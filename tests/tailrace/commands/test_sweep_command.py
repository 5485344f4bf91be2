"""Sweeps of a case small enough to cost by hand.

One generator costs $10 a MW and $1 a MWh, lost load costs $50 a MWh, and the load is 60 and then 100 MW.
The best plan meets the peak: 100 MW at $1,160. With 1.5 times the load it is 150 MW at $1,740.
"""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from builders import make_case
from pytest import approx
from toy_tasks import until

import planner
import tailrace
from scenarios.studies.futures import Outcome, least_worst
from tailrace import format_result
from tailrace.cli import run
from tailrace.workflows.sweep import sweep

GAS = {"generator": "gas", "annual_cost_per_mw": 10, "variable_cost_per_mwh": 1, "emissions_t_per_mwh": 0.5}
CASE = make_case({"A": [60, 100]}, [GAS], value_of_lost_load=50)
HIGH = {"name": "=High/../load", "changes": {"series": "load", "scale": 1.5}}
LOW = {"name": "low", "changes": {"series": "load", "scale": 0.5}}


def swept(*scenarios, case=CASE, reduce=None, **keys):
    return sweep({"scenarios": list(scenarios), **keys}, case, reduce, workers=0, quiet=True)


def cells(report, figure):
    return {(cell.plan, cell.future): getattr(cell, figure) for cell in report.futures}


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs `sweep` on a study that lies, with its case, in a folder other than the working one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    tailrace.write_case(CASE, "work/case")

    def command(study, *arguments, status=0):
        Path("work/s.yaml").write_text(yaml.safe_dump({"case": "case", **study}))
        code = run(["sweep", "work/s.yaml", "--workers", "0", *arguments])
        out, err = capfd.readouterr()
        assert code == status, err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out + err

    return command


@pytest.mark.slow
def test_the_tables_of_a_sweep(cli, capfd):
    said = cli({"scenarios": [HIGH, LOW], "reduce": "hours:2"}, "--out", "out")
    high = HIGH["name"]
    said = " ".join(said.split())
    assert f"The plan of base has the least worst regret: 112.1%, in {high}." in said  # 3690 against 1740
    assert f"The plan of {high} has the least worst regret: $1.00 k, in low." in said
    table = pd.read_parquet("out/results.parquet")
    written = pd.read_csv("out/results.csv")
    assert written["value"].tolist() == approx(table["value"].tolist(), nan_ok=True)
    assert f"'{high}" in set(written["scenario"])

    figures = table.query("scenario == 'base'").groupby(["reduction", "quantity"])["value"].sum()
    # The mean load gives a plan of 80 MW at $960, which really costs 800 + 140 + 20 × 50.
    full = {"total_cost": 1160, "cost": 1160, "capacity": 100, "energy": 160, "emissions": 80, "regret": 0}
    reduced = {
        "total_cost": 1940,
        "reduced_cost": 960,
        "capacity": 80,
        "lost_load": 20,
        "total_emissions": 70,
    }
    assert figures["full"][list(full)].to_dict() == approx(full)
    assert figures["hours:2"][list(reduced)].to_dict() == approx(reduced)
    assert figures["hours:2", "regret"] == approx(780 / 1160)

    futures = pd.read_csv("out/futures.csv").pivot(index="plan", columns="future", values="cost")
    order = ["low", "base", f"'{high}"]
    costs = [[580, 3600, 7600], [1080, 1160, 3690], [1580, 1660, 1740]]
    assert futures.loc[order, order].to_numpy().tolist() == [approx(row) for row in costs]

    record = json.loads(Path("out/run.json").read_text())
    assert (record["format"], record["command"], record["sweep"]["least_worst"]["plan"]) == (
        1,
        "sweep",
        "base",
    )
    plan = record["sweep"]["runs"][1]["plan"]
    assert tailrace.evaluate(CASE, Path("out", plan), workers=0).cost == approx(1940)
    assert {path.parent for path in Path("out").rglob("*-*.csv")} == {Path("out/plans")}


@pytest.mark.slow
def test_only_what_is_new_is_solved(cli, monkeypatch):
    def computed(*scenarios):
        return cli({"scenarios": list(scenarios), "futures": False}, "--json")["tasks"]["computed"]

    tailrace.plan("work/case", workers=0, quiet=True)
    one = computed(HIGH)
    assert one > 0
    assert computed(LOW, HIGH | {"name": "renamed"}) == one
    assert computed(HIGH, LOW) == 0


@pytest.mark.slow
def test_a_dry_run_solves_and_writes_nothing(cli, store):
    study = {"scenarios": [HIGH, LOW], "reduce": ["hours:2"]}
    found = cli(study, "--dry-run", "--json", "--out", "out")
    assert found["status"] == "checked" and len(found["runs"]) == 6
    assert "Runs: 6." in cli(study, "--dry-run")
    assert str(sweep("work/s.yaml", dry_run=True)).split()[-2:] == ["low", "hours:2"]
    assert not Path("out").exists() and not list(store.iterdir())


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"case": "west"}, "there is no case at work/west"),
        ({"years": 2}, "`years`: 2 is outside"),
        ({"reduce": "dais:3"}, "Did you mean 'days'?"),
        ({"full_model": False}, "nothing to solve"),
        ({"scenarios": [HIGH, LOW], "run": f"low + {HIGH['name']}"}, "both change the load of 'A'"),
    ],
)
def test_bad_input_stops_all_before_any_solve(cli, store, keys, said):
    [fault] = cli({"scenarios": [LOW]} | keys, "--json", "--out", "out", status=2)["faults"]
    assert fault["file"] == "work/s.yaml" and fault["row"] and said in f"{fault['problem']} {fault['fix']}"
    assert not Path("out").exists() and not list(store.iterdir())


@pytest.mark.slow
def test_a_failed_run_does_not_stop_the_others(cli, monkeypatch):
    solve = planner.solve

    def failing(case, plan, *arguments, **keywords):
        if case.load["A"].max() == 50 and plan is None:
            raise ZeroDivisionError("by a plug-in, say")
        return solve(case, plan, *arguments, **keywords)

    monkeypatch.setattr(planner, "solve", failing)
    found = cli({"scenarios": [LOW, HIGH]}, "--json", "--out", "out", status=1)
    assert [(each["status"], each["cost"]) for each in found["runs"]] == [
        ("optimal", approx(1160)),
        ("failed", None),
        ("optimal", approx(1740)),
    ]
    assert found["status"] == "failed" and not found["least_worst"]["proven"]
    in_low = [cell for cell in found["futures"] if cell["future"] == "low"]
    assert all(cell["status"] == "failed" and cell["regret_high"] is None for cell in in_low)
    assert "by a plug-in" in pd.read_csv("out/runs.csv")["message"][1]
    assert "! Not finished, low, full: ZeroDivisionError" in cli({"scenarios": [LOW, HIGH]}, status=1)


@pytest.mark.slow
def test_a_plan_is_fitted_to_each_future_and_says_so():
    sun = {"generator": "sun", "node": "A", "annual_cost_per_mw": 4, "max_mw": 30, "initial_mw": 5}
    report = swept(
        {"name": "sun", "changes": {"table": "generators", "add": sun}},
        {"name": "cap", "changes": {"table": "generators", "set": {"max_mw": 99.7}}},
    )
    costs, said = cells(report, "cost"), cells(report, "adjustments")
    assert costs["sun", "sun"] == approx(700 + 120 + 100)
    assert costs["sun", "base"] == approx(700 + 130 + 30 * 50)
    assert said["sun", "base"] == "Left out, as this future lacks them: generator 'sun' 30 MW."
    assert costs["base", "sun"] == approx(1000 + 20 + 150)
    assert said["base", "sun"] == "Not in the plan, so held at their initial size: generator 'sun' 5 MW."
    assert costs["base", "cap"] == approx(997 + 159.7 + 0.3 * 50)
    assert said["base", "cap"] == "Moved to keep this future's limits, by up to: generator 'gas' 0.3 MW."
    assert not cells(report, "adjusted")["cap", "base"]
    for cell in report.futures:
        true = cell.cost / report.run(cell.future).result.cost - 1
        assert cell.regret_low - 1e-9 <= true <= cell.regret_high + 1e-9


def test_a_fitted_plan_keeps_limits_across_years():
    case = make_case({"A": [[10], [40], [40]]}, [GAS | {"initial_mw": 10}], years=3, value_of_lost_load=50)
    report = swept({"name": "slow", "changes": {"table": "generators", "set": {"max_growth": 1}}}, case=case)
    # 10, 40, 40 is 10 MW from 20, 40, 40, and 20 MW from 10, 20, 40. Retiring nothing, it costs 1000 + 90.
    assert cells(report, "cost")["base", "slow"] == approx(1090)
    assert cells(report, "adjusted_mw")["base", "slow"] == approx(10)


@pytest.mark.slow
def test_a_scenario_adds_a_battery_and_a_carbon_cap():
    battery = {"storage": "cell", "node": "A", "annual_cost_per_mw": 2, "annual_cost_per_mwh": 1}
    clean = {"generator": "clean", "node": "A", "variable_cost_per_mwh": 7, "initial_mw": 100}
    report = swept(
        {"name": "battery", "changes": {"table": "storage", "add": battery}},
        {
            "name": "cap",
            "changes": [
                {"table": "carbon_caps", "add": {"cap": "all", "max_t": {2025: 50}}},
                {"table": "generators", "add": clean},
            ],
        },
        futures=["base", "battery"],
    )
    table = report.to_frame().set_index(["scenario", "quantity", "name"])["value"].sort_index()
    # The battery moves 20 MWh, so 80 MW of gas will do.
    assert report.run("battery").result.cost == approx(800 + 160 + 20 * 3)
    for quantity in ("capacity", "energy_capacity", "energy", "charge"):
        assert table["battery", quantity, "storage"] == approx(20)
    assert cells(report, "cost")["battery", "base"] == approx(800 + 140 + 20 * 50)
    assert "storage_energy 'cell' 20 MWh" in cells(report, "adjustments")["battery", "base"]
    assert cells(report, "cost")["base", "battery"] == approx(1160)
    # A MW of gas that runs in both hours saves $12 for $10 and gives off 1 t. The cap allows 50 of them.
    assert report.run("cap").result.cost == approx(500 + 100 + 60 * 7)
    assert (table["cap", "emissions", "gas"], table["cap", "shadow_price", "all"]) == approx((50, 2))


def test_the_heading_gives_the_horizon_that_periods_stand_for():
    case = make_case({"A": [60, 100]}, [GAS], years=4, periods=[2025, 2027])
    report = sweep({"scenarios": [LOW]}, case, dry_run=True)
    assert "2025 to 2028, modelled in 2025, 2027." in format_result(report)


def test_reduced_models_alone():
    report = swept(HIGH, reduce="hours:2", full_model=False)
    rows = report.runs_frame()
    assert rows["reduced_cost"].tolist() == approx([960, 1440]) and rows["cost"].isna().all()
    assert set(report.to_frame()["model"]) == {"reduced"} and not report.futures


def test_the_choice_is_proven_only_if_the_intervals_are_apart():
    def choice(*intervals):
        blank = dict.fromkeys(Outcome.__dataclass_fields__)
        outcomes = [
            Outcome(**blank | {"plan": name, "regret_low": low, "regret": mid, "regret_high": high})
            for name, (low, mid, high) in zip("abc", intervals, strict=True)
        ]
        found = least_worst(outcomes, {"a": "1", "b": "2", "c": "1"}, "regret")
        return found.plan, found.proven, found.rivals, found.same_plan

    assert choice((1, 2, 3), (3.5, 4, 5), (1, 2, 3)) == ("a", True, (), ("c",))
    assert choice((1, 2, 3), (2.5, 4, 5), (1, 2, 3)) == ("a", False, ("b",), ("c",))
    assert choice((1, 2, 3), (None, None, None), (1, 2, 3)) == ("a", False, ("b",), ("c",))


@pytest.mark.slow
def test_an_example_is_copied_and_run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert run(["new", "mine", "--from", "tutorial-study"]) == 0
    assert run(["new", "mine", "--from", "tutorial-study"]) == 2
    assert list(sweep("mine", dry_run=True, years=1).cases) == [
        "base",
        "dry",
        "fast growth",
        "fast growth + dry",
    ]


@pytest.mark.slow
def test_a_killed_sweep_goes_on_to_the_same_answer(store, tmp_path):
    tailrace.write_case(CASE, tmp_path / "case")
    study = tmp_path / "s.yaml"
    study.write_text(yaml.safe_dump({"case": "case", "scenarios": [HIGH, LOW]}))
    command = [sys.executable, "-m", "tailrace", "sweep", study, "--workers", "1", "--out", tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            until(lambda: len(list(store.rglob("*.npz"))) >= 3)
        finally:
            process.kill()
    assert process.returncode == -signal.SIGKILL and not (tmp_path / "out").exists()
    resumed = sweep(study, workers=2, out=tmp_path / "out", quiet=True)
    tasks = json.loads((tmp_path / "out/run.json").read_text())["tasks"]
    assert tasks["reused"] >= 3 and tasks["computed"] > 0
    untroubled = sweep(study, workers=0, store=False, quiet=True)
    pd.testing.assert_frame_equal(resumed.to_frame(), untroubled.to_frame(), check_exact=True)
    assert resumed.futures == untroubled.futures
