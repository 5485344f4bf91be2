"""A river's schedule and its simulation, as JSON, as text and as a folder."""

import csv
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.io.files import unprotect, write_csv
from networks.outline import ATTRIBUTE, Outline
from planner.scheduling.result import ScheduleResult
from planner.scheduling.simulator import Simulation
from tailrace.console.terminal import duration, energy, paragraph, percent, plain, table, to_json
from tailrace.report import add_report
from tailrace.results.folders import FORMAT, RECORD
from tailrace.results.out_folder import results_folder

_FIGURES = (
    "status",
    "message",
    "revenue",
    "stored_value",
    "objective",
    "bound",
    "gap",
    "head",
    "head_stations",
)
_MOST_ROWS = 20


@dataclass(frozen=True, eq=False)
class RiverRun:
    """A schedule or a simulation, as far as a folder keeps it. `figures` are those of its JSON."""

    case: str
    figures: Mapping[str, Any]
    dataset: xr.Dataset | None
    stations: pd.DataFrame | None

    @classmethod
    def of(cls, result: "ScheduleResult | RiverRun") -> "RiverRun":
        if isinstance(result, RiverRun):
            return result
        stations = result.simulation.stations if result.simulation else None
        if stations is not None and result.ranking is not None:
            stations = stations.join(result.ranking)
        case = "" if result.dataset is None else result.dataset.attrs.get("case", "")
        return cls(case, schedule_record(result), result.dataset, stations)


def schedule_record(result: ScheduleResult) -> dict[str, Any]:
    record = {name: getattr(result, name) for name in (*_FIGURES, "solves", "seconds", "warnings")}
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


def schedule_text(name: str, result: ScheduleResult) -> str:
    state = {"optimal": "optimal", "local": "a local optimum"}.get(
        result.status, result.status.replace("_", " ")
    )
    record = schedule_record(result)
    title = f"{name}: {state}, with {head_model(record)}, in {duration(result.seconds)}."
    if result.simulation is None:
        return f"{title}\n\n{paragraph(result.message)}"
    parts = [
        title,
        paragraph(result.message),
        table(schedule_rows(record), "<>"),
        simulation_text(result.simulation, result.ranking),
    ]
    if len(result.shortfalls):
        missed = result.shortfalls.nlargest(_MOST_ROWS, "cost")
        rows = [["Missed limit", "At", "From", "Hours", "Amount", "Cost"]] + [
            [
                r.limit,
                r.name,
                f"{r.first:%Y-%m-%d %H:%M}",
                f"{r.hours:g}",
                f"{r.amount:.4g} {r.unit}",
                f"{r.cost:,.0f}",
            ]
            for r in missed.itertuples()
        ]
        parts.append(table(rows, "<<<>>>", 1))
    return "\n\n".join(filter(None, parts))


def simulation_text(simulation: Simulation, ranking: pd.DataFrame | None = None) -> str:
    """The stations come in the order of the ranking, and then of their revenue."""
    rows = simulation_rows(simulation_record(simulation))
    stations = simulation.stations.sort_values("revenue", ascending=False, kind="stable")
    if ranking is not None:
        stations = stations.join(ranking).sort_values("dependence", ascending=False, kind="stable")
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
    rest = f"\nand {more} more: see --json or --out." if more > 0 else ""
    return f"{table(rows, '<>')}\n\n{table(lines, '<' + '>' * len(columns), 1)}{rest}"


def write_schedule(folder: Path, case: Case, result: ScheduleResult, overwrite: bool) -> None:
    with results_folder(folder, overwrite) as draft:
        for name, array in result.dataset.items() if result.dataset else ():
            file = "power" if name == "hydro" else name
            values = (
                array.to_numpy() if name in ("price", "water_value", "level") else array.to_numpy().clip(0)
            )
            _write_series(draft / f"{file}.csv", case, values, array[array.dims[1]].to_numpy())
        if result.simulation:
            _write_series(draft / "simulated_power.csv", case, result.simulation.power, case.dams.index)
        if (stations := RiverRun.of(result).stations) is not None:
            write_csv(stations.reset_index(), draft / "stations.csv")
        write_csv(result.shortfalls, draft / "shortfalls.csv")
        _write_record(draft, case, "schedule", schedule_record(result))
    add_report(folder)


def write_simulation(folder: Path, case: Case, simulation: Simulation, overwrite: bool) -> None:
    with results_folder(folder, overwrite) as draft:
        for name in ("power", "storage", "level"):
            _write_series(draft / f"{name}.csv", case, getattr(simulation, name), case.dams.index)
        write_csv(simulation.stations.reset_index(), draft / "stations.csv")
        _write_record(draft, case, "simulation", simulation_record(simulation))
    add_report(folder)


def _write_series(path: Path, case: Case, values: np.ndarray, names: Any) -> None:
    frame = pd.DataFrame(values, columns=list(names)).dropna(axis=1, how="all") + 0.0
    if len(frame.columns):
        frame.insert(0, "time", case.hours["time"].dt.strftime("%Y-%m-%d %H:%M"), allow_duplicates=True)
        write_csv(frame, path, float_format="%.10g")


def _write_record(folder: Path, case: Case, key: str, figures: dict[str, Any]) -> None:
    record = {"format": FORMAT, "case": case.name, "units": case.settings.model_dump()["units"], key: figures}
    record |= {"notes": case.notes, ATTRIBUTE: json.loads(Outline.of(case).to_json())}
    (folder / RECORD).write_text(to_json(record) + "\n", encoding="utf-8")


def read_river(folder: Path, record: Mapping[str, Any]) -> RiverRun:
    """Read back what `write_schedule` or `write_simulation` wrote, given its `run.json`."""
    figures = record.get("schedule") or record["simulation"]
    simulated = figures.get("simulation", figures)
    if simulated is None:
        return RiverRun(record["case"], figures, None, None)
    volume, flow = record["units"]["volume"], record["units"]["flow"]
    kinds = {
        "power": ("dam", "MW"),
        "turbine_flow": ("dam", flow),
        "spill": ("dam", flow),
        "storage": ("dam", volume),
        "water_value": ("dam", f"$/{volume}"),
        "price": ("node", "$/MWh"),
        "pump_power": ("pump", "MW"),
    }
    dataset = xr.Dataset()
    for file, (by, unit) in kinds.items():
        if (path := folder / f"{file}.csv").is_file() or file in ("power", "storage"):
            times, names, values = _read_series(path)
            dataset = dataset.assign_coords({by: names})
            dataset["hydro" if file == "power" else file] = (("hour", by), values, {"units": unit})
    lengths = np.diff(times) / np.timedelta64(1, "h")
    lengths = np.minimum(lengths, np.median(lengths)) if len(lengths) else lengths  # a leap day is skipped
    last = figures["hours"] - lengths.sum() if "hours" in figures else lengths.max(initial=1)
    dataset = dataset.assign_coords(time=("hour", times), weight=("hour", np.r_[lengths, last]))
    stations = pd.DataFrame(simulated["stations"]).set_index("dam")
    if ranking := figures.get("ranking"):
        stations = stations.join(pd.DataFrame(ranking).set_index("dam"))
    return RiverRun(record["case"], figures, dataset, stations)


def _read_series(path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Times, names and values. The header is read apart, as a dam may be called `time` or `NA`."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        names = [unprotect(name) for name in next(csv.reader(file), [""])[1:]]
        rows = pd.read_csv(file, header=None, index_col=0)
    return pd.to_datetime(rows.index, format="ISO8601").to_numpy(), np.array(names, str), rows.to_numpy(float)
