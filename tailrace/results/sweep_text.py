"""A sweep's record as text for a terminal of 80 columns."""

from collections.abc import Callable, Iterable

from networks.wording import for_caller
from planner.results.result import FINISHED
from scenarios.studies.report import FULL
from tailrace.console.terminal import energy, paragraph, percent, table
from tailrace.results.kind import Record
from tailrace.results.text import bounds, undecided

MOST_COLUMNS = 6  # of futures side by side
MOST_LISTED = 8  # of warnings, and of adjustments


def sweep_text(sweep: Record, last_year: int | None = None) -> str:
    years = sweep["years"]
    first, last = years[0], last_year or years[-1]
    span = f"{first} to {last}" if last > first else f"{first}"
    if len(years) <= last - first:
        span += f", modelled in {', '.join(map(str, years))}"
    head = _lines([f"{sweep['study']}: {sweep['case']}, {span}.", sweep["description"]])
    if sweep["status"] == "checked":
        blocks = _planned(sweep)
    else:
        blocks = [_runs(sweep["runs"]), _lines(_remarks(sweep)), *_futures(sweep)]
    notes = by_text((each["name"], note) for each in sweep["scenarios"] for note in each["notes"])
    return "\n\n".join(filter(None, [head, *blocks, _lines(f"Note, {note}" for note in notes)]))


def said(sweep: Record, key: str) -> list[tuple[str, str]]:
    """The `notes` or `warnings` of every run, each after the run's name."""
    return [(run_name(run), text) for run in sweep["runs"] for text in run[key]]


def run_name(run: Record) -> str:
    return f"{run['scenario']}, {run['reduction']}"


def own_cost(run: Record) -> float | None:
    return run["cost" if run["model"] == FULL else "reduced_cost"]


def local_optima(sweep: Record) -> list[str]:
    remark = "With curves that are not linear, or lines built in loops, optima are local and intervals wide."
    return [remark] if any(run["status"] == "local" for run in sweep["runs"]) else []


def _lines(texts: Iterable[str]) -> str:
    return "\n".join(paragraph(text) for text in texts if text)


def by_text(said: Iterable[tuple[str, str]]) -> list[str]:
    """Each text once, after the names that it is said of."""
    names: dict[str, list[str]] = {}
    for name, text in said:
        names.setdefault(text, []).append(name)
    return [f"{some_of(list(dict.fromkeys(each)))}: {text}" for text, each in names.items()]


def _first(texts: list[str]) -> list[str]:
    rest = for_caller(f"and {len(texts) - MOST_LISTED} more, which --out and --json list.")
    return [*texts[:MOST_LISTED], rest] if len(texts) > MOST_LISTED else texts


def some_of(names: list[str]) -> str:
    return "; ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _planned(sweep: Record) -> list[str]:
    rows = [["Scenario", "Reduction"], *([run["scenario"], run["reduction"]] for run in sweep["runs"])]
    count = len(sweep["future_names"])
    summary = f"Every scenario is valid. Scenarios: {len(sweep['scenarios'])}. Runs: {len(sweep['runs'])}."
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


def _runs(runs: list[Record]) -> str:
    full = runs[0]["model"] == FULL
    rows = [["Scenario", "Cost", "Emissions", "Lost load", "Regret" * full + " ", "Proven interval" * full]]
    for position, run in enumerate(runs):
        if run["reduction"] != FULL and (not position or runs[position - 1]["scenario"] != run["scenario"]):
            rows.append([run["scenario"], *[""] * 5])
        rows.append(_cells(run))
    return table(rows, "<>>>>>", 1)


def _cells(run: Record) -> list[str]:
    compared = run["model"] == FULL and run["reduction"] != FULL
    unsure = compared and undecided(run["regret"], run["resolved"], run["regret_high"])
    return [
        run["scenario"] if run["reduction"] == FULL else f"  {run['reduction']}",
        _dollars(own_cost(run)),
        _compact(run["emissions_t"], (" t", " kt", " Mt")),
        energy(run["lost_load_mwh"]),
        percent(run["regret"]) * compared
        + ("!" if run["status"] not in FINISHED else "*" if unsure else " "),
        bounds(run["regret_low"], run["regret_high"]) * compared,
    ]


def _remarks(sweep: Record) -> list[str]:
    runs, remarks = sweep["runs"], []
    if runs[0]["model"] != FULL:
        remarks.append("These are the reduced models' own figures. No plan was costed in the full model.")
    elif len(runs) > len(sweep["scenarios"]):
        remarks.append("An indented row is that reduction's plan, run through the scenario's full model.")
    if any(_cells(run)[4].endswith("*") for run in runs):
        remarks.append("* The interval cannot tell this regret from zero.")
    unfinished = ((run_name(run), run["message"]) for run in runs if run["status"] not in FINISHED)
    remarks += [*(f"! Not finished, {text}" for text in by_text(unfinished)), *local_optima(sweep)]
    remarks += [f"Note, {text}" for text in by_text(said(sweep, "notes"))]
    return [*remarks, *(f"Warning, {text}" for text in _first(by_text(said(sweep, "warnings"))))]


def _futures(sweep: Record) -> list[str]:
    choice, in_dollars = sweep["least_worst"], sweep["least_worst_dollars"]
    if choice is None or in_dollars is None:
        return []
    number = {name: place for place, name in enumerate(sweep["future_names"], 1)}
    worst = [["Plan of", "Worst regret", "Proven interval", "In future"]]
    for each in choice["worst"]:
        figures = [percent(each["regret"]), bounds(each["regret_low"], each["regret_high"])]
        worst.append(
            [f"{number[each['plan']]} {each['plan']}", *figures, str(number.get(each["future"], "?"))]
        )
    blocks = ["Regret across futures: each scenario's plan, costed under every scenario."]
    if len(number) <= MOST_COLUMNS:
        rows = {name: [f"{place} {name}"] for name, place in number.items()}
        for cell in sweep["futures"]:
            mark = "!" if cell["status"] not in FINISHED else "~" if cell["adjusted"] else " "
            rows[cell["plan"]].append(percent(cell["regret"]) + mark)
        header = ["Plan of", *(f"in {place} " for place in number.values())]
        blocks.append(table([header, *rows.values()], "<" + ">" * len(number), 1))
    verdicts = [_verdict(choice, percent)]
    if in_dollars["plan"] != choice["plan"]:
        verdicts.append(f"Counted in dollars it differs. {_verdict(in_dollars, _dollars)}")
    cells = {f"plan of {cell['plan']} in {cell['future']}": cell for cell in sweep["futures"]}
    unfinished = by_text((name, cell["message"]) for name, cell in cells.items() if cell["message"])
    adjusted = by_text((name, cell["adjustments"]) for name, cell in cells.items() if cell["adjusted"])
    marks = [f"! Not finished, {text}" for text in unfinished]
    marks += [f"~ Adjusted, {text}" for text in _first(adjusted)]
    return [*blocks, table(worst, "<>>>", 1), _lines(verdicts), _lines(marks)]


def _verdict(choice: Record, shown: Callable[[float | None], str]) -> str:
    if (plan := choice["plan"]) is None:
        return "No plan has a known regret in every future, so none is named."
    own = next(each for each in choice["worst"] if each["plan"] == plan)
    text = f"The plan of {plan} has the least worst regret: {shown(own['regret'])}, in {own['future']}."
    if choice["same_plan"]:
        text += f" It is also the plan of {some_of(choice['same_plan'])}."
    if choice["rivals"]:
        return f"{text} That is not proven: the intervals cannot rule out {some_of(choice['rivals'])}."
    return f"{text} The intervals prove that no other of these plans has less."
