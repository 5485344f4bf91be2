"""Each part's table in Markdown, with the paper's figures beside ours."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from scenarios.regret.report import Regret
from tailrace.console.terminal import duration, energy, percent

from ..common import Record, markdown_table
from . import paper
from .parts import AUTO, AUTO_REGRET, BUDGET_REGRET, FULL, Design, rivals
from .sheets import Sheet, verdict

NOT_RUN = "not run"
Columns = Mapping[str, Callable[[Regret], str]]


def label(spec: str) -> str:
    """`days:30,scaling=linear,features=inflow` is "30 days, linear, inflow"."""
    if not spec.startswith("days:"):
        return spec
    count, *keys = spec.removeprefix("days:").split(",")
    return ", ".join([f"{count} days", *(key.partition("=")[2] for key in keys)])


def fit(row: Record | None) -> str:
    forms = ("quadratic", "linear", "flow")
    ours = [f"{row['hours']:,}", *(f"{row['adjusted_r2'][form]:.4f}" for form in forms)] if row else None
    theirs = [f"{paper.ADJUSTED_R2[form]:.4f}" if form in paper.ADJUSTED_R2 else "" for form in forms]
    return markdown_table(
        ("Adjusted R²", "Hours", *(f"`{form}`" for form in forms)),
        [("Ours, 2007 to 2016", *(ours or [NOT_RUN, "", "", ""])), ("Paper, 1999 to 2018", "", *theirs)],
    )


def plain(sheet: Sheet, _: Design) -> str:
    return _with_reference(sheet, _regrets(sheet, sheet.specs, _outcomes()))


def head(sheet: Sheet, _: Design) -> str:
    def stored(spec: str) -> str:
        weeks = np.array(sheet.done[spec]["storage"])
        return f"{weeks.mean():,.0f} ({weeks.min():,.0f} to {weeks.max():,.0f})"

    columns = {**_outcomes(), "Storage, kaf: mean (range of weeks)": lambda row: stored(row.name)}
    text = _with_reference(sheet, _regrets(sheet, sheet.specs, columns))
    return f"{text} The quadratic model stores {stored(FULL)} kaf." if sheet.report else text


def days(sheet: Sheet, _: Design) -> str:
    specs = sorted(sheet.specs, key=lambda spec: (int(label(spec).split()[0]), label(spec).split(", ")[1]))
    return _with_reference(sheet, _regrets(sheet, specs, _outcomes(paper.OBJECTIVE_ERROR)))


def auto(sheet: Sheet, design: Design) -> str:
    return _with_reference(sheet, _autos(sheet, design))


def held_out(sheet: Sheet, design: Design) -> str:
    texts = [_autos(sheet, design)]
    for spec, others in rivals(design, sheet.done).items():
        texts.append(_contest(sheet, spec, others) if others else f"The rivals of `{spec}` are {NOT_RUN}.")
    return _with_reference(sheet, "\n\n".join(texts))


def sizes(sheet: Sheet, _: Design) -> str:
    def line(spec: str) -> list[str]:
        ours, theirs = [NOT_RUN, "", "", "", ""], ["", "", ""]
        if row := sheet.done.get(spec):
            counts = [f"{row[name]:,}" for name in ("variables", "constraints")]
            ours = [*_setting(row), *counts, duration(row["own"]["seconds"])]
        if stated := paper.SIZES[sheet.part.name].get(spec):
            theirs = [f"{stated[0]:,}", f"{stated[1]:,}", f"{stated[2]:,} min"]
        return ["all" if spec == FULL else label(spec).split()[0], *ours, *theirs]

    measures = ("Variables", "Constraints", "Time")
    header = ("Days", "Years", "Gap", *measures, *(f"Paper's {name.lower()}" for name in measures))
    return markdown_table(header, map(line, sheet.specs))


def _outcomes(stated_errors: Mapping[str, str] | None = None) -> Columns:
    def error(row: Regret) -> str:
        stated = (stated_errors or {}).get(row.name)
        return percent(row.objective_error, "+") + (f" (paper: {stated})" if stated else "")

    return {
        "Objective error": error,
        "Lost load": lambda row: energy(row.lost_load_mwh),
        "Time": lambda row: duration(row.seconds),
    }


def _autos(sheet: Sheet, design: Design) -> str:
    targets = {design.auto_budget: BUDGET_REGRET, AUTO: AUTO_REGRET}

    def used(row: Regret) -> str:
        counts = sheet.done[row.name]["days"]
        least, most = min(counts), max(counts)
        return str(most) if least == most else f"{np.mean(counts):.1f} ({least} to {most})"

    def met(row: Regret) -> str:
        target = targets[row.name]
        within = row.regret <= target
        end = row.regret_high if within else row.regret_low
        return f"{_share(target)}: {_answer(within, end is not None and (end <= target) == within)}"

    return _regrets(sheet, list(targets), {"Within target": met, "Days a year": used, **_outcomes()})


def _contest(sheet: Sheet, spec: str, others: Sequence[str]) -> str:
    ours, regrets = sheet.regrets.get(spec), sheet.regrets
    verdicts = {other: verdict(ours, regrets[other]) for other in others if ours and other in regrets}
    beats = {f"`{spec}` beats it": lambda row: _answer(*verdicts[row.name]) if ours else NOT_RUN}
    text = _regrets(sheet, others, beats | _outcomes())
    if not verdicts:
        return text
    wins = [proven for won, proven in verdicts.values() if won]
    return (
        f"{text}\n\n`{spec}` beats {len(wins)} of the {len(verdicts)} methods that were run, and the bounds "
        f"prove {sum(wins)} of those wins."
    )


def _answer(yes: bool, proven: bool) -> str:
    return f"{'yes' if yes else '**no**'}, {'proven' if proven else 'not proven'}"


def _regrets(sheet: Sheet, specs: Sequence[str], columns: Columns) -> str:
    stated = paper.REGRET.get(sheet.part.name)

    def line(spec: str) -> list[str]:
        name = [
            f"`{spec}`" if label(spec) == spec else label(spec),
            *([stated.get(spec, "")] if stated else []),
        ]
        row = sheet.regrets.get(spec)
        if row is None:
            return [*name, NOT_RUN, *[""] * (3 + len(columns))]
        local = "local" in (row.costed.status, sheet.report.reference.status)
        regret = percent(row.regret) + (" (local)" if local else "")
        more = [cell(row) for cell in columns.values()]
        return [*name, regret, _interval(row), *more, *_setting(sheet.done[spec])]

    first = ("Reduction", *(["Paper's regret"] if stated else []))
    return markdown_table((*first, "Regret", "Proven interval", *columns, "Years", "Gap"), map(line, specs))


def _interval(row: Regret) -> str:
    if row.regret_high is None:
        return f"{percent(row.regret_low)} or more" if row.resolved else "none"
    return f"{percent(row.regret_low or 0.0)} to {percent(row.regret_high)}"


def _setting(row: Record) -> list[str]:
    stalled = any(row[step]["status"] == "stalled" for step in ("own", "costed") if step in row)
    return [str(row["years"]), _share(row["gap"]) + (", not reached" if stalled else "")]


def _share(value: float) -> str:
    return f"{100 * value:g}%"


def _with_reference(sheet: Sheet, text: str) -> str:
    if sheet.report is None:
        return text
    reference, source = sheet.report.reference, sheet.report.reference_from
    proof = "no proven bound" if reference.gap is None else f"a proven gap of {percent(reference.gap)}"
    return (
        f"{text}\n\nThe reference costs ${reference.cost / 1e9:,.2f} billion, with {proof}, and loses "
        f"{energy(reference.totals['lost_load_mwh'])} of load. The full model took "
        f"{duration(reference.seconds)}."
        + (f" The plan of `{source}` cost less than its own, and so is the reference." if source else "")
    )
