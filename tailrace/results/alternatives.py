"""Near-optimal alternatives as a kind of result."""

import re
from pathlib import Path
from typing import Any

from planner.results.result import FINISHED
from scenarios.alternatives.report import FIELDS, Alternative, AlternativesReport
from tailrace.console.terminal import energy, money, paragraph, percent, plain, table
from tailrace.results.kind import Kind, Record, Tables
from tailrace.results.plans import read_result
from tailrace.results.records import result_record

CHEAPEST = "cheapest"  # the folder of the reference


class AlternativesKind(Kind[AlternativesReport]):
    key, types, table_names = "alternatives", (AlternativesReport,), ("alternatives",)
    parts_stand_alone = True

    def record(self, result: AlternativesReport) -> Record:
        return plain(
            {name: getattr(result, name) for name in ("status", "within", "year", "budget")}
            | {
                "reference": result_record(result.reference),
                self.key: [row.row() for row in result.alternatives],
            }
        )

    def tables(self, result: AlternativesReport) -> Tables:
        return {self.key: result.to_frame()}

    def text(self, result: AlternativesReport, run: Record) -> str:
        if not (reduction := run.get("reduction")):
            return alternatives_text(result)
        own = f"These costs are those of {reduction['name']}: `tailrace evaluate` gives a plan's true cost."
        return f"{alternatives_text(result)}\n\n{paragraph(own)}"

    def write(self, folder: Path, result: AlternativesReport, run: Record) -> Record:
        rows = [row.row() | {"folder": place if row.result else None} for place, row in _rows(result).items()]
        return {"case": run.get("case", result.case), self.key: {**self.record(result), self.key: rows}}

    def parts(self, result: AlternativesReport, run: Record) -> dict[str, tuple[Any, Record]]:
        run = {name: value for name, value in run.items() if name != self.key}
        found = {place: row for place, row in _rows(result).items() if row.result}
        parts = {place: (row.result, run | {"alternative": row.row()}) for place, row in found.items()}
        return {CHEAPEST: (result.reference, run), **parts}

    def named_in(self, record: Record) -> tuple[list[str], list[str]]:
        return [], [CHEAPEST, *filter(None, (row["folder"] for row in record[self.key][self.key]))]

    def read(self, folder: Path, record: Record) -> AlternativesReport:
        own, cheapest = record[self.key], read_result(folder / CHEAPEST)
        rows = tuple(
            Alternative(
                result=row["folder"] and read_result(folder / row["folder"]),
                **{name: row[name] for name in FIELDS},
            )
            for row in own[self.key]
        )
        return AlternativesReport(record["case"], own["within"], own["year"], own["budget"], cheapest, rows)


def _rows(report: AlternativesReport) -> dict[str, Alternative]:
    """Each alternative, by its folder."""
    return {
        re.sub(r"[^A-Za-z0-9]+", "-", f"{position} {row.sense} {row.technology}")[:60].strip("-"): row
        for position, row in enumerate(report.alternatives, 1)
    }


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
