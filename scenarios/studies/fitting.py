"""One scenario's plan, made into a plan for another, with an account of all that had to change."""

from dataclasses import dataclass

import pandas as pd

from networks.case import Case
from networks.plan import Plan
from networks.schema.kinds import PLANNED
from planner.results.diagnostics import some
from scenarios.session import Session

_LEAST = 1e-4  # MW: a smaller change is not spoken of


@dataclass(frozen=True, eq=False)
class Fitted:
    """`changes` are sentences. `moved_mw` is the most that any asset was dropped or moved by in any year."""

    plan: Plan
    changes: tuple[str, ...]
    moved_mw: float


def fit(session: Session, plan: Plan, own: Case, future: Case) -> Fitted:
    """An asset that the future lacks is dropped, and one that the plan lacks stays at its initial size.

    If that breaks a limit of the future, the nearest plan that keeps them all takes its place.
    """
    tables = {}
    for name, held in (plan.tables() | {"storage_energy": own.energy_capacity(plan)}).items():
        initial = getattr(future, name)["initial_mw"]
        tables[name] = held.reindex(columns=initial.index).fillna(initial)
    wanted = Plan(**tables)
    allowed = session.nearest_plan(future, wanted)
    given, before, after = (_by_asset(each) for each in (plan, wanted, allowed))
    dropped = given.loc[given.index.difference(before.index, sort=False)].max(axis=1)
    moved = (after - before).abs().max(axis=1)
    lacking = [asset for asset in before.index if asset not in given.index]
    sized = [(kind, name) for kind, name in lacking if kind == "storage_energy" and name in plan.storage]
    said = {
        "Left out, as this future lacks them": dropped[dropped > _LEAST],
        "Not in the plan, so held at their initial size": before.loc[lacking].drop(sized).max(axis=1),
        "Moved to keep this future's limits, by up to": moved[moved > _LEAST].sort_values(ascending=False),
    }
    changes = tuple(f"{what}: {_listed(amounts)}." for what, amounts in said.items() if len(amounts))
    return Fitted(allowed, changes, float(max([0.0, *dropped[dropped > _LEAST], *moved[moved > _LEAST]])))


def _by_asset(plan: Plan) -> pd.DataFrame:
    return plan.to_frame().pivot(index=["kind", "name"], columns="year", values="capacity_mw")


def _listed(amounts: pd.Series) -> str:
    units = {kind.name: kind.unit for kind in PLANNED.values()}
    return some(f"{kind} {name!r} {mw:,.6g} {units[kind]}" for (kind, name), mw in amounts.to_dict().items())
