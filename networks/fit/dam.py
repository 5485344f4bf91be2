"""Fit a dam's production function to a file of hourly observations."""

import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from networks.errors import Fault, InputError
from networks.fit.forms import Fit, fit_forms
from networks.fit.observations import Observations, clean
from networks.fit.tables import read_curve, read_matlab, read_record
from networks.hydro.units import CUBIC_METRES, CUBIC_METRES_PER_HOUR
from networks.io.sheets.compression import read_bytes

MATLAB_UNITS = {"flow": "kcfs", "volume": "kaf"}
# Where the Western case's data folder keeps the curves of the two reservoirs that have hourly records.
KNOWN_CURVES = {"Grand Coulee": "GC_storage_elevation.txt", "Dworshak": "DW_storage_elevation.txt"}


@dataclass(frozen=True, eq=False)
class DamFit:
    """The production functions fitted to one dam, and the observations that they were fitted to.

    `fits` is keyed by form. `units` is empty where the coefficients are in a table's own units.
    """

    dam: str
    file: Path
    curve: Path | None
    units: dict[str, str]
    observations: Observations
    fits: dict[str, Fit]

    def rows(self) -> pd.DataFrame:
        """The dam's rows of `production.csv`."""
        return pd.DataFrame(
            [{"dam": self.dam, "form": form, **fit.coefficients} for form, fit in self.fits.items()]
        )

    def summary(self) -> dict[str, Any]:
        """The fits and the cleaning of the record, as values for JSON."""
        seen = self.observations
        return {
            "dam": self.dam,
            "file": str(self.file),
            "curve": self.curve and str(self.curve),
            "units": self.units,
            "hours": len(seen.hours),
            "dropped": seen.dropped,
            "idle_hours": seen.idle_hours,
            "shifts": [asdict(shift) for shift in seen.shifts],
            "forms": {form: asdict(fit) for form, fit in self.fits.items()},
        }


def fit_file(
    file: str | Path,
    curve: str | Path | None = None,
    *,
    dam: str | None = None,
    running_only: bool = False,
    flow_unit: str | None = None,
    volume_unit: str | None = None,
) -> DamFit:
    """Fit the three forms to one dam's hourly record, a table or a MATLAB file.

    `curve` is a table of level and storage, for a record that has the forebay's level. `running_only` drops
    the hours whose power or flow is not above 0. A table's fits are in its own units. A MATLAB file is in
    kcfs and its curve in acre-feet, and its fits are in `flow_unit` and `volume_unit`: kcfs and kaf if None.
    """
    file, curve = Path(file), None if curve is None else Path(curve)
    dam = dam or re.sub(r"([ _-]\d{4})+$", "", file.name.split(".")[0]).replace("_", " ")
    matlab = file.suffix.lower() == ".mat"
    units = _units(file, matlab, flow_unit, volume_unit)
    if matlab:
        record = read_matlab(read_bytes(file), file.name)
        if curve is None and dam in KNOWN_CURVES:
            usual = file.resolve().parent.parent / "curves" / KNOWN_CURVES[dam]
            curve = usual if usual.is_file() else None
    else:
        record = read_record(file)
    if curve is not None and ("level" not in record or "storage" in record):
        fix = "Leave out the curve, or give a column named level in place of storage."
        raise InputError(Fault(file.name, "a curve needs a record with levels and no storage", fix))
    seen = clean(record, file.name, None if curve is None else read_curve(curve), running_only=running_only)
    if matlab:
        seen.hours["flow"] *= CUBIC_METRES_PER_HOUR["kcfs"] / CUBIC_METRES_PER_HOUR[units["flow"]]
        if "storage" in seen.hours:
            seen.hours["storage"] *= CUBIC_METRES["acre-ft"] / CUBIC_METRES[units["volume"]]
    return DamFit(dam, file, curve, units, seen, fit_forms(seen.hours))


def _units(file: Path, matlab: bool, flow: str | None, volume: str | None) -> dict[str, str]:
    if not matlab:
        if flow or volume:
            fix = "Leave the units out, and give the table in those of your case."
            raise InputError(Fault(file.name, "a table is fitted in its own units", fix))
        return {}
    units = {"flow": flow or MATLAB_UNITS["flow"], "volume": volume or MATLAB_UNITS["volume"]}
    faults = [
        Fault(f"{kind} unit", f"{units[kind]!r} is not known", f"Use one of: {', '.join(known)}.")
        for kind, known in (("flow", CUBIC_METRES_PER_HOUR), ("volume", CUBIC_METRES))
        if units[kind] not in known
    ]
    if faults:
        raise InputError(faults)
    return units
