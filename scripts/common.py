"""What the benchmark and the study share."""

import os
import platform
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import psutil

from planner.execution.machine import usable_cores

ROOT = Path(__file__).resolve().parents[1]
Record = dict[str, Any]


class Unready(RuntimeError):
    """What a row needs could not be made."""


def say(text: str) -> None:
    print(f"{datetime.now():%H:%M:%S} {text}", file=sys.stderr, flush=True)


def run_main(main: Callable[[], int]) -> None:
    """Exit with `main`'s status. SIGTERM and Ctrl-C let it clean up first."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)


def roomy_store_gb(folder: Path) -> str:
    """A `TAILRACE_STORE_GB` that lets a store in this folder keep a reference for the rows after it."""
    return str(max(10.0, 0.7 * shutil.disk_usage(folder).free / 1e9))


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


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
