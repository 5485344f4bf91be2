"""The Western Interconnection and the Columbia River, built from public data."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from networks import Case, build_case, write_case
from networks.aggregate import merge_dams, merge_nodes
from networks.errors import Fault, InputError
from networks.fit import Observations
from networks.importers.downloads import PinnedFiles
from networks.importers.wecc import grid, production, river, technologies, weather
from networks.importers.wecc.fleet import FLEET_YEAR, fleet
from networks.importers.wecc.provenance import provenance
from networks.importers.wecc.regions import REGIONS, ZONES
from networks.io.files import check_free

__all__ = ["build_wecc", "import_wecc"]

SIZES = {"small": (3, 6), "full": (13, 35)}
FIRST_YEAR = FLEET_YEAR + 1


def import_wecc(
    out: str | Path,
    size: str = "small",
    data: str | Path | None = None,
    *,
    years: int = 20,
    weather_year: int = 2019,
    zones: int | None = None,
    dams: int | None = None,
) -> Case:
    """Build the case as `build_wecc` does, and write it with its `PROVENANCE.md` to the new folder `out`."""
    check_free(out)
    case, text = build_wecc(size, data, years=years, weather_year=weather_year, zones=zones, dams=dams)
    write_case(case, Path(out), extra_files={"PROVENANCE.md": text})
    return case


def build_wecc(
    size: str = "small",
    data: str | Path | None = None,
    *,
    years: int = 20,
    weather_year: int = 2019,
    zones: int | None = None,
    dams: int | None = None,
) -> tuple[Case, str]:
    """The case, and the text that gives its sources, assumptions and checks.

    `size` is `small` (3 zones and 6 dams) or `full` (13 and 35), and `zones` or `dams` overrides either.
    `data` is a folder with `wecc/` and `columbia/` in it; without it the files are downloaded.
    """
    zones, dams = _checked(size, years, weather_year, zones, dams)
    registry = pd.read_csv(Path(__file__).with_name("sources.csv"))
    files = PinnedFiles(registry, None if data is None else Path(data))
    records = production.observe(files, river.figures())
    case = full = _full_case(files, records, years, weather_year)
    if zones < len(full.nodes):
        case = merge_nodes(case, ZONES)
    if dams < len(full.dams):
        case = merge_dams(case, river.SIX_DAMS)
    case = _rounded(case).with_settings(name=f"Western Interconnection, {zones} zones and {dams} dams")
    return case, provenance(case, full, files, records, weather_year)


def _checked(
    size: str, years: int, weather_year: int, zones: int | None, dams: int | None
) -> tuple[int, int]:
    usual = SIZES.get(size, SIZES["small"])
    zones, dams = usual[0] if zones is None else zones, usual[1] if dams is None else dams
    choices: Mapping[str, tuple[object, Sequence[object]]] = {
        "size": (size, list(SIZES)),
        "weather year": (weather_year, weather.WEATHER_YEARS),
        "zones": (zones, [pair[0] for pair in SIZES.values()]),
        "dams": (dams, [pair[1] for pair in SIZES.values()]),
    }
    faults = [
        Fault(name, f"{value!r} is not on offer", f"Choose {' or '.join(map(str, allowed))}.")
        for name, (value, allowed) in choices.items()
        if value not in allowed
    ]
    if years not in range(1, len(river.INFLOW_YEARS) + 1):
        fix = f"Choose 1 to {len(river.INFLOW_YEARS)}, the length of the inflow record."
        faults.append(Fault("years", f"{years!r} is not on offer", fix))
    if faults:
        raise InputError(faults)
    return zones, dams


def _rounded(case: Case) -> Case:
    """Without the long decimals that merging leaves."""

    def digits(table: pd.DataFrame) -> pd.DataFrame:
        numbers = table.select_dtypes(float)
        return table.assign(**numbers.map(lambda value: float(f"{value:.7g}")))

    return case.replace(
        **{name: digits(getattr(case, name)) for name in ("nodes", "lines", "dams", "production")},
        **{name: getattr(case, name).round(3) for name in ("availability", "inflow", "fuel_price")},
        by_year={name: digits(table) for name, table in case.by_year.items()},
    )


def _full_case(files: PinnedFiles, records: dict[str, Observations], years: int, weather_year: int) -> Case:
    dams, inflow_years = river.figures(), river.inflow_years(years)
    record = river.river_flows(files, dams, river.INFLOW_YEARS)
    flows = record[str(inflow_years[0]) : str(inflow_years[-1])]
    nodes = pd.DataFrame(REGIONS.values(), pd.Index(REGIONS, name="node"))[["latitude", "longitude"]]
    generators = technologies.generators(fleet(files, dams["fleet_key"]), list(REGIONS))
    fuels = list(generators["fuel"].dropna().unique())
    availability = weather.availability(files, weather_year)
    availability["other_hydro"] = production.seasonal_output(
        records["Lower Granite"], dams.at["Lower Granite", "mw"]
    )

    # A horizon shorter than the paper's is the start of the same case, so its trends and targets do not move.
    target, end = FIRST_YEAR + technologies.PAPER_YEARS - 1, FIRST_YEAR + years - 1
    growth = [
        {
            "node": node,
            "year": year,
            "load_scale": round(1 + technologies.LOAD_GROWTH * (year - FIRST_YEAR), 6),
        }
        for node in REGIONS
        for year in (FIRST_YEAR, max(target, end))
    ]
    settings = {
        "format": 1,
        "description": f"Public data, with the weather of {weather_year} and the rivers of "
        f"{inflow_years[0]} to {inflow_years[-1]}. PROVENANCE.md gives each source and assumption.",
        "years": {"first": FIRST_YEAR, "count": years},
        "carbon_price": technologies.CARBON_PRICE,
        "units": river.UNITS,
        "series_years": {"inflow": inflow_years[0]},
    }
    return build_case(
        settings,
        nodes=nodes.reset_index(),
        nodes_by_year=pd.DataFrame(growth),
        generators=generators,
        generators_by_year=technologies.learning(generators, FIRST_YEAR, target),
        fuels=pd.DataFrame({"fuel": fuels, "price_per_mmbtu": fuels}),
        lines=grid.lines(files),
        dams=river.dam_table(dams, flows).reset_index(),
        production=production.production(files, dams, records, record.mean()),
        standards=technologies.standards(range(target, end + 1)),
        load=weather.load(files, weather_year).reset_index(),
        availability=availability.reset_index(),
        inflow=river.local_inflows(flows, dams).reset_index(),
        fuel_price=weather.fuel_prices(files, weather_year)[fuels].reset_index(),
    )
