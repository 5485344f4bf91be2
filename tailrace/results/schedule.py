"""A river's schedule and its simulation, as kinds of result."""

import csv
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks.io.files import unprotect
from networks.wording import for_caller
from planner.results.result import SHORTFALL_COLUMNS
from planner.scheduling.result import ScheduleResult
from planner.scheduling.simulator import Simulation
from tailrace.console.terminal import duration, energy, paragraph, percent, plain, table
from tailrace.results.kind import SERIES, Kind, Record, Tables

_FIGURES = ("status", "message", "revenue", "stored_value", "objective", "bound", "gap", "head")
_SIMULATED = ("power", "storage", "level")
_SIGNED = ("price", "water_value", "level")
_SERIES = (*_SIMULATED, "turbine_flow", "spill", "price", "water_value", "pump_flow", "pump_power")
_MOST_ROWS = 20


@dataclass(frozen=True, eq=False)
class DatedSimulation(Simulation):
    """A simulation with the `time` at which each step starts."""

    time: np.ndarray | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class RiverRun:
    """A schedule or a simulation, as far as a folder keeps it. `figures` are those of its JSON.

    `series` are its hourly tables, each with `time` first.
    """

    case: str
    figures: Mapping[str, Any]
    dataset: xr.Dataset | None
    stations: pd.DataFrame | None
    series: Tables = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, result: "ScheduleResult | Simulation | RiverRun") -> "RiverRun":
        if isinstance(result, RiverRun):
            return result
        if isinstance(result, Simulation):
            arrays = {name: (getattr(result, name), result.stations.index) for name in _SIMULATED}
            series = _series(getattr(result, "time", None), arrays)
            return cls("", simulation_record(result), None, result.stations, series)
        figures, data = schedule_record(result), result.dataset
        if data is None or result.simulation is None:
            return cls("", figures, data, None)
        arrays = {
            str(name).replace("hydro", "power"): (
                each if name in _SIGNED else each.clip(0),
                each[each.dims[1]],
            )
            for name, each in data.items()
        }
        arrays["simulated_power"] = result.simulation.power, result.simulation.stations.index
        series = _series(data["time"].to_numpy(), arrays)
        return cls(data.attrs.get("case", ""), figures, data, _stations(figures), series)


class ScheduleKind(Kind[RiverRun]):
    key, required = "schedule", ("case", "units")
    types = (ScheduleResult, RiverRun)
    formats = dict.fromkeys((*_SERIES, "simulated_power"), SERIES)
    table_names: Collection[str] = (*formats, "stations", "shortfalls")

    def kept(self, result: Any) -> RiverRun:
        return RiverRun.of(result)

    def record(self, result: RiverRun) -> Record:
        return result.figures

    def tables(self, result: RiverRun) -> Tables:
        tables = {} if result.stations is None else {"stations": result.stations.reset_index()}
        if (rows := result.figures.get("shortfalls")) is not None:
            missed = pd.DataFrame(rows, columns=list(rows[0] if rows else SHORTFALL_COLUMNS))
            tables["shortfalls"] = missed.astype(dict.fromkeys(("first", "last"), "datetime64[s]"))
        return result.series | tables

    def text(self, result: RiverRun, run: Record) -> str:
        return _schedule_text(result, self.tables(result)["shortfalls"], run.get("case", result.case))

    def write(self, folder: Path, result: RiverRun, run: Record) -> Record:
        return {"case": run.get("case", result.case), self.key: result.figures}

    def read(self, folder: Path, record: Record) -> RiverRun:
        figures = record[self.key]
        if figures.get("simulation", figures) is None:
            return RiverRun(record["case"], figures, None, None)
        paths = {name: folder / f"{name}.csv" for name in self.formats}
        series = {
            name: _read_series(path)
            for name, path in paths.items()
            if path.is_file() or name in _SIMULATED[:2]
        }
        dataset = _dataset(series, record.get("units") or {}, figures)
        return RiverRun(record["case"], figures, dataset, _stations(figures), series)


class SimulationKind(ScheduleKind):
    key, table_names = "simulation", (*_SIMULATED, "stations")

    def holds(self, result: object) -> bool:
        return isinstance(result, Simulation) or (
            isinstance(result, RiverRun) and "status" not in result.figures
        )

    def text(self, result: RiverRun, run: Record) -> str:
        return _simulation_text(result.figures)


def schedule_record(result: ScheduleResult) -> dict[str, Any]:
    record = {
        name: getattr(result, name) for name in (*_FIGURES, "head_stations", "solves", "seconds", "warnings")
    }
    data = result.dataset
    for key, name in (("energy_mwh", "hydro"), ("pumped_mwh", "pump_power")):
        record[key] = data and (float((data["weight"] * data[name]).sum()) if name in data else 0.0)
    record["hours"] = data and float(data["weight"].sum())
    record["simulation"] = result.simulation and simulation_record(result.simulation)
    record["ranking"] = [] if result.ranking is None else result.ranking.reset_index().to_dict("records")
    return plain(record | {"shortfalls": result.shortfalls.to_dict("records")})


def simulation_record(simulation: Simulation) -> dict[str, Any]:
    record = {name: getattr(simulation, name) for name in ("revenue", "rmse_mw", "revenue_error")}
    return plain(record | {"stations": simulation.stations.reset_index().to_dict("records")})


def head_model(record: Mapping[str, Any]) -> str:
    count = len(record["head_stations"])
    return f"{record['head']} head" + (f" at {count} station{'s' * (count > 1)}" if count else "")


def schedule_rows(record: Mapping[str, Any]) -> list[list[str]]:
    rows = [["Revenue", f"{record['revenue']:z,.0f}"], ["Generated", energy(record["energy_mwh"])]]
    if record["pumped_mwh"]:
        rows.append(["Used by pumps", energy(record["pumped_mwh"])])
    if record["stored_value"]:
        rows.append(["Worth of the water gained", f"{record['stored_value']:z,.0f}"])
    if missed := record["shortfalls"]:
        rows.append(["Cost of missed limits", f"{sum(row['cost'] for row in missed):,.0f}"])
    if record["gap"] is not None:
        rows.append(
            ["Gap, by the solver" if record["bound"] is None else "Proven gap", percent(record["gap"])]
        )
    return rows


def simulation_rows(record: Mapping[str, Any]) -> list[list[str]]:
    rows = [["Simulated revenue", f"{record['revenue']:z,.0f}"]]
    if record["rmse_mw"] is not None:
        rows.append(["Revenue error", percent(record["revenue_error"], "+")])
        rows.append(["Power RMSE, mean of the plants", f"{record['rmse_mw']:,.3f} MW"])
    return rows


def _schedule_text(run: RiverRun, missed: pd.DataFrame, name: str) -> str:
    record = run.figures
    state = "a local optimum" if record["status"] == "local" else record["status"].replace("_", " ")
    title = f"{name}: {state}, with {head_model(record)}, in {duration(record['seconds'])}."
    if record["simulation"] is None:
        return f"{title}\n\n{paragraph(record['message'])}"
    parts = [
        title,
        paragraph(record["message"]),
        table(schedule_rows(record), "<>"),
        _simulation_text(record),
    ]
    if len(missed):
        rows = [["Missed limit", "At", "From", "Hours", "Amount", "Cost"]]
        for row in missed.nlargest(_MOST_ROWS, "cost").itertuples():
            when = [f"{row.first:%Y-%m-%d %H:%M}", f"{row.hours:g}"]
            rows.append([row.limit, row.name, *when, f"{row.amount:.4g} {row.unit}", f"{row.cost:,.0f}"])
        parts.append(table(rows, "<<<>>>", 1))
    return "\n\n".join(filter(None, parts))


def _simulation_text(figures: Record) -> str:
    """The stations come in the order of any ranking, and then of their revenue."""
    rows = simulation_rows(figures.get("simulation", figures))
    stations = _stations(figures).sort_values("revenue", ascending=False, kind="stable")
    if "dependence" in stations:
        stations = stations.sort_values("dependence", ascending=False, kind="stable")
    columns = {
        "energy_mwh": ("MWh", "{:z,.0f}"),
        "revenue": ("Revenue", "{:z,.0f}"),
        "rmse_mw": ("RMSE, MW", "{:,.3f}"),
        "dependence": ("Head dependence", "{:.2f}"),
    }
    columns = {name: column for name, column in columns.items() if name in stations}
    lines = [["Simulated", *(title for title, _ in columns.values())]] + [
        [
            str(dam),
            *("" if pd.isna(row[name]) else form.format(row[name]) for name, (_, form) in columns.items()),
        ]
        for dam, row in stations[:_MOST_ROWS].iterrows()
    ]
    more = len(stations) - _MOST_ROWS
    rest = for_caller(f"\nand {more} more: see --json or --out.") if more > 0 else ""
    return f"{table(rows, '<>')}\n\n{table(lines, '<' + '>' * len(columns), 1)}{rest}"


def _stations(figures: Record) -> pd.DataFrame:
    stations = pd.DataFrame(figures.get("simulation", figures)["stations"]).set_index("dam")
    ranking = figures.get("ranking")
    return stations.join(pd.DataFrame(ranking).set_index("dam")) if ranking else stations


def _series(time: np.ndarray | None, arrays: Mapping[str, tuple[Any, Any]]) -> Tables:
    """A table from each pair of values and names. What has no values at all is left out."""
    tables = {}
    for name, (values, names) in arrays.items() if time is not None else ():
        frame = pd.DataFrame(np.asarray(values), columns=np.asarray(names)).dropna(axis=1, how="all") + 0.0
        if len(frame.columns):
            frame.insert(0, "time", time, allow_duplicates=True)
            tables[name] = frame
    return tables


def _dataset(series: Tables, units: Record, figures: Record) -> xr.Dataset:
    """What the charts draw."""
    volume, flow = units.get("volume", ""), units.get("flow", "")
    kinds = {
        "power": ("dam", "MW"),
        "turbine_flow": ("dam", flow),
        "spill": ("dam", flow),
        "storage": ("dam", volume),
        "water_value": ("dam", f"$/{volume}"),
        "price": ("node", "$/MWh"),
        "pump_power": ("pump", "MW"),
    }
    dataset, times = xr.Dataset(), series["power"].iloc[:, 0].to_numpy()
    for name, (by, unit) in kinds.items():
        if name in series:
            values = series[name].iloc[:, 1:]
            dataset = dataset.assign_coords({by: np.array(values.columns, str)})
            dataset["hydro" if name == "power" else name] = (("hour", by), values.to_numpy(), {"units": unit})
    lengths = np.diff(times) / np.timedelta64(1, "h")
    lengths = np.minimum(lengths, np.median(lengths)) if len(lengths) else lengths  # a leap day is skipped
    last = figures["hours"] - lengths.sum() if "hours" in figures else lengths.max(initial=1)
    return dataset.assign_coords(time=("hour", times), weight=("hour", np.r_[lengths, last]))


def _read_series(path: Path) -> pd.DataFrame:
    """The header is read apart, as a dam may be called `time` or `NA`."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        names = [unprotect(name) for name in next(csv.reader(file), [""])[1:]]
        rows = pd.read_csv(file, header=None, index_col=0).astype(float).set_axis(names, axis=1)
    rows.index = pd.to_datetime(rows.index, format="ISO8601")
    return rows.reset_index(names="time", allow_duplicates=True)
