from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from tailrace.flags import Json
from tailrace.terminal import paragraph, print_json, shown, stdout_reserved, table

if TYPE_CHECKING:
    from networks.importers.rivers.source import Imported

command = Typer(
    help="Build a case or a series from public data, or from a PyPSA network.", no_args_is_help=True
)

Folder = Annotated[Path, Option("--out", metavar="DIR", help="A new or empty folder for the case.")]
Data = Annotated[Path, Option("--data", metavar="DIR", help="A folder with nordic/, europe/ and head/.")]
Year = Annotated[int, Option("--year", metavar="YEAR", help="The year that the case is dated in.")]


@command.command()
def wecc(
    out: Folder,
    size: Annotated[
        str, Option("--size", metavar="SIZE", help="small (3 zones, 6 dams) or full (13 nodes, 35 dams).")
    ] = "small",
    data: Annotated[
        Path | None,
        Option("--data", metavar="DIR", help="A folder with wecc/ and columbia/.  [default: download them]"),
    ] = None,
    years: Annotated[int, Option("--years", metavar="N", help="The length of the horizon.")] = 20,
    weather_year: Annotated[
        int, Option("--weather-year", metavar="YEAR", help="The year of load, wind and sun.")
    ] = 2019,
    zones: Annotated[
        int | None, Option("--zones", metavar="N", help="A number of zones other than the size's own.")
    ] = None,
    dams: Annotated[
        int | None, Option("--dams", metavar="N", help="A number of dams other than the size's own.")
    ] = None,
    as_json: Json = False,
) -> None:
    """The Western US grid, with the dams of the Columbia River."""
    from networks import summarise
    from networks.importers.wecc import import_wecc

    with stdout_reserved():
        case = import_wecc(out, size, data, years=years, weather_year=weather_year, zones=zones, dams=dams)
    if as_json:
        print_json({"status": "done", "out": out, "size": size} | summarise(case))
    else:
        print(f"Wrote the case to {out}. {out / 'PROVENANCE.md'} has its sources, assumptions and checks.")


@command.command()
def skellefte(
    out: Folder,
    data: Data,
    year: Annotated[
        int | None,
        Option(
            "--year", metavar="YEAR", help="A whole year, with head curves.  [default: one published week]"
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """The 15 stations of the Skellefte river, in Sweden."""
    from networks.importers.rivers.nordic import build_skellefte

    _write_river(lambda: build_skellefte(data, year), out, as_json)


@command.command()
def lule(out: Folder, data: Data, year: Year = 2018, as_json: Json = False) -> None:
    """The 15 stations of the Lule river, in Sweden. Many figures are estimates."""
    from networks.importers.rivers.nordic import build_lule

    _write_river(lambda: build_lule(data, year), out, as_json)


@command.command()
def se1(out: Folder, data: Data, as_json: Json = False) -> None:
    """Lule and Skellefte together from 2013 to 2018, with the prices of their area."""
    from networks.importers.rivers.nordic import build_se1

    _write_river(lambda: build_se1(data), out, as_json)


@command.command()
def brazil(
    out: Folder,
    data: Data,
    year: Year = 2018,
    days: Annotated[int, Option("--days", metavar="N", help="The length of the period, from New Year.")] = 7,
    as_json: Json = False,
) -> None:
    """The 161 reservoirs of the Brazilian system, with pumps, bypasses and head curves."""
    from networks.importers.rivers.brazil import build_brazil

    _write_river(lambda: build_brazil(data, year, days), out, as_json)


@command.command()
def pypsa(
    network: Annotated[Path, Argument(metavar="NETWORK", help="A .nc file, or a folder of CSV files.")],
    out: Folder,
    value_of_lost_load: Annotated[
        float | None,
        Option(
            "--value-of-lost-load", metavar="PRICE", help="Per MWh.  [default: the network's, or very high]"
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """A PyPSA network. What cannot be carried over is listed."""
    import shlex
    from dataclasses import asdict

    from networks import summarise
    from networks.importers.pypsa import import_pypsa

    with stdout_reserved():
        case, differences = import_pypsa(network, out, value_of_lost_load=value_of_lost_load)
    if as_json:
        listed = [asdict(each) for each in differences]
        return print_json({"status": "done", "out": out} | summarise(case) | {"differences": listed})
    print("\n".join(paragraph(str(line)) for line in [f"Wrote the case to {out}.", *differences]))
    days, spare = divmod(len(case.hours) // len(case.years), 24)
    clusters = f" --reduce days:{min(12, days // 2)}" if days > 1 and not spare else ""
    print(paragraph(f"{out / 'PYPSA.md'} has this list in full. Next:"))
    print(shown(f"  tailrace regret {shlex.quote(str(out))} --reduce hours:4{clusters}"))


@command.command()
def series(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Files as their publisher saved them.")],
    out: Annotated[
        Path | None, Option("--out", metavar="FILE", help="The table to write.  [default: list the columns]")
    ] = None,
    column: Annotated[
        list[str] | None,
        Option("--column", metavar="NAME=SOURCE", help="Write this column, under this name.  [default: all]"),
    ] = None,
    unit: Annotated[
        str | None, Option("--unit", metavar="UNIT", help="Turn water into this unit.  [default: the case's]")
    ] = None,
    capacity: Annotated[
        list[float] | None,
        Option("--capacity", metavar="MW", help="Divide by this, for availability. One, or one a column."),
    ] = None,
    year: Annotated[int | None, Option("--year", metavar="YEAR", help="Keep only this year.")] = None,
    time_zone: Annotated[
        str | None,
        Option(
            "--time-zone", metavar="ZONE", help="Write on this zone's standard time.  [default: the case's]"
        ),
    ] = None,
    file_zone: Annotated[
        str | None, Option("--file-zone", metavar="ZONE", help="The clock of a BPA or Dataquery file.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file named in --out.")] = False,
    as_json: Json = False,
) -> None:
    """A series from EIA-930, BPA, the Corps' Dataquery, USGS or Water Survey of Canada."""
    from networks.importers.series import import_series, list_series

    if out is None:
        found = list_series(files, file_zone)
        if as_json:
            return print_json({"status": "listed", "columns": found.to_dict("index")})
        rows = [[name, own, _step(hours), *span] for name, _, own, hours, *span in found.itertuples()]
        print(table([["Column", "Unit", "Step", "From", "To"], *rows], "<<><<", 1), end="\n\n")
        layouts = ", ".join(found["layout"].unique())
        return print(paragraph(f"Read as {layouts}. To write a table, add --out FILE --column NAME=SOURCE."))
    done = import_series(
        files,
        out,
        _column_names(column or []),
        unit=unit,
        capacity=capacity or (),
        year=year,
        time_zone=time_zone,
        file_zone=file_zone,
        overwrite=overwrite,
    )
    first, last = done.table.index[[0, -1]]
    if as_json:
        about = {"rows": len(done.table), "first": first, "last": last, "notes": done.notes}
        return print_json({"status": "done", "out": out, "columns": done.columns.to_dict("index")} | about)
    kind = f"hours of {first.tzname()}" if first.tz else "days"
    print(
        paragraph(f"Wrote {out}: {len(done.table):,} {kind}, {first:%Y-%m-%d} to {last:%Y-%m-%d}."),
        end="\n\n",
    )
    rows = [
        [name, source, own, f"{missing:,}"] for name, source, _, own, missing in done.columns.itertuples()
    ]
    print(table([["Column", "Source", "Unit", "Missing"], *rows], "<<<>", 1))
    gaps = "missing values are blank. A case refuses them unless `series_gaps` says how to fill them."
    for note in [*done.notes, *[gaps] * bool(done.columns["missing"].any())]:
        print(paragraph(f"Note: {note}"))


def _step(hours: float) -> str:
    return f"{hours * 60:g} min" if hours < 1 else f"{hours:g} h" if hours < 24 else f"{hours / 24:g} d"


def _column_names(given: list[str]) -> dict[str, str]:
    from networks.errors import Fault, InputError

    names: dict[str, str] = {}
    for text in given:
        name, _, source = (part.strip() for part in text.rpartition("="))
        if (name := name or source) in names or name.casefold() == "time":
            raise InputError(Fault("--column", f"the table already has a column {name!r}", "Rename one."))
        names[name] = source
    return names


def _write_river(build: Callable[[], "Imported"], out: Path, as_json: bool) -> None:
    from networks import summarise
    from networks.files import check_free

    check_free(out)
    imported = build()
    imported.write(out)
    if as_json:
        print_json({"status": "done", "out": out} | summarise(imported.case))
    else:
        print(f"Wrote the case to {out}. {out / 'PROVENANCE.md'} has its sources and assumptions.")
