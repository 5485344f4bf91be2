"""The head of a report: the answer in a sentence, then figures, tables and remarks, as plain text."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from planner.results.assembly import by_weather
from planner.results.result import FINISHED, Result
from planner.results.waste_causes import about_waste
from scenarios.regret.report import Regret, RegretReport
from tailrace.console.terminal import duration, energy, money, percent
from tailrace.figures.chart import words
from tailrace.figures.numbers import at_least, at_most, brief_money, interval, time_against, tonnes
from tailrace.figures.regret import THRESHOLD
from tailrace.figures.shedding import LEAST_MWH, shed_rows
from tailrace.report.alternatives import alternatives_summary
from tailrace.report.equivalent import equivalent_summary
from tailrace.report.head import MOST_ROWS, Summary, Table
from tailrace.report.sweep import sweep_summary
from tailrace.results import text
from tailrace.results.saved import Saved
from tailrace.results.schedule import RiverRun, head_model, schedule_rows, simulation_rows

# The head of each kind of result, by its key, given the result, its record and the threshold of regret.
HEADS: dict[str, Callable[[Any, Mapping[str, Any], float], Summary]] = {
    "result": lambda result, record, _: _plan(result, record),
    "regret": lambda report, _, threshold: _regret(report, threshold),
    "sweep": lambda sweep, _, threshold: sweep_summary(sweep, threshold),
    "alternatives": lambda report, record, _: alternatives_summary(report, record),
    "equivalent": lambda fit, *_: equivalent_summary(fit),
    **dict.fromkeys(("schedule", "simulation"), lambda run, record, _: _river(run, record)),
}


def summarise(saved: Saved, threshold: float = THRESHOLD) -> Summary:
    """A kind with no head of its own has its printed text as the remarks."""
    if head := HEADS.get(saved.kind.key):
        return head(saved.outcome, saved.record, threshold)
    answer, *remarks = saved.kind.text(saved.outcome, saved.record).splitlines()
    return Summary(words(saved.kind.key).capitalize(), saved.record.get("case", ""), answer, remarks=remarks)


def _alerts(status: str, message: str, what: str = "The solve") -> list[str]:
    return [] if status in FINISHED else [f"{what} did not finish ({words(status)}). {message}"]


def _figures(result: Result, cost: str) -> list[list[str]]:
    figures = [[cost, brief_money(result.cost)], ["Proven gap", _gap(result)]]
    if "lost_load_mwh" in result.totals:
        figures.append(["Lost load", energy(result.totals["lost_load_mwh"])])
    if result.totals.get("curtailment_mwh", 0) >= LEAST_MWH:
        figures.append(["Curtailment", energy(result.totals["curtailment_mwh"])])
    if "emissions_t" in result.totals:
        figures.append(["Emissions", tonnes(result.totals["emissions_t"])])
    return [*figures, ["Work, on one core", duration(result.seconds)]]


def _gap(result: Result) -> str:
    return "unknown" if result.gap is None else at_most(result.gap)


def _missed(shortfalls: pd.DataFrame, currency: str = "$") -> list[Table]:
    if shortfalls.empty:
        return []
    rows = [
        [words(row.limit), row.name, str(row.year), text.missed_amount(row), f"{currency}{row.cost:,.0f}"]
        for row in shortfalls.sort_values("cost", ascending=False, kind="stable").head(MOST_ROWS).itertuples()
    ]
    some = f": the {MOST_ROWS} dearest of {len(shortfalls)}" if len(shortfalls) > MOST_ROWS else ""
    return [Table(f"Limits missed{some}", ["Limit", "At", "Year", "Amount", "Cost"], rows, "<<>>>")]


def _weathers(result: Result) -> list[Table]:
    rows = text.weather_rows(result)
    header = ["Weather", "Chance", "Cost", "Lost load", "Hours with lost load"]
    return [Table("The plan in each weather", header, rows, "<>>>>")] if rows else []


def _caveats(result: Result) -> list[str]:
    remarks = [result.message] if result.status == "local" else []
    if shed_rows(result).empty and (lost := result.totals.get("lost_load_mwh", 0)) >= LEAST_MWH:
        remarks.append(f"The lost load of {energy(lost)} is within the solver's tolerance in every hour.")
    return remarks


def _plan(result: Result, record: Mapping[str, Any]) -> Summary:
    reduction = record.get("reduction")
    parts = [[words(part), money(amount)] for part, amount in result.costs.items()]
    parts += [["total", money(result.cost)], ["proven lower bound", money(result.lower_bound)]]
    wasted = about_waste(result.warnings)
    remarks = [*_caveats(result), *(f"Warning: {each}" for each in result.warnings if each not in wasted)]
    remarks += [f"Note: {note}" for note in (*record.get("notes", ()), *(reduction or {}).get("notes", ()))]
    return Summary(
        "Plan",
        record.get("case") or ("" if result.dataset is None else result.dataset.attrs.get("case", "")),
        _plan_answer(result, record.get("command"), reduction and reduction["name"]),
        _alerts(result.status, result.message),
        _figures(result, "Cost, discounted"),
        [
            Table("Cost, discounted", ["Part", "Dollars"], parts, "<>"),
            *_weathers(result),
            *_missed(result.shortfalls),
        ],
        remarks,
        [*_broken(result, "It"), *wasted],
    )


def _broken(result: Result, who: str) -> list[str]:
    """A cost that is partly a penalty must not pass for that of a plan that keeps its limits."""
    missed = result.shortfalls[result.shortfalls["limit"] != "load"]
    if missed.empty:
        return []
    kinds = ", ".join(words(limit) for limit in missed["limit"].unique())
    paid = brief_money(missed["cost"].sum())
    return [f"{who} misses some limits ({kinds}), and the cost includes {paid} for that."]


def _plan_answer(result: Result, command: str | None, reduction: str | None) -> str:
    if result.cost is None:
        return "The solve stopped before it had the cost of a plan."
    cost = brief_money(result.cost)
    if reduction:
        return (
            f"The model reduced by {reduction} puts the cost of its plan at {cost}. "
            "Its true cost may differ: tailrace evaluate gives that."
        )
    lost = energy(result.totals.get("lost_load_mwh", 0))
    served = "loses no load" if shed_rows(result).empty else f"sheds {lost} of load"
    if (count := len(by_weather(result))) > 1:
        cost += f" on average over {count} weathers"
    if command != "plan":  # a fixed plan's bound is on its own cost, and says nothing of other plans
        return f"This plan costs {cost}, and {served}."
    if result.gap is None:
        return f"The best plan found costs {cost}, and {served}. No bound on the cheapest plan is proven."
    return (
        f"The best plan found costs {cost}, and {served}. It is proven within {_gap(result)} of the cheapest."
    )


def _regret(report: RegretReport, threshold: float) -> Summary:
    header = ["Reduction", "Regret", "Proven interval", "Objective error", "Lost load", "Time", "Mostly from"]
    rows = [text._cells(row) for row in report.reductions]
    for cells, row in zip(rows, report.reductions, strict=True):
        cells[2] = interval(row.regret_low, row.regret_high)
    reference = report.reference
    remarks = [*_caveats(reference), *text._remarks(report)]
    remarks += [f"Warning: {warning}" for warning in report.warnings]
    unfinished = [row.name for row in report.reductions if row.status not in FINISHED]
    return Summary(
        "Regret",
        report.case,
        regret_answer(report, threshold),
        _alerts(reference.status, reference.message, "The full model")
        + ([f"These did not finish: {', '.join(unfinished)}."] if unfinished else []),
        _figures(reference, "The best plan's cost"),
        [Table("How much more than the best plan each reduction's plan costs", header, rows, "<>>>>><")],
        [*remarks, *(f"Note: {note}" for note in report.notes)],
        [*_broken(reference, "The best plan"), *about_waste(reference.warnings)],
    )


def regret_answer(report: RegretReport, threshold: float = THRESHOLD) -> str:
    """Only the top of a proven interval counts as under the threshold."""
    limit, full = f"{100 * threshold:g}%", report.reference.seconds
    proven = [row for row in report.reductions if row.regret_high is not None and row.regret_high < threshold]
    if proven:
        row = min(proven, key=lambda row: row.seconds)
        which = "the fastest" if len(proven) > 1 else "the only"
        return (
            f"{row.name} is {which} reduction whose regret is proven under {limit}: at most "
            f"{at_most(row.regret_high or 0)}. {time_against(row.seconds, full)}"
        )
    known: list[Regret] = [row for row in report.reductions if row.regret is not None]
    if not known:
        return "No reduction's regret is known."
    row = min(known, key=lambda row: row.regret or 0)
    answer = f"No reduction's regret is proven under {limit}. "
    answer += f"The lowest is that of {row.name}, {percent(row.regret)}"
    if (row.regret_low or 0) >= threshold:
        return f"{answer}."
    if (row.regret or 0) >= threshold:
        return f"{answer}, though it may be as little as {at_least(row.regret_low or 0)}."
    top = "has no proven top" if row.regret_high is None else f"reaches {at_most(row.regret_high)}"
    return f"{answer}, but its interval {top}."


def _river(run: RiverRun, record: Mapping[str, Any]) -> Summary:
    figures = run.figures
    notes = [f"Note: {note}" for note in record.get("notes", ())]
    if "status" not in figures:
        answer = f"These flows earn {figures['revenue']:z,.0f} by the river's true production."
        return Summary("Simulation", run.case, answer, figures=simulation_rows(figures), remarks=notes)
    alerts = _alerts(figures["status"], figures["message"])
    if figures["simulation"] is None:
        return Summary("Schedule", run.case, "The solve stopped before it had a schedule.", alerts)
    answer = (
        f"Scheduled with {head_model(figures)}, the river earns {figures['revenue']:z,.0f} in "
        f"{figures['hours']:,.0f} hours. By its true production, the same flows earn "
        f"{figures['simulation']['revenue']:z,.0f}."
    )
    remarks = ["Money is in the currency of the prices."]
    remarks += [f"This is a local optimum. {figures['message']}"] if figures["status"] == "local" else []
    remarks += [*(f"Warning: {warning}" for warning in figures["warnings"]), *notes]
    rows = [*schedule_rows(figures), *simulation_rows(figures["simulation"])[1:]]
    missed = _missed(pd.DataFrame(figures["shortfalls"]), "")
    return Summary(
        "Schedule", run.case, answer, alerts, rows, missed, remarks, about_waste(figures["warnings"])
    )
