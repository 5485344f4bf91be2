"""Walk the declared kinds of asset: each must reach plans, results and figures."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from pytest import approx

import tailrace
from networks import Case, Plan, read_case, read_plan, write_case, write_plan
from networks.outline import Outline
from networks.plan import with_tables
from networks.schema import MAIN, PLAN, RETIREMENTS
from networks.schema.kinds import BUILT, KINDS, PLANNED
from planner.results.result import COST_PARTS
from tailrace.figures.balance import balance
from tailrace.results.energies import by_year, energy_table


@pytest.fixture(scope="module")
def case():
    """An asset of every kind, each of which is worth running."""
    return make_case(
        {"A": [10, 10, 10, 10], "B": [10, 10, 90, 60]},
        [{"annual_cost_per_mw": 1, "max_mw": 45, "variable_cost_per_mwh": 1}],
        lines=[{"from": "A", "to": "B", "annual_cost_per_mw": 1, "loss_at_capacity": 0.02}],
        dams=[{"max_mw": 5, "max_storage": 10}, {"max_mw": 0, "max_storage": 10, "initial_storage": 10}],
        production=[{"flow": 1}],
        pumps=[{"from": "d1", "to": "d0", "max_flow": 2, "mw_per_flow": 1.2}],
        storage=[{"node": "B", "annual_cost_per_mw": 1, "annual_cost_per_mwh": 1, "max_mw": 5}],
        flexible_demand=[
            {"node": "B", "share": 0.1, "cost_per_mwh": 50},
            {"node": "B", "share": 0.1, "cost_per_mwh": 1, "shift_hours": 4},
        ],
        inflow={"d1": 2},
    )


@pytest.fixture(scope="module")
def result(case):
    return tailrace.plan(case, workers=0)


@pytest.mark.parametrize("table", KINDS)
def test_a_kind_reaches_the_case_and_its_results(table, case, result, tmp_path):
    kind, names = KINDS[table], list(getattr(case, table).index)
    assert names, "give the case an asset of this kind"
    assert MAIN[table] is kind.schema
    assert kind.schema.key == (kind.name,)
    assert set(kind.policies) <= set(MAIN)
    write_case(case, tmp_path / "case")
    pd.testing.assert_frame_equal(getattr(read_case(tmp_path / "case"), table), getattr(case, table))
    assert list(Outline.of(case).tables[table].index) == names
    energy = energy_table(result.dataset)
    for power in kind.power:
        assert result.dataset[power.name].dims == ("hour", kind.dimension)
        own = energy[energy["quantity"] == power.name]
        assert list(own["name"]) == names
        assert own["energy_mwh"].sum() > 0


@pytest.mark.parametrize("table", PLANNED)
def test_a_planned_kind_reaches_the_plan_and_its_file(table, case, result, tmp_path):
    kind, held = PLANNED[table], getattr(result.plan, table)
    assert held.to_numpy().sum() > 0
    assert kind.cost_part in COST_PARTS
    assert kind.name in PLAN.columns[0].choices
    assert (kind.name in RETIREMENTS.columns[0].choices) == (table in BUILT)
    write_plan(result.plan, tmp_path / "plan.csv")
    pd.testing.assert_frame_equal(getattr(read_plan(tmp_path / "plan.csv", case), table), held)
    if table in BUILT:
        assert result.dataset[kind.capacity].to_numpy() == approx(held.to_numpy())


def test_the_declared_series_and_signs_close_the_power_balance(result):
    dataset = result.dataset
    powers = [power for kind in KINDS.values() for power in kind.power]
    net = sum(power.sign * dataset[power.name].to_numpy().sum(axis=1) for power in powers)
    assert net == approx(np.zeros(4), abs=1e-5)
    layers, load = balance(dataset, lambda name: by_year(dataset, name), leave_out="shifted")
    assert sum(values.sum() for _, values, _ in layers) == approx(load.sum())


def test_each_declared_table_is_a_field():
    assert set(MAIN) <= {each.name for each in dataclasses.fields(Case)}
    assert {each.name for each in dataclasses.fields(Plan)} == set(PLANNED)


def test_a_table_that_a_class_does_not_name_is_an_optional_keyword():
    @dataclasses.dataclass(frozen=True)
    @with_tables({"old": pd.DataFrame, "new": pd.DataFrame})
    class Tables:
        old: pd.DataFrame

    rows = pd.DataFrame({"a": [1]})
    assert Tables(rows).new.empty
    assert dataclasses.replace(Tables(rows, new=rows), old=None).new is rows
    with pytest.raises(TypeError):
        Tables()
