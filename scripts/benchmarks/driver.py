"""Run a suite's rows, save each as it ends, and write the suite's tables into its page.

A row is a function that gives a record. A suite is a module with a `SUITE`, named in `SUITES`.
"""

import argparse
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import filter as matching
from functools import partial
from importlib import import_module
from pathlib import Path

from networks import InputError

from ..common import DOCS, Record, Unready, add_folders, attempt, say, update
from .bench import Bench
from .table import failure, summary

SUITES = {
    "speed": "scripts.benchmarks.speed",
    "grids": "scripts.benchmarks.grids",
    "heads": "scripts.heads",
    "equivalents": "scripts.equivalents.rows",
}
Rows = Mapping[str, Callable[[], Record]]


@dataclass(frozen=True)
class Suite:
    """Rows that share a page and a file of results.

    Attributes:
        page: The page's name in `docs/validation`.
        rows: Gives the rows by name, from the work folder and the command's flags.
        tables: Gives the text for each of the page's marks, from the saved rows. The default suits rows
            that `Bench.tailrace` or `Bench.python` measured.
        results: A file beside the page that keeps the rows. Without one, they stay in the work folder.
        flags: Adds the suite's own flags.
    """

    page: str
    rows: Callable[[Bench, argparse.Namespace], Rows]
    tables: Callable[[dict[str, Record]], dict[str, str]] = summary
    results: str | None = None
    flags: Callable[[argparse.ArgumentParser], object] = lambda _: None


def _parser(name: str, about: str | None) -> argparse.ArgumentParser:
    usage = f"scripts/benchmark [{{{','.join(SUITES)}}}] [ROW ...] [options]"
    parser = argparse.ArgumentParser(f"scripts/benchmark {name}", usage, about)
    add = parser.add_argument
    add("names", nargs="*", metavar="ROW", help="names, or patterns such as 'se1/*' (default: every row)")
    add("--only", "--rows", nargs="*", metavar="ROW[,ROW...]", help="another way to name the rows")
    add("--list", action="store_true", help="print the names of the rows, and stop")
    add("--again", action="store_true", help="also measure the chosen rows that are saved")
    add("--quick", action="store_true", help="a short trial; prints the tables and leaves the manual alone")
    add("--table", action="store_true", help="measure nothing, and write the tables from the saved rows")
    add_folders(parser, "benchmark")
    add("--docs", type=Path, default=DOCS, metavar="PATH", help="the page to update, or the pages' folder")
    add("--page", type=Path, metavar="FILE", help="the page to update, even with --quick")
    add("--results", type=Path, metavar="FILE", help="where the rows are saved")
    return parser


def _run(bench: Bench, name: str, row: Callable[[], Record]) -> None:
    say(name)
    record = row()
    bench.keep(name, record)
    if why := failure(record):
        raise Unready(why)


def main(arguments: Sequence[str]) -> int:
    """The exit status is 1 if a row failed, which stops no other, and 2 for bad input."""
    name, *arguments = arguments if arguments and arguments[0] in SUITES else ["speed", *arguments]
    module = import_module(SUITES[name])
    suite, parser = module.SUITE, _parser(name, module.__doc__)
    suite.flags(parser)
    given = parser.parse_intermixed_args(arguments)
    is_folder = given.docs.is_dir() or not given.docs.suffix
    docs, page = (given.docs, given.docs / suite.page) if is_folder else (DOCS, given.docs)
    page = given.page or (None if given.quick else page)
    asked = given.names + [each.strip() for names in given.only or [] for each in names.split(",")]
    asked = asked if asked or given.only is not None else ["*"]

    with tempfile.TemporaryDirectory() as scratch:
        given.scratch = Path(scratch)
        published = suite.results and (given.scratch if given.quick else docs) / suite.results
        own = None if name == "speed" else f"{name}.json"
        bench = Bench(given.work, given.data, given.quick, given.results or published or own)
        rows, finished = suite.rows(bench, given), True
        if unknown := [each for each in asked if each != "*" and not matching(rows, each)]:
            parser.error(f"there is no row {unknown[0]!r}. Choose from {', '.join(rows)}.")
        chosen = dict.fromkeys(row for each in asked for row in matching(rows, each))
        if given.list:
            print("\n".join(chosen))
            return 0
        try:
            for row in [] if given.table else chosen:
                if row in bench.results() and not given.again:
                    say(f"{row}: measured before")
                else:
                    finished &= attempt(row, partial(_run, bench, row, rows[row]), fatal=InputError)
            texts = suite.tables(bench.results())
        except (InputError, Unready) as error:
            say(f"Error: {error}")
            return 2
    for mark, text in texts.items():
        print(text, end="\n\n")
        if page:
            update(page, mark, text)
    return 0 if finished else 1
