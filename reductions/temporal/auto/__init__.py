"""The reduction `auto`, which chooses representative days by the regret of the plans that they give."""

from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from networks.case import Case
from reductions.context import Context
from reductions.plugin import Reduced, checked_by
from reductions.temporal.representative_days import check_days

DEFAULT_TARGET = 0.001


@checked_by(check_days)
def auto(
    case: Case,
    context: Context,
    target: Annotated[float, Field(gt=0, lt=1)] | None = None,
    *,
    days: PositiveInt | None = None,
    storage: Literal["stretched", "linked"] = "stretched",
) -> Reduced:
    """Days chosen by regret: auto:0.001 proves that target, and auto:days=15 keeps 15 days a year."""
    from reductions.temporal.auto.account import account
    from reductions.temporal.auto.search import Search

    if target is None and days is None:
        target = DEFAULT_TARGET
    search = Search(case, context, target, days, linked=storage == "linked")
    search.run()
    return account(search)
