"""Measure the hydro equivalents: the three-station example, SE1, Brazil and the Western case's regret."""

import argparse
import io
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tailrace
from networks import Case, build_case
from networks.importers.rivers.brazil import build_brazil
from networks.importers.rivers.nordic import HM3_PER_HE, build_se1
from networks.importers.wecc import build_wecc
from networks.io.timeseries.dated import read_prices
from reductions.hydro.equivalents.methods import BUDGET, METHODS
from scripts.benchmarks.bench import Bench
from scripts.benchmarks.driver import Suite
from scripts.benchmarks.measure import timed
from scripts.common import PRICES, PUBLIC_DATA, Record
from scripts.equivalents.page import EXAMPLE_HOURS, EXAMPLE_METHODS, WESTERN_YEARS, draw, tables
from tailrace.workflows.equivalents import EquivalentResult, equivalent

RIVAL_BUDGET, N1_BUDGET = 30, 90  # CPU seconds for the papers' searches. The default is set against N1
WESTERN_GAP = 1e-4
WESTERN_SPECS = ("equivalent:direct", "equivalent:energy", "equivalent")


def three_stations(data: Path, hours: int) -> tuple[Case, pd.DataFrame, Record]:
    """Söder and Rendelius's example, real prices for it, and the periods.

    Three days train and the next three are held out. Stored energy is worth the mean training price.
    """
    times = pd.date_range("2013-08-05", periods=6 * 24, freq="h")
    dams = pd.DataFrame(
        {
            "dam": ["One", "Two", "Three"],
            "node": "SE1",
            "downstream": ["Two", "Three", ""],
            "max_turbine_flow": 300,
            "max_storage": [1.0, 1.0, 2.0],
            "initial_storage": [0.5, 0.5, 1.0],
            "max_spill": [760, 760, 600],
        }
    )
    case = build_case(
        {
            "format": 1,
            "name": "Three stations",
            "years": {"first": 2013, "count": 1},
            "units": {"volume": "hm3", "flow": "m3/s"},
        },
        nodes=pd.DataFrame({"node": ["SE1"]}),
        dams=dams,
        production=pd.DataFrame({"dam": dams["dam"], "form": "flow", "flow": 0.2}),
        inflow=pd.DataFrame({"One": 147, "Two": 1, "Three": 0}, times),
    )
    prices = read_prices(data / PRICES.format(2013), case).set_index(times)
    days = times.to_numpy().reshape(6, 24)[:, slice(4, 4 + hours) if hours < 24 else slice(None)]
    value = prices.loc[days[:3].ravel(), "SE1"].mean() * np.array([0.6, 0.4, 0.2]) / HM3_PER_HE
    periods = ["..".join(np.datetime_as_string(day[[0, -1]], "m")) for day in days]
    chosen = {"train": periods[:3], "test": periods[3:], "scenario_hours": hours}
    return case.replace(dams=case.dams.assign(end_water_value=value)), prices, chosen


@dataclass
class Rows:
    """Everything is solved in this process. The default method's result on SE1 is drawn in `picture`."""

    data: Path
    store: Path
    picture: Path

    def by_name(self) -> dict[str, Callable[[], Record]]:
        rows = {
            f"example/{n}/{m}": partial(self.example, n, m) for n in EXAMPLE_HOURS for m in EXAMPLE_METHODS
        }
        rows |= {f"se1/{method}": partial(self.se1, method) for method in METHODS}
        rows |= {f"se1/default-{count}": partial(self.se1, "default", count) for count in (1, 3)}
        rows |= {f"brazil/{method}": partial(self.brazil, method) for method in ("energy", "clustered")}
        return rows | {f"western/{dams}": partial(self.western, dams) for dams in WESTERN_YEARS}

    def _fit(self, case: Case, method: str, **options: Any) -> tuple[EquivalentResult, Record]:
        result, times = timed(equivalent, case, method, workers=0, store=self.store, quiet=True, **options)
        record = result.record()["equivalent"]
        built = record.pop("equivalents")
        record |= {
            key: dict(Counter(each[key] for each in built if each[key])) for key in ("topology", "type")
        }
        return result, record | {
            "stations": sum(len(each["stations"]) for each in built),
            "dams": len(case.dams),
            "budget": result.settings["budget"],
            "tasks": result.tasks,
            "wall_seconds": times["wall_seconds"],
        }

    def example(self, hours: int, method: str) -> Record:
        case, prices, periods = three_stations(self.data, hours)
        result, row = self._fit(case, method, prices=prices, **periods)
        return row | {"mean_mw": result.schedules.groupby("set")["original_mw"].mean().to_dict()}

    @cached_property
    def _se1(self) -> tuple[Case, pd.DataFrame]:
        imported = build_se1(self.data)
        return imported.case, pd.read_csv(io.StringIO(imported.files["prices.csv"]))

    def se1(self, method: str, stations: int | None = None) -> Record:
        case, prices = self._se1
        periods = {"train": "2013..2016", "test": "2017..2018", "months": (8, 9, 10), "scenario_hours": 720}
        budget = {"default": BUDGET, "n1": N1_BUDGET}.get(method, RIVAL_BUDGET)
        result, row = self._fit(
            case, method, prices=prices, groups="all", stations=stations, budget=budget, **periods
        )
        if method == "default" and stations is None:
            draw(result, self.picture)
        return row

    def brazil(self, method: str) -> Record:
        case, prices = build_brazil(self.data, 2018, 35).case, self.data / PRICES.format(2018)
        periods = {"train": "2018-01-01..2018-01-07", "test": "2018-01-08..2018-02-04"}
        return self._fit(case, method, prices=prices, price_column="SYS", head="fixed", **periods)[1]

    def western(self, dams: int) -> Record:
        case, _ = build_wecc("small", self.data, dams=dams)
        options = {"years": WESTERN_YEARS[dams], "gap": WESTERN_GAP}
        report, times = timed(tailrace.regret, case, WESTERN_SPECS, workers=0, store=self.store, **options)
        figures = (
            "name",
            "regret",
            "regret_low",
            "regret_high",
            "objective_error",
            "lost_load_mwh",
            "main_part",
        )
        rows = [
            {name: getattr(row, name) for name in figures}
            | {"stations": sum(len(each["stations"]) for each in row.details["equivalent"]["equivalents"])}
            | {"search_seconds": row.details["equivalent"]["search_seconds"]}
            for row in report.reductions
        ]
        full = report.reference
        reference = {"cost": full.cost, "gap": full.gap, "lost_load_mwh": full.totals["lost_load_mwh"]}
        return options | times | {"status": report.status, "reference": reference, "reductions": rows}


def flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--store", type=Path, metavar="DIR", help="keep the solves here, to resume within a row"
    )


def rows(bench: Bench, given: argparse.Namespace) -> dict[str, Callable[[], Record]]:
    """A quick run has the three-station example alone."""
    found = Rows(
        given.data or PUBLIC_DATA, given.store or given.scratch / "store", bench.file.with_name("se1.png")
    )
    return {
        name: row for name, row in found.by_name().items() if name.startswith("example") or not given.quick
    }


SUITE = Suite("equivalents.md", rows, tables, "equivalents/results.json", flags)
