"""The head of a sweep's report."""

from collections.abc import Mapping, Sequence
from typing import Any

from planner.results.result import FINISHED
from scenarios.studies.report import FULL
from tailrace.console.terminal import duration, energy, percent
from tailrace.figures.futures import Row, reduced_runs
from tailrace.figures.numbers import at_most, brief_money, interval, time_against, tonnes
from tailrace.figures.scenarios import MOST_SCENARIOS, main_runs
from tailrace.report.head import MOST_ROWS, Summary, Table
from tailrace.results.sweep_folder import SavedSweep
from tailrace.results.sweep_text import by_text, local_optima, own_cost, run_name, said, some_of


def sweep_summary(sweep: SavedSweep, threshold: float) -> Summary:
    figures = sweep.figures
    years, scenarios = figures["years"], figures["scenarios"]
    cards = [
        ["Years modelled", _years(years)],
        ["Scenarios", f"{len(scenarios):,}"],
        ["Runs", f"{len(figures['runs']):,}"],
    ]
    if figures["status"] == "checked":
        return Summary("Sweep", figures["study"], "Every scenario is valid. Nothing was solved.", (), cards)
    runs, reductions = main_runs(sweep), reduced_runs(sweep)
    sentences = [
        *_choices(figures),
        _costs(runs),
        *([_fastest(reductions, _seconds(list(runs.values())), threshold)] if reductions else []),
    ]
    if figures["future_names"]:
        cards.append(["Futures compared", f"{len(figures['future_names']):,}"])
    return Summary(
        "Sweep",
        figures["study"],
        sentences[0],
        _alerts(figures),
        cards,
        [_scenarios(runs, figures["least_worst"]), *([_reductions(reductions)] if reductions else [])],
        _remarks(figures),
        [" ".join(sentences[1:])] if sentences[1:] else [],
        f"{figures['case']}. {figures['description']}".strip(),
    )


def _years(years: Sequence[int]) -> str:
    if len(years) < 3:
        return " and ".join(map(str, years))
    some = f"{len(years)}, from " * (years[-1] - years[0] >= len(years))
    return f"{some}{years[0]} to {years[-1]}"


def _choices(figures: Mapping[str, Any]) -> list[str]:
    """The plan of least worst regret, and whether that is proven."""
    choice, dollars = figures["least_worst"], figures["least_worst_dollars"]
    if not choice or len(choice["worst"]) < 2:
        return []
    if choice["plan"] is None:
        return ["No plan has a known regret in every future, so none is named the safest."]
    own = next(row for row in choice["worst"] if row["plan"] == choice["plan"])
    answer = (
        f"The plan made for “{own['plan']}” is the safest of the {len(choice['worst'])} compared: "
        f"its worst regret is {percent(own['regret'])}, if the future is “{own['future']}”. "
    )
    if choice["rivals"]:
        answer += (
            f"That choice is not proven: the intervals cannot rule out {some_of(list(choice['rivals']))}."
        )
    else:
        answer += "The intervals prove that no other of these plans has less."
    sentences = [answer]
    if choice["same_plan"]:
        sentences.append(f"It is also the plan of {some_of(list(choice['same_plan']))}.")
    if dollars["plan"] not in (None, choice["plan"], *choice["same_plan"]):
        sentences.append(
            f"Counted in dollars, the plan made for “{dollars['plan']}” has the least worst regret."
        )
    return sentences


def _costs(runs: Mapping[str, Row]) -> str:
    costs = {name: cost for name, run in runs.items() if (cost := own_cost(run)) is not None}
    if not costs:
        return "No scenario's cost is known."
    ends = min(costs, key=costs.__getitem__), max(costs, key=costs.__getitem__)
    low, high = (f"{brief_money(costs[name])} (“{name}”)" for name in ends)
    full = all(run["model"] == FULL for run in runs.values())
    whose = "The best plans found cost" if full else "The reduced models put their own costs"
    if len(costs) == 1:
        return (
            f"The best plan found costs {low}." if full else f"The reduced model puts its own cost at {low}."
        )
    return f"{whose} from {low} to {high}."


def _top(runs: Sequence[Row], key: str) -> float | None:
    """The greatest, which is unknown if any is."""
    values = [run[key] for run in runs]
    return None if None in values else max(values)


def _seconds(runs: Sequence[Row]) -> float:
    return sum(run["seconds"] for run in runs)


def _fastest(reductions: Mapping[str, Sequence[Row]], full: float, threshold: float) -> str:
    tops = {name: _top(runs, "regret_high") for name, runs in reductions.items()}
    proven = {name: top for name, top in tops.items() if top is not None and top < threshold}
    claim = f"proven under {100 * threshold:g}% in every scenario"
    if not proven:
        return f"No reduction's regret is {claim}."
    name = min(proven, key=lambda name: _seconds(reductions[name]))
    which = "fastest" if len(proven) > 1 else "only"
    took = time_against(_seconds(reductions[name]), full)
    return f"{name} is the {which} reduction whose regret is {claim}: at most {at_most(proven[name])}. {took}"


def _alerts(figures: Mapping[str, Any]) -> list[str]:
    named = [
        *((run_name(run), run) for run in figures["runs"]),
        *((f"the plan of {cell['plan']} in {cell['future']}", cell) for cell in figures["futures"]),
    ]
    stopped = by_text(
        (name, row["message"] or row["status"]) for name, row in named if row["status"] not in FINISHED
    )
    return _capped([f"Not finished, {text}" for text in stopped], 5)


def _capped(lines: list[str], most: int) -> list[str]:
    more = len(lines) - most
    return [*lines[:most], f"And {more:,} more, which run.json lists."] if more > 0 else lines


def _scenarios(runs: Mapping[str, Row], choice: Mapping[str, Any] | None) -> Table:
    worst = {row["plan"]: row for row in choice["worst"]} if choice else {}
    header, rows = ["Scenario", "Cost, discounted", "Emissions", "Lost load"], []
    header += ["Worst regret", "Proven interval"] if worst else []
    for name, run in list(runs.items())[:MOST_SCENARIOS]:
        cells = [name, brief_money(own_cost(run)), tonnes(run["emissions_t"]), energy(run["lost_load_mwh"])]
        if own := worst.get(name):
            cells += [percent(own["regret"]), interval(own["regret_low"], own["regret_high"])]
        rows.append(cells + [""] * (len(header) - len(cells)))
    some = f": the first {len(rows)} of {len(runs):,}" if len(rows) < len(runs) else ""
    return Table(f"Each scenario's plan{some}", header, rows, "<" + ">" * (len(header) - 1))


def _reductions(reductions: Mapping[str, Sequence[Row]]) -> Table:
    rows = []
    for name, runs in reductions.items():
        regret = _top(runs, "regret")
        where = "?" if regret is None else next(run["scenario"] for run in runs if run["regret"] == regret)
        ends = interval(max(run["regret_low"] or 0 for run in runs), _top(runs, "regret_high"))
        rows.append([name, percent(regret), ends, duration(_seconds(runs)), where])
    header = ["Reduction", "Worst regret", "Proven interval", "Time in all", "Worst in"]
    return Table("Each reduction, over all scenarios", header, rows, "<>>><")


def _remarks(figures: Mapping[str, Any]) -> list[str]:
    runs, scenarios = figures["runs"], figures["scenarios"]
    remarks = _capped(
        [f"{each['name']}: {each['description']}" for each in scenarios if each["description"]], MOST_ROWS
    )
    if runs[0]["model"] != FULL:
        remarks.append("No plan was costed in the full model, so no regret is known.")
    remarks += local_optima(figures)
    notes = [*((each["name"], note) for each in scenarios for note in each["notes"]), *said(figures, "notes")]
    warnings = [f"Warning: {text}" for text in figures["warnings"]]
    warnings += [f"Warning, {text}" for text in by_text(said(figures, "warnings"))]
    noted = [*(f"Note: {note}" for note in figures["notes"]), *(f"Note, {text}" for text in by_text(notes))]
    return [*remarks, *_capped(warnings, MOST_ROWS), *_capped(noted, MOST_ROWS)]
