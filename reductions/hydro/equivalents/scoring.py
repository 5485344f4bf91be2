"""Schedule the original and the written equivalent at the same prices, and compare them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from networks.case import Case
from reductions.hydro.equivalents.methods import Built
from reductions.hydro.equivalents.periods import Scenarios
from reductions.hydro.equivalents.schedules import Operation
from reductions.hydro.equivalents.training import Training

PEAKS = (80, 90, 95)  # per cent of the original's highest output in the scenario


@dataclass(frozen=True, eq=False)
class Scores:
    """How closely an equivalent follows the original.

    `metrics` has a row for each `set` as a whole, whose `scenario` is `all`, and one for each scenario.
    `schedules` has the net output of the replaced dams and of their equivalents, in each hour of each set.
    """

    metrics: pd.DataFrame
    schedules: pd.DataFrame
    warnings: tuple[str, ...]


def score(training: Training, built: Built, test: Scenarios) -> Scores:
    """Schedule both models in the training and the test scenarios, and measure the errors."""
    case, new = training.case, built.case
    added = new.dams.index.isin([name for each in built.equivalents for name in each.names])
    size = np.bincount(
        case.nodes.index.get_indexer(case.dams["node"]), training.nominal.capacity * built.gone
    )
    rows, tables, warnings = [], [], list[str]()
    for name, scenarios in (("train", training.scenarios), ("test", test)):
        original = training.seen() if name == "train" else training.operate(case, scenarios, "the original")
        equivalent = training.operate(new, scenarios, "the equivalent")
        hours = np.concatenate(scenarios)
        prices = training.prices[hours]
        table = pd.DataFrame(
            {
                "set": name,
                "scenario": np.repeat(np.arange(len(scenarios)) + 1, list(map(len, scenarios))),
                "time": case.hours["time"].to_numpy()[hours],
                "weight": original.weight,
                "price": prices[:, : len(size)] @ size / size.sum(),
            }
        )
        models = {"original": (case, built.gone, original), "equivalent": (new, added, equivalent)}
        for model, (own, dams, seen) in models.items():
            table[f"{model}_mw"], table[f"{model}_revenue"] = _traded(own, dams, seen, prices)
            warnings += [f"In the {model}: {text}" for text in seen.warnings]
        for scenario, own_hours in [("all", table), *table.groupby("scenario")]:
            chosen = slice(None) if scenario == "all" else [int(scenario) - 1]
            row = {
                "set": name,
                "scenario": str(scenario),
                "start": own_hours["time"].iloc[0],
                "hours": len(own_hours),
            }
            row |= measure(own_hours)
            for figure in ("objective", "seconds"):
                row |= {
                    f"{model}_{figure}": getattr(each[2], figure)[chosen].sum()
                    for model, each in models.items()
                }
            rows.append(row | {"time_ratio": row["equivalent_seconds"] / max(row["original_seconds"], 1e-9)})
        tables.append(table.drop(columns=["original_revenue", "equivalent_revenue"]))
    return Scores(pd.DataFrame(rows), pd.concat(tables, ignore_index=True), tuple(dict.fromkeys(warnings)))


def _traded(
    case: Case, dams: np.ndarray, seen: Operation, prices: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The net output of these dams and of the pumps that fill them, and what it earns, in each hour."""
    pumps = case.pumps["to"].isin(case.dams.index[dams]).to_numpy()
    at_dams, at_pumps = (
        prices[:, case.nodes.index.get_indexer(each["node"])] for each in (case.dams, case.pumps)
    )
    earned = (seen.power * at_dams) @ dams - (seen.pump_power * at_pumps) @ pumps
    return seen.net(dams, pumps), seen.weight * earned


def measure(hours: pd.DataFrame) -> dict[str, float]:
    """The error measures of Blom and Söder.

    `hours` has `scenario`, `weight`, and each model's `_mw` and `_revenue`. A share of nothing is NaN.
    """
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
