"""The results of `plan` and `evaluate`, and of `regret`, as kinds of result."""

import json
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks import read_case
from networks.digest import digest
from networks.errors import InputError
from networks.outline import ATTRIBUTE, Outline
from networks.plan import Plan
from planner.execution.archive import read_arrays, write_arrays
from planner.results.result import Result
from scenarios.regret.report import Regret, RegretReport
from tailrace.results.energies import energy_table
from tailrace.results.kind import RECORD, Kind, Record, Tables, read_record
from tailrace.results.records import SCALARS, regret_record, result_record
from tailrace.results.text import regret_text, result_text

DATASET, EXACT, PLAN = "dataset.nc", "exact.npz", "plan.csv"
REGRET_FIELDS = ("lower_bound", "regret", "regret_low", "regret_high", "objective_error", "cost_changes")


class PlanKind(Kind[Result]):
    key, types = "result", (Result,)
    table_names, other_files = ("plan", "shortfalls", "costs", "energy"), (EXACT, DATASET)
    required = ("has_dataset", "shortfall_types")

    def record(self, result: Result) -> Record:
        return result_record(result)

    def tables(self, result: Result) -> Tables:
        tables = {} if result.plan is None else {"plan": result.plan.to_frame()}
        if (dataset := result.dataset) is not None:
            costs = dataset["cost"].transpose("year", "part").to_pandas()
            tables["costs"] = costs.rename_axis(columns=None).reset_index()
            if "hour" in dataset.dims:
                tables["energy"] = energy_table(dataset)
        return tables | {"shortfalls": result.shortfalls}

    def text(self, result: Result, run: Record) -> str:
        if "command" not in run:
            return result_text("", result).lstrip()
        how = "with the plan fixed" if run.get("command") == "evaluate" else "planned with the full model"
        if reduction := run.get("reduction"):
            how = (
                f"planned with {reduction['name']}. These are the reduced model's own costs: "
                "`tailrace evaluate` gives the plan's true cost"
            )
        return result_text(f"{run['case']}, {how}.", result)

    def write(self, folder: Path, result: Result, run: Record) -> Record:
        exact = {f"hint.{name}": array for name, array in result.hints.items()}
        for kind, table in result.plan.tables().items() if result.plan is not None else ():
            exact[f"{kind}.mw"] = table.to_numpy(float)
            exact[f"{kind}.years"] = table.index.to_numpy()
            exact[f"{kind}.names"] = np.array(list(table.columns), dtype=str)
        write_arrays(folder / EXACT, exact)
        if result.dataset is not None:
            _write_dataset(folder, result.dataset)
        return _outline(result.dataset, run) | {
            self.key: result_record(result),
            "has_dataset": result.dataset is not None,
            "shortfall_types": result.shortfalls.dtypes.astype(str),
        }

    def read(self, folder: Path, record: Record) -> Result:
        return read_result(folder)


class RegretKind(Kind[RegretReport]):
    """Its folder is also that of the best plan, and its record has both keys."""

    key, types, table_names, required = "regret", (RegretReport,), ("regret",), PlanKind.required

    def record(self, result: RegretReport) -> Record:
        return regret_record(result)

    def tables(self, result: RegretReport) -> Tables:
        return {"regret": result.to_frame().reset_index()} | PlanKind().tables(result.reference)

    def text(self, result: RegretReport, run: Record) -> str:
        return regret_text(result)

    def write(self, folder: Path, result: RegretReport, run: Record) -> Record:
        record: dict[str, Any] = regret_record(result) | {"case": result.case, "notes": result.notes}
        for entry, place in zip(record["reductions"], _rows(result), strict=True):
            entry["folder"] = place
        return {self.key: record, **PlanKind().write(folder, result.reference, run)}

    def parts(self, result: RegretReport, run: Record) -> dict[str, tuple[Any, Record]]:
        parts: dict[str, tuple[Any, Record]] = {}
        for place, row in _rows(result).items():
            parts[f"{place}/reduced"] = row.reduced, {"reduction": {"name": row.name, "details": row.details}}
            if row.costed:
                parts[place] = row.costed, {}
        return parts

    def named_in(self, record: Record) -> tuple[list[str], list[str]]:
        return [], [
            row["folder"] + part for row in record[self.key]["reductions"] for part in ("", "/reduced")
        ]

    def read(self, folder: Path, record: Record) -> RegretReport:
        own = record[self.key]
        rows = tuple(_read_row(folder / entry["folder"], entry) for entry in own["reductions"])
        notes, warned = tuple(own["notes"]), tuple(own["warnings"])
        return RegretReport(own["case"], read_result(folder), rows, own["reference_from"], notes, warned)


def _rows(report: RegretReport) -> dict[str, Regret]:
    """Each reduction, by its folder."""
    return {
        f"reductions/{position}-{re.sub(r'[^A-Za-z0-9.]+', '-', row.name)[:60].strip('.-')}": row
        for position, row in enumerate(report.reductions, 1)
    }


def _outline(dataset: xr.Dataset | None, about: Record) -> dict[str, Any]:
    """Results that lack their case's outline take it from the case's files, if those have not changed."""
    origin = about.get("inputs", {}).get("case", {})
    weather = about.get("settings", {}).get("weather") or ()
    weather = [weather] if isinstance(weather, str | int) else weather
    if dataset is not None and ATTRIBUTE not in dataset.attrs and origin.get("source"):
        with suppress(InputError, OSError):
            if digest(case := read_case(origin["source"], weather)) == origin["sha256"]:
                return {ATTRIBUTE: json.loads(Outline.of(case).to_json())}
    return {}


def _write_dataset(folder: Path, dataset: xr.Dataset) -> None:
    packed = {"zlib": True, "complevel": 1, "shuffle": True}
    encoding = {name: packed for name, array in dataset.data_vars.items() if array.size > 1000}
    # netCDF takes no pandas strings, and cannot tell the type of an empty array of objects.
    names = {
        name: array.to_numpy().astype(str)
        for name, array in dataset.indexes.items()
        if array.dtype.kind == "O"
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        dataset.assign_coords(names).to_netcdf(folder / DATASET, engine="netcdf4", encoding=encoding)


def _read_row(folder: Path, entry: Record) -> Regret:
    return Regret(
        entry["name"],
        read_result(folder / "reduced"),
        read_result(folder) if (folder / RECORD).exists() or entry["cost"] is not None else None,
        entry["same_plan_as"],
        tuple(entry["notes"]),
        read_record(folder / "reduced")["reduction"]["details"],
        **{name: entry[name] for name in REGRET_FIELDS},
    )


def read_result(folder: Path) -> Result:
    record = read_record(folder)
    figures, types, exact = record["result"], record["shortfall_types"], read_arrays(folder / EXACT)

    kinds = [name.removesuffix(".mw") for name in exact if name.endswith(".mw")]

    def capacities(kind: str) -> pd.DataFrame:
        years = pd.Index(exact[f"{kind}.years"], name="year")
        names = pd.Index(exact[f"{kind}.names"].tolist(), dtype=str, name=kind.removesuffix("s"))
        return pd.DataFrame(exact[f"{kind}.mw"], years, names)

    return Result(
        **{name: figures[name] for name in SCALARS},
        plan=Plan(**{kind: capacities(kind) for kind in kinds}) if kinds else None,
        dataset=xr.load_dataset(folder / DATASET, engine="netcdf4") if record["has_dataset"] else None,
        shortfalls=pd.DataFrame(figures["shortfalls"], columns=list(types)).astype(types),
        warnings=tuple(figures["warnings"]),
        hints={
            name.removeprefix("hint."): array for name, array in exact.items() if name.startswith("hint.")
        },
    )
