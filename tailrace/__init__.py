"""Plan a power system with cascaded hydro, and see what each modelling shortcut costs.

import tailrace

case = tailrace.read_case("tutorial")
report = tailrace.regret(case, ["head:flow", "zero-travel"])
print(report.to_frame())
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tailrace.packages import claim_names as _claim_names

if TYPE_CHECKING:
    from networks import Case as Case
    from networks import InputError as InputError
    from networks import Plan as Plan
    from networks import read_case as read_case
    from networks import read_plan as read_plan
    from networks import write_case as write_case
    from networks import write_plan as write_plan
    from planner.results.result import Result as Result
    from scenarios.regret.report import RegretReport as RegretReport
    from tailrace.api import evaluate as evaluate
    from tailrace.api import format_result as format_result
    from tailrace.api import load_result as load_result
    from tailrace.api import plan as plan
    from tailrace.api import regret as regret
    from tailrace.api import result_figures as result_figures
    from tailrace.api import result_record as result_record
    from tailrace.api import result_tables as result_tables
    from tailrace.api import save_result as save_result
    from tailrace.report import write_report as write_report
    from tailrace.workflows.alternatives import alternatives as alternatives
    from tailrace.workflows.equivalents import equivalent as equivalent
    from tailrace.workflows.pypsa_check import verify_pypsa as verify_pypsa
    from tailrace.workflows.scheduling import schedule as schedule
    from tailrace.workflows.scheduling import simulate as simulate
    from tailrace.workflows.sweep import sweep as sweep

_claim_names()  # before any of the other packages is imported
__all__, _exported = import_module("networks.exports").exports(__name__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("tailrace")
    return _exported(name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


import_module("networks.moved").keep_old_names(__name__)
