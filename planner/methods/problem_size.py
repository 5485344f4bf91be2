"""The size of a case, the method that suits it, and the memory that it will take."""

from networks.case import Case
from networks.weather import probabilities
from planner.options import Options

_LARGEST_WHOLE = 500_000  # variables; above this, blocks are faster
_PROCESS = 400e6  # bytes for Python and the libraries
_SOLVING = 1000  # bytes for each variable of the LP in a solver
_RESULT = 40  # bytes for each variable of the horizon, in schedules and the dataset


def variables_per_hour(case: Case) -> int:
    """About how many variables the model has for each hour."""
    per_line = 2 * case.settings.loss_segments + 1  # and a row, which costs about as much
    return (
        len(case.nodes)
        + len(case.generators)
        + per_line * len(case.lines)
        + 6 * len(case.dams)
        + len(case.pumps)
        + 3 * (len(case.storage) + len(case.flexible_demand))
        + 2 * int(case.generators["commitment"].sum())
        + len(case.operating_reserves) * (len(case.generators) + len(case.dams) + len(case.storage))
    )


def choose_method(case: Case, options: Options) -> str:
    if case.calendar:  # the coarse model cannot merge the hours of linked days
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
