"""Measure the report of a long regret run, from the results of a short plan.

    python -m scripts.report_size RESULTS --years 20 --out big.html

The plan's years are repeated to fill the horizon. Each made-up reduction has a calendar of 30 days a year,
and a plan that differs from the best in every asset and year, which makes for a large report.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import tailrace
from planner.results.result import Result
from scenarios.regret.harness import without_hours
from scenarios.regret.report import Trial, compare


def tiled(result: Result, years: int) -> Result:
    assert result.dataset is not None
    data, first = result.dataset, int(result.dataset["year"][0])
    repeated = np.arange(years) % data.sizes["year"]
    hours = np.arange(data.sizes["hour"]).reshape(data.sizes["year"], -1)
    long = data.isel(year=repeated, hour=hours[repeated].ravel())
    times = pd.DatetimeIndex(data["time"][hours[0]].to_numpy())
    shifted = np.concatenate([times + pd.DateOffset(years=ahead) for ahead in range(years)])
    long = long.assign_coords(
        year=first + np.arange(years),
        hour=np.arange(len(shifted)),
        time=("hour", shifted),
        hour_year=("hour", pd.DatetimeIndex(shifted).year),
    )
    return replace(result, dataset=long)


def calendar(data: xr.Dataset, draw: np.random.Generator) -> dict[str, Any]:
    days, years = pd.DatetimeIndex(data["time"].to_numpy()).normalize().unique(), {}
    for year, own in pd.Series(days.strftime("%Y-%m-%d")).groupby(days.year):
        kept = own.sample(min(30, len(own)), random_state=0).sort_values().tolist()
        clusters = draw.integers(len(kept), size=len(own))
        weights = np.bincount(clusters, minlength=len(kept))
        years[year] = {"dates": own.tolist(), "clusters": clusters, "prototypes": kept, "weights": weights}
    return {"days": {"years": years}}


def trial(name: str, best: Result, draw: np.random.Generator) -> Trial:
    result = without_hours(best)
    assert best.dataset is not None and result.dataset is not None and best.cost is not None
    held = [str(key) for key in result.dataset if str(key).endswith("_capacity")]
    moved = {key: result.dataset[key] + draw.uniform(1, 500, result.dataset[key].shape) for key in held}
    costs = {part: cost * draw.uniform(1, 1.02) for part, cost in best.costs.items()}
    result = replace(result, dataset=result.dataset.assign(moved), costs=costs, cost=sum(costs.values()))
    return Trial(name, result, result, details=calendar(best.dataset, draw))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path, help="a folder from `tailrace plan --out`, of one weather")
    parser.add_argument("--years", type=int, default=20)
    parser.add_argument("--reductions", type=int, default=10)
    parser.add_argument("--out", type=Path, required=True)
    given = parser.parse_args()
    result, draw = tailrace.load_result(given.results), np.random.default_rng(0)
    if not isinstance(result, Result):
        parser.error("these are not the results of a plan")
    best = tiled(result, given.years)
    trials = [trial(f"made up {place + 1}", best, draw) for place in range(given.reductions)]
    path = tailrace.write_report(compare("Repeated years", best, trials, 0.001), given.out)
    print(f"{path}: {path.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
