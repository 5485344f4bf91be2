"""The reduction `zero-travel`, which removes the travel time of water."""

from networks.case import Case
from reductions.context import Context
from reductions.plugin import Reduced


def zero_travel(case: Case, context: Context) -> Reduced:
    """Water reaches the next dam at once."""
    delayed = case.river().travel > 0
    notes = () if delayed.any() else ("zero-travel changes nothing: no water takes time to reach a dam.",)
    dams = case.dams.assign(travel_hours=0.0, spill_travel_hours=float("nan"))
    return Reduced(case.replace(dams=dams, pumps=case.pumps.assign(travel_hours=0.0)), notes=notes)
