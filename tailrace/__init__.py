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
    from networks import Case, InputError, Plan, read_case, read_plan, write_case, write_plan
    from planner.results.result import Result
    from scenarios.regret.report import RegretReport
    from tailrace.api import (
        evaluate,
        format_result,
        load_result,
        plan,
        regret,
        result_figures,
        result_record,
        result_tables,
        save_result,
    )
    from tailrace.report import write_report
    from tailrace.workflows.alternatives import alternatives
    from tailrace.workflows.equivalents import equivalent
    from tailrace.workflows.pypsa_check import verify_pypsa
    from tailrace.workflows.scheduling import schedule, simulate
    from tailrace.workflows.sweep import sweep

_claim_names()

__all__ = [
    "Case",
    "InputError",
    "Plan",
    "RegretReport",
    "Result",
    "alternatives",
    "equivalent",
    "evaluate",
    "format_result",
    "load_result",
    "plan",
    "read_case",
    "read_plan",
    "regret",
    "result_figures",
    "result_record",
    "result_tables",
    "save_result",
    "schedule",
    "simulate",
    "sweep",
    "verify_pypsa",
    "write_case",
    "write_plan",
    "write_report",
]

# Names are imported on first use, from here or else from `tailrace.api`, which keeps `tailrace --help` quick.
_HOMES = {
    "networks": ("Case", "InputError", "Plan", "read_case", "read_plan", "write_case", "write_plan"),
    "planner.results.result": ("Result",),
    "scenarios.regret.report": ("RegretReport",),
    "tailrace.workflows.equivalents": ("equivalent",),
    "tailrace.workflows.alternatives": ("alternatives",),
    "tailrace.report": ("write_report",),
    "tailrace.workflows.scheduling": ("schedule", "simulate"),
    "tailrace.workflows.sweep": ("sweep",),
    "tailrace.workflows.pypsa_check": ("verify_pypsa",),
}


def __getattr__(name: str) -> Any:
    if name in __all__:
        home = next((module for module, names in _HOMES.items() if name in names), "tailrace.api")
        return getattr(import_module(home), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("tailrace")
    raise AttributeError(f"module 'tailrace' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


import_module("networks.moved").keep_old_names(__name__)
