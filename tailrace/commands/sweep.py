import sys
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from tailrace import flags
from tailrace.terminal import duration, paragraph, print_json, stdout_reserved, tell

if TYPE_CHECKING:
    from tailrace.studies import Sweep


def command(
    study: Annotated[str, Argument(metavar="STUDY", help="A study's YAML file, or the name of an example.")],
    case: Annotated[
        str | None, Option("--case", metavar="CASE", help="The base case, in place of the study's own.")
    ] = None,
    reduce: Annotated[
        list[str] | None,
        Option(
            "--reduce",
            metavar="SPEC",
            help="A reduction, in place of the study's own. Give it once for each.",
        ),
    ] = None,
    no_futures: Annotated[bool, Option("--no-futures", help="Leave out regret across futures.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Check every scenario and list the runs.")] = False,
    gap: flags.Gap = 0.001,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    as_json: flags.Json = False,
    years: flags.Years = None,
    weather: flags.Weather = None,
    time_limit: flags.TimeLimit = None,
    solver: flags.Solver = "auto",
    method: flags.Method = "auto",
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    memory: flags.Memory = None,
    store: flags.Store = None,
    no_store: flags.NoStore = False,
    quiet: flags.Quiet = False,
) -> None:
    """Run a study's scenarios, and find the plan of least worst regret.

    Plans each scenario with the full model and with each reduction, then costs each scenario's plan under
    every other. The same command goes on from where it stopped, and solves only what is new.

    Try: tailrace sweep tutorial-study

    These examples are for the case from `tailrace import wecc`: carbon-ladder, renewable-standard,
    dry-decade, fast-growth, no-new-lines, lower-snake, and western-policies with one scenario of each. To
    edit one: tailrace new my.yaml --from carbon-ladder
    """
    given: dict[str, Any] = locals() | {"store": store or not no_store}

    from dataclasses import fields

    from networks.errors import Fault, InputError
    from tailrace.runs import RunOptions
    from tailrace.studies import run_sweep

    if no_store and store is not None:
        raise InputError(Fault("--store", "it cannot be used with --no-store", "Leave one of them out."))
    shared = {each.name: given[each.name] for each in fields(RunOptions) if each.name in given}
    options = RunOptions(**shared)
    with stdout_reserved():
        done = run_sweep(study, case, list(reduce) if reduce else None, not no_futures, dry_run, options)
    _finish(done, as_json)


def _finish(done: "Sweep", as_json: bool) -> None:
    """The result is printed even if it cannot be saved."""
    from planner.result import FINISHED
    from tailrace.sweep_folder import sweep_record
    from tailrace.sweep_tables import sweep_text

    report, about, unsaved = done.report, done.about, None
    try:
        done.save()
    except (OSError, ValueError) as error:
        unsaved = str(error)
    if as_json:
        record = sweep_record(report) | {name: about[name] for name in ("elapsed_seconds", "tasks")}
        print_json(record | ({"out_error": unsaved} if unsaved else {}))
    else:
        notes = [] if sys.stdout.isatty() else [paragraph(f"Note: {note}") for note in report.notes]
        print("\n".join([sweep_text(report), *notes]), flush=True)
    if report.runs and not done.options.quiet:
        reused = (
            f"{about['tasks']['reused']} of {sum(about['tasks'].values())} tasks came from the run store."
        )
        saved = f" Wrote {done.options.out}." if done.options.out is not None and not unsaved else ""
        tell(f"Took {duration(about['elapsed_seconds'])}. {reused}{saved}")
    if unsaved:
        tell(f"Error: {unsaved}")
    if unsaved or (report.runs and report.status not in FINISHED):
        raise Exit(1)
