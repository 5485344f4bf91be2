"""Planning margins: in each year, a region's credited capacity is at least (1 + share) times its peak."""

from collections.abc import Mapping

import numpy as np

from networks.derived.margins import margin_terms
from planner.formulation.model import Labels, Model, Term


def add_margins(model: Model, held: Mapping[str, Labels]) -> None:
    case, unit = model.case, model.scales.power
    if case.margins.empty:
        return
    needed, credits = margin_terms(case)
    due, coords = ~np.isnan(needed), [case.years, case.margins.index]
    missed = model.variable("margin_missed", coords, unit, ceiling=np.fmax(needed, 0), where=due)
    model.pay("shortfalls", case.settings.margin_shortfall_cost, missed, case.years.to_numpy()[:, None])
    covered = case.share_in_force("margins")  # so that a shortfall is paid for in those years alone
    for at, margin in zip(*np.nonzero(due), strict=True):
        key, share = ("margin", int(margin), case.years[at]), covered[at, margin]
        terms: list[Term] = [(share * credit[margin], held[table][at]) for table, credit in credits.items()]
        model.policy(key, unit, [*terms, (1, missed[at, [margin]])], ">=", share * needed[at, margin])
