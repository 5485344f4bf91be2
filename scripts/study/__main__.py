"""Repeat section 5 of Yagi and Sioshansi (2023), and write its results in docs/validation/study.md."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from networks.importers.wecc.river import INFLOW_YEARS
from planner import Options
from scenarios.session import Session
from tailrace.console.progress import Display

from ..common import DOCS, Record, Unready, add_folders, attempt, roomy_store_gb, run_main, say
from . import inputs, rows
from .page import results_file, write_page
from .parts import QUICK, Design, parts
from .running import PartRun

NAMES = ["fit", *parts(Design())]
GROUPS = {"sizes": ["sizes-small", "sizes-large"]}


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/reproduce", description=__doc__)
    add, choices = parser.add_argument, ", ".join([*NAMES, *GROUPS])
    add("--only", metavar="PART[,PART...]", help=f"these parts, in the order given: {choices}")
    add("--years", type=int, metavar="N", help=f"the horizon of these parts (default: {Design.years})")
    add("--gap", type=float, metavar="G", help="in place of each part's own gap")
    add("--quick", action="store_true", help="tiny cases; its page goes in the work folder")
    add("--page", action="store_true", help="solve nothing, and draw the page from the rows so far")
    add("--missing", action="store_true", help="take the rows behind the page as done too")
    add_folders(parser, "study")
    add("--docs", type=Path, default=DOCS / "study.md", metavar="FILE", help="the page to update")
    add("--store", type=Path, metavar="DIR", help="another run store")
    add("--workers", type=int, metavar="N", help="solver processes (default: one for each core)")
    given = parser.parse_args(argv)
    asked = NAMES if given.only is None else [name.strip() for name in given.only.split(",")]
    given.only = list(dict.fromkeys(name for each in asked for name in GROUPS.get(each, [each])))
    if unknown := [name for name in given.only if name not in NAMES]:
        parser.error(f"there is no part {unknown[0]!r}. Choose from {choices}.")
    if given.years is not None and not 1 <= given.years <= len(INFLOW_YEARS):
        parser.error(f"--years: give 1 to {len(INFLOW_YEARS)}.")
    if given.gap is not None and not 0 <= given.gap < 1:
        parser.error("--gap: give a fraction, such as 0.001 for 0.1%.")
    if given.workers is not None and given.workers < 0:
        parser.error("--workers: give 1 or more, or 0 for this process.")
    if given.docs.suffix != ".md" or given.docs.is_dir():
        parser.error(f"--docs: {given.docs} is not a Markdown file. Give a name that ends in .md.")
    return given


class Study:
    def __init__(self, given: argparse.Namespace) -> None:
        self._given = given
        self._design = QUICK if given.quick else Design()
        self._work = given.work.resolve() / ("quick" if given.quick else "")
        self._rows = self._work / "rows"
        self.page = self._work / "study.md" if given.quick else given.docs

    def all_rows(self) -> list[Record]:
        return rows.newest([*rows.published(results_file(self.page)), *rows.saved(self._rows)])

    def draw(self) -> dict[str, str]:
        return write_page(self.page, self.all_rows(), self._design)

    def run(self, name: str) -> None:
        given = self._given
        known = self.all_rows if given.missing else partial(rows.saved, self._rows)
        if name == "fit":
            if not any(row["kind"] == "fit" for row in known()):
                rows.save(self._rows, inputs.fit_dam(given.data))
            return
        part = parts(self._design)[name]
        part = part if given.gap is None else replace(part, gap=given.gap)
        years = given.years or self._design.years
        case, place = inputs.load_case(part.system, years, self._design.kept_days, self._work, given.data)
        run = PartRun(part, case, place, known, partial(rows.save, self._rows))
        say(f"{name}: {len(run.missing())} rows to run, over {years} years at a gap of {part.gap:g}")
        if not run.missing():
            return
        os.environ.setdefault("TAILRACE_STORE_GB", roomy_store_gb(self._work))
        display, store = Display(quiet=given.quick), given.store or self._work / "store"
        with (
            Session(Options(part.gap), workers=given.workers, store=store, watcher=display) as session,
            display,
        ):
            if not run.run(session):
                raise Unready("some rows failed or stopped short of their gap")


def main(argv: Sequence[str] | None = None) -> int:
    given = _arguments(argv)
    study, finished = Study(given), True
    try:
        study.all_rows()
    except Unready as error:
        say(str(error))
        return 2
    for name in [] if given.page else given.only:
        finished &= attempt(name, partial(study.run, name))
        if not given.quick and name != given.only[-1]:
            attempt("the page", study.draw)
    texts = study.draw()
    print("\n\n".join(f"## {name}\n\n{texts[name]}" for name in given.only))
    say(f"wrote {study.page}")
    return 0 if finished else 1


if __name__ == "__main__":
    run_main(main)
