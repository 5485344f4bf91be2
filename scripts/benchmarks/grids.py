"""Measure plans for grids with stores and many nodes, beside those of an earlier checkout."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

from networks import read_case
from planner import Options, memory_needed

from ..common import Record, say
from .bench import Bench
from .driver import Rows, Suite
from .modern_cases import CASES
from .table import summary

PATIENCE = 25  # times our own time, after which the earlier checkout is stopped
RTS = {"rts-year": (), "rts-year-batteries": ("--batteries", "all"), "rts-year-commitment": ("--commitment",)}
# By row: the case, the flags of `plan`, and the earlier checkout's faster method, if it is to be run
PLANS: dict[str, tuple[str, str, str | None]] = {
    "clean-3": ("clean-3", "--gap 0.001", "whole"),
    "rts-year": ("rts-year", "--gap 0.001", "blocks"),
    "clean-13": ("clean-13", "--gap 0.005", "whole"),
    "clean-13-one-worker": ("clean-13", "--gap 0.005 --workers 1", None),
    "clean-13-periods": ("clean-13-periods", "--gap 0.005", None),
    "rts-year-batteries": ("rts-year-batteries", "--gap 0.005", None),
    "rts-year-commitment": ("rts-year-commitment", "--gap 0.005", None),
    "small-3-years": ("small", "--gap 0.001 --years 3", "blocks"),
    "small-1-year": ("small", "--gap 0.001 --years 1", "blocks"),
}


def _case(bench: Bench, name: str, data: Path | None) -> Path:
    folder = bench.path("cases", name)
    if name in CASES and not folder.exists():
        bench.prepare(f"make-{name}", f"{__package__}.modern_cases", name, folder, *filter(None, [data]))
    elif name in RTS and not folder.exists():
        source = ("--data", data) if data else ()
        bench.prepare(f"make-{name}", "tailrace", "import", "rts", *RTS[name], *source, "--out", folder)
    return folder if folder.exists() else bench.case(name)


def _plan(
    bench: Bench, given: argparse.Namespace, row: str, case: Path, flags: str, method: str | None
) -> Record:
    run = bench.tailrace(row, "plan", case, *flags.split())
    if "--years" not in flags:
        run["estimated_gb"] = sum(memory_needed(read_case(case), Options())) / 1e9
    if run["exit"] or not (method and given.against):
        return run
    say(f"{row}: the earlier checkout")
    args = ("plan", case, *flags.split(), "--method", method, "--json", "--no-store")
    limit, path = PATIENCE * run["seconds"], str(given.against.resolve())
    peer = bench.python(f"{row}-earlier", "tailrace", *args, limit=limit, PYTHONPATH=path)
    return run | {"peer": peer}


def _rows(bench: Bench, given: argparse.Namespace) -> Rows:
    def row(name: str) -> Record:
        case, flags, method = PLANS[name]
        return _plan(bench, given, name, _case(bench, case, given.data), flags, method)

    rows: dict[str, Callable[[], Record]] = {name: partial(row, name) for name in PLANS}
    for folder in given.case:
        rows[folder.name] = partial(_plan, bench, given, folder.name, folder, "--gap 0.001", "whole")
    return rows


def _flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--against", type=Path, metavar="DIR", help="an earlier checkout, whose solver is compiled already")
    add("--case", type=Path, action="append", default=[], metavar="DIR", help="a row for a case of your own")


def _tables(results: dict[str, Record]) -> dict[str, str]:
    titles = {name: f"`plan {case} {flags}`" for name, (case, flags, _) in PLANS.items()}
    return summary(results, {name: f"`plan {name} --gap 0.001`" for name in results} | titles)


SUITE = Suite("grids.md", _rows, _tables, flags=_flags)
