import json
import sys

import pytest

from networks import read_case, write_case
from planner import Options, solve
from scripts.benchmarks import __main__ as driver
from scripts.benchmarks import batteries
from scripts.benchmarks.bench import Bench
from scripts.benchmarks.cases import first_days
from scripts.benchmarks.measure import measure
from scripts.benchmarks.table import END, START, report
from scripts.benchmarks.tasks import overhead, projected

MACHINE = {"processor": "abacus", "cores": 2, "memory_gb": 8, "system": "Linux", "versions": {}}


def batch(solve, **seconds):
    tasks = [{"key": key, "seconds": each, "solver_seconds": 0.9 * each} for key, each in seconds.items()]
    return {"solve": solve, "tasks": tasks}


def run(seconds, gb=1.0, **more):
    trace = {"client_cpu_seconds": 5, "batches": [batch("full model", a=50, b=50)]}
    usual = {"exit": 0, "stopped": None, "output": {}, "plan_sha256": "a", "trace": trace, "machine": MACHINE}
    return usual | {"seconds": seconds, "peak_gb": gb, "cpu_seconds": 120, "other_cpu_seconds": 0} | more


def cells(results, work):
    line = next(line for line in report(results).splitlines() if line.startswith(f"| {work}"))
    return [cell.strip() for cell in line.split("|")[3:5]]


@pytest.mark.parametrize(
    ("plan", "verdict"),
    [
        (run(900, 4), "met"),
        (run(901), "**missed**"),
        (run(9, 4.1), "**missed**"),
        (run(9, exit=1), "**failed**"),
    ],
)
def test_a_target_is_met_only_in_time_and_memory(plan, verdict):
    assert cells({"plan": plan}, "Small case, `plan --gap 0.0005`")[1] == verdict


def test_ratios():
    results = {"plan": run(600, 3), "two-years": run(60, 1), "one-worker": run(1080, plan_sha256="b")}
    results["highs"] = run(10, peer=run(150, exit=-9, stopped="time"))
    results["pypsa"] = run(10, 2, peer=run(120, 1))
    text, verdict = cells(results, "20 years")
    assert text.startswith("10.0 times the time and 3.00 times the memory") and verdict == "**missed**"
    assert cells(results, "Two workers") == [
        "1.80 times (one worker: 18.0 min), with a different plan",
        "met",
    ]
    text, verdict = cells(results, "The first 3")
    assert text.startswith("at least 15.0 times") and verdict == "met"
    assert cells(results, "The nearest")[1] == "**missed**"
    assert cells(results, "Full case, `plan") == ["not measured", ""]


@pytest.mark.parametrize(("seconds", "verdict"), [(290, "2.90 times as long"), (310, "**missed**")])
def test_batteries_are_judged_as_a_ratio(seconds, verdict):
    output, held = (
        {"gap": 0, "shadow_prices": [{"name": "West", "price": 5}]},
        {"storage": 1, "storage_energy": 4},
    )
    text = batteries.report(run(seconds, output=output, without=run(100, output=output), last_year=held))
    assert verdict in text
    assert ("missed" in text) == (seconds > 300)


def test_a_peer_that_crashes_is_no_win():
    assert cells({"highs": run(1, peer=run(12, exit=1))}, "The first 3")[1] != "met"


def test_highs_gets_a_leaner_try_when_it_runs_out_of_memory(tmp_path, monkeypatch):
    bench, tried = Bench(tmp_path), []

    def peer(*args, limit):
        tried.append(json.loads(args[-1]))
        return run(limit, exit=-9, stopped="time") if len(tried) > 1 else run(3, exit=-6)

    settings = {"solver": "hipo", "threads": 2}
    monkeypatch.setattr(bench, "results", lambda: {"highs-settings": {"output": {"settings": settings}}})
    monkeypatch.setattr(bench, "case", str)
    monkeypatch.setattr(bench, "tailrace", lambda *_: run(10) | {"output": {"lower_bound": 1, "cost": 1}})
    monkeypatch.setattr(bench, "python", peer)
    found = driver.ROWS["highs"](bench)
    assert tried == [settings, {"solver": "hipo", "threads": 1, "presolve": "off"}]
    assert (found["peer"]["seconds"], "second try" in found["note"]) == (150, True)


def test_overhead_is_all_work_outside_solvers():
    assert overhead(run(60)) == pytest.approx(1 - 90 / 120)


@pytest.mark.parametrize(("cores", "seconds"), [(1, 1 + 10 + 10 + 3 + 2 + 4), (40, 1 + 10 + 3 + 4)])
def test_replay_shares_tasks_and_makes_costings_wait(cores, seconds):
    batches = [batch("reference", a=10, b=10), batch("reference", c=3), batch("days:1", d=2)]
    batches += [batch("cost of days:1", a=10), batch("cost of days:1", e=4)]
    assert projected({"client_cpu_seconds": 1, "batches": batches}, cores) == seconds


def test_memory_includes_a_child(tmp_path):
    child = "import time; held = b'x' * 200_000_000; time.sleep(1.6); print('{\"a\": 1}')"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}]); sys.exit(3)"
    found = measure([sys.executable, "-c", parent], tmp_path / "run")
    assert (found["exit"], found["output"]) == (3, {"a": 1})
    assert found["peak_gb"] > 0.2


def test_a_run_is_stopped_at_its_limit(tmp_path):
    found = measure([sys.executable, "-c", "import time; time.sleep(600)"], tmp_path / "run", limit=0.1)
    assert found["stopped"] == "time" and found["exit"]


def test_rows_resume_and_only_the_marked_text_changes(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setitem(driver.ROWS, "days", lambda _: calls.append(1) or run(30 * len(calls)))
    page = tmp_path / "page.md"
    page.write_text(f"before\n{START}\nstale\n{END}\nafter\n")
    args = ["--work", str(tmp_path), "--docs", str(page), "--only", "days"]
    for more, count in (([], 1), ([], 1), (["--again"], 2), (["--quick"], 3), (["--again", "--table"], 3)):
        assert driver.main(args + more) == 0
        assert len(calls) == count
        text = page.read_text()
        assert f"| {30 * min(count, 2)} s, 1.0 GB | met |" in text
    assert text.startswith(f"before\n{START}\n|") and text.endswith(f"{END}\nafter\n") and "stale" not in text


def test_a_real_command_is_traced_and_tabled(tmp_path):
    write_case(first_days(read_case("tutorial"), 1, 2), tmp_path / "case")
    bench = Bench(tmp_path)
    bench._warm = True
    found = bench.tailrace("regret", "regret", tmp_path / "case", "--reduce", "run-of-river", "--workers", 0)
    bench.keep("regret", found)
    assert found["exit"] == 0
    assert {"reference", "run-of-river"} <= {each["solve"] for each in found["trace"]["batches"]}
    assert 0 < overhead(found) < 1
    assert not list((tmp_path / "stores").iterdir())
    assert "| `run-of-river` |" in report(json.loads((tmp_path / "results.json").read_text()))


def test_highs_gets_the_same_lp():
    from scripts.benchmarks.highs_peer import Whole

    case = first_days(read_case("western-demo"), 2, 1)
    peer = Whole(case).solve({"solver": "ipx", "run_crossover": "off", "ipm_optimality_tolerance": 1e-8})
    assert peer["cost"] == pytest.approx(solve(case, options=Options(gap=1e-7)).cost, rel=1e-6)


def test_pypsa_gets_the_same_model():
    pytest.importorskip("pypsa")
    from scripts.benchmarks.pypsa_peer import nearest, slice_costs

    costs = slice_costs(nearest(read_case("western-demo")))
    assert costs["pypsa"] == pytest.approx(costs["tailrace"], rel=1e-6)
