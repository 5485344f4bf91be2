"""Split a case with several weather scenarios into cases with one each, and join them again."""

from collections.abc import Callable, Sequence

import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.schema import SERIES


def probabilities(case: Case) -> dict[str, float]:
    """The probability of each weather with a weight above 0. A case without weather has one, unnamed."""
    weights = {name: each.weight for name, each in case.settings.weather.items() if each.weight} or {"": 1.0}
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


def in_weather(case: Case, name: str) -> Case:
    """The case with the series of one weather, and no other weathers."""
    if not case.settings.weather:
        return case
    return case.replace(**case.weather_series.get(name, {}), weather_series={}).with_settings(weather={})


def each_weather(case: Case) -> list[tuple[float, Case]]:
    """The probability and case of each weather with a weight above 0, in the order of a result's hours."""
    return [(probability, in_weather(case, name)) for name, probability in probabilities(case).items()]


def in_each_weather(case: Case, change: Callable[[Case], Case]) -> Case:
    """Apply a change to the case of each weather, and join the results.

    The change must treat the hours alike in every weather. Everything but the series comes from the first.
    """
    if not case.settings.weather:
        return change(case)
    changed = {name: change(in_weather(case, name)) for name in case.settings.weather}
    return _together(changed).with_settings(weather=case.settings.weather)


def only_weather(case: Case, names: Sequence[str | int]) -> Case:
    """The case with just these of its weathers, at equal weights."""
    for name in names:
        if str(name) not in case.settings.weather:
            fix = "Name one in its case.yaml, or give the case's folder so that other years can be read."
            raise InputError(Fault("--weather", f"the case has no weather {str(name)!r}", fix))
    cases = {str(name): in_weather(case, str(name)) for name in names}
    return _together(cases).with_settings(weather={name: {} for name in cases})


def _together(cases: dict[str, Case]) -> Case:
    (_, first), *others = cases.items()
    series = {
        weather: {
            name: getattr(each, name)
            for name in SERIES
            if not getattr(each, name).equals(getattr(first, name))
        }
        for weather, each in others
    }
    return first.replace(weather_series=series)


def end_to_end(case: Case) -> Case:
    """A case with the hours of each weather one after another, for statistics. It cannot be solved."""
    cases = [each for _, each in each_weather(case)]
    if len(cases) == 1:
        return cases[0]
    joined = {
        name: pd.concat([getattr(each, name) for each in cases], ignore_index=True)
        for name in ("hours", *SERIES)
    }
    return cases[0].replace(**joined)
