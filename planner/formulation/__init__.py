"""The one formulation, in linopy, a topic to a file.

The model is an investment program, and an operations program for each stretch of whole years. They share
capacities, and what is stored at their borders, as state variables.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import linopy
import numpy as np

from networks.case import Case
from networks.plan import Plan
from planner.formulation.balance import add_balance, add_market
from planner.formulation.capacity import add_investment
from planner.formulation.carbon import add_budgets, add_carbon_caps
from planner.formulation.credits import add_production_credits
from planner.formulation.demand import add_demand
from planner.formulation.extras import add_extras
from planner.formulation.generation import add_generation
from planner.formulation.hydro import add_hydro, add_pumping
from planner.formulation.margins import add_margins
from planner.formulation.matrices import take_matrices
from planner.formulation.model import Labels, Model
from planner.formulation.operating_reserves import add_operating_reserves
from planner.formulation.reserves import add_reserves
from planner.formulation.standards import add_standards
from planner.formulation.storage import add_storage
from planner.formulation.transmission import add_transmission
from planner.formulation.water import Water, add_water
from planner.hydro.linearisation import ENVELOPE, Linearisation
from planner.lp.program import Program
from planner.lp.scaling import Scales


def investment_program(case: Case, scales: Scales, plan: Plan | None, weathers: int = 1) -> Program:
    with _strict_linopy():
        model = Model(case, scales)
        add_margins(model, add_investment(model, plan))
        add_budgets(model, weathers)
        add_extras(model, ("investment",))
        return take_matrices(model)


def operations_program(
    case: Case,
    scales: Scales,
    start: int = 0,
    linearisation: Linearisation = ENVELOPE,
    weather: int = 0,
    probability: float = 1.0,
) -> Program:
    """The program of `case.hours`, which are whole years and begin `start` hours into the horizon."""
    if not {start, start + len(case.hours)} <= {*scales.year_starts, scales.hours}:
        raise ValueError("a part of a year would be another model: build the year, and cut its program")
    with _strict_linopy():
        model = Model(case, scales, start, linearisation, weather, probability)
        plant, stores = add_generation(model), add_storage(model)
        add_transmission(model)
        _, hydro = _add_river(model)
        add_demand(model)
        add_operating_reserves(model, plant, hydro, stores)
        add_standards(model, plant.dispatch, hydro)
        add_carbon_caps(model, plant.dispatch)
        add_production_credits(
            model, {"generators": plant.dispatch, "dams": hydro, "storage": stores.discharge}
        )
        add_extras(model, ("year", "horizon"))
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
        missed = ("min_output", "operating_reserve", "carbon_cap", "carbon_budget", "margin")
        model.absent |= {"unserved", "dispatch", *(f"{limit}_missed" for limit in missed)}  # it has no grid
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
