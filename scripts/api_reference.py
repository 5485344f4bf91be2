"""Write docs/reference/api.md from the docstrings: `python -m scripts.api_reference`."""

import ast
import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from scripts.common import ROOT, markdown_table, write_whole

PAGE = ROOT / "docs/reference/api.md"
HEAD = """# Python API

This page is generated from the docstrings by `python -m scripts.api_reference`.
[Use Tailrace from Python](../how-to/python.md) has worked examples."""

# Each module's offered names: its `__all__`, or those listed here.
OFFERED: dict[str, tuple[str, ...]] = {
    "tailrace": (),
    "scenarios.regret.report": ("Regret",),
    "scenarios.studies.report": ("SweepReport", "SweepRun"),
    "scenarios.alternatives.report": ("AlternativesReport", "Alternative"),
    "tailrace.results.sweep_folder": ("SavedSweep",),
    "tailrace.results.schedule": ("RiverRun",),
    "tailrace.results.equivalent": ("EquivalentResult", "SavedEquivalent"),
    "tailrace.workflows.pypsa_check": ("Verification",),
    "networks": (),
    "networks.fit": (),
    "networks.importers.pypsa": (),
    "networks.importers.rts": ("build_rts", "import_rts"),
    "networks.importers.wecc": ("build_wecc", "import_wecc"),
    "networks.aggregate": (),
    "networks.weather": ("in_each_weather",),
    "networks.derived.capacity_limits": ("Limits",),
    "reductions": (),
    "planner": (),
    "planner.scheduling.simulator": ("Simulation",),
    "planner.formulation.extras": ("View",),
    "tailrace.figures": (),
}
_SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises|Examples?):\n((?:(?: +.*)?\n)+)", re.M)
_ENTRY = re.compile(r"^([*\w., ]+): (.*(?:\n +.*)*)", re.M)
_MAIN = ("plan", "evaluate", "regret", "sweep")
_WIDTH = 110


def page() -> str:
    """The whole page. A name that several modules offer is described under the first."""
    seen: dict[Any, str] = {}
    described: dict[tuple[str, str], str] = {}
    contents, parts = [], []
    for path, listed in OFFERED.items():
        module = pkgutil.resolve_name(path)
        things = {name: getattr(module, name) for name in listed or module.__all__}
        contents.append(f"- {_link(path)}")
        parts += [f"## `{path}`", (inspect.getdoc(module) or "").partition("\n\n")[0]]
        if again := [_link(seen[thing]) for thing in things.values() if thing in seen]:
            parts.append(f"It also offers {', '.join(again)}.")
        for name, thing in sorted(things.items(), key=_order):
            if thing not in seen:
                seen[thing] = f"{path}.{name}"
                parts += _entry(seen[thing], thing, described)
    return "\n\n".join(part for part in [HEAD, "\n".join(contents), *parts] if part) + "\n"


def _order(item: tuple[str, Any]) -> tuple[int, bool]:
    """The main functions, then the other functions, and then the classes."""
    name, thing = item
    return _MAIN.index(name) if name in _MAIN else len(_MAIN), inspect.isclass(thing)


def _link(name: str) -> str:
    return f"[`{name}`](#{name.lower().replace('.', '')}{'-class' if _is_class(name) else ''})"


def _is_class(name: str) -> bool:
    """A class's heading says so: anchors ignore letter case, and `Plan` needs another than `plan`."""
    return inspect.isclass(pkgutil.resolve_name(name))


def _entry(name: str, thing: Any, described: dict[tuple[str, str], str]) -> Iterator[str]:
    short = name.rpartition(".")[2]
    yield f"### `{name}`" + (" (class)" if _is_class(name) else "")
    if inspect.isclass(thing):
        yield from markdown(ast.get_docstring(_source(thing)) or "", name, described)
        members = dict(_members(thing))
        if plain := [member for member, meaning in members.items() if not meaning]:
            yield f"**Members:** {', '.join(plain)}."
        if explained := [(_cell(member), meaning) for member, meaning in members.items() if meaning]:
            yield _table("Member", explained)
    else:
        yield f"```text\n{signature(short, thing)}\n```"
        yield from markdown(inspect.getdoc(thing) or "", name, described)


def _source(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def signature(name: str, function: Any) -> str:
    """The signature as the source writes it, which unlike `inspect`'s is the same with any library."""
    node = _source(function)
    arguments = re.sub(r"^(self|cls)(, )?", "", ast.unparse(node.args))
    text = f"{name}({arguments})" + (f" -> {ast.unparse(node.returns)}" if node.returns else "")
    unbroken = re.sub(r"(?<!,) | (?![*\w]+[:,])", "\0", text.replace("=", " = "))  # break between arguments
    return textwrap.fill(unbroken, _WIDTH, subsequent_indent="    ").replace("\0", " ")


def _members(cls: type) -> Iterator[tuple[str, str]]:
    """The public fields, properties and methods that the project's own classes give to this one."""
    packages = {path.partition(".")[0] for path in OFFERED}
    found: dict[str, tuple[str, str]] = {}
    for base in reversed(cls.__mro__):
        if base.__module__.partition(".")[0] not in packages:
            continue
        for node in _source(base).body:
            if isinstance(node, ast.AnnAssign):
                found[ast.unparse(node.target)] = (f": {ast.unparse(node.annotation)}", "")
            elif isinstance(node, ast.FunctionDef):
                member = getattr(base, node.name)
                if isinstance(member, property | cached_property):
                    shape = f": {ast.unparse(node.returns)}" if node.returns else ""
                else:
                    shape = signature("", member)
                found[node.name] = (shape, (inspect.getdoc(member) or "").partition("\n\n")[0])
    for name, (shape, meaning) in found.items():
        if not name.startswith("_"):
            yield _one_line(f"`{name}{shape}`"), _cell(meaning)


def markdown(docstring: str, owner: str, described: dict[tuple[str, str], str]) -> Iterator[str]:
    """The paragraphs of a Google-style docstring.

    `described` maps each argument and its description to the function that first gave them. An argument
    that is described in the same words again becomes a link to that function.
    """
    text, *sections = _SECTION.split(docstring + "\n")
    yield text.strip()
    for title, indented, after in zip(sections[::3], sections[1::3], sections[2::3], strict=True):
        body = textwrap.dedent(indented).strip()
        if title.startswith("Example"):
            yield f"```pycon\n{body}\n```"
        elif title in ("Args", "Attributes"):
            rows: list[tuple[str, str]] = []
            repeated: dict[str, list[str]] = {}
            for name, meaning in _ENTRY.findall(body):
                first = described.setdefault((name, _cell(meaning)), owner) if title == "Args" else owner
                if first == owner:
                    rows.append((f"`{name}`", _cell(meaning)))
                else:
                    repeated.setdefault(first, []).append(f"`{name}`")
            rows += [(", ".join(names), f"As for {_link(first)}.") for first, names in repeated.items()]
            yield _table("Argument" if title == "Args" else "Attribute", rows)
        else:
            yield f"**{title}:** {_one_line(body)}"
        yield after.strip()


def _table(heading: str, rows: list[tuple[str, str]]) -> str:
    return markdown_table({heading: name, "Meaning": meaning} for name, meaning in rows)


def _cell(text: str) -> str:
    return _one_line(text).replace("|", r"\|")


def _one_line(text: str) -> str:
    return " ".join(re.sub(r"(?<=\w-)\n *", "", text).split())


if __name__ == "__main__":
    write_whole(PAGE, page())
