"""Local inflow from runoff, scaled to each plant's annual energy, as Härtel and Korpås do."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.findings import Findings, quoted, suggest
from networks.io.cells.tables import read_table
from networks.io.sheets.formats import read_sheet
from networks.io.timeseries.dated import Given, read_by_asset
from networks.schema import Column, Table
from reductions.hydro.equivalents.conversion import Conversion

_ENERGY = Table(
    "annual_energy",
    "What each plant makes in a mean year",
    (
        Column("dam", "text", "a plant of the case", required=True),
        Column("annual_gwh", "number", "its mean output", "GWh a year", required=True),
    ),
    ("dam",),
)


def with_runoff(case: Case, runoff: Given, annual_gwh: str | Path | Mapping[str, float]) -> Case:
    """The case with new local inflows, whose mean over its hours lets each listed plant make its energy.

    Only the shape of the runoff counts, and a dam with none takes the mean shape. Where more arrives from
    above than a plant's energy needs, the surplus leaves the river as a negative inflow.
    """
    if len(case.settings.weather) > 1:
        raise InputError(Fault("--runoff", "the case has several weathers", "Give a case with one."))
    dams, river, weight = case.dams, case.river(), case.hours["weight"].to_numpy()
    yields = Conversion.of(case).yields
    energy = _read_energy(case, annual_gwh, dams.index[yields > 0]).reindex(dams.index).to_numpy(float)
    needed = 1000 * energy / 8760 / np.where(yields > 0, yields, np.nan)
    shapes = read_by_asset(runoff, "runoff", case, dams.index, "any unit")
    means = weight @ shapes / weight.sum()
    if not means.any():
        raise InputError(
            Fault("--runoff", "there is no runoff in the case's hours", "Give a column for each dam.")
        )
    shapes = shapes / np.where(means > 0, means, 1)
    shapes[:, means == 0] = shapes[:, means > 0].mean(axis=1, keepdims=True)

    local, arriving, notes = np.zeros(shapes.shape), np.zeros((len(weight), len(dams) + 1)), []
    for dam in dict.fromkeys(river.source[river.from_the_top()]):
        plants = np.flatnonzero((river.home == dam) & ~np.isnan(needed))
        wanted, given = needed[plants].sum(), weight @ arriving[:, dam] / weight.sum()
        if len(plants) and wanted >= given:
            local[:, dam] = (wanted - given) * shapes[:, dam]
        elif len(plants):
            local[:, dam] = (wanted / given - 1) * arriving[:, dam]
            notes.append(f"{dams.index[dam]} {wanted / given:.3f}")
        for plant, share in zip(plants, needed[plants] / wanted, strict=True) if wanted else [(dam, 1)]:
            arriving[:, river.target[plant]] += share * (arriving[:, dam] + local[:, dam])
    note = "Inflow is derived from runoff and annual energy."
    note += f" These dams keep only a share of the water from above: {', '.join(notes)}." if notes else ""
    return case.replace(
        inflow=pd.DataFrame(local, case.hours.index, dams.index.rename(None)), notes=(*case.notes, note)
    )


def _read_energy(case: Case, given: str | Path | Mapping[str, float], plants: pd.Index) -> pd.Series:
    findings = Findings()
    rows: list[tuple[int | None, str, float]]
    if isinstance(given, str | Path):
        sheet = read_sheet(
            Path(given).expanduser(), _ENERGY.name, ["dam", "annual_gwh"], case.settings.encoding, findings
        )
        table = read_table(sheet, _ENERGY, None, findings)
        file, rows = sheet.file, list(table.frame[["dam", "annual_gwh"]].itertuples()) if table.sound else []
    else:
        file, rows = "annual_energy", [(None, name, value) for name, value in given.items()]
    for row, name, value in rows:
        if name and name not in plants:
            fix = suggest(name, plants, "Or remove it.")
            findings.add(file, f"the case has no plant {quoted(name)}", fix, row, "dam")
        elif row is None and not 0 <= value < np.inf:
            findings.add(file, f"{value} is not an energy, at {quoted(name)}", "Give GWh a year.")
    if not rows and not findings.faults:
        findings.add(file, "has no rows", "Give the columns dam and annual_gwh, and a row for each plant.")
    findings.raise_faults()
    return pd.Series({name: value for _, name, value in rows})
