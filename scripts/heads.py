"""Compare the head models by time and simulated error on the Skellefte river, over three periods."""

import argparse
from functools import cache, partial

import tailrace
from networks import Case
from networks.importers.rivers.nordic import build_skellefte
from scripts.benchmarks.bench import Bench
from scripts.benchmarks.driver import Rows, Suite, main
from scripts.benchmarks.measure import timed
from scripts.benchmarks.table import hardware
from scripts.common import PRICES, PUBLIC_DATA, Record, markdown_table, run_main

YEAR = 2018
PERIODS = {
    "week": {"start": f"{YEAR}-08-01", "end": f"{YEAR}-08-08"},
    "month": {"start": f"{YEAR}-08-01", "end": f"{YEAR}-09-01"},
    "year": {},
}
QUICK = {"half a day": {"start": f"{YEAR}-08-01", "end": f"{YEAR}-08-01 12:00"}}
MODELS = {
    "fixed": {"head": "fixed"},
    "fixed at start": {"head": "fixed", "fixed_at": "start"},
    "triangulation": {"head": "triangulation"},
    "bilinear": {"head": "bilinear"},
    "successive": {"head": "successive"},
}


def flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--periods", nargs="*", choices=PERIODS, default=list(PERIODS))
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    parser.add_argument("--time-limit", type=float, help="seconds for each row; 1800, or 20 with --quick")


def rows(_: Bench, given: argparse.Namespace) -> Rows:
    data, limit = given.data or PUBLIC_DATA, given.time_limit or (20 if given.quick else 1800)
    schedule = partial(tailrace.schedule, prices=data / PRICES.format(YEAR), quiet=True)

    @cache
    def river() -> Case:
        case = build_skellefte(data, YEAR).case
        if not given.quick:  # load the libraries and the compiled solver, outside any row's time
            schedule(case, head="fixed", solver="interior", **QUICK["half a day"])
        return case

    def row(options: Record) -> Record:
        result, record = timed(schedule, river(), time_limit=limit, **options)
        record |= {name: getattr(result, name) for name in ("status", "seconds", "gap", "solves")}
        if simulation := result.simulation:
            record |= {name: getattr(simulation, name) for name in ("revenue", "rmse_mw", "revenue_error")}
            record["shortfall_cost"] = float(result.shortfalls["cost"].sum())
        return record | {"limit": limit}

    periods = QUICK if given.quick else {name: PERIODS[name] for name in given.periods}
    return {f"{p}/{m}": partial(row, periods[p] | MODELS[m]) for p in periods for m in given.models}


def tables(results: dict[str, Record]) -> dict[str, str]:
    lines = []
    for period in QUICK | PERIODS:
        own = {model: results[key] for model in MODELS if (key := f"{period}/{model}") in results}
        best, fixed = max((row.get("revenue", 0) for row in own.values()), default=0), own.get("fixed", {})
        for model, row in own.items():
            line = {
                "Period": period,
                "Model": model,
                "Status": _status(row),
                "CPU s": f"{row['cpu_seconds']:.1f}",
            }
            if "revenue" in row:
                cut = model != "fixed" and "rmse_mw" in fixed
                line |= {
                    "RMSE, MW": f"{row['rmse_mw']:.3f}",
                    "Cut": f"{1 - row['rmse_mw'] / fixed['rmse_mw']:.1%}" if cut else "",
                    "Revenue error": f"{row['revenue_error']:+.3%}",
                    "Simulated, EUR": f"{row['revenue']:,.0f}",
                    "Below best": f"{1 - row['revenue'] / best:.3%}",
                }
            lines.append(line)
    return {"heads": f"{markdown_table(lines)}\n\n{hardware(results.values())}"}


def _status(row: Record) -> str:
    if row["status"] != "time_limit":
        return row["status"]
    gap = "no gap" if row["gap"] is None else f"gap {row['gap']:.1%}"
    return f"stopped after {row['limit']:g} s by the clock, {gap}"


SUITE = Suite("head-models.md", rows, tables, "head-models.json", flags)

if __name__ == "__main__":
    run_main(main, "heads")
