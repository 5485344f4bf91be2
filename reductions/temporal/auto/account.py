"""What the search found, as a few sentences and as values for JSON."""

from collections import Counter
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import Any

from reductions.plugin import Reduced
from reductions.temporal.auto.choice import KEPT, SHEDS
from reductions.temporal.auto.search import Search

_SHOWN = 5  # days that shed load, and reasons for the others


def account(search: Search) -> Reduced:
    """The best reduced case of a finished search, with its notes and details."""
    best, proof = search.best, search.proof
    years = {
        year: chosen | {"reasons": best.choice.reasons[int(year)]}
        for year, chosen in best.reduced.details["years"].items()
    }
    rounds = [
        each | {"regret_bound": proof.regret_bound(each["cost"]) if proof else None}
        for each in search.history
    ]
    details = {
        "years": years,
        "days": best.days,
        "rounds": rounds,
        "best_round": best.round,
        "end": search.end,
        "target": proof.target if proof else None,
        "lower_bound": proof.lower if proof else None,
        "regret_bound": proof.regret_bound(best.cost) if proof else None,
    }
    notes = [_outcome(search), *_days(years)]
    if best.days < search.year_days:
        notes += best.reduced.notes
    return replace(best.reduced, notes=tuple(notes), details=details)


def _outcome(search: Search) -> str:
    best, proof, runs = search.best, search.proof, len(search.history)
    if proof is None and search.end == "all_days":
        return "auto changes nothing: no year has more days than it may keep."
    kept = "every day" if best.days == search.year_days else f"{_counted(best.days, 'day')} a year"
    checked = f"after {_counted(runs, 'run')} of the full model" if runs else "never run in the full model"
    said = f"auto kept {kept}, {checked}."
    cause = {
        "time_limit": "the time limit passed",
        "failed": f"a solve gave no answer ({search.message.rstrip('.')})",
        "budget": "days= allows no more days",
        "no_bound": "the full model has no lower bound that close",
        "all_days": "the full model has no lower bound that close",
    }.get(search.end)
    if proof is None:
        return said if search.end == "budget" else f"{said} It stopped early: {cause}."
    bound, target = proof.regret_bound(best.cost), f"the target of {100 * proof.target:g}%"
    if bound is not None:
        said += f" Its regret is proven to be at most {_rounded_up(bound)}"
    if search.end != "proven":
        return f"{said}{'' if bound is None else '.'} {target.capitalize()} is NOT proven: {cause}."
    finer = "" if proof.gap is None else f" That took a gap of {proof.gap:g}, finer than the run's own."
    return f"{said}, within {target}.{finer}"


def _days(years: dict[str, dict[str, Any]]) -> list[str]:
    """The last year's days that shed load, and the commonest reasons for all the others."""
    year, last = list(years.items())[-1]
    sheds = [day for day, why in zip(last["prototypes"], last["reasons"], strict=True) if why == SHEDS]
    reasons = Counter(why for each in years.values() for why in each["reasons"] if why != KEPT)
    total, shedding = reasons.total(), reasons.pop(SHEDS, 0)
    said = []
    if shedding:
        listed = ", ".join(sheds[:_SHOWN] + ["..."] * (len(sheds) > _SHOWN))
        said.append(f"{shedding} shed load in the run before" + (f" (in {year}: {listed})" if sheds else ""))
    if reasons:
        common = ", ".join(f"{why} ({count})" for why, count in reasons.most_common(_SHOWN))
        said.append(f"{reasons.total()} are there to match the full year, most often in {common}")
    return [f"Of the {_counted(total, 'day')} chosen, {', and '.join(said)}."] if said else []


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def _rounded_up(share: float) -> str:
    """Rounding to the nearest figure could show a bound that was not proven."""
    return f"{Context(prec=2, rounding=ROUND_CEILING).create_decimal(str(max(100 * share, 1e-6))):f}%"
