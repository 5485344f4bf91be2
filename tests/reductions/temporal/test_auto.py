import json
from dataclasses import replace
from itertools import combinations
from typing import ClassVar

import numpy as np
import pytest
from builders import make_case, make_plan
from pytest import approx
from random_cases import random_case
from scipy.optimize import nnls

import planner
from networks import InputError
from networks.digest import digest
from planner.execution.tasks import OutOfTime
from planner.options import Options
from planner.results.result import Result
from reductions import LocalContext, parse
from reductions.temporal.auto.matching import Matcher
from reductions.temporal.auto.scarcity import nearby_scarcity
from reductions.temporal.auto.statistics import _RENT, statistics
from reductions.temporal.auto.year import Year
from scenarios.regret.harness import measure_regret
from scenarios.session import Session, Watcher
from tailrace.cli import main

GAS = {"generator": "gas", "annual_cost_per_mw": 9000, "variable_cost_per_mwh": 40}
WIND = {"generator": "wind", "annual_cost_per_mw": 5000, "availability": "wind"}


def weather(days, extra_hours=0, **given):
    random, hours = np.random.default_rng(1), 24 * days + extra_hours

    def by_day(low, high):
        return np.repeat(random.uniform(low, high, days + 1), 24)[:hours]

    load = by_day(60, 100) * (1 + 0.2 * np.sin(np.arange(hours) * np.pi / 12)) + random.uniform(0, 5, hours)
    wind = (by_day(0, 0.7) + random.uniform(0, 0.2, hours)).clip(0, 1)
    return make_case({"A": load}, [GAS, WIND], availability={"wind": wind}, value_of_lost_load=1000, **given)


@pytest.fixture(scope="module")
def case():
    return weather(24)


@pytest.fixture(scope="module")
def budgeted(case):
    context = Spy(case)
    return parse("auto:days=5").apply(case, context), context


class Spy:
    """Solves for real. `change(kind, number, result)` may spoil the nth solve of a kind."""

    solved: ClassVar = {}

    def __init__(self, full, change=lambda kind, number, result: result):
        self.full, self.change, self.kinds, self.gaps, self.starts = full, change, [], [], []

    def solve(self, case, plan=None, gap=None, start=None):
        kind = "reduced" if case is not self.full else "optimum" if plan is None else "run"
        self.kinds.append(kind)
        self.gaps.append(gap)
        self.starts.append(start)
        key = digest(case, plan, gap)
        if key not in self.solved:
            self.solved[key] = LocalContext().solve(case, plan, gap, start)
        return self.change(kind, self.kinds.count(kind), self.solved[key])

    def tell(self, stage):
        pass


def stopped(status):
    return Result(status, None, None, None, "whole", 0.0, "It stopped.")


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("auto:-1", "greater than 0"),
        ("auto:0", "greater than 0"),
        ("auto:2", "less than 1"),
        ("auto:nan", "finite"),
        ("auto:", "auto:TARGET"),
        ("auto:days=0", "greater than 0"),
        ("auto:days=1.5", "valid integer"),
        ("auto:dais=3", "Did you mean 'days'?"),
        ("auto:days=3,days=4", "given twice"),
    ],
)
def test_a_wrong_spec_is_refused(spec, words):
    with pytest.raises(InputError) as caught:
        parse(spec)
    assert words in str(caught.value.faults[0])


def test_the_command_exits_with_2_on_a_wrong_spec(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["tailrace", "plan", "tutorial", "--reduce", "auto:2"])
    with pytest.raises(SystemExit) as caught:
        main()
    assert caught.value.code == 2
    assert "less than 1" in capsys.readouterr().err


@pytest.mark.parametrize("spec", ["hours:5+auto", "days:3,scaling=linear,storage=linked+auto"])
def test_a_case_without_days_to_choose_is_refused(case, spec):
    with pytest.raises(InputError):
        parse(spec).apply(case)


@pytest.mark.slow
def test_a_budget_gives_real_days_that_add_up_to_the_year(case, budgeted):
    reduced, _ = budgeted
    (year,) = json.loads(json.dumps(reduced.details))["auto"]["years"].values()
    assert year.keys() == {"prototypes", "weights", "dates", "clusters", "reasons"}
    assert len(year["prototypes"]) == len(year["reasons"]) == 5
    assert year["weights"] == np.bincount(year["clusters"]).tolist()
    assert reduced.case.hours["weight"].sum() == 24 * 24
    rows = case.hours["time"].searchsorted(reduced.case.hours["time"])
    assert np.array_equal(reduced.case.load, case.load.iloc[rows])
    assert np.array_equal(reduced.case.availability, case.availability.iloc[rows])


def test_a_budget_needs_no_optimum_and_returns_its_cheapest_round(case, budgeted):
    reduced, context = budgeted
    details = reduced.details["auto"]
    assert (context.kinds.count("optimum"), context.kinds.count("run")) == (0, 3)
    starts = [start for kind, start in zip(context.kinds, context.starts, strict=True) if kind == "run"]
    assert [start is not None for start in starts] == [False, True, True]
    costs = [each["cost"] for each in details["rounds"]]
    assert planner.solve(case, planner.solve(reduced.case).plan).cost == min(costs)
    assert (costs[details["best_round"] - 1], details["regret_bound"]) == (min(costs), None)


@pytest.mark.slow
def test_the_same_case_gives_the_same_days(case, budgeted):
    again = parse("auto,days=5").apply(case)
    assert (digest(again.case), again.details) == (digest(budgeted[0].case), budgeted[0].details)


@pytest.mark.slow
def test_it_beats_clustering_with_as_many_days(case, budgeted):
    def cost(reduced):
        return planner.solve(case, planner.solve(reduced.case).plan).cost

    ours = cost(budgeted[0])
    assert ours < 1.002 * planner.solve(case).cost
    for scaling in ("linear", "peaks", "rescale", "capacity"):
        assert ours < cost(parse(f"days:5,scaling={scaling}").apply(case))


@pytest.mark.slow
@pytest.mark.parametrize("store", [True, False])
def test_the_harness_reports_the_very_bound_that_was_proven(case, store):
    stages = set()

    class Stages(Watcher):
        def progress(self, label, progress):
            stages.add(progress.stage)

    with Session(Options(), workers=0, store=store, watcher=Stages()) as session:
        (row,) = measure_regret(session, case, [parse("auto")]).reductions
    details = row.details["auto"]
    assert (details["end"], details["target"]) == ("proven", 0.001)
    assert row.regret_high == details["regret_bound"] <= 0.001
    assert row.cost == details["rounds"][-1]["cost"]
    assert details["days"] < 24
    assert 0 < row.costing_seconds < row.seconds
    assert "round 1, running every hour, solving" in stages
    assert (session.tasks["reused"] >= 3) is store  # the reference's tasks


@pytest.mark.slow
def test_the_optimum_gives_its_bound_and_nothing_else(case):
    def bare(kind, number, result):
        return replace(result, plan=None, dataset=None) if kind == "optimum" else result

    context = Spy(case, bare)
    details = parse("auto:0.0001").apply(case, context).details["auto"]
    assert context.kinds.count("optimum") == 1
    assert len(details["rounds"]) > 1
    assert all(start is None or start.plan is not None for start in context.starts)
    cost, lower = details["rounds"][-1]["cost"], planner.solve(case).lower_bound
    assert details["regret_bound"] == approx((cost - lower) / lower)
    assert details["regret_bound"] <= 0.0001


def test_a_bound_that_is_too_loose_is_solved_for_again(case):
    def loose(kind, number, result):
        return replace(result, lower_bound=0.99 * result.cost) if (kind, number) == ("optimum", 1) else result

    context = Spy(case, loose)
    reduced = parse("auto:0.008").apply(case, context)
    assert (context.kinds[-2:], context.gaps[-2:]) == (["optimum"] * 2, [None, 0.002])
    assert reduced.details["auto"]["end"] == "proven"
    assert "a gap of 0.002" in reduced.notes[0]


@pytest.mark.parametrize("share", [None, 0.9, -1])
def test_without_a_close_bound_it_says_so_and_adds_no_days(case, share):
    def wide(kind, number, result):
        return replace(result, status="stalled", lower_bound=share and share * result.cost)

    reduced = parse("auto:0.001").apply(case, Spy(case, wide))
    details = reduced.details["auto"]
    assert (details["end"], [each["days"] for each in details["rounds"]]) == ("no_bound", [6, 6, 6])
    assert details["regret_bound"] == (approx(1 / 9, abs=0.01) if share == 0.9 else None)
    assert "NOT proven: the full model has no lower bound" in reduced.notes[0]


def test_days_cap_a_target(case):
    reduced = parse("auto:1e-7,days=6").apply(case, Spy(case))
    details = reduced.details["auto"]
    assert (details["end"], len(reduced.case.hours)) == ("budget", 6 * 24)
    assert details["regret_bound"] > 1e-7
    assert "NOT proven: days= allows no more" in reduced.notes[0]


@pytest.mark.parametrize(
    ("at", "status", "runs"),
    [
        (("reduced", 2), "time_limit", 0),
        (("reduced", 3), "failed", 0),
        (("run", 1), "time_limit", 0),
        (("optimum", 1), "time_limit", 1),
        (("run", 2), "failed", 1),
    ],
)
def test_a_stopped_solve_leaves_the_best_days_so_far(case, at, status, runs):
    context = Spy(case, lambda kind, number, result: stopped(status) if (kind, number) == at else result)
    reduced = parse("auto:1e-7").apply(case, context)
    details = reduced.details["auto"]
    assert (details["end"], len(details["rounds"]), len(reduced.case.hours)) == (status, runs, 6 * 24)
    assert context.kinds[-1] == at[0]
    assert "NOT proven" in reduced.notes[0]


def test_with_no_time_for_any_plan_there_is_no_case(case):
    with pytest.raises(OutOfTime):
        parse("auto").apply(case, Spy(case, lambda *_: stopped("time_limit")))


@pytest.mark.slow
def test_the_checked_plan_is_reported_though_the_time_is_up(case, monkeypatch):
    session = Session(Options(time_limit=1000), workers=0, store=False)

    class Clock(Watcher):
        def progress(self, label, progress):
            if progress.stage.startswith("round 2"):
                monkeypatch.setattr(session, "time_left", lambda: -1.0)

    session.watcher = Clock()
    solved = session.solve_reduced("auto", case, parse("auto:days=5"))
    (first,) = solved.details["auto"]["rounds"]
    assert planner.solve(case, solved.result.plan).cost == first["cost"]
    assert "the time limit passed" in solved.notes[0]


def test_a_budget_above_the_year_solves_nothing():
    case = weather(3, extra_hours=5)
    context = Spy(case)
    reduced = parse("auto:days=15").apply(case, context)
    assert (reduced.case is case, context.kinds) == (True, [])
    assert reduced.notes == ("auto changes nothing: no year has more days than it may keep.",)


@pytest.mark.slow
def test_a_target_that_needs_every_day_keeps_them():
    case = weather(2)
    reduced = parse("auto:1e-6").apply(case)
    details = reduced.details["auto"]
    assert (reduced.case is case, details["end"]) == (True, "proven")
    assert [each["days"] for each in details["rounds"]] == [1, 1, 2]


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec", ["hours:3+auto:0.01", "days:12,scaling=linear+auto:0.01", "auto:0.01,storage=linked+head:flow"]
)
def test_in_a_chain_the_bound_is_said_to_be_for_one_step(spec):
    dam = {"max_mw": 30, "max_storage": 500, "initial_storage": 100}
    case = weather(16, extra_hours=6, dams=[dam], production=[{"flow": 1}], inflow={"d0": 10})
    reduced = parse(spec).apply(case)
    assert reduced.case.hours["weight"].sum() == approx(16 * 24 + 6)
    assert reduced.details["auto"]["regret_bound"] <= 0.01
    assert (reduced.case.calendar is not None) == ("linked" in spec)
    assert any("leaves out the rest of the chain" in note for note in reduced.notes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_case_gets_a_true_account(seed):
    case = random_case(seed, hours=110, years=2)
    reduced = parse("auto:0.01,days=2").apply(case)
    details = reduced.details["auto"]
    json.dumps(details, allow_nan=False)
    weights = [each.hours.groupby("year")["weight"].sum().to_numpy() for each in (reduced.case, case)]
    assert weights[0] == approx(weights[1])
    cost, best = planner.solve(case, planner.solve(reduced.case).plan).cost, planner.solve(case).cost
    assert ("NOT proven" in reduced.notes[0]) == (details["end"] != "proven")
    assert cost - best <= (details["regret_bound"] + 1e-6) * abs(best)


@pytest.mark.slow
def test_days_that_are_all_alike_need_one():
    case = make_case({"A": np.full(96, 50.0)}, [GAS])
    details = parse("auto").apply(case).details["auto"]
    assert (details["days"], details["years"]["2025"]["weights"], details["end"]) == (1, [4], "proven")


@pytest.mark.slow
def test_the_one_day_that_sheds_load_stands_alone():
    """Gas pays for 9 hours of lost load, so a peak of 3 hours is shed, unless its day weighs over 3."""
    load = np.tile(np.linspace(50, 100, 24), 20)
    load[7 * 24 + 10 : 7 * 24 + 13] = 300
    case = make_case({"A": load}, [GAS], value_of_lost_load=1040)
    reduced = parse("auto:days=2").apply(case)
    year = reduced.details["auto"]["years"]["2025"]
    assert year["weights"][year["prototypes"].index("2025-01-08")] == 1
    assert planner.solve(reduced.case).plan.generators.iloc[0, 0] == approx(100)


def test_the_rent_is_the_slope_of_the_cost():
    case = weather(4)
    plan, more = (make_plan(case, gas=200, wind=wind) for wind in (150, 150.01))
    run = planner.solve(case, plan)
    rent = 5000 - (planner.solve(case, more).cost - run.cost) / 0.01
    found = statistics(Year(case, 2025, 4, plan, run.dataset))["the rent of wind"].mean()
    assert 0 < rent < 5000
    assert found * _RENT * 5000 == approx(rent, rel=1e-3)


def test_a_node_behind_a_full_line_is_short_at_its_own_peak():
    far, near = np.full(48, 100.0), np.full(48, 1000.0)
    far[5], near[30] = 200, 1200  # the system's peak is in hour 30, when there is power to spare
    line = {"from": "A", "to": "B", "initial_mw": 50, "annual_cost_per_mw": 1}
    case = make_case({"A": near, "B": far}, [GAS | {"annual_cost_per_mw": 1}], lines=[line])
    found = nearby_scarcity(Year(case, 2025, 2, make_plan(case, gas=1500), None))
    assert found.short.sum(axis=0)[5].tolist() == [0, len(found.short)]
    assert found.short.sum() == len(found.short)


@pytest.mark.parametrize("seed", range(3))
def test_matching_finds_one_of_the_five_best_of_220_choices(seed):
    random = np.random.default_rng(seed)
    table, share = random.normal(size=(12, 6)), np.full(12, 1 / 12)
    rows = np.vstack([table.T, np.full(12, 1e4)])

    def error(days):
        return nnls(rows[:, days], rows @ share - rows[:, days] @ share[days])[1]

    days, weights = Matcher(table, share).choose(3)
    assert error(days) <= sorted(error(list(each)) for each in combinations(range(12), 3))[4]
    assert weights.sum() == approx(1, abs=1e-3)


def test_whole_days_are_shared_out_by_weight_and_nearness():
    level = np.array([0, 0, 0, 0, 0, 0, 0, 1, 1, 1.0])
    days = np.array([2, 8])
    matcher = Matcher(level[:, None], np.full(10, 0.1))
    distance = (np.arange(10.0)[:, None] - days) ** 2
    for weights in ([0.7, 0.3], [0.4, 0.6]):
        assert matcher.assign(days, np.array(weights), distance).tolist() == [2] * 7 + [8] * 3
