import pickle
import tomllib
from pathlib import Path

import pytest

import reductions
from networks.errors import InputError
from reductions import registry


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("", ["name is missing", "zero-travel"]),
        ("head:flow+", ["part ''", "name is missing"]),
        ("zero_travel", ["Did you mean 'zero-travel'?"]),
        ("DAYS:3", ["Did you mean 'days'?"]),
        ("zero-travel+dais:3", ["part 'dais:3'", "Did you mean 'days'?"]),
        ("zero-travel:2", ["takes no value", "Remove ':2'"]),
        ("head", ["head:linear or head:flow"]),
        ("head:quadratic", ["cannot be 'quadratic'", "linear, flow"]),
        ("days", ["Write days:COUNT"]),
        ("days:", ["Write days:COUNT"]),
        ("days:0", ["greater than 0"]),
        ("days:2.5", ["valid integer"]),
        ("days:ten", ["cannot be 'ten'", "valid integer"]),
        ("days:3,scalng=linear", ["Did you mean 'scaling'?"]),
        ("days:3,scaling=liner", ["Did you mean 'linear'?"]),
        ("days:3,scaling=", ["days,scaling=linear or"]),
        ("days:3,linear", ["'linear' is not key=value"]),
        ("days:3,count=4", ["no key 'count'"]),
        ("head:flow,zero-travel", ["join reductions with +"]),
        ("days:3,scaling=linear,scaling=peaks", ["given twice"]),
        ("run-of-river:-1", ["greater than or equal to 0"]),
        ("run-of-river:nan", ["finite"]),
        ("run-of-river:", ["run-of-river:HOURS"]),
        ("hours:0", ["greater than 0"]),
        ("zones:0", ["number above 0"]),
        ("zones:North", ["joined by /"]),
        ("dams:A/A", ["different names"]),
    ],
)
def test_a_wrong_spec_is_named_with_its_fix(spec, words):
    with pytest.raises(InputError) as caught:
        reductions.parse(spec)
    (fault,) = caught.value.faults
    assert repr(spec) in fault.file
    assert fault.fix
    for word in words:
        assert word in str(fault)


def test_every_fault_in_a_chain_is_listed():
    with pytest.raises(InputError) as caught:
        reductions.parse("hed:flow+days:0,scaling=peak,x=1")
    assert len(caught.value.faults) == 4


def test_the_name_is_the_spec_as_given_and_survives_a_trip_to_a_worker():
    spec = "head:flow + zero-travel+days: 30, scaling = linear"
    assert pickle.loads(pickle.dumps(reductions.parse(spec))).name == spec


def test_the_built_in_table_matches_the_entry_points():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert project["entry-points"][registry.GROUP] == registry.BUILT_IN


def test_built_in_reductions_need_no_metadata(monkeypatch):
    monkeypatch.setattr(registry, "entry_points", lambda group: [])
    described = reductions.available()
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert project["entry-points"][registry.GROUP] == registry.BUILT_IN
    assert list(described) == list(registry.BUILT_IN)
    assert all(line and not line.startswith("Broken") for line in described.values())
