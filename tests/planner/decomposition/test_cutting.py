"""Time can be cut anywhere, and the model stays the same."""

import numpy as np
import pytest
from builders import make_case
from checked import checked
from random_cases import plan_within_limits, random_case
from random_features import FEATURES
from reference import optimum

from planner import Decomposition, Options, solve
from planner.execution.tasks import InProcess
from planner.formulation import operations_program
from planner.lp.cutting import cut_program
from planner.lp.joint import Joint
from planner.lp.program import Program
from planner.lp.scaling import Scales
from planner.lp.state import Role
from planner.methods.build import build_programs
from planner.results.extraction import Schedule
from planner.solve_state import SolveState
from planner.solvers import solve_lp

LINEAR = FEATURES.keys() - {"dc_flow"}  # whose network would depend on the plan


def battery_and_standard():
    """The sun shines in the first two hours, and the load comes in the last two."""
    plant = [
        {"generator": "sun", "initial_mw": 10, "availability": "sun"},
        {"initial_mw": 10, "variable_cost_per_mwh": 7},
    ]
    return make_case(
        {"A": [0, 0, 10, 10]},
        [row | {"max_build_mw": 0} for row in plant],
        availability={"sun": [1, 0.5, 0, 0]},
        storage=[{"initial_mw": 10, "max_build_mw": 0, "duration_hours": 2}],
        standards=[{"technologies": "sun", "share": 0.5}],
    )


def joined(case, decomposition):
    job = SolveState(case, None, Options(), InProcess(), None)
    programs = [Program.unpack(each.value) for each in build_programs(job, decomposition)]
    joint = Joint(programs)
    return programs, solve_lp(joint.lp, joint.ceiling, "highs", 1e-9).cost * job.scales.money


def test_a_battery_and_a_standard_stay_yearly():
    (_, first, second), cost = joined(battery_and_standard(), Decomposition([2]))
    assert cost == pytest.approx(5 * 7)
    shared = first.states.take(first.states.role > Role.STORE_CAPACITY)
    assert sorted(zip(shared.role, shared.time, strict=True)) == [(Role.CYCLE, 1), (Role.CYCLE, 3)]
    assert first.policies.kind.tolist() + second.policies.kind.tolist() == ["standard"]


@pytest.mark.parametrize("seed", range(4))
def test_blocks_cut_at_any_hours_join_to_the_whole_model(seed):
    case = random_case(seed, 12, 2, rich=seed % 2 == 0, features=LINEAR - {("weather", "periods")[seed % 2]})
    cuts = np.random.default_rng(seed).choice(
        np.arange(1, len(case.hours)), min(5, len(case.hours) - 1), replace=False
    )
    programs, cost = joined(case, Decomposition(cuts))
    assert cost == pytest.approx(optimum(case), rel=1e-7)
    assert {Role.CYCLE, Role.SUBTOTAL} <= {role for each in programs for role in each.states.role}


@pytest.mark.slow
@pytest.mark.parametrize("fixed", [False, True], ids=["plan", "evaluate"])
def test_the_block_method_encloses_the_optimum_with_blocks_shorter_than_a_year(fixed):
    case = random_case(
        4, 90, 1, rich=True, features=("battery", "carbon_cap", "regional_standard"), even=True
    )
    plan = plan_within_limits(case, 1) if fixed else None
    cuts = Decomposition([40])
    _, stages = checked(case, plan, optimum(case, plan), Options(0.05), decomposition=cuts)
    assert "upper bound" in stages and "solving" not in stages


def test_a_block_keeps_its_place_in_the_horizon():
    case = battery_and_standard()
    blocks = cut_program(operations_program(case, Scales.of(case)), np.array([0, 1, 3]), "2025")
    assert [(block.first_hour, len(block.weight)) for block in blocks] == [(0, 1), (1, 2), (3, 1)]


def test_the_formulation_refuses_a_part_of_a_year():
    case = battery_and_standard()
    with pytest.raises(ValueError, match="part of a year"):
        operations_program(case.take_hours([0, 1]), Scales.of(case))


def test_a_family_that_no_program_declared_does_not_read_as_zeros():
    case = battery_and_standard()
    program = operations_program(case, Scales.of(case))
    schedule = Schedule(case, [{}, program.read(program.lp.lower, np.zeros(len(program.lp.row_lower)))])
    assert not schedule.hourly("value.min_output_missed", 2).any()
    with pytest.raises(KeyError, match="dispach"):
        schedule.hourly("value.dispach", 2)


def test_a_result_says_what_its_bound_rests_on():
    assert solve(battery_and_standard()).bound_basis == "proven"
