from pathlib import Path
from typing import Annotated

from typer import Argument

from tailrace.console.flags import flag


def command(
    folder: Annotated[
        Path,
        Argument(metavar="DIR", help="A new or empty folder. For a study, any folder or a new .yaml file."),
    ],
    source: Annotated[
        str,
        flag(
            "--from BUNDLED",
            "Which to copy: tutorial, river-tutorial, western-demo, or a study from `sweep --help`.",
        ),
    ] = "tutorial",
) -> None:
    """Start a case or a study of your own from a bundled one."""
    import os
    import shlex
    import subprocess

    from networks.catalogue import bundled_studies, new_case, new_study

    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    if source in bundled_studies():
        made = new_study(folder, source)
        then = f"sweep {join([str(made)])} --dry-run"
    else:
        made = new_case(folder, source)
        then = f"check {join([str(made)])}"
    print(f"Copied {source} to {made}. Edit it, then run: tailrace {then}")
