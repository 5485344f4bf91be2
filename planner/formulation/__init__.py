"""The one formulation, in linopy, a topic to a file.

The model is an investment program, and an operations program for each stretch of whole years. They share
capacities, and the states at their borders, as links.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import linopy

from networks.case import Case
from networks.plan import Plan
from planner.formulation.balance import add_balance
from planner.formulation.capacity import add_investment
from planner.formulation.generation import add_generation
from planner.formulation.hydro import add_hydro
from planner.formulation.matrices import take_matrices
from planner.formulation.model import Model
from planner.formulation.standards import add_standards
from planner.formulation.transmission import add_transmission
from planner.formulation.water import add_water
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
        hydro = add_hydro(model, None if linearisation.kind == "given" else add_water(model))
        add_standards(model, dispatch, hydro)
        add_balance(model)
        return take_matrices(model)


@contextmanager
def _strict_linopy() -> Iterator[None]:
    """Use linopy's strict alignment, and leave the caller's own setting as it was."""
    before = linopy.options["semantics"]
    linopy.options["semantics"] = "v1"
    try:
        yield
    finally:
        linopy.options["semantics"] = before
