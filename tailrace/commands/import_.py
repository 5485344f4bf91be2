from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from tailrace.flags import Json
from tailrace.terminal import print_json, stdout_reserved

if TYPE_CHECKING:
    from networks.importers.rivers.source import Imported

command = Typer(help="Build a case from public data.", no_args_is_help=True)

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
