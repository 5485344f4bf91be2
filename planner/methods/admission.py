"""The check that every plan passes before it is costed."""

from networks.case import Case
from networks.errors import Fault, InputError
from networks.io.plan_file import check_plan, keeps_limits, rounding
from networks.plan import Plan
from planner.execution.tasks import InProcess, SolveError
from planner.methods.feasible_plans import nearest_plan

_SLIGHT = 5e-5  # of the peak load: a user's plan that misses a limit by less is costed as it is written


class ImpossiblePlan(InputError):
    """The case does not allow the plan."""

    def as_failure(self) -> SolveError:
        """For a plan that a reduction made, which is no fault in the user's input."""
        first, *others = self.faults
        more = f" It has {len(others)} more such fault{'s' * (len(others) > 1)}." if others else ""
        return SolveError(f"Its plan is impossible in the full case: {first.problem}.{more}")


def admitted(case: Case, plan: Plan, slight: float = _SLIGHT) -> Plan:
    """The plan itself, or the nearest within the limits if rounding took it more than `slight` past them.

    Years and assets that the case lacks are ignored.
    """
    own = {
        table: held.loc[held.index.isin(case.years), held.columns.isin(getattr(case, table).index)]
        for table, held in plan.tables().items()
    }
    try:
        ordered = check_plan(Plan(**own), case)
    except InputError as error:
        raise ImpossiblePlan(error.faults) from None
    extras = [extra for extra in case.extras if extra.scope == "investment"]
    if not extras and keeps_limits(ordered, case, slight):
        return plan
    try:
        nearest = nearest_plan(case, ordered, InProcess(), within=rounding(ordered, case))
    except SolveError:
        names = ", ".join(extra.name for extra in extras)
        limits = f"your extras on investment ({names})" if extras else "the limits on capacity together"
        problem = f"the plan cannot keep {limits}, so it has no feasible schedule"
        raise ImpossiblePlan(Fault("plan", problem, "Change the plan, or those limits.")) from None
    return plan if nearest is ordered else nearest
