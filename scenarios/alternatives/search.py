"""Find near-optimal alternatives, by planning again with capacity targets until the budget is spent.

A constraint on the total cost would couple every hour of every year, and so rule out temporal
decomposition. A target on capacity touches only the investments.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from networks.case import Case
from networks.errors import Fault, InputError
from networks.io.plan_file import system_size
from planner.execution.tasks import OutOfTime, SolveError
from planner.execution.thread_pool import ThreadPool
from planner.hydro.production import Production
from planner.lp.bounds import crossed, crossing
from planner.results.result import FINISHED, Result, Status
from scenarios.alternatives.amount import Amount
from scenarios.alternatives.curve import Curve
from scenarios.alternatives.report import Alternative, AlternativesReport, Sense
from scenarios.session import ReducedSolve, Session, share_between_threads

MOST_SOLVES = 20
_CLOSE = 1e-6  # of an amount: nearer than this to its limit, it is there


def find_alternatives(
    session: Session,
    case: Case,
    cheapest: ReducedSolve,
    wanted: Sequence[tuple[Sense, str]],
    within: float,
    year: int | None,
) -> AlternativesReport:
    """Find the plans with the most or the least of each technology, `within` a share of the least cost.

    The search is in the model that gave `cheapest`, and its plans are restored to the assets of `case`.
    """
    reference, model = cheapest.result, cheapest.case
    report = partial(AlternativesReport, case.name, within, year)
    if model is None or reference.cost is None or reference.status not in FINISHED:
        why = "The cheapest plan was not found, so there is no budget."
        return report(None, reference, tuple(Alternative(*each, reference.status, why) for each in wanted))
    budget = reference.cost + within * abs(reference.cost)
    share_between_threads(model)
    pool = ThreadPool(session.admit(model))
    searches = [
        _Search(session, cheapest, sense, name, _in_model(case, cheapest, name, year), budget)
        for sense, name in wanted
    ]
    found = [pool.add(search.run) for search in searches]
    pool.run()
    return report(budget, reference, tuple(_restored(each.result(), cheapest) for each in found))


def _in_model(case: Case, cheapest: ReducedSolve, name: str, year: int | None) -> Amount:
    """The amount to vary in the reduced model. Raises `InputError` if that model cannot choose all of it."""
    model, own, restored = cheapest.case, cheapest.own_plan, cheapest.result.plan
    assert model is not None and own is not None and restored is not None
    amount = Amount.of(model, name, year, "--reduce")
    whole = math.isclose(
        amount.held(own),
        Amount.of(case, name, year).held(restored),
        rel_tol=1e-3,
        abs_tol=min(1, system_size(case) / 100),
    )
    if not whole or model.capacity_limits.keys() - case.capacity_limits.keys():
        problem = f"the MW of {name!r} are not a choice in this reduced model"
        raise InputError(Fault("--reduce", problem, "Use a reduction that keeps them, such as days:30."))
    return amount


def _restored(found: Alternative, cheapest: ReducedSolve) -> Alternative:
    """Map an alternative's plan back to the full case's assets, which may need a solve that fails."""
    if found.result is None or found.result is cheapest.result or found.result.plan is None:
        return found
    try:
        return replace(found, result=replace(found.result, plan=cheapest.restore(found.result.plan)))
    except (OutOfTime, SolveError) as error:
        status, message = _stopped(error)
        return replace(found, status=status, message=message, result=replace(found.result, plan=None))


def _stopped(error: OutOfTime | SolveError) -> tuple[Status, str]:
    if isinstance(error, OutOfTime):
        return "time_limit", "The time limit passed."
    return "failed", f"The solve failed: {error}."


class _Search:
    """The search for one alternative. Amounts are negated for `least`, so that it always maximises."""

    def __init__(
        self, session: Session, cheapest: ReducedSolve, sense: Sense, name: str, amount: Amount, budget: float
    ) -> None:
        assert cheapest.own_plan is not None and cheapest.result.cost is not None
        self._session, self._amount = session, amount
        self._sense, self._name, self._sign = sense, name, 1 if sense == "most" else -1
        self._reference = self._best = cheapest.result
        self._start, self._least_cost = self._sign * amount.held(cheapest.own_plan), cheapest.result.cost
        linear = not Production(amount.case).nonlinear.any()
        self._curve = Curve(budget, float("inf"), linear, [(self._start, self._least_cost)])
        self._solves = 0

    def run(self) -> Alternative:
        status: Status
        try:
            self._curve.limit = self._session.reach(self._amount.case, self._amount.weights, self._sign)
            status, message = self._search()
        except (OutOfTime, SolveError) as error:
            status, message = _stopped(error)
        (held, cost), bound, best = self._curve.best(), self._curve.bound(), self._best
        figures: dict[str, Any] = {
            name: self._sign * mw + 0.0 if mw < float("inf") else None
            for name, mw in {"best_mw": self._start, "mw": held, "bound_mw": bound}.items()
        }
        excess = (cost - self._least_cost) / max(abs(self._least_cost), 1.0)
        return Alternative(
            self._sense, self._name, status, message, best, excess=excess, solves=self._solves, **figures
        )

    def _search(self) -> tuple[Status, str]:
        curve, last = self._curve, self._reference
        spare = max(self._session.options.gap, 1e-8) * abs(self._least_cost)
        rent = self._amount.rent()
        # At its rent alone the budget would buy a quarter of this, but new capacity also earns.
        first_step = 4 * (curve.budget - self._least_cost) / rent if rent > 0 else curve.limit - self._start
        for _ in range(MOST_SOLVES + 1):
            held, cost = curve.best()
            close = _CLOSE * max(abs(held), abs(self._start), 1.0)
            if cost >= curve.budget - spare or curve.bound() - held <= 2 * close:
                return ("optimal" if curve.convex else self._best.status), ""
            if self._solves == MOST_SOLVES:
                break
            target = curve.next_amount(curve.budget - spare / 2, first_step)
            target = min(target, curve.limit - _CLOSE * max(abs(curve.limit), 1.0))
            last = self._try(target, last)
            if last.status not in FINISHED:
                return last.status, last.message
        return "stalled", f"{MOST_SOLVES} solves did not spend the budget. Ask for a wider --gap."

    def _refuse_crossing(self, floors: list[tuple[float, float]], plans: list[tuple[float, float]]) -> None:
        """Raise `SolveError`, and discard the lower bounds, if a plan costs less than one of them."""
        gross = sum(map(abs, self._reference.costs.values()))
        for (at, low), (held, cost) in product([(-math.inf, self._reference.lower_bound), *floors], plans):
            if low is not None and held >= at and crossed(low, cost, gross):
                self._curve.floors.clear()
                raise SolveError(crossing(low, cost))

    def _try(self, target: float, last: Result) -> Result:
        curve, self._solves = self._curve, self._solves + 1
        label = f"{self._sense} {self._name}: {abs(target):,.1f} MW"
        result = self._session.solve(label, self._amount.at_least(self._sign, target), start=last)
        floors = [] if result.lower_bound is None else [(target, result.lower_bound)]
        plans = []
        if result.cost is not None and result.plan is not None:
            plans = [(self._sign * self._amount.held(result.plan), result.cost)]
        self._refuse_crossing([*curve.floors, *floors], [*curve.plans, *plans])
        curve.floors += floors
        if plans:
            curve.plans += plans
            if curve.best() is curve.plans[-1]:
                self._best = result
        return result
