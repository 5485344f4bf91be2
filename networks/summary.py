"""A case in a few figures."""

from typing import Any

from networks.case import Case
from networks.schema.kinds import BUILT, with_column


def summarise(case: Case) -> dict[str, Any]:
    """Sizes, load and existing capacity, as plain values that JSON can hold."""
    load, year = case.demand().sum(axis=1), case.hours["year"]
    energy, peak = (load * case.hours["weight"]).groupby(year).sum(), load.groupby(year).max()
    capacity: dict[str, float] = {}
    for table in with_column("technology"):
        size = "initial_mw" if table in BUILT else "max_mw"
        for technology, mw in getattr(case, table).groupby("technology")[size].sum().items():
            capacity[technology] = capacity.get(technology, 0.0) + float(mw)
    units = case.settings.units
    return {
        "name": case.name,
        "first_year": int(case.years[0]),
        "years": len(case.years),
        "hours": len(case.hours),
        "nodes": len(case.nodes),
        "generators": len(case.generators),
        "lines": len(case.lines),
        "dams": len(case.dams),
        "pumps": len(case.pumps),
        "storage_units": len(case.storage),
        "weathers": list(case.settings.weather),
        "standards": int(case.standards["standard"].nunique()),
        "load_mwh": {str(year): float(value) for year, value in energy.items()},
        "peak_load_mw": {str(year): float(value) for year, value in peak.items()},
        "initial_mw": capacity,
        "line_mw": float(case.lines["initial_mw"].sum()),
        "storage": float(case.dams["max_storage"].sum()),
        "units": units.model_dump() if units else None,
        "notes": list(case.notes),
        "warnings": list(case.warnings),
    }
