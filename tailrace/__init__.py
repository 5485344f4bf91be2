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
    from networks import read_case, read_plan, write_case, write_plan
    from networks.case import Case
    from networks.errors import InputError
    from networks.plan import Plan
    from planner.results.result import Result
    from scenarios.regret.report import RegretReport
    from tailrace.api import evaluate, format_result, load_result, plan, regret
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
    "schedule",
    "simulate",
    "sweep",
    "verify_pypsa",
    "write_case",
    "write_plan",
    "write_report",
]

# Names are imported on first use, which keeps `tailrace --help` quick.
_HOMES = {
    "networks": ("read_case", "read_plan", "write_case", "write_plan"),
    "networks.case": ("Case",),
    "networks.errors": ("InputError",),
    "networks.plan": ("Plan",),
    "planner.results.result": ("Result",),
    "scenarios.regret.report": ("RegretReport",),
    "tailrace.api": ("evaluate", "format_result", "load_result", "plan", "regret"),
    "tailrace.workflows.equivalents": ("equivalent",),
    "tailrace.workflows.alternatives": ("alternatives",),
    "tailrace.report": ("write_report",),
    "tailrace.workflows.scheduling": ("schedule", "simulate"),
    "tailrace.workflows.sweep": ("sweep",),
    "tailrace.workflows.pypsa_check": ("verify_pypsa",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("tailrace")
    raise AttributeError(f"module 'tailrace' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


import_module("networks.moved").keep_old_names(__name__)
