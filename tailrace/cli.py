"""The `tailrace` command: finds the subcommands, and turns errors and signals into exit statuses."""

import io
import os
import pkgutil
import signal
import sys
import threading
from collections.abc import Sequence
from dataclasses import asdict
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from networks.errors import InputError
from networks.wording import command_line
from tailrace import commands
from tailrace.console.log import on_terminal
from tailrace.console.terminal import print_json, tell

FAILED, BAD_INPUT = 1, 2
GRACE_SECONDS = 10  # to tidy up in, after a signal

_signals: list[int] = []


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tailrace {version('tailrace')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan a power system with cascaded hydro, and see what each modelling shortcut costs.

    Try: tailrace regret tutorial --reduce head:flow --reduce zero-travel
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for found in pkgutil.iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{found.name}").command
        name = found.name.rstrip("_")
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


@command_line()
@on_terminal()
def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        build_app()(list(arguments), prog_name="tailrace")
    except SystemExit as end:
        return int(end.code or 0)
    except Exception as error:
        if _signals:  # some library turned the interruption into an error of its own
            return 128 + _signals[0]
        return _explain(error, as_json="--json" in arguments)
    return 0


def _explain(error: Exception, as_json: bool) -> int:
    if isinstance(error, InputError):
        for fault in error.faults:
            tell(f"Error: {fault}")
        if as_json:
            faults = [asdict(fault) for fault in error.faults]
            print_json({"status": "bad_input", "message": str(error), "faults": faults})
        return BAD_INPUT

    from planner.execution.tasks import OutOfTime, SolveError

    if isinstance(error, OSError):
        message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
    elif isinstance(error, MemoryError):
        message = "Out of memory. Try fewer --workers, a shorter horizon (--years) or a larger machine."
    elif isinstance(error, SolveError | OutOfTime):
        message = str(error) or "The time limit passed."
    else:
        raise error
    tell(f"Error: {message}")
    if as_json:
        print_json({"status": "failed", "message": message})
    return FAILED


def _unwind(number: int, frame: object) -> NoReturn:
    """Leave through every `finally`, so that workers and half-written files are cleared away."""
    signal.signal(number, signal.SIG_DFL)
    _signals.append(number)
    backstop = threading.Timer(GRACE_SECONDS, _stop)  # a library may swallow the exception
    backstop.daemon = True
    backstop.start()
    raise SystemExit(128 + number)


def _stop() -> NoReturn:
    try:
        tell("Stopped.")
    finally:  # a thread may be deep in compiled code, which a normal exit can crash or wait for
        os._exit(128 + _signals[0])


def main() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows, a pipe cannot take every name
        sys.stdout.reconfigure(errors="backslashreplace")
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # the cores belong to the workers
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _unwind)
    status = run(sys.argv[1:])
    if _signals:
        _stop()
    sys.exit(status)
