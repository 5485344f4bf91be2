from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from tailrace.flags import CaseName, Json
from tailrace.terminal import paragraph, print_json

command = Typer(help="Write a case as a PyPSA network, or as one workbook.", no_args_is_help=True)


@command.command()
def workbook(
    case: CaseName,
    out: Annotated[Path, Option("--out", metavar="FILE", help="The .xlsx file to write.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the file named in --out.")] = False,
    as_json: Json = False,
) -> None:
    """One workbook with a sheet to a table, which every command takes as a case."""
    from networks import read_case
    from networks.workbook import write_workbook

    write_workbook(read_case(case), out, overwrite)
    if as_json:
        print_json({"status": "done", "out": out})
    else:
        print(paragraph(f"Wrote {out}. Edit it, and give it to any command in place of the folder."))
