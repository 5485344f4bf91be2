from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from tailrace.console.flags import CaseFolder, Json, flag
from tailrace.console.terminal import print_json

if TYPE_CHECKING:
    from networks.importers.rivers.source import Imported

Data = Annotated[Path, flag("--data DIR", "A folder with nordic/, europe/ and head/.")]
Year = Annotated[int, flag("--year YEAR", "The year that the case is dated in.")]


def skellefte(
    out: CaseFolder,
    data: Data,
    year: Annotated[
        int | None, flag("--year YEAR", "A whole year, with head curves.  [default: one published week]")
    ] = None,
    as_json: Json = False,
) -> None:
    """The 15 stations of the Skellefte river, in Sweden."""
    from networks.importers.rivers.nordic import build_skellefte

    _write_river(lambda: build_skellefte(data, year), out, as_json)


def lule(out: CaseFolder, data: Data, year: Year = 2018, as_json: Json = False) -> None:
    """The 15 stations of the Lule river, in Sweden. Many figures are estimates."""
    from networks.importers.rivers.nordic import build_lule

    _write_river(lambda: build_lule(data, year), out, as_json)


def se1(out: CaseFolder, data: Data, as_json: Json = False) -> None:
    """Lule and Skellefte together from 2013 to 2018, with the prices of their area."""
    from networks.importers.rivers.nordic import build_se1

    _write_river(lambda: build_se1(data), out, as_json)


def brazil(
    out: CaseFolder,
    data: Data,
    year: Year = 2018,
    days: Annotated[int, flag("--days N", "The length of the period, from New Year.")] = 7,
    as_json: Json = False,
) -> None:
    """The 161 reservoirs of the Brazilian system, with pumps, bypasses and head curves."""
    from networks.importers.rivers.brazil import build_brazil

    _write_river(lambda: build_brazil(data, year, days), out, as_json)


def _write_river(build: Callable[[], "Imported"], out: Path, as_json: bool) -> None:
    from networks import summarise
    from networks.io.files import check_free

    check_free(out)
    imported = build()
    imported.write(out)
    if as_json:
        print_json({"status": "done", "out": out} | summarise(imported.case))
    else:
        print(f"Wrote the case to {out}. {out / 'PROVENANCE.md'} has its sources and assumptions.")
