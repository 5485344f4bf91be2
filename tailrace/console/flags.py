"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from networks.errors import Fault, InputError


def flag(usage: str, help: str, **more: Any) -> Any:
    """A flag that takes a value, given as its help shows it, such as `--out DIR`."""
    name, placeholder = usage.split()
    return Option(name, metavar=placeholder, help=help, **more)


CaseName = Annotated[str, Argument(metavar="CASE", help="A case folder, or the name of a bundled case.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
Out = Annotated[Path | None, flag("--out DIR", "Write the results to this folder.")]
CaseFolder = Annotated[Path, flag("--out DIR", "A new or empty folder for the case.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace earlier results in --out, and no more.")]
Years = Annotated[int | None, flag("--years N", "Keep only the first N years of the case.")]
Weather = Annotated[
    list[str] | None,
    flag(
        "--weather YEAR",
        "In place of the case's weather: a year of its series, inflow=YEAR, or a name. May be repeated.",
    ),
]
Gap = Annotated[float, flag("--gap G", "Stop at this proven gap, as a fraction.")]
Solver = Annotated[str, flag("--solver NAME", "auto, highs, piqp, gurobi or interior.")]
Method = Annotated[str, flag("--method NAME", "auto, whole (one LP) or blocks (by year).")]
TimeLimit = Annotated[
    float | None, flag("--time-limit SECONDS", "Stop after this long, with the best plan so far.")
]
Workers = Annotated[
    int | None, flag("--workers N", "Solver processes; 0 solves in this one.  [default: one for each core]")
]
Scheduler = Annotated[str | None, flag("--scheduler ADDRESS", "Solve on the Dask cluster at this address.")]
Memory = Annotated[float | None, flag("--memory GB", "The memory to plan for.  [default: what is free]")]
Store = Annotated[
    Path | None,
    flag("--store DIR", "Keep finished work here.  [default: $TAILRACE_STORE, or your cache folder]"),
]
NoStore = Annotated[bool, Option("--no-store", help="Neither read nor write the run store.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Prices = Annotated[
    Path, flag("--prices FILE", "Prices per MWh: `time`, and one column or one for each node.")
]
PriceColumn = Annotated[
    str | None, flag("--price-column NAME", "Use this column of the prices at every node.")
]
PriceYear = Annotated[
    int | None,
    flag("--price-year YEAR", "The year of the prices that the first year reads.", min=1, max=9999),
]
Start = Annotated[
    str | None, flag("--start TIME", "Start here, at the initial storage.  [default: the case's start]")
]
End = Annotated[str | None, flag("--end TIME", "Stop before this.  [default: the case's end]")]
Step = Annotated[int, flag("--step HOURS", "The length of a time step.")]
OneReduction = Annotated[
    list[str] | None, flag("--reduce SPEC", "Plan with a reduced model, such as days:30.")
]


def only_reduction(given: list[str] | None) -> str | None:
    """A second `--reduce` is refused, where the last one would otherwise win."""
    if given and len(given) > 1:
        fix = f"Chain them (--reduce {'+'.join(given)}), or compare them with `tailrace regret`."
        raise InputError(Fault("--reduce", "a plan comes from one model, and several are given", fix))
    return given[0] if given else None


def chosen_store(store: Path | None, no_store: bool) -> Path | bool:
    if no_store and store is not None:
        raise InputError(Fault("--store", "it cannot be used with --no-store", "Leave one of them out."))
    return store or not no_store


def passed_on(arguments: dict[str, Any], *own: str) -> dict[str, Any]:
    """A command's arguments as keywords of its Python function, without `--json` and those of its `own`."""
    return {name: value for name, value in arguments.items() if name not in ("as_json", *own)}
