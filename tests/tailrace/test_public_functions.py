"""Each public function names, types and documents its keywords, with an example that runs."""

import doctest
import inspect
import re
from dataclasses import asdict

import pytest

import tailrace
from tailrace.workflows.planning import RunOptions

OFFERED = {name: getattr(tailrace, name) for name in tailrace.__all__}
FUNCTIONS = [
    name
    for name, each in OFFERED.items()
    if inspect.isfunction(each) and each.__module__.startswith(("tailrace", "networks"))
]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_keyword_is_named_typed_and_documented(name):
    parameters, text = inspect.signature(OFFERED[name]).parameters, inspect.getdoc(OFFERED[name])
    for each in parameters.values():
        assert each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL) and each.annotation is not each.empty
    arguments = text.partition("Args:\n")[2].partition("\n\n")[0]
    assert re.findall(r"^    (\w+): ", arguments, re.M) == list(parameters)
    assert "--" not in text and ("Returns:" in text or OFFERED[name].__module__.startswith("networks"))


@pytest.mark.parametrize("name", ["plan", "evaluate", "regret", "sweep", "alternatives"])
def test_the_defaults_are_those_of_the_commands(name):
    parameters, defaults = inspect.signature(OFFERED[name]).parameters, asdict(RunOptions())
    assert {key: parameters[key].default for key in defaults} == defaults


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.filterwarnings("ignore::FutureWarning:pypsa")
def test_the_example_runs(name, tmp_path, monkeypatch):
    if "pypsa" in name:
        pytest.importorskip("pypsa")
    monkeypatch.chdir(tmp_path)
    [example] = doctest.DocTestFinder().find(OFFERED[name], globs={"tailrace": tailrace})
    failed, tried = doctest.DocTestRunner(verbose=False).run(example)
    assert tried and not failed
