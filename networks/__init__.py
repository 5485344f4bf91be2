"""What a system is: cases and plans, with their readers, writers, checks and importers."""

from typing import TYPE_CHECKING

from networks.exports import exports
from networks.moved import keep_old_names

if TYPE_CHECKING:
    from networks.case import Case as Case
    from networks.catalogue import bundled_cases as bundled_cases
    from networks.catalogue import new_case as new_case
    from networks.errors import Fault as Fault
    from networks.errors import InputError as InputError
    from networks.io.case_reader import build_case as build_case
    from networks.io.case_reader import read_case as read_case
    from networks.io.case_writer import write_case as write_case
    from networks.io.plan_file import check_plan as check_plan
    from networks.io.plan_file import read_plan as read_plan
    from networks.io.plan_file import write_plan as write_plan
    from networks.plan import Plan as Plan
    from networks.summary import summarise as summarise

__all__, __getattr__ = exports(__name__)
keep_old_names(__name__)
