"""Results as text for a terminal of 80 columns."""

from typing import Any

from networks.wording import for_caller
from planner.results.assembly import by_weather, shadow_prices
from planner.results.result import FINISHED, Result
from scenarios.regret.report import Regret, RegretReport
from tailrace.console.terminal import duration, energy, money, paragraph, percent, table, words

SHORT_PARTS = {"generation_capacity": "gen. capacity", "transmission_capacity": "line capacity"}
MOST_SHORTFALLS = 8
INVISIBLE = 5e-6  # a share that prints as 0.000%


def _verdict(result: Result) -> list[str]:
    if result.status == "optimal":
        return []
    if result.status == "local":
        return [paragraph(result.message)]
    return [paragraph(f"NOT FINISHED ({words(result.status)}). {result.message}")]


def result_text(title: str, result: Result) -> str:
    blocks = [paragraph(title), *_verdict(result)]
    rows = [["Cost, discounted", money(result.cost)]]
    rows += [[f"  {words(part)}", money(amount)] for part, amount in result.costs.items()]
    rows += [["Proven lower bound", money(result.lower_bound)], ["Gap", percent(result.gap)]]
    if "lost_load_mwh" in result.totals:
        rows.append(["Lost load", energy(result.totals["lost_load_mwh"])])
    if result.totals.get("loss_of_load_hours"):
        rows.append(["Hours with lost load", f"{result.totals['loss_of_load_hours']:,.1f}"])
    if result.totals.get("curtailment_mwh", 0) >= 0.5:
        rows.append(["Curtailment", energy(result.totals["curtailment_mwh"])])
    if "emissions_t" in result.totals:
        rows.append(["Emissions", f"{result.totals['emissions_t']:z,.0f} t"])
    rows.append(["Work, on one core", duration(result.seconds)])
    blocks.append(table(rows, "<>"))
    if rows := weather_rows(result):
        blocks.append(table([["Weather", "Chance", "Cost", "Lost load", "Hours"], *rows], "<>>>>", rule=1))
    blocks += _shadow_prices(result)
    if len(result.shortfalls):
        blocks.append(_shortfalls(result))
    blocks += [paragraph(f"Warning: {warning}") for warning in result.warnings]
    return "\n\n".join(blocks)


def weather_rows(result: Result) -> list[list[str]]:
    return [
        [name, f"{probability:.0%}", money(cost), energy(lost), f"{hours:,.1f}"]
        for name, probability, cost, lost, hours in by_weather(result).itertuples(index=False)
    ]


def _shadow_prices(result: Result) -> list[str]:
    """Each policy's first and last year."""
    rows = []
    for (kind, name, unit), own in shadow_prices(result).groupby(["kind", "name", "unit"], sort=False):
        ends = [f"{price:z,.2f} in {year}" for year, price in own[["year", "price"]].itertuples(index=False)]
        rows.append([f"{name}: {words(kind)}", unit, ends[0], ends[-1] if len(ends) > 1 else ""])
    return [table([["Shadow price", "Unit", "First", "Last"], *rows], "<<>>", rule=1)] if rows else []


def missed_amount(shortfall: Any) -> str:
    return f"{shortfall.amount:,.{0 if shortfall.amount >= 100 else 2}f} {shortfall.unit}"


def _shortfalls(result: Result) -> str:
    missed = result.shortfalls.sort_values("cost", ascending=False, kind="stable")
    rows = [["Limit missed", "Year", "Amount", "Cost"]]
    for row in missed.head(MOST_SHORTFALLS).itertuples():
        rows.append([f"{row.name}: {words(row.limit)}", str(row.year), missed_amount(row), money(row.cost)])
    more = len(missed) - MOST_SHORTFALLS
    rest = for_caller(f"\nand {more} more, which --out and --json list") if more > 0 else ""
    return table(rows, "<>>>", rule=1) + rest


def regret_text(report: RegretReport) -> str:
    reference = report.reference
    head = paragraph(f"{report.case}: the full model's cost is {money(reference.cost)}.")
    if reference.cost is not None:
        lost = energy(reference.totals.get("lost_load_mwh"))
        head += f"\nGap {percent(reference.gap)}, lost load {lost}, time {duration(reference.seconds)}."
    rows = [
        ["", "", "Proven", "Objective", "Lost", "", "Mostly"],
        ["Reduction", "Regret", "interval", "error", "load", "Time", "from"],
        *map(_cells, report.reductions),
    ]
    remarks = "\n".join(map(paragraph, _remarks(report)))
    return "\n\n".join(filter(None, [head, *_verdict(reference), table(rows, "<>>>>><", 2), remarks]))


def undecided(regret: float | None, resolved: bool, high: float | None) -> bool:
    """Whether the proven interval cannot tell a regret from zero."""
    return regret is not None and not resolved and (high is None or high >= INVISIBLE)


def bounds(low: float | None, high: float | None) -> str:
    return f"{percent(low).rstrip('%')}-{percent(high)}"


def _mark(row: Regret) -> str:
    """Refers to one of the `_remarks`."""
    if row.status not in FINISHED:
        return "!"
    return "*" if undecided(row.regret, row.resolved, row.regret_high) else " "


def _cells(row: Regret) -> list[str]:
    part = row.main_part if row.regret and row.regret >= INVISIBLE else None
    return [
        row.name,
        percent(row.regret) + _mark(row),
        bounds(row.regret_low, row.regret_high),
        percent(row.objective_error, "+"),
        energy(row.lost_load_mwh),
        duration(row.seconds),
        SHORT_PARTS.get(part, words(part)) if part else "-",
    ]


def _remarks(report: RegretReport) -> list[str]:
    remarks = []
    if "*" in map(_mark, report.reductions):
        hint = "" if report.reference.status == "local" else " A smaller --gap narrows it."
        remarks.append(f"* The interval cannot tell this regret from zero.{for_caller(hint)}")
    remarks += [f"! {row.name} is not finished. {row.message}" for row in report.reductions if row.message]
    if report.reference_from:
        remarks.append(f"The plan of {report.reference_from} was the cheapest found, so it is the reference.")
    for row in report.reductions:
        if row.same_plan_as:
            other = "the full model" if row.same_plan_as == "reference" else row.same_plan_as
            remarks.append(f"{row.name} gives the same plan as {other}.")
    remarks += dict.fromkeys(f"Note: {note}" for row in report.reductions for note in row.notes)
    known = set(report.reference.warnings)
    remarks += [f"Warning: {warning}" for warning in (*report.reference.warnings, *report.warnings)]
    for row in report.reductions:
        own = row.costed.warnings if row.costed and not row.same_plan_as else ()
        remarks += [f"Warning, with the plan of {row.name}: {text}" for text in own if text not in known]
    return remarks
