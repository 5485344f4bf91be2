"""Carry a user's own constraints and costs through a reduction, or say why they cannot be."""

from dataclasses import replace

import numpy as np

from networks.case import Case
from networks.errors import Fault, InputError
from networks.schema.kinds import KINDS
from networks.weather import each_weather
from planner.execution.tasks import EXTRAS_LOCK, SolveError
from planner.lp.scaling import Scales
from reductions.plugin import Reduced

_TRIED_HOURS = 24  # of each year


def carry_extras(case: Case, reduced: Reduced) -> Reduced:
    """Copy the extras of `case` to the reduced case if a plug-in dropped them, and check that they work."""
    made = reduced.case
    if not case.extras or made is case:
        return reduced
    if lost := tuple(extra for extra in case.extras if extra not in made.extras):
        made = made.replace(extras=(*lost, *made.extras))
    renamed = [table for table in KINDS if not getattr(made, table).index.equals(getattr(case, table).index)]
    if renamed or made.generators["commitment"].any() != case.generators["commitment"].any():
        fix = "Take names from view.case, so that it suits both cases, or leave out this reduction."
        refuse_broken_extras(case, made, "the reduced case", fix)
    note = f"Your extras apply to the reduced model too, where these have other names: {', '.join(renamed)}."
    return replace(reduced, case=made, notes=reduced.notes + ((note,) if renamed else ()))


def refuse_broken_extras(case: Case, made: Case, where: str, fix: str) -> None:
    """Refuse each extra that can be added to the model of `case`, but not to that of `made`."""
    faults = []
    for extra in made.extras:
        if (error := _error(made.replace(extras=(extra,)))) and not _error(case.replace(extras=(extra,))):
            faults.append(Fault("", f"the extra {extra.name} fails in {where} ({error})", fix))
    if faults:
        raise InputError(faults)


def _error(case: Case) -> str:
    from planner.formulation import investment_program, operations_program

    first = np.flatnonzero(case.hours.groupby("year").cumcount() < _TRIED_HOURS)
    short = each_weather(case)[0][1].take_hours(first)
    try:
        with EXTRAS_LOCK:
            if case.extras[0].scope == "investment":
                investment_program(short, Scales.of(short), None)
            else:
                operations_program(short, Scales.of(short))
    except SolveError:  # it can be added, and the solve will say that it cannot hold
        return ""
    except InputError as error:
        return error.faults[0].problem
    except Exception as error:  # whatever the user's function raises
        return f"{type(error).__name__}: {error}"
    return ""
