"""The study's cases, and Grand Coulee's record."""

import hashlib
from pathlib import Path

import pandas as pd

from networks import Case, read_case
from networks.fit import fit_forms
from networks.importers import wecc
from networks.importers.downloads import PinnedFiles
from networks.importers.wecc import production, river

from ..benchmarks.cases import first_days
from ..common import Record, say
from .parts import DAM, System


def load_case(
    system: System, years: int, kept_days: int | None, work: Path, data: Path | None
) -> tuple[Case, Record]:
    """The case, imported once, and what tells its rows from those of any other.

    Its `data` is a hash of the files and not of the `Case`, so that it outlasts a change of code.
    """
    folder = work / "cases" / f"{system.zones}-zones-{system.dams}-dams-{system.weather_year}-{years}-years"
    if not folder.exists():
        say(f"importing {folder.name}")
        choices = {name: getattr(system, name) for name in ("zones", "dams", "weather_year")}
        wecc.import_wecc(folder, data=data, years=years, **choices)
    case = read_case(folder).with_settings(production=system.production)
    files = sorted(path for path in folder.iterdir() if path.suffix in (".csv", ".yaml"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:12]
    place = {"case": system.name, "years": years, "data": digest}
    return first_days(case, years, kept_days) if kept_days else case, place


def fit_dam(data: Path | None) -> Record:
    """The three forms on all of the dam's cleaned hours, as `tailrace fit` has them."""
    files = PinnedFiles(pd.read_csv(Path(wecc.__file__).with_name("sources.csv")), data)
    hours = production.observe(files, river.figures().loc[[DAM]])[DAM].hours
    fits = {form: round(fit.adjusted_r2, 6) for form, fit in fit_forms(hours).items()}
    return {"kind": "fit", "case": DAM, "hours": len(hours), "adjusted_r2": fits}
