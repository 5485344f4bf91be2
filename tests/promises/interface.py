"""What a release offers to programs: its modules, names, parameters, plug-ins, commands and flags."""

import dataclasses
import inspect
import pkgutil
import re
import sys
import tomllib
from functools import cached_property
from importlib import import_module

import pydantic
import typer

from tailrace.cli import build_app

PACKAGES = ("networks", "planner", "reductions", "scenarios", "tailrace")
REQUIRED = "(required)"
# The functions that hand `**options` to a class, and what else each needs in order to be called.
TAKE_OPTIONS = {
    "tailrace.plan": ("tailrace.workflows.planning.RunOptions", []),
    "tailrace.evaluate": ("tailrace.workflows.planning.RunOptions", ["plan.csv"]),
    "tailrace.regret": ("tailrace.workflows.planning.RunOptions", ["days:1"]),
    "tailrace.sweep": ("tailrace.workflows.planning.RunOptions", []),
    "tailrace.alternatives": ("tailrace.workflows.planning.RunOptions", [0.01, "wind"]),
    "tailrace.schedule": ("planner.ScheduleOptions", ["prices.csv"]),
}
# The manual describes these without naming them: an extra's view, and what opens any folder of results.
UNNAMED = ("planner.formulation.extras.View", "tailrace.results.saved.open_results")


def find(name):
    """As `from module import name` does."""
    module, _, last = name.rpartition(".")
    return getattr(import_module(module), last)


def modules(root):
    files = [path.relative_to(root) for package in PACKAGES for path in (root / package).rglob("*.py")]
    names = {".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in files}
    return sorted(names - {"tailrace.__main__"})


def parameters(function):
    """`[name, kind, default]`. A default that is no plain value is only said to exist."""

    def default(value):
        if value is inspect.Parameter.empty:
            return REQUIRED
        return value if value is None or isinstance(value, str | int | float) else "(some default)"

    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name.lower(), default(each.default)] for each in found]


def members(kind):
    """A class's public attributes, with the parameters of those that are methods, and of the class itself."""
    own = [base for base in kind.__mro__ if _is_ours(base)]
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    if issubclass(kind, pydantic.BaseModel):
        names -= {"model_config"}
    found = {"()": parameters(kind)} if "__init__" in {name for base in own for name in vars(base)} else {}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(kind, name, None)
        found[name] = parameters(member) if inspect.isroutine(member) and not _is_property(member) else None
    return found


def described(thing):
    if inspect.isclass(thing):
        return members(thing)
    return parameters(thing) if inspect.isroutine(thing) else None


def commands(command=None, words=()):
    """Each command's arguments in order, and each flag's kind and default."""
    command = command or typer.main.get_command(build_app())
    entry = {"arguments": [], "flags": {}}
    for each in command.params:
        default = each.default if isinstance(each.default, str | int | float) else None
        if each.param_type_name == "argument":
            entry["arguments"].append(REQUIRED if each.required else default)
            continue
        kind = "switch" if each.is_flag else "repeated" if each.multiple else "value"
        for flag in (*each.opts, *each.secondary_opts):
            entry["flags"][flag] = [kind, REQUIRED if each.required else default]
    found = {" ".join(("tailrace", *words)): entry}
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, (*words, name))
    return found


def json_keys(value, path=""):
    """The path of every key, such as `reductions[].regret`."""
    if isinstance(value, list):
        return {key for each in value for key in json_keys(each, f"{path}[]")}
    if not isinstance(value, dict):
        return set()
    paths = {f"{path}.{key}".lstrip("."): each for key, each in value.items()}
    return set(paths).union(*(json_keys(each, key) for key, each in paths.items()))


def interface(root):
    """Of the checkout at `root`, which must be the one that is imported."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    points = project["scripts"] | project["entry-points"]["tailrace.reductions"]
    names = {*_exported(root), *_in_the_manual(root), *UNNAMED}
    names |= {target.replace(":", ".") for target in points.values()}
    return {
        "modules": modules(root),
        "entry_points": points,
        "names": {name: described(find(name)) for name in sorted(names | _handed_out(names))},
        "options": {
            name: {each.name: each.default for each in dataclasses.fields(find(options))}
            for name, (options, _) in TAKE_OPTIONS.items()
        },
        "commands": commands(),
    }


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).split(".")[0] in PACKAGES


def _is_property(member):
    return isinstance(member, property | cached_property)


def _exported(root):
    for module in modules(root):
        yield from (f"{module}.{name}" for name in getattr(import_module(module), "__all__", ()))


def _in_the_manual(root):
    """Names in full, names that are imported, and the bare names of a module that is given in full."""
    pages = [root / "README.md", *(root / "docs").rglob("*.md")]
    for text in (page.read_text(encoding="utf-8") for page in pages):
        dotted = set(re.findall(rf"\b(?:{'|'.join(PACKAGES)})(?:\.\w+)+", text))
        for module, names in re.findall(r"^from ([\w.]+) import (.+)", text, re.M):
            dotted |= {f"{module}.{name}" for name in names.split(", ") if module.startswith(PACKAGES)}
        for name in dotted:
            try:
                thing = pkgutil.resolve_name(name)
            except (AttributeError, ImportError):  # a file's name, or the group of entry points
                continue
            if inspect.ismodule(thing):
                ours = [each for each, value in vars(thing).items() if _is_ours(value)]
                yield from (f"{name}.{each}" for each in ours if re.search(rf"`{each}\b", text))
            else:
                yield re.sub(r"(\.[A-Z]\w*)\..*", r"\1", name)  # a method comes with its class


def _handed_out(names):
    """The classes that those names return, and those that these hold in their turn."""
    seen = {find(name) for name in names if _is_ours(find(name)) and callable(find(name))}
    waiting, found = list(seen), set()
    while waiting:
        thing = waiting.pop()
        if inspect.isclass(thing):
            written = [each for name, each in inspect.get_annotations(thing).items() if name[0] != "_"]
        else:
            written = [getattr(thing, "__annotations__", {}).get("return")]
        for word in re.findall(r"[\w.]+", " ".join(map(repr, written))):
            module, _, last = word.rpartition(".")
            kind = getattr(sys.modules.get(module or thing.__module__), last, None)
            if inspect.isclass(kind) and _is_ours(kind) and kind not in seen:
                seen.add(kind)
                waiting.append(kind)
                found.add(f"{kind.__module__}.{kind.__name__}")
    return found
