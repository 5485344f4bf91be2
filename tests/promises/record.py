"""Record the release that is imported, as `README.md` says."""

import contextlib
import io
import json
import shutil
import sys
import tempfile
from pathlib import Path

from promises.contents import OPENERS, contents
from promises.inputs import write_inputs
from promises.interface import interface, json_keys
from reported import charts_in

import tailrace
from tailrace import cli

HERE = "--workers 0 --no-store -q"
RIVER = "--prices river/prices.csv"
KEPT = [
    "export workbook case --out case.xlsx",
    f"plan case --out plan {HERE}",
    f"plan case --years 1 --reduce days:1 --out reduced {HERE}",
    f"evaluate case reduced --years 1 --out evaluate {HERE}",
    f"regret case --years 1 --reduce days:1 --out regret {HERE}",
    f"sweep study.yaml --out sweep {HERE}",
    f"alternatives case --years 1 --most wind --out alternatives {HERE}",
    f"schedule river {RIVER} --end 2025-05-13 --out schedule -q",
    f"simulate river schedule {RIVER} --end 2025-05-13 --out simulate",
    f"equivalent river {RIVER} --method energy --head fixed --out equivalent {HERE}",
    "fit Top.csv --out fit",
]
NOT_KEPT = [
    "check case",
    "check nowhere",
    "sweep study.yaml --dry-run",
    "report schedule --out page.html",
    "import series gauge.csv",
    "import series gauge.csv --column Top=discharge --unit cfs --out inflow.csv",
    "export pypsa tutorial --years 1 --out network.nc",
    "import pypsa network.nc --out imported",
]


def answer(line):
    """The exit status of a command line with `--json`, and what it printed."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = cli.run([*line.split(), "--json"])
    return status, json.loads(printed.getvalue())


def _runs(lines):
    answers = {line: answer(line) for line in lines}
    return {line: {"exit": end, "keys": sorted(json_keys(said))} for line, (end, said) in answers.items()}


def _json(value, indent=""):
    """As few lines as are easy to read."""
    flat = json.dumps(value, ensure_ascii=False)
    if len(flat) <= 200 or not isinstance(value, dict):
        return flat
    lines = [f"{indent} {_json(key)}: {_json(each, indent + ' ')}" for key, each in value.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def record(folder):
    folder.mkdir(parents=True)
    # Paths are relative, so that the results name no place on this machine.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write_inputs(Path())
        cli.run(["new", "river", "--from", "river-tutorial"])
        runs = _runs(KEPT)
        assert not any(run["exit"] for run in runs.values())
        charts = {page.parts[0]: sorted(charts_in(page)) for page in sorted(Path().rglob("report.html"))}
        for page in Path().rglob("*.html"):
            page.unlink()
        shutil.make_archive(str(folder / "files"), "zip")
        records = {
            "contents": {name: contents(read(Path(name))) for name, read in OPENERS.items()},
            "charts": charts,
            "runs": runs | _runs(NOT_KEPT),
            "interface": interface(Path(tailrace.__file__).parents[1]),
        }
    for name, value in records.items():
        (folder / f"{name}.json").write_text(_json(value) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(__file__).resolve().parent / "releases" / sys.argv[1])
