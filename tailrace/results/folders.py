"""Results on disk: what `--out` writes and `load_result` reads back."""

import json
import re
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from networks import read_case, write_plan
from networks.digest import digest
from networks.errors import Fault, InputError
from networks.io.files import write_csv
from networks.outline import ATTRIBUTE, Outline
from networks.plan import Plan
from planner.execution.archive import read_arrays, write_arrays
from planner.results.result import Result
from scenarios.regret.report import Regret, RegretReport
from tailrace.console.terminal import to_json
from tailrace.report import add_report
from tailrace.results.energies import energy_table
from tailrace.results.out_folder import DATASET, EXACT, RECORD, own_plan, results_folder
from tailrace.results.out_folder import check_out as check_out
from tailrace.results.records import SCALARS, regret_record, result_record

FORMAT = 1
RIVER_KEYS = {"schedule", "simulation"}  # of run.json
REGRET_FIELDS = ("lower_bound", "regret", "regret_low", "regret_high", "objective_error", "cost_changes")


def write_folder(
    folder: Path,
    outcome: Result | RegretReport,
    about: Mapping[str, Any],
    overwrite: bool = False,
    report: bool = True,
) -> None:
    """Write all of the results or none of them, and only then their report. `about` goes into `run.json`."""
    from tailrace.results.saved import Saved

    about = {**about, **_outline(outcome, about)}
    source = about.get("inputs", {}).get("plan", {}).get("source")
    costed = own_plan(folder, overwrite, source, about.get("settings", {}).get("years"))
    try:
        with results_folder(folder, overwrite) as draft:
            if isinstance(outcome, Result):
                _write_result(draft, outcome, about)
            else:
                _write_report(draft, outcome, about)
            if costed:
                shutil.copyfile(costed, draft / costed.name)
    except (OSError, RuntimeError) as error:  # netCDF reports a full disk as either
        reason = getattr(error, "strerror", None) or error
        raise OSError(
            f"Cannot write {folder} ({reason}). Is the disk full? Make room or choose another --out, and run "
            "this again: the work that is in the run store will not be redone."
        ) from error
    if report:
        add_report(folder, Saved(outcome, about))


def _outline(outcome: Result | RegretReport, about: Mapping[str, Any]) -> dict[str, Any]:
    """Results that lack their case's outline take it from the case's files, if those have not changed."""
    dataset = (outcome if isinstance(outcome, Result) else outcome.reference).dataset
    origin = about.get("inputs", {}).get("case", {})
    weather = about.get("settings", {}).get("weather") or ()
    weather = [weather] if isinstance(weather, str | int) else weather
    if dataset is not None and ATTRIBUTE not in dataset.attrs and origin.get("source"):
        with suppress(InputError, OSError):
            if digest(case := read_case(origin["source"], weather)) == origin["sha256"]:
                return {ATTRIBUTE: json.loads(Outline.of(case).to_json())}
    return {}


def _write_report(folder: Path, report: RegretReport, about: Mapping[str, Any]) -> None:
    record: dict[str, Any] = regret_record(report) | {"case": report.case, "notes": report.notes}
    for position, (row, entry) in enumerate(zip(report.reductions, record["reductions"], strict=True), 1):
        entry["folder"] = f"reductions/{position}-{re.sub(r'[^A-Za-z0-9.]+', '-', row.name)[:60].strip('.-')}"
        place = folder / entry["folder"]
        (place / "reduced").mkdir(parents=True)
        _write_result(
            place / "reduced", row.reduced, {"reduction": {"name": row.name, "details": row.details}}
        )
        if row.costed:
            _write_result(place, row.costed, {})
    write_csv(report.to_frame().reset_index(), folder / "regret.csv")
    _write_result(folder, report.reference, {**about, "regret": record})


def _write_result(folder: Path, result: Result, about: Mapping[str, Any]) -> None:
    exact = {f"hint.{name}": array for name, array in result.hints.items()}
    if result.plan is not None:
        write_plan(result.plan, folder / "plan.csv")
        for kind, table in vars(result.plan).items():
            exact[f"{kind}.mw"] = table.to_numpy(float)
            exact[f"{kind}.years"] = table.index.to_numpy()
            exact[f"{kind}.names"] = np.array(list(table.columns), dtype=str)
    write_arrays(folder / EXACT, exact)
    write_csv(result.shortfalls, folder / "shortfalls.csv")
    if result.dataset is not None:
        _write_dataset(folder, result.dataset)
    record = {
        "format": FORMAT,
        **about,
        "result": result_record(result),
        "has_dataset": result.dataset is not None,
        "shortfall_types": result.shortfalls.dtypes.astype(str),
    }
    (folder / RECORD).write_text(to_json(record) + "\n", encoding="utf-8")


def _write_dataset(folder: Path, dataset: xr.Dataset) -> None:
    costs = dataset["cost"].transpose("year", "part").to_pandas()
    write_csv(costs.rename_axis(columns=None).reset_index(), folder / "costs.csv")
    if "hour" in dataset.dims:
        write_csv(energy_table(dataset), folder / "energy.csv")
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


def read_folder(folder: Path) -> Result | RegretReport:
    with reading(folder):
        record = read_record(folder)
        if record.keys() & RIVER_KEYS:
            raise InputError(
                Fault(str(folder), "this is a river's schedule, not a plan", "Read its CSV files.")
            )
        if key := next((key for key in ("sweep", "equivalent") if key in record), None):
            fix = "Read its CSV files, or draw it with `tailrace report`."
            raise InputError(Fault(str(folder), f"these are the results of `{key}`, not a plan", fix))
        result = _read_result(folder)
        if (report := record.get("regret")) is None:
            return result
        rows = tuple(_read_row(folder / entry["folder"], entry) for entry in report["reductions"])
        notes, warned = tuple(report["notes"]), tuple(report["warnings"])
        return RegretReport(report["case"], result, rows, report["reference_from"], notes, warned)


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Whatever goes wrong in reading a folder of results is the folder's fault."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError) as error:
        problem = f"these results are damaged or incomplete ({type(error).__name__}: {error})"
        raise InputError(Fault(str(folder), problem, "Run the command that wrote them again.")) from error


def read_record(folder: Path) -> dict[str, Any]:
    if not (folder / RECORD).is_file():
        raise InputError(Fault(str(folder), f"there is no {RECORD}", "Give a folder that --out wrote."))
    record = json.loads((folder / RECORD).read_text(encoding="utf-8-sig"))
    if record["format"] > FORMAT:
        problem = f"format {record['format']} is from a later version"
        raise InputError(Fault(str(folder / RECORD), problem, "Upgrade tailrace."))
    return record


def _read_row(folder: Path, entry: Mapping[str, Any]) -> Regret:
    return Regret(
        entry["name"],
        _read_result(folder / "reduced"),
        _read_result(folder) if (folder / RECORD).exists() or entry["cost"] is not None else None,
        entry["same_plan_as"],
        tuple(entry["notes"]),
        read_record(folder / "reduced")["reduction"]["details"],
        **{name: entry[name] for name in REGRET_FIELDS},
    )


def _read_result(folder: Path) -> Result:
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
