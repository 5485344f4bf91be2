"""The size of a case, the method that suits it, and the memory that it will take."""

import numpy as np

from networks.case import Case
from networks.derived.capacity_limits import Limits
from networks.schema.kinds import KINDS, counted_in
from networks.weather import probabilities
from planner.options import Options

QUICK = 500_000  # variables, up to which the whole model takes seconds
_LARGEST_WHOLE = 12_000_000  # variables; memory sets this
_PROCESS = 400e6  # bytes for Python and the libraries
_SOLVING = 1000  # bytes for each variable of the LP in a solver
_RESULT = 40  # bytes for each variable of the horizon, in schedules and the dataset


def variables_per_hour(case: Case) -> int:
    """About how many variables the model has for each hour."""
    serving = sum(len(getattr(case, table)) for table in counted_in("operating_reserves"))
    return (
        sum(kind.variables * len(getattr(case, table)) for table, kind in KINDS.items())
        + int(np.where(case.lines["loss_at_capacity"] > 0, 2 * case.settings.loss_segments, 1).sum())
        + 2 * int(case.generators["commitment"].sum())
        + len(case.operating_reserves) * serving
    )


def choose_method(case: Case, options: Options, planning: bool = True) -> str:
    """Blocks pay where there are several, and where the aggregated model can be trusted with the plan.

    It cannot with stores beside plant that grows without limit: it drops the order of hours, on which a store
    lives, and a price that is a little too low then sends that plant to its ceiling.
    """
    if case.calendar:  # the aggregated model cannot merge the hours of linked days
        return "whole"
    if any(extra.scope == "horizon" for extra in case.extras):
        return "whole"
    if options.method != "auto":
        return options.method
    size = _hours(case) * variables_per_hour(case)
    one_block = case.hours["weight"].sum() * len(probabilities(case)) < 1.5 * case.settings.year_hours
    unlimited = planning and len(case.storage) and np.isinf(Limits.of(case, "generators").range()[1]).any()
    return "whole" if size <= QUICK or one_block or (unlimited and size <= _LARGEST_WHOLE) else "blocks"


def memory_needed(case: Case, options: Options, workers: int = 1) -> tuple[int, int]:
    """An estimate of the peak bytes in each worker, and in the caller's process."""
    per_hour = variables_per_hour(case)
    whole = choose_method(case, options) == "whole"
    hours = _hours(case) if whole else int(case.hours["year"].value_counts().max())
    return int(_PROCESS + _SOLVING * per_hour * hours), int(_PROCESS + _RESULT * per_hour * _hours(case))


def _hours(case: Case) -> int:
    return len(case.hours) * len(probabilities(case))
