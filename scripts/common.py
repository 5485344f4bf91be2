"""What the benchmarks and the study share: saved rows, generated parts of a page, and the command line."""

import argparse
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import psutil

from networks import InputError
from planner.execution.machine import usable_cores

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs/validation"
PUBLIC_DATA = ROOT.parent / "shared/data"
PRICES = "nordic/prices/elspot-prices_{}_hourly_eur.csv.gz"  # in the public data, by year
Record = dict[str, Any]


class Unready(RuntimeError):
    """What a row needs could not be made."""


def say(text: str) -> None:
    print(f"{datetime.now():%H:%M:%S} {text}", file=sys.stderr, flush=True)


def run_main(main: Callable[[Sequence[str]], int], *first: str) -> None:
    """Run `main` on `first` and the command line, and exit. SIGTERM and Ctrl-C let it clean up first."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        sys.exit(main([*first, *sys.argv[1:]]))
    except KeyboardInterrupt:
        sys.exit(130)


def add_folders(parser: argparse.ArgumentParser, work: str) -> None:
    """Add `--work`, which is `build/WORK` unless given, and `--data`."""

    def folder(text: str, may_be_new: bool = False) -> Path:
        if not Path(text).is_dir() and (Path(text).exists() or not may_be_new):
            raise argparse.ArgumentTypeError(f"{text} is not a folder.")
        return Path(text)

    add, new = parser.add_argument, partial(folder, may_be_new=True)
    add("--work", type=new, default=ROOT / "build" / work, metavar="DIR", help="cases, logs and rows")
    add("--data", type=folder, metavar="DIR", help="the public data, as for `tailrace import`")


def attempt(label: str, work: Callable[[], object], fatal: type[Exception] | tuple[()] = ()) -> bool:
    """Whether the work was done. Hours of other rows are still worth having if it was not."""
    try:
        work()
    except fatal:
        raise
    except Exception as error:
        why = error if isinstance(error, Unready | InputError) else traceback.format_exc()
        say(f"{label}: not finished: {why}")
        return False
    return True


def read_saved(path: Path, missing: Any = None) -> Any:
    """The saved rows in a JSON file, or `missing` if there is no such file."""
    try:
        return json.loads(path.read_text(encoding="utf-8")) if path.exists() else missing
    except ValueError as error:
        raise Unready(f"{path} is damaged ({error}). Restore it, or delete it to run it again.") from None


def roomy_store_gb(folder: Path) -> str:
    """A `TAILRACE_STORE_GB` that lets a store in this folder keep a reference for the rows after it."""
    return str(max(10.0, 0.7 * shutil.disk_usage(folder).free / 1e9))


def markdown_table(rows: Iterable[Mapping[str, str]]) -> str:
    """Each row maps headings to cells. The columns are in the order of first use."""
    rows = list(rows)
    header = {name: name for row in rows for name in row}
    lines = [f"| {' | '.join(row.get(name, '') for name in header)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) if rows else "Not measured."


def marks(name: str) -> tuple[str, str]:
    return f"<!-- {name}:start -->", f"<!-- {name}:end -->"


def update(page: Path, name: str, text: str) -> None:
    """Replace what is between the page's marks of this name. A page without them gets them at its end."""
    start, end = marks(name)
    before, _, rest = (page.read_text(encoding="utf-8") if page.exists() else "").partition(start)
    after = rest.partition(end)[2] if end in rest else rest or "\n"
    write_whole(page, f"{before}{start}\n{text}\n{end}{after}")


def write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f"{path.name}.{os.getpid()}.part")
    part.write_text(text, encoding="utf-8")
    part.replace(path)


def machine() -> Record:
    processor, commit = platform.processor() or platform.machine(), None
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    with suppress(OSError):
        git = ["git", "-C", str(ROOT), "rev-parse", "--short", "HEAD"]
        commit = subprocess.run(git, capture_output=True, text=True).stdout.strip() or None
    versions = {"Python": platform.python_version()}
    for name in ("tailrace", "highspy", "numba", "pypsa"):
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return {
        "processor": processor,
        "cores": usable_cores(),
        "memory_gb": psutil.virtual_memory().total / 1e9,
        "system": platform.system(),
        "versions": versions,
        "commit": commit,
    }
