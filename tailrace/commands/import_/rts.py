from pathlib import Path
from typing import Annotated

from typer import Option

from tailrace.console.flags import CaseFolder, Json, flag
from tailrace.console.terminal import print_json, stdout_reserved


def rts(
    out: CaseFolder,
    data: Annotated[
        Path | None,
        flag("--data DIR", "A clone of RTS-GMLC, or a folder with its files.  [default: download them]"),
    ] = None,
    batteries: Annotated[
        str, flag("--batteries WHERE", "some (a candidate at 10 buses) or all (a cheaper one at every bus).")
    ] = "some",
    commitment: Annotated[bool, Option("--commitment", help="Commit the 73 thermal units.")] = False,
    as_json: Json = False,
) -> None:
    """The RTS-GMLC test system: 73 buses for one hourly year."""
    from networks import summarise
    from networks.importers.rts import import_rts

    with stdout_reserved():
        case = import_rts(out, data, batteries=batteries, commitment=commitment)
    if as_json:
        options = {"batteries": batteries, "commitment": commitment}
        print_json({"status": "done", "out": out} | options | summarise(case))
    else:
        print(f"Wrote the case to {out}. {out / 'PROVENANCE.md'} has its sources, assumptions and credit.")
