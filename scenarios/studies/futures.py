"""Regret across futures: each scenario's plan, costed under every other scenario."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

from networks.case import Case
from networks.io.plan_file import system_size
from planner.execution.thread_pool import ThreadPool
from planner.results.result import FINISHED, Result, Status
from scenarios.regret.harness import plan_key, without_hours
from scenarios.regret.report import Regret, Trial, compare, worst_status
from scenarios.session import Session
from scenarios.studies.fitting import Fitted, fit
from scenarios.studies.solver import ScenarioSolver


@dataclass(frozen=True)
class Outcome:
    """One scenario's `plan` in one `future`, against the cheapest plan found for that future.

    `adjustments` say how the plan had to change before the future could take it. What is unknown is None.
    """

    plan: str
    future: str
    status: Status
    cost: float | None
    lower_bound: float | None
    regret: float | None
    regret_low: float | None
    regret_high: float | None
    regret_dollars: float | None
    regret_dollars_low: float | None
    regret_dollars_high: float | None
    emissions_t: float | None
    lost_load_mwh: float | None
    adjusted: bool
    adjusted_mw: float
    adjustments: str
    message: str


@dataclass(frozen=True)
class Worst:
    """A plan's greatest regret, which is unknown if any of its regrets is, and its proven interval."""

    plan: str
    future: str | None
    regret: float | None
    regret_low: float
    regret_high: float | None


@dataclass(frozen=True)
class Choice:
    """The minimax-regret plan. `rivals` are other plans that the proven intervals cannot rule out.

    `same_plan` are the scenarios whose plan is this very one, and `worst` has every plan's figures.
    """

    plan: str | None
    proven: bool
    rivals: tuple[str, ...]
    same_plan: tuple[str, ...]
    worst: tuple[Worst, ...]


def cross(
    session: Session, pool: ThreadPool, cases: Mapping[str, Case], best: Mapping[str, Result]
) -> list[Outcome]:
    """Cost each scenario's plan in every future.

    `best` is each scenario's own result. Plans that are the same in a future are costed there once.
    """

    def fitted(name: str, future: str) -> Fitted | Result:
        plan = best[name].plan
        if plan is None or best[name].cost is None:
            return Result(best[name].status, None, None, None, "none", 0.0, f"{name} has no plan.")
        try:
            return Fitted(plan, (), 0.0) if name == future else fit(session, plan, cases[name], cases[future])
        except Exception as error:
            return ScenarioSolver(session, future).failed(f"plan of {name}", error)

    def key(name: str, future: str) -> str | None:
        found = fits[name, future].result()
        return plan_key(found.plan, sizes[future]) if isinstance(found, Fitted) else None

    def cost(name: str, future: str) -> Result:
        if isinstance(found := fits[name, future].result(), Result):
            return found
        twin = next(other for other in (future, *cases) if key(other, future) == key(name, future))
        if twin == future:
            return best[future]
        if twin != name:
            return costs[twin, future].result()
        solver = ScenarioSolver(session, future)
        return without_hours(solver.solve(f"plan of {name}", cases[future], found.plan, best[future]))

    sizes = {name: system_size(case) for name, case in cases.items()}
    pairs = [(name, future) for future in cases for name in cases]
    fits = {pair: pool.add(partial(fitted, *pair)) for pair in pairs}
    costs: dict[tuple[str, str], Future[Result]] = {pair: pool.add(partial(cost, *pair)) for pair in pairs}
    pool.run()
    outcomes = {}
    for future in cases:
        trials = [Trial(name, best[name], costs[name, future].result()) for name in cases]
        report = compare(future, best[future], trials, session.options.gap)
        for row in report.reductions:
            outcomes[row.name, future] = _outcome(
                row, future, report.reference, fits[row.name, future].result()
            )
    return [outcomes[name, future] for name in cases for future in cases]


def _outcome(row: Regret, future: str, reference: Result, fitted: Fitted | Result) -> Outcome:
    def less(cost: float | None, other: float | None) -> float | None:
        return None if cost is None or other is None else max(0.0, cost - other)

    assert row.costed
    steps = {"The plan": row.reduced, "Costing it": row.costed, "The future's own plan": reference}
    changes = fitted.changes if isinstance(fitted, Fitted) else ()
    unfinished = {each.message: step for step, each in reversed(steps.items()) if each.status not in FINISHED}
    return Outcome(
        row.name,
        future,
        worst_status(*(result.status for result in steps.values())),
        row.cost,
        row.lower_bound,
        row.regret,
        row.regret_low,
        row.regret_high,
        less(row.cost, reference.cost),
        less(row.lower_bound, reference.cost),
        less(row.cost, reference.lower_bound),
        row.costed.totals.get("emissions_t"),
        row.lost_load_mwh,
        bool(changes),
        fitted.moved_mw if isinstance(fitted, Fitted) else 0.0,
        " ".join(changes),
        " ".join(f"{step}: {message}" for message, step in reversed(unfinished.items())),
    )


def least_worst(outcomes: Sequence[Outcome], keys: Mapping[str, str | None], measure: str) -> Choice:
    """Choose the plan whose worst regret is least.

    `measure` is `regret` or `regret_dollars`, and `keys` tell which scenarios have the same plan.
    """
    worst = [_worst(name, [each for each in outcomes if each.plan == name], measure) for name in keys]
    known = [each for each in worst if each.regret is not None]
    if not known:
        return Choice(None, False, (), (), tuple(worst))
    chosen = min(known, key=lambda each: each.regret or 0.0)
    high = math.inf if chosen.regret_high is None else chosen.regret_high
    same = tuple(name for name, key in keys.items() if key == keys[chosen.plan] and name != chosen.plan)
    rivals = tuple(
        each.plan for each in worst if each.plan not in (chosen.plan, *same) and each.regret_low < high
    )
    return Choice(chosen.plan, not rivals, rivals, same, tuple(worst))


def _worst(name: str, outcomes: Sequence[Outcome], measure: str) -> Worst:
    regrets, lows, highs = (
        [getattr(each, measure + end) for each in outcomes] for end in ("", "_low", "_high")
    )
    regret = None if None in regrets else max(regrets)
    return Worst(
        name,
        None if regret is None else outcomes[regrets.index(regret)].future,
        regret,
        max(low or 0.0 for low in lows),
        None if None in highs else max(highs),
    )
