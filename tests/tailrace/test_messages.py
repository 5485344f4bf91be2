"""A Python caller reads keywords where a command names flags, and hears of a run through `logging`."""

import ast
import io
import logging
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from promises.interface import PACKAGES

import planner
import tailrace
from networks.wording import command_line, for_caller
from tailrace import cli
from tailrace.console.log import log

ROOT = Path(__file__).parents[2]
FLAG = re.compile(r"(?<![\w-])--[a-z]")
HERE = {"workers": 0, "years": 1}


@pytest.mark.parametrize(
    ("message", "python"),
    [
        ("Ask for a wider --gap.", "Ask for a wider `gap`."),
        ("Use --workers 3.", "Use `workers=3`."),
        ("add --missing=-999.5", "add `missing=-999.5`"),
        ("Use --method blocks, or (plan --reduce days:30)", 'Use `method="blocks"`, or (`reduce="days:30"`)'),
        ("say so with --memory GB.", "say so with `memory`."),
        ("With --overwrite, --time-limit passes", "With `overwrite=True`, `time_limit` passes"),
        *(
            (name, name)
            for name in ("a--b", "'--gap'", "in --old.csv", "out/--overwrite", "--old/x", "-----")
        ),
    ],
)
def test_flags_become_keywords_and_names_stay(message, python):
    assert for_caller(message) == python
    with command_line():
        assert for_caller(message) == message


@pytest.mark.slow
def test_no_message_in_the_library_keeps_a_flag():
    commands = (
        "tailrace/commands",
        "tailrace/console",
        "tailrace/cli",
        "tailrace/packages",
        "networks/wording",
    )
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    texts = []
    for path in (path for path in files if not path.relative_to(ROOT).as_posix().startswith(commands)):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts += [
            str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings
        ]
    messages = list(filter(FLAG.search, texts))
    assert len(messages) > 80
    assert [text for text in map(for_caller, messages) if FLAG.search(text)] == []


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: tailrace.plan("tutorial", time_limit=-1), "time_limit: -1 is not a time"),
        (
            lambda: tailrace.plan("tutorial", workers=1, scheduler=" "),
            "workers: it cannot be used with `scheduler`",
        ),
        (lambda: tailrace.plan("tutorial", workers=0, years=9), "years: 9 is outside"),
        (lambda: tailrace.plan("tutorial", memory=1e-6, **HERE), "say so with `memory`"),
        (lambda: tailrace.plan("tutorial", out=__file__), "Give `out` another name"),
        (lambda: tailrace.evaluate("tutorial", "none.csv", **HERE), "`tailrace.plan` with `out` writes one"),
        (lambda: tailrace.regret("tutorial", []), 'such as `reduce="days:30"`'),
        (
            lambda: tailrace.alternatives("tutorial", 0.1),
            "most: no technology is given. Add `most` or `least`",
        ),
        (lambda: tailrace.sweep({"scenarios": [{"name": "a"}]}), "or give `case`"),
        (lambda: tailrace.schedule("river-tutorial", "none.csv", fixed_at="?"), "fixed_at: '?' is unknown"),
        (lambda: tailrace.simulate("river-tutorial", "none", "none.csv", step=0), "step: 0 is not a step"),
        (
            lambda: tailrace.equivalent("river-tutorial", runoff="x", workers=0),
            "runoff and annual_energy: only",
        ),
        (lambda: tailrace.read_case("tutorial", ["wet"]), "weather: the case has no weather"),
        (lambda: tailrace.load_result("none"), "a folder that `out` wrote"),
        (lambda: tailrace.write_report("none", threshold=2), "threshold: 2 is not a share"),
        (lambda: planner.Options(gap=2), "gap: 2 is not a gap"),
    ],
)
def test_an_error_names_keywords(call, said):
    with pytest.raises(tailrace.InputError, match=re.escape(said)) as caught:
        call()
    assert not FLAG.search(f"{caught.value} {caught.value!r} {caught.value.faults}")


def test_a_command_keeps_its_flags(capsys):
    assert cli.run(["plan", "tutorial", "--time-limit", "-1"]) == 2
    assert capsys.readouterr().err.startswith("Error: --time-limit: -1.0 is not a time")


def test_a_results_messages_name_keywords():
    said = {"message": "Ask for a wider --gap.", "warnings": ("Try fewer --workers.",)}
    result = tailrace.Result("stalled", None, None, None, "none", 0.0, **said)
    assert (result.message, result.warnings) == ("Ask for a wider `gap`.", ("Try fewer `workers`.",))
    with command_line():
        assert replace(result, **said).message == "Ask for a wider --gap."


@pytest.mark.slow
@pytest.mark.parametrize("quiet", [False, True])
def test_a_run_is_logged_and_shown_once(quiet, caplog, capsys):
    with caplog.at_level(logging.INFO, "tailrace"):
        tailrace.plan("tutorial", "days:1", quiet=quiet, **HERE)
    ours = [record for record in caplog.records if record.name.startswith("tailrace")]
    note, *progress = ours
    assert (note.name, note.levelname) == ("tailrace.notes", "INFO") and "An invented river" in note.message
    assert {record.name for record in progress} == (set() if quiet else {"tailrace.progress"})
    shown = [f"Note: {note.message}", *(record.message for record in progress)]
    assert capsys.readouterr().err.splitlines() == shown


def test_a_users_set_up_takes_the_place_of_the_default(capsys, monkeypatch):
    def heard():
        log("warnings", "100% of --workers")
        return capsys.readouterr().err

    assert heard() == "Warning: 100% of `workers`\n"
    with monkeypatch.context() as patch:
        patch.setattr(logging.root, "handlers", [])
        assert heard() == "Warning: 100% of `workers`\n"
        logging.root.addHandler(logging.StreamHandler(sys.stderr))
        assert heard() == "100% of `workers`\n"
    logger, file = logging.getLogger("tailrace"), io.StringIO()
    with monkeypatch.context() as patch:
        patch.setattr(logger, "handlers", [logging.StreamHandler(file)])
        assert (heard(), file.getvalue()) == ("", "100% of `workers`\n")
    logger.setLevel(logging.ERROR)
    try:
        assert heard() == ""
    finally:
        logger.setLevel(logging.NOTSET)


@pytest.mark.slow
def test_a_command_shows_each_line_once_whatever_the_root_logger_does(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(sys.stderr)])
    assert cli.run(["sweep", "tutorial-study", "--dry-run"]) == 0
    assert capsys.readouterr().err.count("An invented river") == 1
    assert logging.getLogger("tailrace").propagate
