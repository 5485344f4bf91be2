"""What each recorded release stored still opens whole, and what it offered is still there."""

import json
import pkgutil
import shutil
import tomllib
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from promises import interface
from promises.contents import OPENERS, contents
from promises.interface import REQUIRED, find
from promises.record import answer
from pytest import approx
from reported import charts_in

import reductions
import tailrace
from tailrace import cli

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
POSITIONAL = ("positional_only", "positional_or_keyword")


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def for_each(name):
    """Runs a test for each entry of one record of each release."""
    entries = [(release, *entry) for release in RELEASES for entry in recorded(release, name).items()]
    ids = [f"{release.name}-{key.split(' --')[0]}" for release, key, _ in entries]
    return pytest.mark.parametrize(("release", "key", "promised"), entries, ids=ids)


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def offered(release):
    return recorded(release, "interface")


@pytest.fixture
def in_a_copy(release, tmp_path, monkeypatch):
    shutil.unpack_archive(release / "files.zip", tmp_path)
    monkeypatch.chdir(tmp_path)


def leaves(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for name, part in parts for key, leaf in leaves(part, f"{path}/{name}").items()}


@for_each("contents")
def test_what_was_stored_opens_whole(in_a_copy, key, promised):
    found = contents(OPENERS[key](Path(key)), like=promised)
    assert leaves(found) == {
        path: approx(leaf, rel=1e-12) if isinstance(leaf, float) else leaf
        for path, leaf in leaves(promised).items()
    }


@for_each("charts")
def test_a_report_is_drawn_from_stored_results(in_a_copy, key, promised):
    status, printed = answer(f"report {key} --out page.html")
    assert (status, printed["faults"]) == (0, [])
    assert set(charts_in(Path("page.html"))) >= set(promised)


def test_a_stored_fit_is_a_cases_production_table(in_a_copy):
    shutil.copy("fit/production.csv", "case")
    stored = pd.read_csv("fit/production.csv").set_index("form")["flow"]
    assert len(stored) == 3
    assert sorted(tailrace.read_case("case").production["flow"]) == approx(sorted(stored))


@pytest.mark.slow
@for_each("runs")
def test_a_command_prints_the_keys_that_it_did(in_a_copy, key, promised):
    if "pypsa" in key:
        pytest.importorskip("pypsa")
    if key.startswith("import pypsa"):
        assert cli.run(["export", "pypsa", "tutorial", "--years", "1", "--out", "network.nc"]) == 0
    status, printed = answer(key.replace("--out ", "--out new-"))
    assert status == promised["exit"]
    assert set(promised["keys"]) - interface.json_keys(printed) == set()


def test_every_module_is_imported_by_its_path(offered):
    for name in offered["modules"]:
        parent, _, child = name.rpartition(".")
        try:
            module = import_module(name)
        except ModuleNotFoundError as error:
            assert error.name in ("casadi", "gurobipy", "pypsa"), name
        else:
            attribute = getattr(import_module(parent), child) if parent else module
            assert attribute is module or callable(attribute), name  # a function may have its module's name


def broken_calls(old, new):
    """How a call that fitted the `old` parameters might not fit the `new` ones."""
    kinds = {kind for _, kind, _ in new}
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("var_"):
            continue  # the keywords that these took have a test of their own
        if name not in now:
            if kind != "keyword_only" or "var_keyword" not in kinds:
                yield f"{name} is gone"
        elif kind in POSITIONAL and (now[name][0] != place or now[name][1] not in (kind, POSITIONAL[1])):
            yield f"{name} has moved"
        elif default not in (REQUIRED, now[name][2]):
            yield f"{name} has another default"
    for name in now.keys() - {name for name, _, _ in old}:
        if now[name][2] == REQUIRED and not now[name][1].startswith("var_"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (lambda case, gap=1, more=2: None, []),
        (lambda case: None, ["gap is gone"]),
        (lambda case, *, gap=1: None, ["gap has moved"]),
        (lambda case, more=2, gap=1: None, ["gap has moved"]),
        (lambda case, gap=2: None, ["gap has another default"]),
        (lambda case, gap=1, *, more: None, ["more is new and required"]),
    ],
)
def test_a_broken_call_is_noticed(new, broken):
    old = interface.parameters(lambda case, gap=1: None)
    assert list(broken_calls(old, interface.parameters(new))) == broken


def test_every_name_takes_what_it_took(offered):
    broken = []
    for name, old in offered["names"].items():
        new = interface.described(find(name))
        old, new = (each if isinstance(each, dict) else {"()": each} for each in (old, new))
        for member, parameters in old.items():
            if member not in new:
                broken.append(f"{name}.{member} is gone")
            elif parameters is not None:
                broken += [f"{name}.{member}: {fault}" for fault in broken_calls(parameters, new[member])]
    assert broken == []


def test_every_option_is_still_a_keyword(offered, tmp_path):
    """A keyword that is not taken would raise a TypeError before the case is looked for."""
    for name, options in offered["options"].items():
        with pytest.raises(tailrace.InputError, match="nowhere"):
            find(name)(tmp_path / "nowhere", *interface.TAKE_OPTIONS[name][1], **options)


def test_installed_entry_points_lead_to_todays_functions(offered):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    today = project["scripts"] | project["entry-points"]["tailrace.reductions"]
    for name, target in offered["entry_points"].items():
        assert pkgutil.resolve_name(target) is pkgutil.resolve_name(today[name])
    assert set(offered["entry_points"]) - {"tailrace"} <= set(reductions.available())


def test_every_command_takes_its_arguments_and_flags(offered):
    today = interface.commands()
    for name, old in offered["commands"].items():
        for flag, (kind, default) in old["flags"].items():
            now = today[name]["flags"][flag]
            assert now[0] in (kind, kind.replace("value", "repeated")), (name, flag)
            assert default in (REQUIRED, now[1]), (name, flag)
        required = {flag for flag, (_, default) in today[name]["flags"].items() if default == REQUIRED}
        assert required <= set(old["flags"]), name
        arguments = today[name]["arguments"]
        assert arguments.count(REQUIRED) <= old["arguments"].count(REQUIRED), name
        assert len(arguments) >= len(old["arguments"]), name
