import numpy as np
import pytest
from builders import make_case

import planner
from networks import InputError
from networks.digest import digest
from reductions import parse


def test_steps_hold_means_and_never_span_two_years():
    case = make_case(
        {"A": [[1, 2, 6, 10, 20], [3, 3, 3, 4, 6]]},
        [{"ramp": 0.1, "availability": "sun", "fuel": "gas", "heat_rate": 1}, {"ramp": 0.5}, {}],
        years=2,
        year_hours=10,
        availability={"sun": [0, 0.3, 0.6, 1, 1]},
        fuels=[{"fuel": "gas", "price_per_mmbtu": "hub"}],
        fuel_price={"hub": [1, 1, 4, 2, 4]},
        dams=[{"downstream": "d1", "travel_hours": 4.5, "ramp": 0.2, "max_mw": 0}, {"max_mw": 0}],
        inflow={"d0": [3, -3, 6, 0, 1]},
    )
    reduced = parse("hours:3").apply(case).case
    assert reduced.hours["weight"].tolist() == [6, 4, 6, 4]
    assert reduced.hours["time"].dt.hour.tolist() == [0, 3, 0, 3]
    assert reduced.load["A"].tolist() == [3, 15, 3, 5]
    assert reduced.availability["sun"].tolist() == pytest.approx([0.3, 1] * 2)
    assert reduced.fuel_price["hub"].tolist() == [2, 3] * 2
    assert reduced.inflow["d0"].tolist() == [2, 0.5] * 2
    assert reduced.generators["ramp"].tolist() == pytest.approx([0.3, np.nan, np.nan], nan_ok=True)
    assert reduced.dams.loc["d0", ["travel_hours", "ramp"]].tolist() == pytest.approx([1.5, 0.6])


def test_a_case_that_moves_in_steps_costs_the_same():
    # The upper dam's 10 a hour reach the lower one in hours 3 to 5 only, where they displace gas.
    dams = [
        {"downstream": "d1", "travel_hours": 3, "max_mw": 0, "max_storage": 0, "initial_storage": 0},
        {"max_mw": 50, "max_storage": 0, "initial_storage": 0},
    ]
    case = make_case(
        {"A": np.repeat([5, 20, 8], 3)},
        [{"variable_cost_per_mwh": 10, "annual_cost_per_mw": 1}],
        dams=dams,
        production=[{"dam": "d1", "flow": 1}],
        inflow={"d0": np.repeat([10, 0, 0], 3)},
    )
    for each in (case, parse("hours:3").apply(case).case):
        assert planner.solve(each).cost == pytest.approx(10 * 3 * (5 + 10 + 8) + 10)


def test_days_and_hours_chain_in_either_order():
    shape = np.arange(24.0)
    case = make_case({"A": np.concatenate([shape + level for level in (0, 1, 2, 50)])}, [{"ramp": 0.1}])
    one, other = (parse(spec).apply(case).case for spec in ("hours:6+days:2", "days:2+hours:6"))
    assert digest(one) == digest(other)
    assert one.load["A"].tolist() == [3.5, 9.5, 15.5, 21.5, 52.5, 58.5, 64.5, 70.5]
    assert one.hours["weight"].tolist() == [18] * 4 + [6] * 4


def test_a_step_is_in_clock_hours_wherever_it_stands_in_a_chain():
    case = make_case({"A": range(48)}, [{"ramp": 0.125}])
    assert digest(parse("hours:2+hours:6").apply(case).case) == digest(parse("hours:6").apply(case).case)


@pytest.mark.parametrize(
    ("spec", "words"), [("hours:3+hours:4", "multiple of 3"), ("hours:5+days:1", "do not make up a day")]
)
def test_steps_that_do_not_fit_are_refused_by_the_check(spec, words):
    with pytest.raises(InputError, match=words):
        parse(spec).check(make_case({"A": range(48)}, [{}]))
