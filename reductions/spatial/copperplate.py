"""`copperplate`"""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from networks.aggregate.ties import with_ties
from networks.case import Case
from networks.derived.capacity_limits import Limits, with_capacities
from networks.plan import Plan
from reductions.context import Context, plan_of
from reductions.disaggregation import as_it_stands, within_shared_limits
from reductions.plugin import Reduced


def copperplate(case: Case, context: Context, *, lines: Literal["follow", "kept"] = "follow") -> Reduced:
    """Plant is planned without a network, and the lines afterwards, or not at all with lines=kept."""
    hub, *others = case.nodes.index
    if not others:
        return Reduced(case, notes=("copperplate changes nothing: the case has one node.",))
    bare = case.replace(
        lines=case.lines[:0],
        retirements=case.retirements[case.retirements["kind"] != "line"],
        by_year={table: rows for table, rows in case.by_year.items() if table != "lines"},
    )
    follow = lines == "follow" and not np.array_equal(*Limits.of(case, "lines").range())
    note = "Lines are planned afterwards, to suit the plant." if follow else "No line is built by choice."
    restore = partial(_restore, case, context if follow else None)
    return Reduced(with_ties(bare, [(hub, node) for node in others]), restore, (note,))


def _restore(case: Case, context: Context | None, plan: Plan) -> Plan:
    plan = within_shared_limits(case, replace(plan, lines=as_it_stands(case).lines))
    if context is None:
        return plan
    plant = {
        table: held.loc[case.years, getattr(case, table).index].to_numpy(float)
        for table, held in plan.tables().items()
        if table != "lines"
    }
    context.tell("planning the lines")
    return plan_of(context.solve(with_capacities(case, plant)), "the lines")
