"""The study file: which case, which scenarios and which reductions."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import product
from pathlib import Path
from typing import Any

from networks import catalogue
from networks.errors import Fault, InputError
from networks.findings import Findings, nearest, quoted, suggest
from networks.io import limits
from networks.io.settings_reader import Keys, keys_from_yaml
from networks.io.sheets.compression import read_bytes
from networks.io.sheets.text_files import decode
from networks.schema import Column
from scenarios.changes.change import read_change
from scenarios.changes.entry import Entry
from scenarios.changes.variants import Scenario, in_order

BASE = "base"
PLACEHOLDER = "$value"
MOST_SCENARIOS = 1000
_KEYS = ("format", "name", "description", "case", "years", "reduce", "full_model", "futures")
_LISTS = ("include", "scenarios", "grid", "run")
_SCENARIO_KEYS = ("name", "description", "values", "combine", "changes")
_EXAMPLE = "Write each scenario as `- name: NAME`, with its `changes` below."
_COUNT = Column("years", "number", "a count of years", low=1)


@dataclass(frozen=True, eq=False)
class Study:
    """A parsed study file.

    `scenarios` are those to run, in order. `futures` names those that cost each other's plans.
    """

    file: str
    name: str
    scenarios: tuple[Scenario, ...]
    futures: tuple[str, ...]
    given: dict[str, Entry]
    notes: tuple[str, ...]
    description: str = ""
    case: str | None = None
    years: int | None = None
    reduce: tuple[str, ...] = ()
    full_model: bool = True


def read_study(source: str | Path | Mapping[str, Any]) -> Study:
    """Read a study from a file, a folder with a `study.yaml`, an example's name, or a dictionary."""
    findings = Findings()
    if isinstance(source, Mapping):
        keys, folder, path = Keys("study", source), Path(), Path()
    else:
        keys, folder, path = _open(str(source), Path(), findings)
    root = Entry(keys, keys.values)
    given = {key: entry for key, entry in root.fields((*_KEYS, *_LISTS)).items() if entry.value is not None}
    values: dict[str, Any] = {}
    readers: dict[str, Callable[[Entry], Any]] = {
        "format": _check_format,
        "name": Entry.text,
        "description": Entry.text,
        "case": lambda entry: _case(entry.text(), folder),
        "years": _count,
        "reduce": lambda entry: tuple(item.text() for item in entry.items()),
        "full_model": Entry.flag,
    }
    for key in (key for key in readers if key in given):
        with findings.collecting():
            values[key] = readers[key](given[key])
    with findings.collecting():
        named = _named(root, _listed(root, folder, {path}))
        scenarios = _to_run(root, given, named)
        futures = _futures(given.get("futures"), named, scenarios, values.get("full_model", True))
    findings.raise_faults()
    values.pop("format", None)
    name = values.pop("name", Path(keys.file).stem)
    return Study(keys.file, name, scenarios, futures, given, tuple(findings.notes), **values)


def _open(source: str, beside: Path, findings: Findings) -> tuple[Keys, Path, Path]:
    """The keys, the folder that its paths start from (the working one for an example), and the file."""
    path, examples = beside / Path(source).expanduser(), catalogue.bundled_studies()
    path = path / catalogue.STUDY if (path / catalogue.STUDY).is_file() else path
    file, folder = str(path), path.parent
    if not path.is_file() and source in examples:
        path, folder = examples[source], Path()
        file = path.name
    if not path.is_file():
        near = nearest(source, examples)
        fix = f"Give a study's YAML file, or an example: {', '.join(examples)}."
        problem = (
            f"this folder has no {catalogue.STUDY}" if path.is_dir() else "there is no such file or example"
        )
        raise InputError(Fault(source, problem, f"Did you mean {near!r}? {fix}" if near else fix))
    try:
        text = decode(file, read_bytes(path, limits.YAML_BYTES), None, findings)
        return keys_from_yaml(file, text, findings), folder, path.resolve()
    except InputError as error:
        fixes = {"no keys": "Start with `case:` and `scenarios:`.", "encoding": "Save it as UTF-8."}
        raise InputError(
            replace(fault, fix=next((fix for word, fix in fixes.items() if word in fault.problem), fault.fix))
            for fault in error.faults
        ) from None


def _check_format(entry: Entry) -> None:
    if entry.text() != "1":
        raise entry.error(f"`format` is {quoted(entry.text())}", "Write 1, or upgrade tailrace.")


def _case(text: str, folder: Path) -> str:
    path = folder / Path(text).expanduser()
    return text if text in catalogue.bundled_cases() and not path.exists() else str(path)


def _count(entry: Entry) -> int:
    if not (count := entry.number(_COUNT)).is_integer():
        raise entry.error(f"`years` is {count:g}", "Give the number of years to keep.")
    return int(count)


@dataclass(frozen=True)
class _Named:
    """`families` has the names that each name as written stands for: several, if it has `values`."""

    scenarios: dict[str, Scenario]
    families: dict[str, list[str]]

    def find(self, entry: Entry) -> list[Scenario]:
        """The scenarios that a name stands for. `A + B` is those two combined."""
        parts = _members(entry, self.families)
        return self.crossed(entry, [[self.scenarios[name] for name in names] for names in parts])

    def crossed(self, entry: Entry, axes: list[list[Scenario]]) -> list[Scenario]:
        _check_count(entry, math.prod(map(len, axes)))
        return [self._combined(entry, parts) for parts in product(*axes)]

    def _combined(self, entry: Entry, parts: tuple[Scenario, ...]) -> Scenario:
        names = dict.fromkeys(name for part in parts for name in part.name.split(" + ") if name != BASE)
        name = " + ".join(names) or BASE
        if name in self.scenarios:
            return self.scenarios[name]
        return Scenario(name, replace(entry, scenario=name), earlier=in_order(parts))


def _members(entry: Entry, families: Mapping[str, list[str]]) -> list[list[str]]:
    """For each name in `A + B`, the names of the scenarios that it stands for."""
    names = [name.strip() for name in entry.text().split("+")]
    if unknown := [name for name in names if name not in families]:
        raise entry.error(f"there is no scenario {quoted(unknown[0])}", suggest(unknown[0], families))
    return [families[name] for name in names]


def _check_count(entry: Entry, count: int) -> None:
    if count > MOST_SCENARIOS:
        problem = f"{entry.label} makes {count:,} scenarios, and the limit is {MOST_SCENARIOS:,}"
        raise entry.error(problem, "Split the study: its parts share the run store.")


def _listed(root: Entry, folder: Path, seen: set[Path]) -> Iterator[tuple[Entry, Path]]:
    """The scenarios of each study that this one includes, then its own, with the folder of their files."""
    given = {key: entry for key, entry in root.fields((*_KEYS, *_LISTS)).items() if entry.value is not None}
    for item in given["include"].items() if "include" in given else ():
        findings = Findings()
        try:
            keys, own_folder, path = _open(item.text(), folder, findings)
            findings.raise_faults()
        except InputError as error:
            raise item.quoting(error.faults) from None
        if path not in seen:
            seen.add(path)
            yield from _listed(Entry(keys, keys.values), own_folder, seen)
    if "scenarios" in given and not given["scenarios"].is_mapping:
        yield from ((item, folder) for item in given["scenarios"].items())
    elif "scenarios" in given or "include" not in given:
        raise given.get("scenarios", root).error("the study has no list of `scenarios`", _EXAMPLE)


def _named(root: Entry, listed: Iterable[tuple[Entry, Path]]) -> _Named:
    findings, entries, families = Findings(), dict[str, Entry](), {BASE: [BASE]}
    folders: dict[str, Path] = {}
    for item, folder in listed:
        with findings.collecting():
            written, members = _expanded(item)
            for name, entry in members:
                _check_name(entry, name, entries)
                entries[name], families[name], folders[name] = entry, [name], folder
            families[written] = [name for name, _ in members]
        _check_count(root, len(entries))
    findings.raise_faults()

    builds_on: dict[str, list[str]] = {name: [] for name in (BASE, *entries)}
    changes = dict.fromkeys(builds_on, tuple[Any, ...]())
    for name, entry in entries.items():
        fields = {key: each for key, each in entry.fields().items() if each.value not in (None, [])}
        for item in fields["combine"].items() if "combine" in fields else ():
            with findings.collecting():
                builds_on[name] += [member for names in _members(item, families) for member in names]
        for item in fields["changes"].items() if "changes" in fields else ():
            with findings.collecting():
                changes[name] += (read_change(item, folders[name]),)
        if name == BASE and fields.keys() & {"changes", "combine"}:
            findings.faults.append(entry.fault("this name is kept for the unchanged case", "Choose another."))
    findings.raise_faults()
    try:
        order = list(TopologicalSorter(builds_on).static_order())
    except CycleError as error:
        loop = error.args[1]
        raise entries[loop[0]].error(f"it combines itself: {' -> '.join(loop)}", "Break the loop.") from None
    scenarios: dict[str, Scenario] = {}
    for name in order:
        entry = entries.get(name, replace(root, scenario=BASE))
        about = entry.fields().get("description") if name in entries else None
        earlier = in_order(scenarios[part] for part in builds_on[name])
        scenarios[name] = Scenario(name, entry, changes[name], earlier, about.text(True) if about else "")
    return _Named({name: scenarios[name] for name in builds_on}, families)


def _expanded(item: Entry) -> tuple[str, list[tuple[str, Entry]]]:
    """The name as written, and a scenario for each of its `values`."""
    fields = item.fields(_SCENARIO_KEYS, _EXAMPLE)
    if "name" not in fields:
        raise item.error("this scenario has no `name`", _EXAMPLE)
    written = fields["name"].text()
    if ("values" in fields) != (PLACEHOLDER in written):
        fix = f"Write {PLACEHOLDER} in the name and the changes, and list what it stands for in `values`."
        raise replace(item, scenario=written).error(f"`values` and {PLACEHOLDER} go together", fix)
    if "values" not in fields:
        return written, [(written, replace(item, scenario=written))]
    values = fields["values"].items()
    _check_count(fields["values"], len(values))
    names = {each: written.replace(PLACEHOLDER, each.text()) for each in values}
    return written, [
        (name, replace(item, value=_filled(item.value, each.text()), scenario=name))
        for each, name in names.items()
    ]


def _filled(value: Any, text: str) -> Any:
    if isinstance(value, Mapping):
        return {_filled(key, text): _filled(each, text) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_filled(each, text) for each in value]
    return value.replace(PLACEHOLDER, text) if isinstance(value, str) else value


def _check_name(entry: Entry, name: str, taken: Mapping[str, Entry]) -> None:
    if name in taken:
        raise entry.error("another scenario has this name", "Give each its own.")
    if "+" in name or not name.isprintable():
        raise entry.error("a name is one line, with no +, which combines scenarios", "Choose another.")


def _to_run(root: Entry, given: dict[str, Entry], named: _Named) -> tuple[Scenario, ...]:
    """Those of `run`, or else the base and each scenario that is in no grid. Then those of the grid."""
    findings, axes, listed = Findings(), list[list[Scenario]](), list[Scenario]()

    def found(entry: Entry) -> list[Scenario]:
        scenarios = []
        for item in entry.items():
            with findings.collecting():
                scenarios += named.find(item)
        return scenarios

    if "grid" in given:
        axes = [found(axis) for axis in given["grid"].items()]
    if "run" in given:
        listed = found(given["run"])
    else:
        gridded = {name for axis in axes for scenario in axis for name in scenario.name.split(" + ")}
        listed = [each for name, each in named.scenarios.items() if name == BASE or name not in gridded]
    findings.raise_faults()
    distinct: dict[frozenset[str], Scenario] = {}
    for scenario in listed + (named.crossed(given["grid"], axes) if axes else []):
        distinct.setdefault(_parts(scenario), scenario)
    _check_count(root, len(distinct))
    return tuple(distinct.values())


def _parts(scenario: Scenario) -> frozenset[str]:
    return frozenset(scenario.name.split(" + "))


def _futures(
    entry: Entry | None, named: _Named, run: tuple[Scenario, ...], full_model: bool
) -> tuple[str, ...]:
    if entry is None or not isinstance(entry.value, list | tuple):
        names = [scenario.name for scenario in run] if (entry.flag() if entry else full_model) else []
    else:
        running, names = {_parts(scenario): scenario.name for scenario in run}, []
        for item in entry.items():
            for scenario in named.find(item):
                if _parts(scenario) not in running:
                    raise item.error(
                        f"{scenario.name!r} is not run", suggest(scenario.name, running.values())
                    )
                names.append(running[_parts(scenario)])
        if len(set(names)) < 2:
            raise entry.error("`futures` needs two scenarios or more", "Add one, or write `futures: false`.")
    if entry and names and not full_model:
        raise entry.error("plans are costed across futures in the full model", "Remove `full_model: false`.")
    return tuple(dict.fromkeys(names)) if len(names) > 1 else ()
