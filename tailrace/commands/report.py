from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from tailrace.console.flags import Json, flag
from tailrace.console.terminal import print_outcome, tell


def command(
    run: Annotated[Path, Argument(metavar="RUN", help="A folder of results, as --out writes.")],
    out: Annotated[Path | None, flag("--out FILE", "Write it here.  [default: RUN/report.html]")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace an earlier report in --out.")] = False,
    threshold: Annotated[
        float | None, flag("--threshold R", "The regret that you accept, as a fraction.  [default: 0.005]")
    ] = None,
    week: Annotated[
        str | None, flag("--week DATE", "Show the dispatch from this day.  [default: the hardest week]")
    ] = None,
    case: Annotated[
        str | None,
        flag("--case CASE", "The run's case, for a folder that lacks its technologies and places."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a run's report: one HTML file that opens offline.

    RUN is from plan, evaluate, regret, sweep, alternatives, schedule, simulate or equivalent.
    """
    from tailrace.report import draw_report

    path, faults = draw_report(run, out, overwrite, case, threshold, week)
    for fault in faults:
        tell(f"Error: {fault}")
    status = "failed" if faults else "done"
    record = {"status": status, "report": str(path), "bytes": path.stat().st_size, "faults": faults}
    print_outcome(as_json, record, f"Wrote {path}. Open it in a browser.")
    raise Exit(1 if faults else 0)
