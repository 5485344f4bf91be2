"""The work folder: its cases, its runs and the results so far."""

import json
import os
import shutil
import sys
from pathlib import Path

from tailrace.console.terminal import plain

from ..common import ROOT, Record, Unready, machine, read_saved, roomy_store_gb, say, write_whole
from .measure import measure, read_json

QUICK_YEARS, QUICK_DAYS = 3, 35
_WARM_UP = "plan western-demo --years 2 --method blocks --solver interior --gap 0.01 --workers 0 --no-store"


class Bench:
    """`results` is the file of saved rows. A plain name is that of a file in the work folder."""

    def __init__(
        self, work: Path, data: Path | None = None, quick: bool = False, results: Path | str | None = None
    ) -> None:
        self.work, self.quick, self._data = work.resolve() / ("quick" if quick else ""), quick, data
        self.file = results if isinstance(results, Path) else self.work / (results or "results.json")
        self._warm = False

    def results(self) -> dict[str, Record]:
        return read_saved(self.file, {})

    def keep(self, row: str, record: Record) -> None:
        rows = self.results() | {row: plain(record) | {"machine": machine()}}
        write_whole(self.file, json.dumps(rows, indent=1, sort_keys=True) + "\n")

    def path(self, kind: str, name: str) -> Path:
        (self.work / kind).mkdir(parents=True, exist_ok=True)
        return self.work / kind / name

    def python(self, name: str, module: str, *args: object, limit: float | None = None, **env: str) -> Record:
        """Measure `python -m module`, which imports this checkout unless `env` has a `PYTHONPATH`."""
        command = [sys.executable, "-P", "-m", module, *map(str, args)]
        path = os.pathsep.join(filter(None, (str(ROOT), os.environ.get("PYTHONPATH"))))
        return measure(command, self.path("runs", name), os.environ | {"PYTHONPATH": path} | env, limit)

    def prepare(self, name: str, module: str, *args: object) -> Record:
        """The output of a step that is not timed."""
        run = self.python(name, module, *args)
        if run["exit"]:
            raise Unready(f"{name} failed: see {self.path('runs', name)}.log")
        return run["output"]

    def case(self, size: str) -> Path:
        folder = self.path("cases", size)
        if not folder.exists():
            whole = self.path("cases", f"{size}-whole") if self.quick else folder
            args: list[object] = ["import", "wecc", "--size", size, "--out", whole, "--json"]
            args += ["--data", self._data] if self._data else []
            args += ["--years", QUICK_YEARS] if self.quick else []
            if not whole.exists():
                say(f"importing the {size} case")
                self.prepare(f"import-{size}", "tailrace", *args)
            if self.quick:
                self.prepare(f"cut-{size}", f"{__package__}.cases", whole, folder, QUICK_YEARS, QUICK_DAYS)
        return folder

    def tailrace(self, name: str, *args: object, out: bool = False, store: str | None = None) -> Record:
        """Measure a command. Its run store is new and is then deleted, unless `store` names a lasting one."""
        if not self._warm:
            say("compiling the solver")
            self.prepare("warm-up", "tailrace", *_WARM_UP.split())
            self._warm = True
        folder, trace = self.path("stores", store or name), self.path("runs", f"{name}.tasks.json")
        trace.unlink(missing_ok=True)
        env = {}
        if store:  # nothing may be dropped before the next row reads it
            env["TAILRACE_STORE_GB"] = roomy_store_gb(self.work)
        else:
            self.clear("stores", name)
        if out:
            self.clear("out", name)
            args = (*args, "--out", self.path("out", name))
        say(f"{name}: tailrace {' '.join(map(str, args))}")
        try:
            traced = f"{__package__}.traced"
            run = self.python(name, traced, trace, *args, "--json", "--store", folder, limit=None, **env)
        finally:
            if not store:
                self.clear("stores", name)
        return run | {"trace": read_json(trace)}

    def clear(self, kind: str, name: str) -> None:
        shutil.rmtree(self.path(kind, name), ignore_errors=True)
