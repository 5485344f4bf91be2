"""What the solving commands share: their flags, and how they end. Light to import."""

import inspect
import sys
from collections.abc import Callable
from typing import Any, Protocol

import typer

from tailrace.console import flags
from tailrace.console.terminal import duration, paragraph, print_json, stdout_reserved, tell
from tailrace.options import RunOptions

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


class Finished(Protocol):
    """A run that has ended. `about` has its `case`, `notes`, `elapsed_seconds` and `tasks`."""

    options: RunOptions
    about: dict[str, Any]

    def save(self) -> object: ...

    def record(self) -> dict[str, Any]: ...

    def text(self) -> str: ...

    def succeeded(self) -> bool: ...


def solving_command(function: Callable[..., Finished]) -> Callable[..., None]:
    """Make a command from `function(its own arguments, options: RunOptions)`."""

    def command(as_json: bool, store: Any, no_store: bool, **given: Any) -> None:
        shared = {name: given.pop(name) for name in FLAGS if name in given}
        with stdout_reserved():
            run = function(**given, options=RunOptions(store=flags.chosen_store(store, no_store), **shared))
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


def _finish(run: Finished, as_json: bool) -> None:
    """The result is printed even if it cannot be saved."""
    unsaved = None
    try:
        run.save()
    except (OSError, ValueError) as error:
        unsaved = str(error)
    if as_json:
        about = {name: run.about[name] for name in ("case", "notes", "elapsed_seconds", "tasks")}
        record = run.record() | about
        if reduction := run.about.get("reduction"):
            record["reduction"] = {"name": reduction["name"], "notes": reduction["notes"]}
        print_json(record | ({"out_error": unsaved} if unsaved else {}))
    else:
        print(_text(run), flush=True)
    if not run.options.quiet:
        tasks = run.about["tasks"]
        reused = f" {tasks['reused']} of {sum(tasks.values())} tasks came from the run store."
        wrote = f" Wrote {run.options.out}." if run.options.out is not None and not unsaved else ""
        tell(f"Took {duration(run.about['elapsed_seconds'])}.{reused if tasks['reused'] else ''}{wrote}")
    if unsaved:
        tell(f"Error: {unsaved}")
    if unsaved or not run.succeeded():
        raise typer.Exit(1)


def _text(run: Finished) -> str:
    notes = [] if sys.stdout.isatty() else list(run.about["notes"])  # a terminal showed them at the start
    notes += run.about.get("reduction", {}).get("notes", ())
    return "\n".join([run.text(), *([""] if notes else []), *(paragraph(f"Note: {note}") for note in notes)])
