"""A sweep as text for a terminal of 80 columns."""

from collections.abc import Callable, Iterable

from planner.results.result import FINISHED
from scenarios.studies.futures import Choice
from scenarios.studies.report import FULL, SweepReport, SweepRun
from tailrace.console.terminal import energy, paragraph, percent, table
from tailrace.results.text import undecided

MOST_COLUMNS = 6  # of futures side by side
MOST_LISTED = 8  # of warnings, and of adjustments


def sweep_text(report: SweepReport) -> str:
    case = report.scenarios[0].case
    first, count = case.settings.years.first, case.settings.years.count
    span = f"{first} to {first + count - 1}" if count > 1 else f"{first}"
    if len(case.years) < count:
        span += f", modelled in {', '.join(map(str, case.years))}"
    head = _lines([f"{report.study}: {report.case}, {span}.", report.description])
    blocks = [_runs(report), _lines(_remarks(report)), *_futures(report)] if report.runs else _planned(report)
    notes = by_text((scenario.name, note) for scenario in report.scenarios for note in scenario.notes)
    return "\n\n".join(filter(None, [head, *blocks, _lines(f"Note, {note}" for note in notes)]))


def _lines(texts: Iterable[str]) -> str:
    return "\n".join(paragraph(text) for text in texts if text)


def by_text(said: Iterable[tuple[str, str]]) -> list[str]:
    """Each text once, after the names that it is said of."""
    names: dict[str, list[str]] = {}
    for name, text in said:
        names.setdefault(text, []).append(name)
    return [f"{some_of(list(dict.fromkeys(each)))}: {text}" for text, each in names.items()]


def _first(texts: list[str]) -> list[str]:
    more = texts[MOST_LISTED:]
    return [*texts[:MOST_LISTED], f"and {len(more)} more, which --out and --json list."] if more else texts


def some_of(names: list[str]) -> str:
    return "; ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _planned(report: SweepReport) -> list[str]:
    rows = [["Scenario", "Reduction"], *map(list, report.planned)]
    count = len(report.future_names)
    summary = f"Every scenario is valid. Scenarios: {len(report.scenarios)}. Runs: {len(report.planned)}."
    if count:
        summary += (
            f" Regret across {count} futures adds up to {count * (count - 1):,} costings in the full model."
        )
    return [table(rows, "<<", 1), paragraph(f"{summary} Nothing was solved.")]


def _compact(value: float | None, units: tuple[str, ...]) -> str:
    if value is None:
        return "?"
    power = next((power for power in range(len(units) - 1, 0, -1) if abs(value) >= 1000**power), 0)
    scaled = value / 1000**power
    return f"{scaled:z,.{1 if abs(scaled) >= 100 else 2}f}{units[power]}"


def _dollars(value: float | None) -> str:
    text = _compact(value, ("", " k", " M", " bn"))
    return text if value is None else f"${text}".replace("$-", "-$")


def _interval(low: float | None, high: float | None) -> str:
    return f"{percent(low).rstrip('%')}-{percent(high)}"


def _runs(report: SweepReport) -> str:
    full = report.runs[0].model == FULL
    rows = [["Scenario", "Cost", "Emissions", "Lost load", "Regret" * full + " ", "Proven interval" * full]]
    for position, run in enumerate(report.runs):
        if run.reduction != FULL and (not position or report.runs[position - 1].scenario != run.scenario):
            rows.append([run.scenario, *[""] * 5])
        rows.append(_cells(run))
    return table(rows, "<>>>>>", 1)


def _cells(run: SweepRun) -> list[str]:
    row, compared = run.row(), run.model == FULL and run.reduction != FULL
    mark = "!" if run.status not in FINISHED else "*" if compared and undecided(run.trial) else " "
    return [
        run.scenario if run.reduction == FULL else f"  {run.reduction}",
        _dollars(run.result.cost if run.result else None),
        _compact(row["emissions_t"], (" t", " kt", " Mt")),
        energy(row["lost_load_mwh"]),
        percent(row["regret"]) * compared + mark,
        _interval(row["regret_low"], row["regret_high"]) * compared,
    ]


def _remarks(report: SweepReport) -> list[str]:
    runs, remarks = {f"{run.scenario}, {run.reduction}": run for run in report.runs}, []
    if report.runs[0].model != FULL:
        remarks.append("These are the reduced models' own figures. No plan was costed in the full model.")
    elif len(report.runs) > len(report.scenarios):
        remarks.append("An indented row is that reduction's plan, run through the scenario's full model.")
    if any(_cells(run)[4].endswith("*") for run in report.runs):
        remarks.append("* The interval cannot tell this regret from zero.")
    unfinished = ((name, run.row()["message"]) for name, run in runs.items() if run.status not in FINISHED)
    remarks += [f"! Not finished, {text}" for text in by_text(unfinished)]
    if any(run.status == "local" for run in report.runs):
        remarks.append(
            "With curves that are not linear, or lines built in loops, optima are local and intervals wide."
        )
    notes = ((name, note) for name, run in runs.items() for note in run.trial.notes)
    warnings = ((name, text) for name, run in runs.items() if run.result for text in run.result.warnings)
    return [
        *remarks,
        *(f"Note, {t}" for t in by_text(notes)),
        *(f"Warning, {t}" for t in _first(by_text(warnings))),
    ]


def _futures(report: SweepReport) -> list[str]:
    if report.least_worst is None or report.least_worst_dollars is None:
        return []
    number = {name: place for place, name in enumerate(report.future_names, 1)}
    worst = [["Plan of", "Worst regret", "Proven interval", "In future"]]
    for each in report.least_worst.worst:
        figures = [percent(each.regret), _interval(each.regret_low, each.regret_high)]
        worst.append([f"{number[each.plan]} {each.plan}", *figures, str(number.get(each.future or "", "?"))])
    blocks = ["Regret across futures: each scenario's plan, costed under every scenario."]
    if len(number) <= MOST_COLUMNS:
        rows = {name: [f"{place} {name}"] for name, place in number.items()}
        for cell in report.futures:
            mark = "!" if cell.status not in FINISHED else "~" if cell.adjusted else " "
            rows[cell.plan].append(percent(cell.regret) + mark)
        header = ["Plan of", *(f"in {place} " for place in number.values())]
        blocks.append(table([header, *rows.values()], "<" + ">" * len(number), 1))
    verdicts = [_verdict(report.least_worst, percent)]
    if report.least_worst_dollars.plan != report.least_worst.plan:
        verdicts.append(f"Counted in dollars it differs. {_verdict(report.least_worst_dollars, _dollars)}")
    cells = {f"plan of {cell.plan} in {cell.future}": cell for cell in report.futures}
    unfinished = by_text((name, cell.message) for name, cell in cells.items() if cell.message)
    adjusted = by_text((name, cell.adjustments) for name, cell in cells.items() if cell.adjusted)
    marks = [
        *(f"! Not finished, {text}" for text in unfinished),
        *(f"~ Adjusted, {text}" for text in _first(adjusted)),
    ]
    return [*blocks, table(worst, "<>>>", 1), _lines(verdicts), _lines(marks)]


def _verdict(choice: Choice, shown: Callable[[float | None], str]) -> str:
    if choice.plan is None:
        return "No plan has a known regret in every future, so none is named."
    own = next(each for each in choice.worst if each.plan == choice.plan)
    text = f"The plan of {choice.plan} has the least worst regret: {shown(own.regret)}, in {own.future}."
    if choice.same_plan:
        text += f" It is also the plan of {some_of(list(choice.same_plan))}."
    if choice.rivals:
        return f"{text} That is not proven: the intervals cannot rule out {some_of(list(choice.rivals))}."
    return f"{text} The intervals prove that no other of these plans has less."
