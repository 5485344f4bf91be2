"""A river's schedule and its simulation, as JSON, as text and as a folder."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.files import atomic_folder, write_csv
from planner.scheduling.result import ScheduleResult
from planner.scheduling.simulator import Simulation
from tailrace.folders import FORMAT, RECORD
from tailrace.terminal import duration, energy, paragraph, percent, plain, table, to_json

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


def schedule_text(name: str, result: ScheduleResult) -> str:
    state = {"optimal": "optimal", "local": "a local optimum"}.get(
        result.status, result.status.replace("_", " ")
    )
    count = len(result.head_stations)
    model = f"{result.head} head" + (f" at {count} station{'s' * (count > 1)}" if count else "")
    title = f"{name}: {state}, with {model}, in {duration(result.seconds)}."
    if result.simulation is None:
        return f"{title}\n\n{paragraph(result.message)}"
    record = schedule_record(result)
    rows = [["Revenue", f"{result.revenue:z,.0f}"], ["Generated", energy(record["energy_mwh"])]]
    if record["pumped_mwh"]:
        rows.append(["Used by pumps", energy(record["pumped_mwh"])])
    if result.stored_value:
        rows.append(["Worth of the water gained", f"{result.stored_value:z,.0f}"])
    if len(result.shortfalls):
        rows.append(["Cost of missed limits", f"{result.shortfalls['cost'].sum():,.0f}"])
    if result.gap is not None:
        rows.append(["Gap, by the solver" if result.bound is None else "Proven gap", percent(result.gap)])
    parts = [
        title,
        paragraph(result.message),
        table(rows, "<>"),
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
    rows = [["Simulated revenue", f"{simulation.revenue:z,.0f}"]]
    if simulation.rmse_mw is not None:
        rows.append(["Revenue error", percent(simulation.revenue_error, "+")])
        rows.append(["Power RMSE, mean of the plants", f"{simulation.rmse_mw:,.3f} MW"])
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
    with atomic_folder(folder, overwrite=overwrite) as draft:
        for name, array in result.dataset.items() if result.dataset else ():
            file = "power" if name == "hydro" else name
            values = (
                array.to_numpy() if name in ("price", "water_value", "level") else array.to_numpy().clip(0)
            )
            _write_series(draft / f"{file}.csv", case, values, array[array.dims[1]].to_numpy())
        if result.simulation:
            _write_series(draft / "simulated_power.csv", case, result.simulation.power, case.dams.index)
            stations = result.simulation.stations
            stations = stations if result.ranking is None else stations.join(result.ranking)
            write_csv(stations.reset_index(), draft / "stations.csv")
        write_csv(result.shortfalls, draft / "shortfalls.csv")
        _write_record(draft, case, "schedule", schedule_record(result))


def write_simulation(folder: Path, case: Case, simulation: Simulation, overwrite: bool) -> None:
    with atomic_folder(folder, overwrite=overwrite) as draft:
        for name in ("power", "storage", "level"):
            _write_series(draft / f"{name}.csv", case, getattr(simulation, name), case.dams.index)
        write_csv(simulation.stations.reset_index(), draft / "stations.csv")
        _write_record(draft, case, "simulation", simulation_record(simulation))


def _write_series(path: Path, case: Case, values: np.ndarray, names: Any) -> None:
    frame = pd.DataFrame(values, columns=list(names)).dropna(axis=1, how="all") + 0.0
    if len(frame.columns):
        frame.insert(0, "time", case.hours["time"].dt.strftime("%Y-%m-%d %H:%M"), allow_duplicates=True)
        write_csv(frame, path, float_format="%.10g")


def _write_record(folder: Path, case: Case, key: str, figures: dict[str, Any]) -> None:
    record = {"format": FORMAT, "case": case.name, "units": case.settings.model_dump()["units"], key: figures}
    (folder / RECORD).write_text(to_json(record) + "\n", encoding="utf-8")
