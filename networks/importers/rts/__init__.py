"""The Reliability Test System of the Grid Modernization Lab Consortium (RTS-GMLC), from its public files."""

from pathlib import Path
from string import Template

import pandas as pd

from networks import Case, build_case, write_case
from networks.errors import Fault, InputError
from networks.importers.downloads import PinnedFiles
from networks.importers.rts import tables
from networks.io.files import check_free

__all__ = ["build_rts", "import_rts"]

SOURCES = Path(__file__).with_name("sources.csv")
SETTINGS = {
    "format": 1,
    "name": "RTS-GMLC",
    "description": "RTS-GMLC data by DOE/NREL/ALLIANCE. PROVENANCE.md gives each source and assumption.",
    "years": {"first": tables.YEAR, "count": 1},
    "discount_rate": 0,
    "retirement_cost_share": 0,
    "carbon_price": 60,
    "value_of_lost_load": 10_000,
}


def import_rts(
    out: str | Path, data: str | Path | None = None, *, batteries: str = "some", commitment: bool = False
) -> Case:
    """Build the case as `build_rts` does, and write it with its `PROVENANCE.md` to the new folder `out`."""
    check_free(out)
    case, text = build_rts(data, batteries=batteries, commitment=commitment)
    write_case(case, Path(out), extra_files={"PROVENANCE.md": text})
    return case


def build_rts(
    data: str | Path | None = None, *, batteries: str = "some", commitment: bool = False
) -> tuple[Case, str]:
    """One hourly year of RTS-GMLC with candidates, and the text that gives its sources and assumptions.

    `batteries` is `some` (a candidate at every eighth bus) or `all` (a cheaper one at every bus). With
    `commitment`, the thermal units are committed. `data` is a clone of the data's repository, or a folder
    with the files in it or in `rts/gmlc/`; without it the files are downloaded.
    """
    if batteries not in tables.BATTERIES:
        fix = f"Choose {' or '.join(tables.BATTERIES)}."
        raise InputError(Fault("batteries", f"{batteries!r} is not on offer", fix))
    files = _pinned(None if data is None else Path(data))
    source = {table: files.table(str(file)) for file, table in files.registry["table"].items()}
    buses, units = source["bus"], source["gen"].set_index("GEN UID")
    outputs = [source[name] for name in ("hydro", "pv", "rtpv", "csp", "wind")]
    availability = tables.availability(units, outputs)
    case = build_case(
        SETTINGS,
        nodes=tables.nodes(buses),
        lines=tables.lines(source["branch"], source["dc_branch"]),
        generators=tables.generators(units, availability.columns, commitment),
        storage=tables.storage(units, source["storage"], buses, batteries),
        load=tables.load(buses, source["load"]).reset_index(),
        availability=availability.reset_index(),
    )
    return case, _provenance(case, files, batteries, commitment)


def _pinned(folder: Path | None) -> PinnedFiles:
    """The files, in the layout of which the folder holds the most."""
    registry = pd.read_csv(SOURCES)
    if folder is not None:
        layouts = [registry["file"].str.removeprefix(start) for start in ("", "rts/", "rts/gmlc/")]
        layouts += [*(layout.str.removesuffix(".gz") for layout in layouts), registry["path"]]
        registry["file"] = max(layouts, key=lambda layout: sum((folder / file).exists() for file in layout))
    return PinnedFiles(registry, folder)


def _provenance(case: Case, files: PinnedFiles, batteries: str, commitment: bool) -> str:
    load, registry = case.load.sum(axis=1), files.registry
    spacing, cost = tables.BATTERIES[batteries]
    return Template(Path(__file__).with_name("provenance.md").read_text(encoding="utf-8")).substitute(
        options=f"--batteries {batteries}" + " --commitment" * commitment,
        repository=registry["repository"].iloc[0],
        commit=registry["commit"].iloc[0],
        buses=len(case.nodes),
        lines=len(case.lines),
        mw=f"{case.generators['initial_mw'].sum():,.0f}",
        twh=f"{load.sum() / 1e6:,.2f}",
        peak=f"{load.max():,.0f}",
        committed=case.generators["commitment"].sum(),
        battery_buses="every bus" if spacing == 1 else f"every {spacing}th bus of `bus.csv`, from the first",
        battery_cost=f"{cost:,}",
        files="\n".join(f"| {files.url(str(file))} | {sha} |" for file, sha in registry["sha256"].items()),
    )
