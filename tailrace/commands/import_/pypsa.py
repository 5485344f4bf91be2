from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tailrace.flags import CaseFolder, Json
from tailrace.terminal import paragraph, print_json, shown, stdout_reserved


def pypsa(
    network: Annotated[Path, Argument(metavar="NETWORK", help="A .nc file, or a folder of CSV files.")],
    out: CaseFolder,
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
