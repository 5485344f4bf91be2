from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    source: Annotated[
        str,
        Option("--from", metavar="BUNDLED", help="Which to copy: tutorial, river-tutorial or western-demo."),
    ] = "tutorial",
) -> None:
    """Start a case of your own from a bundled one."""
    import shlex

    from networks import new_case

    new_case(folder, source)
    print(f"Copied {source} to {folder}. Edit it, then run: tailrace check {shlex.quote(str(folder))}")
