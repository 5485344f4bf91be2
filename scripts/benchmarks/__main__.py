"""Measure Tailrace against its speed targets, and write the table in docs/validation/performance.md."""

import argparse
import traceback
from collections.abc import Sequence
from pathlib import Path

from ..common import ROOT, Unready, run_main, say, update
from . import batteries
from .bench import Bench
from .rows import ROWS
from .table import failure, report


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    add = parser.add_argument
    add("--work", type=Path, default=ROOT / "build/benchmark", metavar="DIR", help="cases, logs and results")
    add("--data", type=Path, metavar="DIR", help="as for `tailrace import wecc` (default: download them)")
    add(
        "--docs",
        type=Path,
        default=ROOT / "docs/validation/performance.md",
        metavar="FILE",
        help="the page to update",
    )
    add("--only", metavar="ROW[,ROW...]", help=f"these rows, in the order given: {', '.join(ROWS)}")
    add("--again", action="store_true", help="also measure rows that the work folder already has")
    add("--quick", action="store_true", help="short horizons; prints the table and leaves the page alone")
    add("--table", action="store_true", help="measure nothing, and write the table from the results so far")
    given = parser.parse_args(argv)
    given.only = list(ROWS) if given.only is None else [row.strip() for row in given.only.split(",")]
    if unknown := [row for row in given.only if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}. Choose from {', '.join(ROWS)}.")
    if given.data and not given.data.is_dir():
        parser.error(f"--data: {given.data} is not a folder.")
    return given


def main(argv: Sequence[str] | None = None) -> int:
    given = _arguments(argv)
    bench, status = Bench(given.work, given.data, given.quick), 0
    for row in [] if given.table else given.only:
        if row in bench.results() and not given.again:
            say(f"{row}: measured before")
            continue
        try:
            run = ROWS[row](bench)
            bench.keep(row, run)
            say(f"{row}: {failure(run) or 'done'}, {run['seconds']:.0f} s, {run['peak_gb']:.2f} GB")
            status |= bool(failure(run))
        except Exception as error:  # hours of other rows are still worth having
            say(f"{row}: not measured: {error if isinstance(error, Unready) else traceback.format_exc()}")
            status = 1
    results, sections = bench.results(), {}
    if own := results.pop(batteries.ROW, None):
        sections[batteries.ROW] = batteries.report(own, given.quick)
    if results or not own:
        sections = {"benchmark": report(results, given.quick)} | sections
    for name, text in sections.items():
        print(text, end="\n\n")
        if not given.quick:
            update(given.docs, name, text)
    return status


if __name__ == "__main__":
    run_main(main)
