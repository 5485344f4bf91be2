from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from tailrace.console.flags import CaseName, Json, Years, flag
from tailrace.console.terminal import paragraph, print_outcome, stdout_reserved

command = Typer(help="Write a case as a PyPSA network, or as one workbook.", no_args_is_help=True)

Replace = Annotated[bool, Option("--overwrite", help="Replace an earlier export in --out.")]


@command.command()
def pypsa(
    case: CaseName,
    out: Annotated[Path, flag("--out PATH", "A .nc file, or a folder for CSV files.")],
    years: Years = None,
    overwrite: Replace = False,
    as_json: Json = False,
) -> None:
    """A PyPSA network whose objective is the case's cost. What differs is listed."""
    from dataclasses import asdict

    from networks import Fault, InputError, read_case
    from networks.importers.pypsa import export_pypsa

    if years is not None and years < 1:
        raise InputError(Fault("--years", f"is {years}", "Give 1 or more."))
    whole = read_case(case)
    with stdout_reserved():
        _, differences = export_pypsa(whole.first_years(years) if years else whole, out, overwrite=overwrite)
    record = {"status": "done", "out": out, "differences": [asdict(each) for each in differences]}
    lines = [f"Wrote the network to {out}.", *map(str, differences)]
    print_outcome(as_json, record, "\n".join(map(paragraph, lines)))


@command.command()
def workbook(
    case: CaseName,
    out: Annotated[Path, flag("--out FILE", "The .xlsx file to write.")],
    overwrite: Replace = False,
    as_json: Json = False,
) -> None:
    """One workbook with a sheet to a table, which every command takes as a case."""
    from networks import read_case
    from networks.io.files import check_free
    from networks.io.workbook_writer import write_workbook

    check_free(out, overwrite, inputs=[case])
    write_workbook(read_case(case), out, overwrite)
    text = paragraph(f"Wrote {out}. Edit it, and give it to any command in place of the folder.")
    print_outcome(as_json, {"status": "done", "out": out}, text)
