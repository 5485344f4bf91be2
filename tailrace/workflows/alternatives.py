"""`tailrace alternatives`, for Python and the command alike: its run, its table and its folder."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from networks.case import Case
from networks.errors import Fault, InputError
from networks.io.files import write_csv
from planner.results.result import FINISHED
from scenarios.alternatives.amount import Amount
from scenarios.alternatives.report import FIELDS, Alternative, AlternativesReport, Sense
from scenarios.alternatives.search import find_alternatives
from tailrace.console.terminal import energy, money, paragraph, percent, plain, table, to_json
from tailrace.report import add_report
from tailrace.results.folders import FORMAT, RECORD, read_folder, reading, write_folder
from tailrace.results.out_folder import results_folder
from tailrace.results.records import result_record
from tailrace.workflows.planning import Location, RunOptions, Spec, Weathers, started

KEY = "alternatives"  # of run.json
CHEAPEST = "cheapest"  # the folder of the reference

Names = str | Iterable[str]


def alternatives(
    case: Case | Location,
    within: float,
    most: Names = (),
    least: Names = (),
    year: int | None = None,
    reduce: Spec | None = None,
    *,
    gap: float = 0.001,
    solver: str = "auto",
    method: str = "auto",
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    memory: float | None = None,
    store: Location | bool = True,
    years: int | None = None,
    weather: Weathers | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> AlternativesReport:
    """Find plans that cost little more than the best, with the most or the least of a technology.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        within: How much more than the best a plan may cost, as a fraction.
        most: What to find the most of: a technology, an asset, `lines`, or several joined by `+`. A list
            gives a plan for each.
        least: What to find the least of, in the same form.
        year: Count the MW of this year, in place of the mean over the horizon.
        reduce: A reduction to plan with. The costs are then the reduced model's own.
        gap: Stop each solve at this proven gap, or at a tenth of `within` if that is less.
        solver: `auto`, `highs`, `piqp`, `gurobi` or `interior`.
        method: `auto`, `whole` (one LP) or `blocks` (temporal decomposition).
        time_limit: Stop after this many seconds, with the best plan so far.
        workers: The number of solver processes, by default one for each core. 0 solves in this process.
        scheduler: The address of a Dask cluster to solve on.
        memory: The GB of memory to plan for, by default what is free.
        store: The run store, which keeps finished work: a folder, True for the default, False for none.
        years: Keep only the first so many modelled years.
        weather: In place of the case's weather: years of its series, `inflow=YEAR`, or names.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.
        quiet: Log no progress. Notes and warnings are still logged.

    Returns:
        The `AlternativesReport`, with the cheapest plan and each alternative. A solve that stops short raises
        nothing: see its `status`.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> report = tailrace.alternatives("tutorial", 0.02, most="lines", reduce="days:1", workers=0)
        >>> [found] = report.alternatives
        >>> found.mw > found.best_mw
        True
    """
    return run_alternatives(case, within, most, least, year, reduce, RunOptions.among(locals())).save()


@dataclass
class AlternativesRun:
    report: AlternativesReport
    options: RunOptions
    about: dict[str, Any]

    @property
    def succeeded(self) -> bool:
        return self.report.status in FINISHED

    def record(self) -> dict[str, Any]:
        report = self.report
        return plain(
            {name: getattr(report, name) for name in ("status", "within", "year", "budget")}
            | {"reference": result_record(report.reference), KEY: [row.row() for row in report.alternatives]}
        )

    def text(self) -> str:
        if not (reduction := self.about.get("reduction")):
            return alternatives_text(self.report)
        own = f"These costs are those of {reduction['name']}: `tailrace evaluate` gives a plan's true cost."
        return f"{alternatives_text(self.report)}\n\n{paragraph(own)}"

    def save(self) -> AlternativesReport:
        if self.options.out is not None:
            with results_folder(Path(self.options.out), self.options.overwrite) as draft:
                self._write(draft)
            add_report(Path(self.options.out))
        return self.report

    def _write(self, folder: Path) -> None:
        record = self.record()
        write_folder(folder / CHEAPEST, self.report.reference, self.about)
        for position, (row, entry) in enumerate(zip(self.report.alternatives, record[KEY], strict=True), 1):
            name = re.sub(r"[^A-Za-z0-9]+", "-", f"{position} {row.sense} {row.technology}")[:60].strip("-")
            entry["folder"] = name if row.result else None
            if row.result:
                write_folder(folder / name, row.result, self.about | {"alternative": row.row()})
        write_csv(self.report.to_frame(), folder / "alternatives.csv")
        text = to_json({"format": FORMAT, **self.about, KEY: record})
        (folder / RECORD).write_text(text + "\n", encoding="utf-8")


def run_alternatives(
    source: Case | Location,
    within: float,
    most: Names,
    least: Names,
    year: int | None,
    spec: Spec | None,
    options: RunOptions,
) -> AlternativesRun:
    given: dict[Sense, Names] = {"most": most, "least": least}
    wanted = [
        (sense, name)
        for sense, names in given.items()
        for name in dict.fromkeys([names] if isinstance(names, str) else names)
    ]
    if not 0 < within < 1:
        fix = "Give a fraction above 0 and below 1, such as 0.02 for 2%."
        raise InputError(Fault("--within", f"{within:g} is not a share of the cost", fix))
    if not wanted:
        raise InputError(Fault("--most", "no technology is given", "Add --most NAME or --least NAME."))
    options = replace(options, gap=min(options.gap, within / 10))
    with started(KEY, source, [] if spec is None else [spec], options) as job:
        for sense, name in wanted:
            Amount.of(job.case, name, year, f"--{sense}")
        cheapest = job.cheapest()
        report = find_alternatives(job.session, job.case, cheapest, wanted, within, year)
    return AlternativesRun(replace(report, reference=job.with_warnings(report.reference)), options, job.about)


def read_alternatives(folder: Path, record: Mapping[str, Any]) -> AlternativesReport:
    def result(name: str | None) -> Any:
        return None if name is None else read_folder(folder / name)

    with reading(folder):
        own = record[KEY]
        rows = tuple(
            Alternative(result=result(entry["folder"]), **{name: entry[name] for name in FIELDS})
            for entry in own[KEY]
        )
        return AlternativesReport(
            record["case"], own["within"], own["year"], own["budget"], result(CHEAPEST), rows
        )


def alternatives_text(report: AlternativesReport) -> str:
    def mw(value: float | None) -> str:
        return "?" if value is None else f"{value:z,.1f}"

    reference = report.reference
    when = "the mean over the horizon" if report.year is None else f"for {report.year}"
    head = (
        f"{report.case}: the cheapest plan costs {money(reference.cost)}, at a gap of "
        f"{percent(reference.gap)}. {100 * report.within:g}% more is {money(report.budget)}. MW are {when}."
    )
    rows = [
        ["", "MW in the", "MW in", "Proven", "Extra", "Lost"],
        ["Plan with", "cheapest", "this", "limit", "cost", "load"],
    ]
    remarks = [] if reference.status == "optimal" else [reference.message]
    warnings = dict.fromkeys(reference.warnings, "Warning")
    for row in report.alternatives:
        name, lost = f"{row.sense} {row.technology}", row.row()["lost_load_mwh"]
        amounts = map(mw, (row.best_mw, row.mw, row.bound_mw))
        rows.append([name + " !" * (row.status not in FINISHED), *amounts, percent(row.excess), energy(lost)])
        remarks += [f"! {name} is not finished. {row.message}"] if row.message else []
        for warning in row.result.warnings if row.result else ():
            warnings.setdefault(warning, f"Warning, with {name}")
    remarks += [f"{lead}: {warning}" for warning, lead in warnings.items()]
    blocks = [paragraph(head), table(rows, "<>>>>>", 2), "\n".join(map(paragraph, remarks))]
    return "\n\n".join(filter(None, blocks))
