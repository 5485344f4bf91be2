from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from tailrace.console.flags import CaseFolder, Gap, Json, flag
from tailrace.console.terminal import paragraph, print_json, shown, stdout_reserved


def pypsa(
    network: Annotated[Path, Argument(metavar="NETWORK", help="A .nc file, or a folder of CSV files.")],
    out: CaseFolder,
    value_of_lost_load: Annotated[
        float | None, flag("--value-of-lost-load PRICE", "Per MWh.  [default: the network's, or very high]")
    ] = None,
    as_json: Json = False,
    verify: Annotated[
        bool, Option("--verify", help="Solve the network and the case, and print the difference in cost.")
    ] = False,
    gap: Gap = 1e-6,
) -> None:
    """A PyPSA network. What cannot be carried over is listed."""
    import shlex
    from dataclasses import asdict

    from networks import summarise
    from networks.importers.pypsa import import_pypsa
    from planner.options import Options
    from tailrace.workflows.pypsa_check import verify_pypsa

    Options(gap)  # a bad one is refused before anything is written
    with stdout_reserved():
        case, differences = import_pypsa(network, out, value_of_lost_load=value_of_lost_load)
        check = verify_pypsa(network, case, gap=gap, quiet=True) if verify else None
    remark = case.settings.description
    if as_json:
        found = {
            "differences": [asdict(each) for each in differences],
            "changes_answer": any(each.changes_answer for each in differences),
            "warning": remark if remark.startswith("Warning") else None,
            "verification": check and check.to_dict(),
        }
        print_json({"status": "done", "out": out} | summarise(case) | found)
    else:
        print("\n".join(paragraph(str(line)) for line in [f"Wrote the case to {out}.", *differences]))
        days, spare = divmod(len(case.hours) // len(case.years), 24)
        clusters = f" --reduce days:{min(12, days // 2)}" if days > 1 and not spare else ""
        print(paragraph(f"{out / 'PYPSA.md'} has this list in full. Next:"))
        print(shown(f"  tailrace regret {shlex.quote(str(out))} --reduce hours:4{clusters}"))
        for line in filter(None, [check, remark]):
            print(shown(str(line), ""))  # unwrapped, so that the last line holds all of it
    if check and check.agrees is None:
        raise Exit(1)
