import json
import sys
from types import SimpleNamespace

import pytest

from networks import read_case, write_case
from planner import Options, solve
from scripts.benchmarks import batteries, driver, speed
from scripts.benchmarks.bench import Bench
from scripts.benchmarks.cases import first_days
from scripts.benchmarks.measure import measure
from scripts.benchmarks.speed_page import tables
from scripts.benchmarks.tasks import overhead, projected
from scripts.common import DOCS, marks

START = marks("benchmark")[0]
MACHINE = {"processor": "abacus", "cores": 2, "memory_gb": 8, "system": "Linux", "versions": {}}


def batch(solve, **seconds):
    tasks = [{"key": key, "seconds": each, "solver_seconds": 0.9 * each} for key, each in seconds.items()]
    return {"solve": solve, "tasks": tasks}


def run(seconds, gb=1.0, **more):
    trace = {"client_cpu_seconds": 5, "batches": [batch("full model", a=50, b=50)]}
    usual = {"exit": 0, "stopped": None, "output": {}, "plan_sha256": "a", "trace": trace, "machine": MACHINE}
    return usual | {"seconds": seconds, "peak_gb": gb, "cpu_seconds": 120, "other_cpu_seconds": 0} | more


def cell(results, row):
    line = next(line for line in tables(results)["benchmark"].splitlines() if line.startswith(f"| `{row}`"))
    return line.split("|")[3].strip()


@pytest.mark.parametrize(
    ("plan", "text"),
    [
        (run(900, 4, output={"gap": 0.0004}), "15.0 min, 4.0 GB, gap 0.040%"),
        (run(9, exit=1, output={"gap": 0.02}), "**failed**: exit status 1 after 9.0 s at a gap of 2.000%"),
    ],
)
def test_a_row_shows_its_time_memory_and_gap_or_its_failure(plan, text):
    assert cell({"plan": plan}, "plan") == text
    assert ("Building" in tables({"plan": plan})["scaling"]) == (not plan["exit"])


def test_ratios():
    results = {"plan": run(600, 3), "two-years": run(60, 1), "one-worker": run(1080, plan_sha256="b")}
    results["highs"] = run(10, peer=run(150, exit=-9, stopped="time", other_cpu_seconds=60))
    results["pypsa"] = run(10, 2, peer=run(120, 1))
    texts = tables(results)
    assert "10.0 times the time of 2, and 3.00 times the memory" in texts["scaling"]
    assert "1.80 times as fast as one, and give a different plan" in texts["scaling"]
    assert "up to 0.4 of its cores" in texts["setting"]
    assert cell(results, "highs").startswith("at least 15.0 times")
    assert cell(results, "pypsa") == "12.0 times as fast: 10 s, 2.0 GB against 2.0 min, 1.0 GB"
    assert cell(results, "full") == "not measured"


def test_the_page_has_a_place_for_each_table_and_a_line_for_each_row():
    page = (DOCS / "performance.md").read_text("utf-8")
    texts = tables({})
    assert all(mark in page for name in (*texts, batteries.ROW) for mark in marks(name))
    assert all(line.removesuffix("not measured |") in page for line in texts["benchmark"].splitlines())


def test_batteries_are_a_ratio_and_leave_the_other_tables_alone():
    output = {"gap": 0, "shadow_prices": [{"name": "West", "price": 5}]}
    found = run(290, output=output, without=run(100), last_year={"storage": 1, "storage_energy": 4})
    [(mark, text)] = tables({batteries.ROW: found}).items()
    assert mark == batteries.ROW and "2.90 times as long and 1.00 times the CPU time" in text


@pytest.mark.parametrize("more", [{"peer": run(12, exit=1)}, {"peer": run(12), "disagreement": "costs"}])
def test_a_peer_that_crashes_or_disagrees_gives_no_ratio(more):
    assert cell({"highs": run(1, **more)}, "highs").startswith("not compar")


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
    found = speed.ROWS["highs"](bench)
    assert tried == [settings, {"solver": "hipo", "threads": 1, "presolve": "off"}]
    assert (found["peer"]["seconds"], "second try" in found["note"]) == (150, True)


def test_overhead_is_all_work_outside_solvers():
    assert overhead(run(60)) == pytest.approx(1 - 90 / 120)


@pytest.mark.parametrize(("cores", "seconds"), [(1, 1 + 10 + 10 + 3 + 2 + 4), (40, 1 + 10 + 3 + 4)])
def test_replay_shares_tasks_and_makes_costings_wait(cores, seconds):
    batches = [batch("reference", a=10, b=10), batch("reference", c=3), batch("days:1", d=2)]
    batches += [batch("cost of days:1", a=10), batch("cost of days:1", e=4)]
    assert projected({"client_cpu_seconds": 1, "batches": batches}, cores) == seconds


@pytest.mark.slow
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
    monkeypatch.setitem(speed.ROWS, "days", lambda _: calls.append(1) or run(30 * len(calls)))
    page = tmp_path / "page.md"
    page.write_text(
        "before\n" + "\n".join("\nstale\n".join(marks(name)) for name in tables({})) + "\nafter\n"
    )
    args = ["--work", str(tmp_path), "--docs", str(page), "--only", "days"]
    for more, count in (([], 1), ([], 1), (["--again"], 2), (["--quick"], 3), (["--again", "--table"], 3)):
        assert driver.main(args + more) == 0
        assert len(calls) == count
        text = page.read_text()
        assert f"| {30 * min(count, 2)} s, 1.0 GB |" in text
    assert (
        text.startswith(f"before\n{START}\n|") and text.endswith(":end -->\nafter\n") and "stale" not in text
    )


@pytest.fixture
def trial(tmp_path, monkeypatch):
    """Runs a new suite, which has nothing but its rows."""
    rows = {"a/crash": lambda: 1 / 0, "a/fail": lambda: run(1, exit=3), "b": lambda: run(2, peer=run(5))}
    suite = driver.Suite("trial.md", lambda *_: rows)
    monkeypatch.setitem(sys.modules, "trial_suite", SimpleNamespace(SUITE=suite))
    monkeypatch.setitem(driver.SUITES, "trial", "trial_suite")
    return lambda *args: driver.main(["trial", "--work", str(tmp_path), "--docs", str(tmp_path), *args])


def test_a_new_suite_is_saved_and_tabled_and_a_failed_row_stops_no_other(trial, tmp_path):
    assert trial() == 1
    assert json.loads((tmp_path / "trial.json").read_text()).keys() == {"a/fail", "b"}
    assert "| `b` |  | 2.5 times as fast" in (tmp_path / "trial.md").read_text()


@pytest.mark.parametrize(
    ("args", "rows"),
    [
        ("b a/*", "b a/crash a/fail"),
        ("--only b,a/fail", "b a/fail"),
        ("--rows b ?/f*", "b a/fail"),
        ("--rows", ""),
    ],
)
def test_rows_are_chosen_in_the_order_given(trial, capsys, args, rows):
    assert trial("--list", *args.split()) == 0
    assert capsys.readouterr().out.split() == rows.split()


@pytest.mark.parametrize("args", ["c", "--only b,c", "--data nowhere"])
def test_bad_flags_write_nothing(trial, tmp_path, args):
    with pytest.raises(SystemExit, match="2"):
        trial(*args.split())
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_of_rows_is_named_and_kept(trial, tmp_path, capsys):
    (tmp_path / "trial.json").write_text("{")
    assert trial("b") == 2
    assert "trial.json is damaged" in capsys.readouterr().err
    assert (tmp_path / "trial.json").read_text() == "{"


@pytest.mark.slow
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
    assert "| `run-of-river` |" in tables(json.loads((tmp_path / "results.json").read_text()))["regrets"]


def test_highs_gets_the_same_lp():
    from scripts.benchmarks.highs_peer import Whole

    case = first_days(read_case("western-demo"), 2, 1)
    peer = Whole(case).solve({"solver": "ipx", "run_crossover": "off", "ipm_optimality_tolerance": 1e-8})
    assert peer["cost"] == pytest.approx(solve(case, options=Options(gap=1e-7)).cost, rel=1e-6)


@pytest.mark.slow
def test_pypsa_gets_the_same_model():
    pytest.importorskip("pypsa")
    from scripts.benchmarks.pypsa_peer import nearest, slice_costs

    costs = slice_costs(nearest(read_case("western-demo")))
    assert costs["pypsa"] == pytest.approx(costs["tailrace"], rel=1e-6)
