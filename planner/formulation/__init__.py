"""The one formulation, in linopy, a topic to a file.

The model is an investment program, and an operations program for each stretch of whole years. They share
capacities, and the states at their borders, as links.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import linopy
import numpy as np

from networks.case import Case
from networks.plan import Plan
from planner.formulation.balance import add_balance, add_market
from planner.formulation.capacity import add_investment
from planner.formulation.generation import add_generation
from planner.formulation.hydro import add_hydro, add_pumping
from planner.formulation.matrices import take_matrices
from planner.formulation.model import Labels, Model
from planner.formulation.reserves import add_reserves
from planner.formulation.standards import add_standards
from planner.formulation.transmission import add_transmission
from planner.formulation.water import Water, add_water
from planner.linearisation import ENVELOPE, Linearisation
from planner.program import Program
from planner.scales import Scales


def investment_program(case: Case, scales: Scales, plan: Plan | None) -> Program:
    with _strict_linopy():
        model = Model(case, scales)
        add_investment(model, plan)
        return take_matrices(model)


def operations_program(
    case: Case, scales: Scales, start: int = 0, linearisation: Linearisation = ENVELOPE
) -> Program:
    """The program of `case.hours`, which begin `start` hours into the horizon."""
    with _strict_linopy():
        model = Model(case, scales, start, linearisation)
        dispatch = add_generation(model)
        add_transmission(model)
        _, hydro = _add_river(model)
        add_standards(model, dispatch, hydro)
        add_balance(model)
        return take_matrices(model)


def market_program(
    case: Case,
    scales: Scales,
    prices: np.ndarray,
    linearisation: Linearisation = ENVELOPE,
    head_model: Callable[[Model, Water, Labels], None] | None = None,
) -> Program:
    """The river alone, trading at `prices` by hour and node. `head_model` limits `open` plants."""
    with _strict_linopy():
        model = Model(case, scales, 0, linearisation)
        water, hydro = _add_river(model)
        if head_model and water:
            head_model(model, water, hydro)
        add_market(model, prices)
        return take_matrices(model)


def _add_river(model: Model) -> tuple[Water | None, Labels]:
    water = None if model.linearisation.kind == "given" else add_water(model)
    hydro = add_hydro(model, water)
    add_pumping(model, water)
    add_reserves(model, hydro)
    return water, hydro


@contextmanager
def _strict_linopy() -> Iterator[None]:
    """Use linopy's strict alignment, and leave the caller's own setting as it was."""
    before = linopy.options["semantics"]
    linopy.options["semantics"] = "v1"
    try:
        yield
    finally:
        linopy.options["semantics"] = before
