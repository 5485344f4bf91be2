"""Figures as a reader is shown them."""

import math

from scenarios.regret.report import NOISE
from tailrace.console.terminal import duration, money, percent


def at_most(share: float) -> str:
    """A bound is rounded outwards, so that what is shown is a bound too."""
    return percent(math.ceil((share - NOISE) * _steps(share)) / _steps(share))


def at_least(share: float) -> str:
    return percent(math.floor((share + NOISE) * _steps(share)) / _steps(share))


def _steps(share: float) -> float:
    """How many of the last digit that `percent` shows make 1."""
    return 10.0 ** (2 + len(percent(share).rstrip("%").partition(".")[2]))


def interval(low: float | None, high: float | None) -> str:
    return f"{'?' if low is None else at_least(low)} to {'?' if high is None else at_most(high)}"


def brief_money(dollars: float | None) -> str:
    for size, name in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if dollars is not None and abs(dollars) >= size:
            return f"{'-' if dollars < 0 else ''}${abs(dollars) / size:,.2f} {name}"
    return money(dollars)


def time_against(seconds: float, full: float) -> str:
    saving = "" if seconds < full else ", so it saved no time"
    return f"It took {duration(seconds)}, against {duration(full)} for the full model{saving}."


def megawatts(power: float | None) -> str:
    return "?" if power is None else f"{power:z,.{1 if 0.05 <= abs(power) < 100 else 0}f} MW"


def tonnes(amount: float | None) -> str:
    if amount is None:
        return "?"
    return f"{amount / 1e6:,.1f} Mt" if abs(amount) >= 1e6 else f"{amount:z,.0f} t"
