"""The parts of the block method, each against an invariant."""

import numpy as np
import pytest
from builders import make_case, make_plan
from random_cases import random_case
from reference import audit, optimum

from networks.digest import digest
from planner import Options, solve
from planner.decomposition.aggregated_model import aggregate
from planner.decomposition.aggregation import Detail, Partition, partition
from planner.decomposition.lazy_ramps import Ramps
from planner.decomposition.subproblems import at_states, cheapest_schedule
from planner.decomposition.trial_point import find_trial_point
from planner.execution.tasks import InProcess
from planner.formulation import operations_program
from planner.lp.certificates import FEASIBILITY, violation
from planner.lp.program import Program
from planner.lp.scaling import Scales
from planner.solvers import solve_lp


class Recorded(InProcess):
    def __init__(self):
        self.labels = []

    def run(self, tasks, *args):
        self.labels += [task.label for task in tasks]
        return super().run(tasks, *args)


@pytest.fixture(scope="module")
def program():
    case = random_case(1002, hours=60, years=3)
    rows = np.flatnonzero(case.hours["year"] == case.years[1])
    return operations_program(case.take_hours(rows), Scales.of(case), int(rows[0]))


def contents(piece):
    lp = piece.lp
    return [lp.matrix.toarray(), lp.cost, lp.lower, lp.upper, lp.row_lower, lp.row_upper, piece.ceiling]


def test_a_packed_program_comes_back_whole(program):
    again = Program.unpack(program.pack())
    assert digest(contents(again), again.columns, again.rows, again.states) == digest(
        contents(program), program.columns, program.rows, program.states
    )
    assert (again.parts != program.parts).nnz == 0


def test_with_every_hour_alone_the_coarse_year_is_the_hourly_one(program):
    hours = np.arange(len(program.weight))
    coarse = aggregate(program, Partition(hours, hours, hours))
    for found, wanted in zip(contents(coarse), contents(program), strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-12, atol=1e-12)
    assert np.array_equal(coarse.states.column, program.states.column)


@pytest.mark.parametrize("level", [0, 1, 2])
def test_groups_stay_in_their_period_and_the_ends_stand_alone(level):
    net_load = np.random.default_rng(level).normal(100, 10, (2000, 3))
    net_load[700] = 400
    detail = Detail(level, 2000)
    hours = partition(net_load, None, np.ones(2000), detail, travel=6)
    assert hours.group.max() + 1 == detail.groups
    assert len(set(zip(hours.group, hours.period, strict=True))) == detail.groups
    assert hours.unaggregated[0]
    assert hours.unaggregated[-7:].all()
    assert (hours.group == hours.group[700]).sum() == 1


def test_hours_that_are_all_alike_leave_no_empty_group():
    hours = partition(np.ones((500, 2)), np.zeros((500, 2)), np.ones(500), Detail(1, 500), travel=0)
    assert np.bincount(hours.group).min() >= 1


@pytest.mark.slow
def test_a_four_hour_ramp_holds_in_blocks():
    case = random_case(3, hours=60, years=2)
    slow = case.replace(
        dams=case.dams.assign(ramp=np.nan, ramp_4h=0.02, max_mw=case.dams["max_mw"].fillna(50))
    )
    best, result = optimum(slow), solve(slow, options=Options(gap=0.01, method="blocks"))
    assert best > optimum(slow.replace(dams=slow.dams.assign(ramp_4h=np.nan))) * (1 + 1e-5)
    assert result.status == "optimal"
    assert result.lower_bound <= best * (1 + 1e-7) <= result.cost * (1 + 2e-7)
    audit(slow, result)


def test_ramps_that_were_left_out_hold_in_the_schedule():
    # The cheap unit can follow none of the jumps in load.
    load = np.where(np.arange(400) % 50 < 25, 30.0, 90.0) + np.arange(400) / 100
    units = [
        {"initial_mw": 100, "variable_cost_per_mwh": 10, "ramp": 0.2},
        {"initial_mw": 100, "variable_cost_per_mwh": 50},
    ]
    case = make_case({"A": load}, units, years=2)
    plan, runner = make_plan(case), Recorded()
    result = solve(case, plan, Options(0.02, method="blocks"), runner=runner)
    assert "solve the whole model" not in runner.labels
    audit(case, result, plan)
    assert result.lower_bound - 1e-3 <= optimum(case, plan) <= result.cost + 1e-3


def test_a_year_that_cannot_reach_its_closing_storage_hands_on_what_it_has(monkeypatch):
    def too_hopeful(*args):
        trial = find_trial_point(*args)
        trial.states.loc["storage/0/399", "value"] = trial.states.loc["storage/0/399", "upper"]
        return trial

    monkeypatch.setattr("planner.decomposition.iterations.find_trial_point", too_hopeful)
    case = make_case(
        {"A": np.full(400, 100.0)},
        [{"initial_mw": 100, "variable_cost_per_mwh": 10, "max_growth": 0, "max_retirement": 0}],
        years=2,
        dams=[{"max_mw": 100, "max_storage": 5000, "initial_storage": 400}],
        production=[{"flow": 1}],
        inflow={"d0": 1},
    )
    runner = Recorded()
    result = solve(case, options=Options(0.01, method="blocks"), runner=runner)
    assert (runner.labels.count("schedule 2025"), runner.labels.count("schedule 2026")) == (1, 2)
    assert result.dataset["storage"][399].item() == pytest.approx(800)
    assert result.cost == pytest.approx(10 * 800 * 99)
    audit(case, result)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{"max_t": 5000}, {"budget_t": 10000}])
def test_the_first_plan_keeps_to_a_cap_that_merged_hours_would_miss(limit, monkeypatch):
    draw, nodes = np.random.default_rng(0), "ABCD"
    gas = {"initial_mw": 50, "variable_cost_per_mwh": 20, "emissions_t_per_mwh": 0.5}
    case = make_case(
        {node: np.full(400, 25.0) for node in nodes},
        [gas | {"node": node} for node in nodes]
        + [{"node": node, "availability": node, "annual_cost_per_mw": 4000} for node in nodes],
        years=2,
        availability={node: draw.random(400) for node in nodes},
        carbon_caps=[limit],
    )
    one_round = Options(0.9, method="blocks")
    best, counted = optimum(case), solve(case, options=one_round)
    monkeypatch.setattr("planner.decomposition.trial_point.emissions_error", lambda *_: [])
    uncounted = solve(case, options=one_round)
    assert uncounted.totals["emissions_t"] > 10200
    assert counted.totals["emissions_t"] <= 10000
    assert counted.lower_bound <= best <= counted.cost < best + 0.1 * (uncounted.cost - best)
    audit(case, counted)


def test_a_link_that_a_solver_misses_by_a_hair_is_met(monkeypatch):
    case = make_case(
        {"A": np.full(100, 100.0)},
        [{"initial_mw": 100, "variable_cost_per_mwh": 10}],
        years=2,
        dams=[{"max_mw": 100, "max_storage": 5000, "initial_storage": 400}],
        production=[{"flow": 1}],
        inflow={"d0": 1},
    )
    program = operations_program(case.take_hours(np.arange(100)), Scales.of(case))
    own, solved = program.states.column, Ramps.solve
    values = solve_lp(program.lp, program.ceiling, "highs", 1e-9).x[own]  # which leaves the lake empty
    near = values + 1e-3 * (program.states.name == "storage/0/99")

    def astray(ramps, _, *args):
        x, y = solved(ramps, at_states(program, near)[1], *args)
        assert np.abs(x[own] - values).max() == pytest.approx(1e-3)
        return x, y

    monkeypatch.setattr(Ramps, "solve", astray)
    unaggregated = np.ones(len(program.weight), bool)
    x, found = cheapest_schedule(program, unaggregated, np.zeros(0), values, "highs", 1e-4, 0, None)
    assert np.array_equal(found["reached"], values)
    assert violation(program.lp, x) <= FEASIBILITY


@pytest.mark.slow
def test_the_best_plan_is_costed_from_the_reference_with_no_lower_pass():
    case, options = random_case(5, hours=100, years=2), Options(0.1, method="blocks")
    reference, runner = solve(case, options=options), Recorded()
    costed = solve(case, reference.plan, options, runner=runner, start=reference)
    assert costed.status == "optimal"
    assert not any(label.startswith("bound") for label in runner.labels)


@pytest.mark.slow
def test_cuts_from_another_case_are_not_used():
    case, options = random_case(5, hours=100, years=2), Options(0.1, method="blocks")
    heavier = solve(case.replace(load=case.load * 3), options=options)
    assert solve(case, options=options, start=heavier).lower_bound <= optimum(case) * (1 + 1e-7)


def test_a_capacity_at_the_ceiling_is_warned_of():
    dim = {"generator": "dim", "annual_cost_per_mw": 0.01, "availability": 0.0005}
    assert any(
        "dim is at the model's limit" in text for text in solve(make_case({"A": [5, 10]}, [dim])).warnings
    )
