"""A run replaces only what Tailrace wrote, and never its own input."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from builders import make_case

import planner
import tailrace
from networks.errors import InputError
from networks.io.files import atomic_folder, check_free
from networks.io.manifest import MANIFEST, holdings
from tailrace.cli import run
from tailrace.results.out_folder import earlier_results

FIRST_FORMAT = Path(__file__).parents[1] / "promises/first_format"
PLAN = ("plan", "case", "--workers", "0", "--out", "res")
RIVER = ("river", "--prices", "river/prices.csv", "--start", "2025-05-14", "--end", "2025-05-15")


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "500")
    gas = {"generator": "gas", "technology": "gas", "annual_cost_per_mw": 10, "variable_cost_per_mwh": 1}
    tailrace.write_case(make_case({"A": [60, 100]}, [gas], value_of_lost_load=50), "case")

    def command(*arguments, status=0):
        code = run([str(each) for each in arguments])
        out, err = capfd.readouterr()
        assert code == status, err
        return out + err

    return command


@pytest.fixture
def refused(cli, monkeypatch):
    """Runs a command that must stop before it solves, with every file as it was."""

    def command(*arguments):
        before = content(Path())
        with monkeypatch.context() as patch:
            patch.setattr(planner, "solve", pytest.fail)
            said = cli(*arguments, status=2)
        assert content(Path()) == before
        return said

    return command


def content(folder):
    return {path.as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def put(name, text="mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize(
    "record", ['{"epochs": 3}', '{"format": 1, "result": {"loss": 0.1}}', '{"format": 1}', "[1]", "not JSON"]
)
def test_another_programs_record_does_not_make_a_folder_ours(refused, record):
    put("res/thesis.docx")
    put("res/run.json", record)
    assert "not results of Tailrace" in refused(*PLAN, "--overwrite")


@pytest.mark.slow
def test_what_the_user_added_stays_and_the_earlier_results_go(cli):
    cli("regret", *PLAN[1:], "--reduce", "copperplate")
    [inner] = Path("res/reductions").iterdir()
    added = ["res/thesis.docx", "res/notes/a/b.txt", f"{inner}/notes.txt", "elsewhere/plan.csv"]
    for name in added:
        put(name)
    Path("res/empty").mkdir()
    Path("res/link").symlink_to("../elsewhere")
    shutil.copytree("case", "res/case")
    cli("plan", "res/case", *PLAN[2:], "--overwrite")
    assert [Path(name).read_text() for name in added] == ["mine"] * 4
    assert Path("res/link").is_symlink() and Path("res/empty").is_dir()
    assert (
        list(content("res/case").values())
        == [Path(name[4:]).read_bytes() for name in content("res/case")]
        != []
    )
    assert not Path("res/regret.csv").exists() and os.listdir(inner) == ["notes.txt"]
    assert tailrace.load_result("res").cost == pytest.approx(100 * 10 + 160)
    assert sorted(os.listdir()) == ["case", "elsewhere", "res"]


@pytest.mark.slow
def test_a_result_that_was_edited_or_whose_name_is_taken_stops_the_run(cli, refused):
    cli(*PLAN)
    for name in ("plan.csv", "run.json", "report.html"):
        path = Path("res", name)
        written = path.read_bytes()
        path.write_bytes(written + b"\n")
        assert name in refused(*PLAN, "--overwrite")
        path.unlink()
        Path("copy").write_bytes(written)
        path.symlink_to("../copy")
        assert name in refused(*PLAN, "--overwrite")
        Path("copy").replace(path)
    put("res/regret.csv")
    assert "regret.csv" in refused("regret", *PLAN[1:], "--reduce", "copperplate", "--overwrite")
    Path("res/regret.csv").unlink()
    cli("report", "res", "--threshold", 0.1)
    Path("res/costs.csv").unlink()
    cli(*PLAN, "--overwrite")


def test_a_folder_whose_visible_files_were_deleted_is_empty(cli):
    cli(*PLAN)
    for path in Path("res").glob("[!.]*"):
        path.unlink()
    put("res/.DS_Store")
    cli(*PLAN)
    assert Path("res/plan.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize("store", ["res/store", "res", "res/deep/store"])
def test_the_store_may_be_in_the_folder_of_results(cli, store):
    assert "from the run store" not in cli(*PLAN, "--store", store)
    assert "from the run store" in cli(*PLAN, "--store", store, "--overwrite")


@pytest.mark.slow
def test_a_plan_that_is_costed_is_never_lost(cli):
    cli("regret", *PLAN[1:], "--reduce", "copperplate")
    [inner] = Path("res/reductions").glob("*/reduced")
    before = content("res")
    for plan, years in ((inner, None), (inner / "plan.csv", None), ("res", 1)):
        with pytest.raises(InputError, match="own input"):
            tailrace.evaluate("case", plan, out="res", overwrite=True, years=years, workers=0)
    assert content("res") == before
    cli("evaluate", "case", "res/plan.csv", *PLAN[2:], "--overwrite")
    assert Path("res/plan.csv").read_bytes() == before["res/plan.csv"]


@pytest.mark.slow
def test_a_rivers_commands_keep_their_inputs(cli, refused):
    cli("new", "river", "--from", "river-tutorial")
    cli("schedule", *RIVER, "--step", 12, "--out", "res")
    again = ("--out", "res", "--overwrite")
    assert "own input" in refused("simulate", "river", "res", *RIVER[1:], *again)
    assert "own input" in refused("schedule", "river", "--prices", "res/price.csv", *again)
    assert "not results" in refused("equivalent", "river", "--out", "river", "--overwrite")

    fitting = ("--prices", "river/prices.csv", "--scenario-hours", 24, "--head", "fixed", "--workers", 0)
    cli("equivalent", "river", *fitting, "--stations", 1, "--out", "small")
    assert "own input" in refused("equivalent", "small", *fitting, "--out", "small", "--overwrite")
    put("small/limits.csv")
    assert "limits.csv" in refused("equivalent", "river", *fitting, "--out", "small", "--overwrite")
    Path("small/limits.csv").unlink()
    cli("simulate", "river", "res", *RIVER[1:], "--out", "true")
    for folder in ("res", "true", "small"):
        assert_known_without_a_manifest(Path(folder))


def assert_known_without_a_manifest(folder):
    for path in folder.rglob(MANIFEST):
        path.unlink()
    held = holdings(folder, earlier_results)
    assert not held.edited and not held.others and len(held.ours) == len(content(folder))


@pytest.mark.slow
def test_sweeps_and_alternatives_are_known_without_a_manifest(cli):
    put("study.yaml", "case: case\nscenarios:\n- name: base\n")
    cli("sweep", "study.yaml", "--workers", 0, "--out", "swept")
    cli("alternatives", *PLAN[1:], "--most", "gas")
    cli("alternatives", *PLAN[1:], "--least", "gas", "--overwrite")
    assert not list(Path("res").glob("*most*"))
    for folder in ("swept", "res"):
        assert_known_without_a_manifest(Path(folder))


@pytest.mark.parametrize("kind", ["regret", "schedule"])
def test_the_first_versions_results_are_replaced_as_safely(cli, refused, kind):
    shutil.copytree(FIRST_FORMAT / kind, "res")
    for name in content("res"):
        os.utime(name, (1e9, 1e9))
    os.utime("res/shortfalls.csv")
    assert "shortfalls.csv" in refused(*PLAN, "--overwrite")
    os.utime("res/shortfalls.csv", (1e9, 1e9))
    if kind == "regret":
        put("res/plan.csv", Path("res/plan.csv").read_text().replace("110.0", "111.0"))
        os.utime("res/plan.csv", (1e9, 1e9))
        assert "plan.csv" in refused(*PLAN, "--overwrite")
        Path("res/plan.csv").unlink()
    put("res/thesis.docx")
    cli(*PLAN, "--overwrite")
    cli(*PLAN[:-1], "fresh")
    assert set(os.listdir("res")) == {"thesis.docx", *os.listdir("fresh")}


@pytest.mark.slow
def test_a_named_file_is_replaced_only_if_it_is_as_we_wrote_it(cli, refused):
    cli(*PLAN)
    put("thesis.html")
    for name in ("thesis.html", "res/run.json", "case/nodes.csv"):
        assert "never replaced" in refused("report", "res", "--out", name, "--overwrite")
    for _ in range(2):
        cli("report", "res", "--out", "page.html", "--overwrite")
        cli("export", "workbook", "case", "--out", "my.xlsx", "--overwrite")
    assert "own input" in refused("export", "workbook", "my.xlsx", "--out", "./my.xlsx", "--overwrite")
    book = openpyxl.load_workbook("my.xlsx")
    book["load"]["B2"] = 70
    book.save("my.xlsx")
    assert "saved since" in refused("export", "workbook", "case", "--out", "my.xlsx", "--overwrite")


def test_a_file_that_comes_during_the_write_is_not_replaced(tmp_path):
    with atomic_folder(tmp_path / "res") as draft:
        put(draft / "a", "old")
    with (
        pytest.raises(InputError, match="name of a result: b"),
        atomic_folder(tmp_path / "res", True) as draft,
    ):
        put(draft / "b", "new")
        put(tmp_path / "res/b")
    assert [(tmp_path / "res" / name).read_text() for name in "ab"] == ["old", "mine"]


WRITER = """
import os, sys
from pathlib import Path
from networks.io.files import atomic_folder

steps = int(sys.argv[2])
def count(event, _):
    global steps
    if event in ("os.rename", "os.remove", "os.rmdir"):
        steps -= 1
        if steps < 0:
            print(flush=True)
            input()
sys.addaudithook(count)
with atomic_folder(sys.argv[1], overwrite=True) as draft:
    (draft / "inner").mkdir()
    for name in ("a", "inner/b"):
        (draft / name).write_text("new")
"""


@pytest.mark.slow
def test_a_write_killed_at_any_step_is_finished_or_undone_and_a_live_one_left_alone(tmp_path):
    """The first two steps are the swap. The rest clear the old folder."""
    light = {"PYTHONPATH": str(tmp_path / "light")}  # the package's __init__ takes seconds to import
    (tmp_path / "light/networks/io").mkdir(parents=True)
    for name in ("io/files", "io/drafts", "io/manifest", "errors", "wording"):
        module = sys.modules[f"networks.{name.replace('/', '.')}"]
        shutil.copy(module.__file__, tmp_path / f"light/networks/{name}.py")
    put(tmp_path / "light/networks/__init__.py", "")
    for step in range(100):
        out = tmp_path / str(step) / "res"
        with atomic_folder(out) as draft:
            for name in ("a", "inner/b"):
                put(draft / name, "old")
        put(out / "inner/thesis")
        command = [sys.executable, "-P", "-c", WRITER, out, str(step)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(command, env=os.environ | light, **pipes) as writer:
            if not writer.stdout.readline():
                break
            during = content(out.parent)
            check_free(out.parent / "other")
            assert content(out.parent) == during
            writer.kill()
        check_free(out, overwrite=True)
        whole = "old" if step < 2 else "new"
        assert [(out / name).read_text() for name in ("a", "inner/b", "inner/thesis")] == [
            whole,
            whole,
            "mine",
        ]
        assert os.listdir(out.parent) == ["res"]
    assert writer.returncode == 0 and step > 5


def test_the_first_versions_leftovers_are_cleared_and_another_machines_wait_a_day(cli):
    shutil.copytree(FIRST_FORMAT / "schedule", ".old.unfinished-0123abcd-res", copy_function=shutil.copyfile)
    put(".unfinished-0123abcd-res/run.json")
    fresh, stale = (f".unfinished-0123abcd.00000000.7-{name}" for name in ("res", "other"))
    for name in (fresh, stale, ".unfinished-thesis"):
        put(name)
    os.utime(stale, (1e9, 1e9))
    assert "earlier results" in cli(*PLAN, status=2)
    assert set(os.listdir()) == {"case", "res", fresh, ".unfinished-thesis"}
