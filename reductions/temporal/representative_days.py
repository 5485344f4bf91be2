"""Build a case in which a few representative days stand for all the others."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from networks.calendar import Calendar
from networks.case import Case
from networks.derived.margins import with_peaks
from networks.errors import Fault, InputError
from networks.weather import end_to_end
from reductions.plugin import Reduced
from reductions.temporal.timeline import refuse_linked, rows_by_year, split_days, step_hours


def check_days(case: Case) -> None:
    """Refuse a case that cannot be cut into days."""
    refuse_linked(case)
    if 24 % (step := step_hours(case)):
        fix = "Put hours: before days: only with a step of 2, 3, 4, 6, 8, 12 or 24."
        raise InputError(Fault("", f"steps of {step} hours do not make up a day", fix))


def keep_days(case: Case, representatives: Mapping[int, np.ndarray], linked: bool = False) -> Reduced:
    """Reduce a case to its representative days, each with the weight of the days that it stands for.

    `representatives` gives that of each whole day, by year. The hours after a year's last whole day are kept.
    With `linked`, storage is linked through the calendar days.
    """
    weight = case.hours["weight"].to_numpy(float)
    kept, weights, details, ragged = [], [], {}, []
    lengths: list[int] = []
    follows: list[int] = []
    for year, rows in rows_by_year(case):
        whole, rest = split_days(case, rows)
        chosen, cluster = np.unique(representatives[year], return_inverse=True)
        summed = np.zeros(whole[chosen].shape)
        np.add.at(summed, cluster, weight[whole])
        kept += [whole[chosen].ravel(), rest]
        weights += [summed.ravel(), weight[rest]]
        details[str(year)] = _describe(case, whole, chosen, cluster, summed)
        follows += list(len(lengths) + cluster)
        lengths += [whole.shape[1]] * len(chosen)
        if len(rest):
            ragged.append(str(year))
            follows.append(len(lengths))
            lengths.append(len(rest))

    reduced = with_peaks(case).take_hours(np.concatenate(kept), np.concatenate(weights))
    if linked:
        reduced = reduced.replace(calendar=Calendar(np.array(lengths), np.array(follows)))
    note = f"The hours after the last whole day were kept as they are in {', '.join(ragged)}."
    notes = ((note,) if ragged else ()) + _lost_limits(case, reduced)
    lasting = case.storage.index[~(case.storage["duration_hours"] <= 12)]
    if len(lasting) and not linked:
        notes += (f"Only with storage=linked do these carry energy from day to day: {', '.join(lasting)}.",)
    return Reduced(reduced, notes=notes, details={"years": details})


def _lost_limits(case: Case, reduced: Case) -> tuple[str, ...]:
    """A note on the time-varying limits whose tightest values fall on no representative day."""
    full, kept = end_to_end(case).limits, end_to_end(reduced).limits
    lost = [
        name
        for name in full
        if (kept[name].max() < full[name].max() if ":min_" in name else kept[name].min() > full[name].min())
    ]
    return (f"No day that was kept has these limits at their tightest: {', '.join(lost)}.",) if lost else ()


def _describe(
    case: Case, whole: np.ndarray, chosen: np.ndarray, cluster: np.ndarray, weights: np.ndarray
) -> dict[str, Any]:
    dates = case.hours["time"].iloc[whole[:, 0]].dt.strftime("%Y-%m-%d").tolist()
    return {
        "prototypes": [dates[day] for day in chosen],
        "weights": (weights.sum(axis=1) / 24).tolist(),
        "dates": dates,
        "clusters": cluster.tolist(),
    }
