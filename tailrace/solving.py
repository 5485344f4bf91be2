"""What the solving commands share: their flags, and how they end. Light to import."""

import inspect
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import typer

from tailrace import flags
from tailrace.terminal import duration, paragraph, print_json, stdout_reserved, tell

if TYPE_CHECKING:
    from tailrace.runs import Run

FLAGS: dict[str, tuple[Any, Any]] = {
    "gap": (flags.Gap, 0.001),
    "out": (flags.Out, None),
    "overwrite": (flags.Overwrite, False),
    "as_json": (flags.Json, False),
    "years": (flags.Years, None),
    "weather": (flags.Weather, None),
    "time_limit": (flags.TimeLimit, None),
    "solver": (flags.Solver, "auto"),
    "method": (flags.Method, "auto"),
    "workers": (flags.Workers, None),
    "scheduler": (flags.Scheduler, None),
    "memory": (flags.Memory, None),
    "store": (flags.Store, None),
    "no_store": (flags.NoStore, False),
    "quiet": (flags.Quiet, False),
}


def solving_command(function: Callable[..., "Run[Any]"]) -> Callable[..., None]:
    """Make a command from `function(its own arguments, options: RunOptions) -> Run`."""

    def command(as_json: bool, store: Any, no_store: bool, **given: Any) -> None:
        from networks.errors import Fault, InputError
        from tailrace.runs import RunOptions

        if no_store and store is not None:
            raise InputError(Fault("--store", "it cannot be used with --no-store", "Leave one of them out."))
        shared = {name: given.pop(name) for name in FLAGS if name in given}
        with stdout_reserved():
            run = function(**given, options=RunOptions(store=store or not no_store, **shared))
        _finish(run, as_json)

    own = [each for each in inspect.signature(function).parameters.values() if each.name != "options"]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)
        for name, (annotation, default) in FLAGS.items()
    ]
    command.__dict__["__signature__"] = inspect.Signature([*own, *added])
    command.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
    command.__doc__ = function.__doc__
    return command


def _finish(run: "Run[Any]", as_json: bool) -> None:
    """The result is printed even if it cannot be saved."""
    from planner.result import FINISHED, Result
    from tailrace.records import regret_record, result_record

    unsaved = None
    try:
        run.save()
    except (OSError, ValueError) as error:
        unsaved = str(error)
    outcome = run.outcome
    if as_json:
        record = result_record(outcome) if isinstance(outcome, Result) else regret_record(outcome)
        record |= {name: run.about[name] for name in ("case", "notes", "elapsed_seconds", "tasks")}
        if reduction := run.about.get("reduction"):
            record["reduction"] = {"name": reduction["name"], "notes": reduction["notes"]}
        print_json(record | ({"out_error": unsaved} if unsaved else {}))
    else:
        print(_text(run), flush=True)
    if not run.options.quiet:
        tasks = run.about["tasks"]
        reused = f" {tasks['reused']} of {sum(tasks.values())} tasks came from the run store."
        saved = f" Wrote {run.options.out}." if run.options.out is not None and not unsaved else ""
        tell(f"Took {duration(run.about['elapsed_seconds'])}.{reused if tasks['reused'] else ''}{saved}")
    if unsaved:
        tell(f"Error: {unsaved}")
    if unsaved or outcome.status not in FINISHED:
        raise typer.Exit(1)


def _text(run: "Run[Any]") -> str:
    from planner.result import Result
    from tailrace.tables import regret_text, result_text

    about = run.about
    notes = [] if sys.stdout.isatty() else list(about["notes"])  # a terminal showed them at the start
    if not isinstance(run.outcome, Result):
        text = regret_text(run.outcome)
    elif reduction := about.get("reduction"):
        title = (
            f"{about['case']}, planned with {reduction['name']}. These are the reduced model's own costs: "
            "`tailrace evaluate` gives the plan's true cost."
        )
        text = result_text(title, run.outcome)
        notes += reduction["notes"]
    else:
        what = "with the plan fixed" if about["command"] == "evaluate" else "planned with the full model"
        text = result_text(f"{about['case']}, {what}.", run.outcome)
    return "\n".join([text, *([""] if notes else []), *(paragraph(f"Note: {note}") for note in notes)])
