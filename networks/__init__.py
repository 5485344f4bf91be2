"""What a system is: cases and plans, with their readers, writers, checks and importers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from networks.moved import keep_old_names

if TYPE_CHECKING:
    from networks.case import Case
    from networks.catalogue import bundled_cases, new_case
    from networks.errors import Fault, InputError
    from networks.io.case_reader import build_case, read_case
    from networks.io.case_writer import write_case
    from networks.io.plan_file import check_plan, read_plan, write_plan
    from networks.plan import Plan
    from networks.summary import summarise

__all__ = [
    "Case",
    "Fault",
    "InputError",
    "Plan",
    "build_case",
    "bundled_cases",
    "check_plan",
    "new_case",
    "read_case",
    "read_plan",
    "summarise",
    "write_case",
    "write_plan",
]

# Imported on first use, so that a command's help does not wait for pandas.
_MODULES = {
    "case": ("Case",),
    "catalogue": ("bundled_cases", "new_case"),
    "errors": ("Fault", "InputError"),
    "plan": ("Plan",),
    "io.plan_file": ("check_plan", "read_plan", "write_plan"),
    "io.case_reader": ("build_case", "read_case"),
    "summary": ("summarise",),
    "io.case_writer": ("write_case",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"networks.{module}"), name)
    raise AttributeError(f"module 'networks' has no attribute {name!r}")


keep_old_names(__name__)
