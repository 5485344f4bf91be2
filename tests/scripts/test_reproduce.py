import json
import shutil

import numpy as np
import pytest
from builders import make_case

import tailrace
from networks import read_case, write_case
from planner import Decomposition, Options
from planner.execution.tasks import InProcess
from planner.lp.joint import Joint
from planner.lp.program import Piece
from planner.methods.build import build_programs
from planner.solve_state import SolveState
from scenarios.session import Session
from scripts.common import ROOT
from scripts.study import __main__ as driver
from scripts.study import inputs, records, rows, tables
from scripts.study.page import results_file, write_page
from scripts.study.parts import AUTO, FULL, Design, days, eight_methods, parts
from scripts.study.sheets import best_sheet

DESIGN = Design()
PARTS = parts(DESIGN)
RIVER = ("zero-travel", "zero-travel+run-of-river")


def solved(cost, lower, status="optimal"):
    usual = {"seconds": 1, "costs": {}, "totals": {"lost_load_mwh": 0}}
    return usual | {"status": status, "cost": cost, "lower_bound": lower}


def row(part, spec, cost, lower, reference=(100, 99), status="optimal", **more):
    result = solved(cost, lower, status)
    steps = {"own": result} if spec == FULL else {"own": solved(95, 95), "costed": result}
    place = {"kind": "regret", "case": PARTS[part].system.name, "years": 20, "data": "a", "gap": 0.01}
    stamp = {"finished": "1", "machine": "abacus"}
    bounds = dict(zip(("cost", "lower_bound"), reference, strict=True))
    return place | stamp | steps | {"spec": spec, "reference": bounds} | more


def river(count=2, **more):
    reductions = [row("river", spec, 110, 108, **more) for spec in RIVER[:count]]
    return [row("river", FULL, 100, 99, **more), *reductions]


def cells(text, first):
    line = next(line for line in text.splitlines() if line.startswith(f"| {first} |"))
    return [cell.strip() for cell in line.split("|")[2:-1]]


def test_a_row_stands_beside_the_papers_with_its_interval_horizon_and_gap():
    text = tables.plain(best_sheet(PARTS["river"], river(1)), DESIGN)
    # 110/100 - 1, from 108/100 - 1 to 110/99 - 1, and 95/100 - 1.
    assert cells(text, "`zero-travel`")[:4] == ["0%", "10.0%", "8.000% to 11.1%", "-5.000%"]
    assert cells(text, "`zero-travel`")[-2:] == ["20", "1%"]
    assert cells(text, "`zero-travel+run-of-river`")[:3] == ["0.12%", "not run", ""]


@pytest.mark.parametrize(
    ("done", "shown"), [({2: 2, 5: 2, 20: 1}, 5), ({5: 2, 20: 2}, 20), ({5: 1, 9: 1, 20: 0}, 9)]
)
def test_the_longest_complete_horizon_is_shown(done, shown):
    known = [each for years, count in done.items() for each in river(count, years=years)]
    sheet = best_sheet(PARTS["river"], known)
    assert {each["years"] for each in sheet.sources} == {shown}


def test_rows_share_the_best_plan_and_the_best_bound():
    known = [*river(1), row("river", FULL, 100.5, 99.5, gap=0.02), row("river", RIVER[1], 99.8, 99.6)]
    found = best_sheet(PARTS["river"], known).regrets
    assert found[RIVER[0]].regret == pytest.approx(110 / 99.8 - 1)
    assert found[RIVER[0]].regret_high == pytest.approx(110 / 99.5 - 1)
    assert found[RIVER[1]].regret == 0


def test_rows_of_other_data_or_another_model_are_never_mixed_in():
    other_data = [row("river", FULL, 100, 99, data="b"), row("river", RIVER[1], 110, 108, data="b")]
    assert len(best_sheet(PARTS["river"], river(1) + other_data).missing) == 1
    for bounds, missing in (((100.2, 99.9), 1), ((98.5, 98), 2), ((102, 101), 2)):
        later = row("river", FULL, *bounds, bounds, finished="2")
        known = rows.newest([*river(1), later])
        assert len(best_sheet(PARTS["river"], known).missing) == missing


def test_local_and_stalled_solves_are_marked():
    local = [row("river", spec, 100, None, (100, None), "local") for spec in (FULL, RIVER[0])]
    assert cells(tables.plain(best_sheet(PARTS["river"], local), DESIGN), "`zero-travel`")[1:3] == [
        "0.000% (local)",
        "none",
    ]
    stalled = [*river(0), row("river", RIVER[0], 110, 100, status="stalled")]
    text = tables.plain(best_sheet(PARTS["river"], stalled), DESIGN)
    assert cells(text, "`zero-travel`")[-1] == "1%, not reached"


def test_held_out_verdicts_are_proven_only_by_bounds():
    def held(spec, cost, lower, **more):
        return row("held-out", spec, cost, lower, (1000, 999.5), **more)

    rivals = eight_methods(15)
    known = [held(FULL, 1000, 999.5), held("auto:days=15", 1001.9, 1001.5, days=[15, 15])]
    bounds = [(1010, 1002), (1002.1, 1001.8), (1001.6, 1001), (1001, 1000.5)]
    known += [held(spec, *each) for spec, each in zip(rivals, bounds, strict=False)]
    text = tables.held_out(best_sheet(PARTS["held-out"], known), DESIGN)
    verdicts = [cells(text, tables.label(spec))[2] for spec in rivals[:4]]
    assert verdicts == ["yes, proven", "yes, not proven", "**no**, not proven", "**no**, proven"]
    assert "beats 2 of the 4 methods that were run, and the bounds prove 1 of" in text
    assert cells(text, "`auto:days=15`")[:3] == ["0.190%", "0.150% to 0.240%", "15"]

    sheet = best_sheet(PARTS["held-out"], [*known, held(AUTO, 1000.4, 1000, days=[20, 21, 20])])
    assert sheet.missing == rivals[4:] + eight_methods(21)
    assert cells(tables.held_out(sheet, DESIGN), f"`{AUTO}`")[2] == "20.3 (20 to 21)"


def test_a_rival_of_both_forms_of_auto_has_one_line():
    def held(spec, cost, lower):
        return row("held-out", spec, cost, lower, (1000, 999.5), days=[15])

    rival = days(15)
    known = [held(FULL, 1000, 999.5), held("auto:days=15", 1001, 1000), held(AUTO, 1009, 1008)]
    text = tables.held_out(best_sheet(PARTS["held-out"], [*known, held(rival, 1005, 1004)]), DESIGN)
    assert text.count(f"| {tables.label(rival)} |") == 1
    assert cells(text, tables.label(rival))[2:4] == ["yes, proven", "**no**, proven"]


def toy(years=1):
    hour = np.arange(24 * 5)
    load = 100 + 30 * np.sin(hour / 3.8) + 15 * (hour // 24) + 60 * (hour == 40)
    dams = [
        {"dam": "Above", "downstream": "Grand Coulee", "travel_hours": 1, "max_storage": 40},
        {"dam": "Grand Coulee", "max_mw": 60, "max_storage": 500, "initial_storage": 300},
        {"dam": "Aside", "max_storage": 0},
    ]
    forms = [{"flow": 1.3}, {"flow": 1, "storage": 0.001}, {"flow": 1, "flow_storage": 0.001}]
    return make_case(
        {"n": load, "far": 10},
        [{"annual_cost_per_mw": 500, "variable_cost_per_mwh": 20}],
        years=years,
        lines=[{"from": "n", "to": "far", "annual_cost_per_mw": 5}],
        dams=[{"max_mw": 0, "initial_storage": 0} | dam for dam in dams],
        production=[{"dam": "Grand Coulee"} | form for form in forms],
        inflow={"Above": 20, "Grand Coulee": 5, "Aside": 7},
    )


def test_the_parts_have_the_rows_that_the_manual_says():
    counts = {name: len(set(part.specs({AUTO: {"days": [20]}}))) for name, part in PARTS.items()}
    manual = (ROOT / "docs/validation/study.md").read_text(encoding="utf-8").partition("## Running it")[2]
    for name in ("auto", "days", "head", "river", "held-out", "large"):
        stated, gap = cells(manual, f"`{name}`")
        assert (int(stated.split(",")[0]), float(gap)) == (counts[name], PARTS[name].gap)


def test_the_size_is_that_of_the_whole_lp_and_the_water_between_years():
    case = toy(years=2)
    programs = build_programs(SolveState(case, None, Options(), InProcess(), None), Decomposition())
    constraints, variables = Joint([Piece.unpack(each.value) for each in programs]).lp.matrix.shape
    # One hour's release is in transit at the turn of the year: a link, and the row that defines it.
    assert records.model_size(case) == {"variables": variables + 1, "constraints": constraints + 1}


def test_natural_inflow_is_all_that_drains_to_the_dam():
    assert records.natural_inflow(toy(years=2)) == [[25] * 52] * 2


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Runs the command on the toy case, and gives its status and the solves that it asked for."""
    monkeypatch.setattr(inputs.wecc, "import_wecc", lambda out, years, **_: write_case(toy(years), out))
    monkeypatch.setattr(driver, "QUICK", Design(years=1, counts=(3, 4, 5), most=6, budget=4))
    monkeypatch.setenv("TAILRACE_STORE_GB", "1")
    labels, solve = [], Session.solve
    monkeypatch.setattr(Session, "solve", lambda *a, **k: labels.append(a[1]) or solve(*a, **k))

    def run(*args):
        labels.clear()
        places = ["--work", str(tmp_path / "work"), "--docs", str(tmp_path / "page.md")]
        return driver.main([*places, "--workers", "0", "--years", "1", *args]), list(labels)

    return run


@pytest.mark.slow
def test_rows_resume_and_the_page_is_redrawn_from_its_own_folder(study, tmp_path):
    page, work = tmp_path / "page.md", tmp_path / "work"
    page.write_text("before\n<!-- head:start -->\nstale\n<!-- head:end -->\nafter\n")
    assert study("--only", "head") == (0, [FULL, "cost of head:linear", "cost of head:flow"])
    text = page.read_text()
    assert text.startswith("before\n<!-- head:start -->\n|") and "stale" not in text and "\nafter\n" in text
    assert study("--only", "head") == study("--only", "head", "--gap", "0.01") == (0, [])
    next((work / "rows").glob("*head_flow.json")).unlink()
    assert study("--only", "head") == (0, [FULL, "cost of head:flow"])

    text, picture = page.read_text(), tmp_path / "page/storage.png"
    shutil.rmtree(work)
    picture.unlink()
    assert study("--page") == study("--only", "head", "--missing") == (0, [])
    assert page.read_text() == text and "(page/storage.png)" in text and picture.exists()


@pytest.mark.slow
def test_quick_days_agree_with_the_regret_command_and_lend_their_times(study, tmp_path, monkeypatch):
    monkeypatch.setattr("scripts.study.parts.SCALINGS", ("linear", "peaks"))
    monkeypatch.setattr("scripts.study.parts.FEATURES", ("inflow",))
    assert study("--quick", "--only", "days")[0] == 0
    assert study("--quick", "--only", "sizes-small") == (0, [])
    assert not (tmp_path / "page.md").exists()
    folder = tmp_path / "work/quick"
    assert {path.stem for path in (folder / "study").glob("*.png")} == {"errors", "costs", "calendars"}
    sheet = best_sheet(parts(driver.QUICK)["days"], rows.published(folder / "study/results.json"))
    assert len(sheet.regrets) == 7
    specs = [days(3, "linear"), days(3, "peaks")]
    case = read_case(next((folder / "cases").iterdir()))
    expected = tailrace.regret(case, specs, gap=0.0005, workers=0, quiet=True).reductions
    assert expected[0].regret > 0.01
    for theirs in expected:
        for name in ("regret", "regret_low", "regret_high", "objective_error"):
            assert getattr(sheet.regrets[theirs.name], name) == pytest.approx(getattr(theirs, name), abs=1e-6)
        january = sheet.done[theirs.name]["calendar"]["clusters"][0]
        assert january[:6] == [*theirs.details["days"]["years"]["2025"]["clusters"], -1]


@pytest.mark.slow
def test_the_rivals_of_auto_get_the_days_that_it_used(study, tmp_path, monkeypatch):
    monkeypatch.setattr("scripts.study.parts.SCALINGS", ("linear",))
    monkeypatch.setattr("scripts.study.parts.FEATURES", ("inflow",))
    assert study("--quick", "--only", "held-out")[0] == 0
    done = {each["spec"]: each for each in rows.saved(tmp_path / "work/quick/rows")}
    [used] = done[AUTO]["days"]
    assert done.keys() == {FULL, AUTO, "auto:days=4", days(4, "linear"), days(used, "linear")}
    assert done[days(used, "linear")]["days"] == [used]


@pytest.mark.slow
def test_a_failed_row_costs_no_other_and_is_tried_again(study, monkeypatch):
    reduce = Session.solve_reduced
    with monkeypatch.context() as patch:
        patch.setattr(Session, "solve_reduced", lambda *a: 1 / 0 if a[1] == RIVER[0] else reduce(*a))
        assert study("--only", "river") == (1, [FULL, f"cost of {RIVER[1]}"])
    assert study("--only", "river") == (0, [FULL, f"cost of {RIVER[0]}"])


@pytest.mark.parametrize(
    "args", ["--only rivers", "--years 0", "--years 28", "--gap 5", "--workers -1", "--docs page"]
)
def test_bad_flags_write_nothing(study, tmp_path, args):
    with pytest.raises(SystemExit, match="2"):
        study(*args.split())
    assert not list(tmp_path.iterdir())


def test_a_damaged_row_is_named(study, tmp_path, capsys):
    (tmp_path / "work/rows").mkdir(parents=True)
    (tmp_path / "work/rows/cut.json").write_text('{"kind":')
    assert study("--page") == (2, [])
    assert "cut.json is damaged" in capsys.readouterr().err


def test_the_fit_is_that_of_the_data_sources(shared):
    found = inputs.fit_dam(shared / "data")["adjusted_r2"]
    assert [found["quadratic"], found["linear"]] == pytest.approx([0.9939, 0.9911], abs=5e-5)


@pytest.mark.slow
def test_the_manual_shows_its_own_rows_and_nothing_else(tmp_path):
    page, copy = ROOT / "docs/validation/study.md", tmp_path / "study.md"
    shutil.copy(page, copy)
    write_page(copy, json.loads(results_file(page).read_text()), DESIGN)
    assert copy.read_text(encoding="utf-8") == page.read_text(encoding="utf-8")
    assert sum(path.stat().st_size for path in results_file(page).parent.iterdir()) < 300_000
