"""Each part's table in Markdown, with the paper's figures beside ours."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from scenarios.regret.report import Regret
from tailrace.console.terminal import duration, energy, percent

from ..common import Record, markdown_table
from . import paper
from .parts import AUTO, FULL, Design, rivals
from .sheets import Sheet, verdict

NOT_RUN = "not run"
TIMED_ELSEWHERE = ("days", "large", "auto")  # their full models are in the sizes or the speed benchmark
Columns = Mapping[str, Callable[[Regret], str]]


def label(spec: str) -> str:
    """`days:30,scaling=linear,features=inflow` is "30 days, linear, inflow"."""
    if not spec.startswith("days:"):
        return spec
    count, *keys = spec.removeprefix("days:").split(",")
    return ", ".join([f"{count} days", *(key.partition("=")[2] for key in keys)])


def fit(row: Record | None) -> str:
    ours = {"Adjusted R²": "Ours, 2007 to 2016", "Hours": f"{row['hours']:,}" if row else NOT_RUN}
    ours |= {
        f"`{form}`": f"{row['adjusted_r2'][form]:.4f}" for form in ("quadratic", "linear", "flow") if row
    }
    theirs = {f"`{form}`": f"{fit:.4f}" for form, fit in paper.ADJUSTED_R2.items()}
    return markdown_table([ours, {"Adjusted R²": "Paper, 1999 to 2018"} | theirs])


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
    """Each rival has one line, even if both forms of `auto` meet it."""
    against, regrets = rivals(design, sheet.done), sheet.regrets
    texts, columns = [], {}
    for spec, others in against.items():
        found = {
            each: verdict(regrets[spec], regrets[each]) for each in others if {spec, each} <= regrets.keys()
        }
        columns[f"`{spec}` beats it"] = lambda row, found=found: _answer(found.get(row.name))
        wins = [proven for won, proven in found.values() if won]
        texts.append(
            f"`{spec}` beats {len(wins)} of the {len(found)} methods that were run, and the bounds prove "
            f"{sum(wins)} of those wins."
        )
    contest = _regrets(sheet, [spec for spec in sheet.specs if spec not in against], columns | _outcomes())
    return _with_reference(sheet, "\n\n".join([_autos(sheet, design), contest, "\n".join(texts)]))


def sizes(sheet: Sheet, _: Design) -> str:
    def line(spec: str) -> dict[str, str]:
        cells = {"Days": "all" if spec == FULL else label(spec).split()[0], "Years": NOT_RUN}
        if row := sheet.done.get(spec):
            counts = {name.capitalize(): f"{row[name]:,}" for name in ("variables", "constraints")}
            cells |= _setting(row) | counts | {"Time": duration(row["own"]["seconds"])}
        if stated := paper.SIZES[sheet.part.name].get(spec):
            cells |= {"Paper's variables": f"{stated[0]:,}", "Paper's constraints": f"{stated[1]:,}"}
            cells["Paper's time"] = f"{stated[2]:,} min"
        return cells

    return markdown_table(map(line, sheet.specs))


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
    def used(row: Regret) -> str:
        counts = sheet.done[row.name]["days"]
        least, most = min(counts), max(counts)
        return str(most) if least == most else f"{np.mean(counts):.1f} ({least} to {most})"

    return _regrets(sheet, [design.auto_budget, AUTO], {"Days a year": used, **_outcomes()})


def _answer(found: tuple[bool, bool] | None) -> str:
    return f"{'yes' if found[0] else '**no**'}, {'proven' if found[1] else 'not proven'}" if found else ""


def _regrets(sheet: Sheet, specs: Sequence[str], columns: Columns) -> str:
    stated = paper.REGRET.get(sheet.part.name)

    def line(spec: str) -> dict[str, str]:
        cells = {"Reduction": f"`{spec}`" if label(spec) == spec else label(spec)}
        cells |= {"Paper's regret": stated.get(spec, "")} if stated else {}
        row = sheet.regrets.get(spec)
        if row is None:
            return cells | {"Regret": NOT_RUN}
        local = "local" in (row.costed.status, sheet.report.reference.status)
        cells |= {
            "Regret": percent(row.regret) + (" (local)" if local else ""),
            "Proven interval": _interval(row),
        }
        return cells | {name: cell(row) for name, cell in columns.items()} | _setting(sheet.done[spec])

    return markdown_table(map(line, specs))


def _interval(row: Regret) -> str:
    if row.regret_high is None:
        return f"{percent(row.regret_low)} or more" if row.resolved else "none"
    return f"{percent(row.regret_low or 0.0)} to {percent(row.regret_high)}"


def _setting(row: Record) -> dict[str, str]:
    stalled = any(row[step]["status"] == "stalled" for step in ("own", "costed") if step in row)
    gap = f"{100 * row['gap']:g}%" + (", not reached" if stalled else "")
    return {"Years": str(row["years"]), "Gap": gap}


def _with_reference(sheet: Sheet, text: str) -> str:
    if sheet.report is None:
        return text
    reference, source = sheet.report.reference, sheet.report.reference_from
    proof = "no proven bound" if reference.gap is None else f"a proven gap of {percent(reference.gap)}"
    took = (
        "" if sheet.part.name in TIMED_ELSEWHERE else f" The full model took {duration(reference.seconds)}."
    )
    return (
        f"{text}\n\nThe reference costs ${reference.cost / 1e9:,.2f} billion, with {proof}, and loses "
        f"{energy(reference.totals['lost_load_mwh'])} of load.{took}"
        + (f" The plan of `{source}` cost less than its own, and so is the reference." if source else "")
    )
