"""`myopic` and `myopic:N`"""

from pydantic import PositiveInt

from networks.case import Case
from networks.derived.capacity_limits import with_capacities
from networks.errors import Fault, InputError
from reductions.context import Context, dataset_of, plan_of
from reductions.extras import refuse_broken_extras
from reductions.plugin import Reduced, checked_by, comes_last
from reductions.temporal.myopic.past import Past
from reductions.temporal.myopic.windows import cut_to, label
from reductions.temporal.myopic.windows import windows as window_spans  # `windows` here is the module


def _check(case: Case, years: int) -> None:
    spans = window_spans(case, years)
    if len(spans) == 1:
        return
    if any(extra.scope == "horizon" for extra in case.extras):
        problem = "an extra whose scope is the horizon needs all the years at once, and no window has them"
        raise InputError(Fault("", problem, "Give it the scope year, or leave out myopic."))
    if extras := tuple(extra for extra in case.extras if extra.scope == "investment"):
        fix = "A window has only its own years, so take them from view.case.years."
        for span in spans:
            window = cut_to(case, span).replace(extras=extras)
            refuse_broken_extras(case, window, f"the window of {label(case, span)}", fix)


@comes_last
@checked_by(_check)
def myopic(case: Case, context: Context, years: PositiveInt = 1) -> Reduced:
    """Each year is planned without sight of later ones, or each N years with myopic:N."""
    spans = window_spans(case, years)
    if len(spans) == 1:
        return Reduced(case, notes=("myopic changes nothing: one window holds the whole horizon.",))
    past, solved, moved = Past(case), [], []
    for span in spans:
        name, window = label(case, span), past.window(span)
        context.tell(f"planning {name}")
        result = context.solve(window)
        if past.build(span, plan_of(result, name)):
            moved.append(name)
        past.run(span, window, dataset_of(result, name))
        solved.append({"years": window.years.tolist(), "status": result.status, "gap": result.gap})

    notes = [f"The plan was made in {len(spans)} windows, and is fixed in the model that is costed here."]
    if unproven := [str(each["years"][0]) for each in solved if each["status"] not in ("optimal", "local")]:
        notes.append(f"The gap was not closed in the windows that start in {', '.join(unproven)}.")
    if moved:
        notes.append(f"A resource or an extra over the whole horizon moved the plans of {', '.join(moved)}.")
    return Reduced(with_capacities(case, past.held), notes=tuple(notes), details={"windows": solved})
