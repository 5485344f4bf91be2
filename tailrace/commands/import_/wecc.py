from pathlib import Path
from typing import Annotated

from tailrace.console.flags import CaseFolder, Json, flag
from tailrace.console.terminal import print_json, stdout_reserved


def wecc(
    out: CaseFolder,
    size: Annotated[
        str, flag("--size SIZE", "small (3 zones, 6 dams) or full (13 nodes, 35 dams).")
    ] = "small",
    data: Annotated[
        Path | None, flag("--data DIR", "A folder with wecc/ and columbia/.  [default: download them]")
    ] = None,
    years: Annotated[int, flag("--years N", "The length of the horizon.")] = 20,
    weather_year: Annotated[int, flag("--weather-year YEAR", "The year of load, wind and sun.")] = 2019,
    zones: Annotated[int | None, flag("--zones N", "A number of zones other than the size's own.")] = None,
    dams: Annotated[int | None, flag("--dams N", "A number of dams other than the size's own.")] = None,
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
