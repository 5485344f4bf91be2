"""A hydro equivalent as a kind of result. Its folder is the new case, with the scores in `fit`."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any

import pandas as pd

from networks import read_case, write_case
from networks.case import Case
from networks.io.sources import NAMES
from planner.results.notebook import Displayed
from tailrace.console.terminal import duration, energy, money, paragraph, plain, table
from tailrace.results.kind import FORMAT, SERIES, Kind, Record, Tables


@dataclass(frozen=True, eq=False)
class EquivalentResult(Displayed):
    """The new `case`, and how it compares with the original.

    `metrics` has a row for each `set` (`train` or `test`) whose `scenario` is `all`, and one for each
    scenario. `schedules` has both models' net output in each of their hours. `fit_seconds` is the work of
    making the equivalent, with the original's training schedules; `search_seconds` is the part that the
    budget limits.
    """

    case: Case
    original: str
    method: str
    equivalents: list[dict[str, Any]] = field(repr=False)
    metrics: pd.DataFrame = field(repr=False)
    schedules: pd.DataFrame = field(repr=False)
    fit_seconds: float
    search_seconds: float
    settings: dict[str, Any] = field(repr=False)
    tasks: dict[str, int] = field(repr=False)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def train(self) -> dict[str, Any]:
        return self._whole("train")

    @property
    def test(self) -> dict[str, Any]:
        return self._whole("test")

    def _whole(self, name: str) -> dict[str, Any]:
        rows = self.metrics[self.metrics["set"] == name]
        return {"scenarios": len(rows) - 1} | rows.iloc[0].drop(["set", "scenario"]).to_dict()

    def record(self) -> dict[str, Any]:
        """What `--json` prints and `fit/run.json` keeps."""
        figures = ("method", "equivalents", "train", "test", "fit_seconds", "search_seconds", "warnings")
        return plain(
            {"format": FORMAT, "command": "equivalent", "status": "done", "case": self.original}
            | {name: getattr(self, name) for name in ("notes", "settings", "tasks")}
            | {"equivalent": {name: getattr(self, name) for name in figures}}
        )


@dataclass(frozen=True, eq=False)
class SavedEquivalent:
    """An equivalent, as far as a folder keeps it. `record` is its JSON, and `source` its case or folder."""

    record: Record
    metrics: pd.DataFrame
    schedules: pd.DataFrame
    source: Case | Path = field(default=Path(), repr=False)

    @cached_property
    def case(self) -> Case:
        """It is read on first use, so the scores open even if the case has been edited."""
        return self.source if isinstance(self.source, Case) else read_case(self.source)


class EquivalentKind(Kind[SavedEquivalent]):
    key, types, home = "equivalent", (SavedEquivalent, EquivalentResult), "fit/"
    table_names, required = ("metrics", "schedules"), ("command", "case", "tasks")
    other_files = ("case.yaml", *(f"{name}.csv{packed}" for name in NAMES for packed in ("", ".gz")))
    formats = MappingProxyType({"metrics": {"float_format": "%.10g"}, "schedules": SERIES})

    def kept(self, result: SavedEquivalent | EquivalentResult) -> SavedEquivalent:
        if isinstance(result, SavedEquivalent):
            return result
        return SavedEquivalent(result.record(), result.metrics, result.schedules, result.case)

    def record(self, result: SavedEquivalent) -> Record:
        return result.record

    def tables(self, result: SavedEquivalent) -> Tables:
        return {"metrics": result.metrics, "schedules": result.schedules}

    def text(self, result: SavedEquivalent, run: Record) -> str:
        return _text(result.record)

    def write(self, folder: Path, result: SavedEquivalent, run: Record) -> Record:
        write_case(result.case, folder)
        return result.record

    def read(self, folder: Path, record: Record) -> SavedEquivalent:
        metrics = pd.read_csv(folder / "metrics.csv", dtype={"scenario": str}, parse_dates=["start"])
        schedules = pd.read_csv(folder / "schedules.csv", parse_dates=["time"])
        return SavedEquivalent(record, metrics, schedules, folder.resolve().parent)


def _text(record: Record) -> str:
    own = record["equivalent"]
    stations = [["Station", "Node", "River", "MW", "Storage", "Pump MW"]]
    for each in own["equivalents"]:
        kind = ", ".join(filter(None, [each["topology"], each["type"]]))
        for station in each["stations"]:
            sizes = [
                f"{station['capacity_mw']:,.1f}",
                energy(station["storage_mwh"]),
                f"{station['pump_mw']:,.1f}",
            ]
            stations.append([station["name"], each["node"], kind, *sizes])
    if not any(station["pump_mw"] for each in own["equivalents"] for station in each["stations"]):
        stations = [row[:-1] for row in stations]

    def share(name: str, form: str = ".2%") -> list[str]:
        return ["none" if pd.isna(each[name]) else format(each[name], form) for each in sets]

    sets = (own["train"], own["test"])
    fit = [
        ["", "Training", "Held out"],
        ["Scenarios", *(f"{each['scenarios']:,}" for each in sets)],
        ["Hours", *(f"{each['hours']:,}" for each in sets)],
        ["Hourly error, MW", *share("mean_error_mw", ",.2f")],
        ["Hourly error, of the highest output", *share("hourly_error")],
        ["Error in total energy", *share("energy_error")],
        *([f"Peak capture at {level}%", *share(f"peak_capture_{level}", ".1%")] for level in (80, 90, 95)),
        ["False peaks at 90%", *share("false_peaks_90", ".1%")],
        ["Revenue of the original", *(money(each["original_revenue"]).replace("$", "") for each in sets)],
        ["Revenue error", *share("revenue_error", "+z.2%")],
        ["Solve time, of the original's", *share("time_ratio", ".1%")],
    ]
    title = f"{record['case']}, by the method {own['method']}, in {duration(own['fit_seconds'])} of work."
    shown = table(stations, "<<<>>>"[: len(stations[0])], 1)
    return "\n\n".join([paragraph(title), shown, table(fit, "<>>", 1)])
