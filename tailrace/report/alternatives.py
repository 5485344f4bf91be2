"""The head of the report of a search for alternatives."""

from collections.abc import Mapping
from typing import Any

from planner.results.result import FINISHED
from scenarios.alternatives.report import AlternativesReport
from tailrace.console.terminal import energy, percent
from tailrace.figures.alternatives import period_of, title_of
from tailrace.figures.numbers import brief_money, megawatts, tonnes
from tailrace.report.head import Summary, Table


def alternatives_summary(report: AlternativesReport, record: Mapping[str, Any]) -> Summary:
    reference, rows, held = report.reference, [], dict[str, list[str]]()
    for row in report.alternatives:
        figures = row.row()
        amounts = map(megawatts, (row.best_mw, row.mw, row.bound_mw))
        rest = percent(row.excess), tonnes(figures["emissions_t"]), energy(figures["lost_load_mwh"])
        rows.append([title_of(row), *amounts, *rest])
        if row.mw is not None:
            reach = "as much as" if row.sense == "most" else "as little as"
            held.setdefault(row.technology, []).append(f"{reach} {megawatts(row.mw)}")
    answer = "The search stopped before it had a plan."
    if held:
        each = "; or ".join(f"{' or '.join(ends)} of {name}" for name, ends in held.items())
        answer = f"For at most {100 * report.within:g}% more than the cheapest plan found, a plan can hold "
        answer += f"{each}, {period_of(report)}."
    solves: list[tuple[str, Any]] = [
        ("The cheapest plan", reference),
        *((title_of(row), row) for row in report.alternatives),
    ]
    header = [
        "Plan with",
        "In the cheapest",
        "In this",
        "Proven limit",
        "Extra cost",
        "Emissions",
        "Lost load",
    ]
    remarks = [f"Warning: {warning}" for warning in reference.warnings]
    findings = []
    if reduction := record.get("reduction"):
        findings = [
            f"These are the costs of {reduction['name']}. tailrace evaluate gives a plan's true cost."
        ]
    return Summary(
        "Alternatives",
        report.case,
        answer,
        [f"{name} is not finished. {own.message}" for name, own in solves if own.status not in FINISHED],
        [["The cheapest plan's cost", brief_money(reference.cost)], ["Budget", brief_money(report.budget)]],
        [Table(f"Capacity {period_of(report)}", header, rows, "<>>>>>>")],
        [*remarks, *(f"Note: {note}" for note in record.get("notes", ()))],
        findings,
    )
