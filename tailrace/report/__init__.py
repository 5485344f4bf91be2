"""One HTML file that shows a run's results, and opens with no network."""

import os
import warnings
from pathlib import Path
from typing import Any

from networks.errors import Fault, InputError
from networks.io.files import atomic_file
from tailrace.console.log import log
from tailrace.report import notebook  # noqa: F401  (registers itself)
from tailrace.results.out_folder import REPORT, is_report, sealed
from tailrace.results.saved import open_results


class ReportWarning(UserWarning):
    """One of a report's charts could not be drawn."""


def write_report(
    results: Any,
    out: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    case: Any = None,
    threshold: float | None = None,
    week: object = None,
) -> Path:
    """Write the report of a result of any kind: one HTML file that opens offline.

    A chart that cannot be drawn is named on the page, and in a `ReportWarning`.

    Args:
        results: A result, or a folder of results.
        out: The file to write. By default the folder's `report.html`, where an earlier report is replaced.
        overwrite: Replace an earlier report at `out`, or any `report.html` of the folder's.
        case: The run's case, for results that lack its technologies and places.
        threshold: The regret that you accept, as a fraction. By default 0.005.
        week: Show the dispatch from this day. By default the hardest week.

    Returns:
        The report's path.

    Raises:
        InputError: The results cannot be read, or a file is in the way.

    Example:
        >>> result = tailrace.plan("tutorial", years=1, workers=0)
        >>> tailrace.write_report(result, "plan.html").name
        'plan.html'
    """
    path, faults = draw_report(results, out, overwrite, case, threshold, week)
    for fault in faults:
        warnings.warn(fault, ReportWarning, stacklevel=2)
    return path


def add_report(folder: Path, results: Any = None) -> Path | None:
    """Add `report.html` to a folder of results that is already in place, and return its path.

    This never raises: a fault is logged as a warning, and gives None. `results` saves reading them back.
    """
    try:
        path, faults = draw_report(folder) if results is None else draw_report(results, folder / REPORT)
    except Exception as error:
        log(
            "warnings",
            f"The results in {folder} are whole, but their report could not be written "
            f"({type(error).__name__}: {error}). `tailrace report` tries again.",
        )
        return None
    for fault in faults:
        log("warnings", fault)
    return path


def draw_report(
    results: Any,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    case: Any = None,
    threshold: float | None = None,
    week: object = None,
) -> tuple[Path, list[str]]:
    """As `write_report`, but with a sentence for each chart that failed in place of a warning."""
    from tailrace.report.page import render  # slow to import, and a run with no `out` draws nothing

    if threshold is not None and not 0 < threshold < 1:
        fix = "Give a fraction between 0 and 1, such as 0.005 for 0.5%."
        raise InputError(Fault("--threshold", f"{threshold:g} is not a share of the cost", fix))
    if out is None and not isinstance(results, str | os.PathLike):
        raise InputError(Fault("out", "these results have no folder", "Name a file, such as report.html."))
    saved = open_results(results, case)
    path = Path(results) / REPORT if out is None else Path(out)
    overwrite = overwrite or (out is None and is_report(path))
    if path.is_file() and not overwrite:
        fix = "Give --out another name. With --overwrite, an earlier report is replaced."
        raise InputError(Fault(str(path), "this file already exists", fix))
    own_place = out is None and not path.is_symlink()
    if path.is_file() and path.stat().st_size and not own_place and not is_report(path):
        problem = "this is not a report as Tailrace wrote it, so it is never replaced"
        raise InputError(Fault(str(path), problem, "Give --out another name, or move it away first."))
    page, faults = render(saved, threshold, week)
    with atomic_file(path, overwrite) as draft:
        draft.write_bytes(sealed(page.encode("utf-8", "replace")))
    return path, faults
