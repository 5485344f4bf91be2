"""How well an equivalent's schedules follow the original's, in the measures of Blom and Söder."""

import numpy as np
import pandas as pd

PEAKS = (80, 90, 95)  # per cent of the original's highest output in the scenario


def measure(hours: pd.DataFrame) -> dict[str, float]:
    """`hours` has `scenario`, `weight`, and each model's `_mw` and `_revenue`. A share of nothing is NaN."""
    weight, original, equivalent = (
        hours[name].to_numpy() for name in ("weight", "original_mw", "equivalent_mw")
    )
    scenario = pd.factorize(hours["scenario"])[0]
    error = float(np.average(np.abs(equivalent - original), weights=weight))
    made, copied = (np.bincount(scenario, weight * power) for power in (original, equivalent))
    counted = np.abs(made) > 1e-9 * np.abs(made).max()
    revenue = {name: float(hours[name].sum()) for name in ("original_revenue", "equivalent_revenue")}
    found = {
        "mean_error_mw": error,
        "hourly_error": _share(error, original.max()),
        "hourly_error_of_mean": _share(error, np.average(original, weights=weight)),
        "energy_error": _share(np.abs(copied[counted] / made[counted] - 1).sum(), counted.sum()),
    }
    highest = hours.groupby(scenario)["original_mw"].transform("max").to_numpy()
    for level in PEAKS:
        peak, reached = ((power >= level / 100 * highest) & (highest > 0) for power in (original, equivalent))
        found[f"peak_capture_{level}"] = _share(weight @ (peak & reached), weight @ peak)
        found[f"false_peaks_{level}"] = _share(weight @ (~peak & reached), weight @ reached)
    gained = revenue["equivalent_revenue"] - revenue["original_revenue"]
    return found | revenue | {"revenue_error": _share(gained, abs(revenue["original_revenue"]))}


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else np.nan
