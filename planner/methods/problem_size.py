"""The size of a case, the method that suits it, and the memory that it will take."""

from networks.case import Case
from networks.schema.kinds import KINDS, counted_in
from networks.weather import probabilities
from planner.options import Options

_LARGEST_WHOLE = 500_000  # variables; above this, blocks are faster
_PROCESS = 400e6  # bytes for Python and the libraries
_SOLVING = 1000  # bytes for each variable of the LP in a solver
_RESULT = 40  # bytes for each variable of the horizon, in schedules and the dataset


def variables_per_hour(case: Case) -> int:
    """About how many variables the model has for each hour."""
    serving = sum(len(getattr(case, table)) for table in counted_in("operating_reserves"))
    return (
        sum(kind.variables * len(getattr(case, table)) for table, kind in KINDS.items())
        + 2 * case.settings.loss_segments * len(case.lines)
        + 2 * int(case.generators["commitment"].sum())
        + len(case.operating_reserves) * serving
    )


def choose_method(case: Case, options: Options) -> str:
    if case.calendar:  # the aggregated model cannot merge the hours of linked days
        return "whole"
    if any(extra.scope == "horizon" for extra in case.extras):
        return "whole"
    if options.method != "auto":
        return options.method
    size = _hours(case) * variables_per_hour(case)
    return "blocks" if size > _LARGEST_WHOLE else "whole"


def memory_needed(case: Case, options: Options, workers: int = 1) -> tuple[int, int]:
    """An estimate of the peak bytes in each worker, and in the caller's process."""
    per_hour = variables_per_hour(case)
    whole = choose_method(case, options) == "whole"
    hours = _hours(case) if whole else int(case.hours["year"].value_counts().max())
    return int(_PROCESS + _SOLVING * per_hour * hours), int(_PROCESS + _RESULT * per_hour * _hours(case))


def _hours(case: Case) -> int:
    return len(case.hours) * len(probabilities(case))
