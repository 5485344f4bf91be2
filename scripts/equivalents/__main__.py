"""Measure the hydro equivalents: the three-station example, SE1, Brazil and the Western case's regret.

Each row is saved as it ends, and a row that is saved is not run again. All of them take about 40 minutes.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Sequence
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from networks import InputError
from scripts.common import ROOT, Record, machine, run_main, say, update, write_whole
from scripts.equivalents.page import draw, tables
from scripts.equivalents.rows import Rows
from tailrace.console.terminal import plain


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark-equivalents", description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data", help="the public data")
    parser.add_argument("--rows", nargs="*", default=["*"], help="such as se1/n1, 'brazil/*' or western")
    parser.add_argument("--again", action="store_true", help="also run the chosen rows that are saved")
    parser.add_argument(
        "--docs", type=Path, default=ROOT / "docs/validation", help="where the page and its files are"
    )
    parser.add_argument("--store", type=Path, help="keep the solves here, to resume within a row")
    given = parser.parse_args(arguments)
    results = given.docs / "equivalents/results.json"

    def saved() -> dict[str, Record]:
        return json.loads(results.read_text("utf-8")) if results.exists() else {}

    scratch = tempfile.TemporaryDirectory()
    pictures = partial(draw, path=results.with_name("se1.png"))
    rows = Rows(given.data, given.store or Path(scratch.name), pictures).by_name()
    try:
        if unknown := [each for each in given.rows if not any(fnmatch(name, each) for name in rows)]:
            parser.error(f"there is no row {unknown[0]}; the rows are {', '.join(rows)}")
        for name in dict.fromkeys(name for each in given.rows for name in rows if fnmatch(name, each)):
            if given.again or name not in saved():
                say(name)
                with threadpool_limits(1):
                    row = plain(rows[name]()) | {"machine": machine()}
                write_whole(results, json.dumps(saved() | {name: row}, indent=1, sort_keys=True) + "\n")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    finally:
        scratch.cleanup()
    for name, text in tables(saved()).items():
        update(given.docs / "equivalents.md", name, text)
        print(text, end="\n\n")
    return 0


if __name__ == "__main__":
    run_main(main)
