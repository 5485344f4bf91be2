"""The code that decides a task's result, found by following imports from its function. Nothing is imported.

An import whose line ends in `# changes no result`, such as one that words an error, is not followed.
"""

import ast
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path

from networks.digest import digest

OWN = ("networks", "planner", "reductions", "scenarios", "tailrace")
# Parsing every file would take longer than a small solve.
_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) )?import (\([^)]*\)|[^#\n]*)(# changes no result)?", re.M)
_BY_NAME = re.compile(r"""import_module\(\s*f?["'](\{__\w+__\}|)([\w.]*)(\{?)""")
_TASK = re.compile(r"^@timed\ndef (\w+)|^def (\w+)\([^)]*\battempt\b[^)]*\) -> Arrays", re.M)

Use = tuple[str, str]  # a module, and the name that is taken from it, or ""


def is_own(module: str) -> bool:
    """Whether a module is in one of Tailrace's packages."""
    return module.partition(".")[0] in OWN


def code_of(module: str, name: str) -> tuple[str, frozenset[str]] | None:
    """A hash of the files that a function or class can reach, and the libraries that they import.

    None if it has no file. Tailrace's own files are read once, and a user's each time.
    """
    return (_own_code if is_own(module) else _code)(((module, name),)) if _path(module) else None


def code_of_all_tasks() -> str:
    """A hash of the files that any of Tailrace's tasks can reach."""
    modules = (module for package in ("planner", "reductions") for module in _inside(package))
    found = ((module, "".join(names)) for module in modules for names in _TASK.findall(_text(module)))
    return _own_code(tuple(found))[0]


@cache
def library_version(name: str) -> str | None:
    """The installed version of a distribution, or None."""
    with suppress(PackageNotFoundError):
        return version(name)
    return None


def reached(roots: Iterable[Use]) -> tuple[set[str], set[str]]:
    """The modules and the libraries that these names reach by imports.

    In a root's own module, only the imports that the name uses are followed.
    """
    roots = list(roots)
    homes = {module.partition(".")[0] for module, _ in roots}
    waiting = [use for module, name in roots for use in _uses(module, _part(_text(module), name))]
    seen, followed, libraries = set[Use](), set[str](), set[str]()
    while waiting:
        module, name = use = waiting.pop()
        top = module.partition(".")[0]
        if use in seen or top in sys.stdlib_module_names:
            continue
        seen.add(use)
        if top not in OWN and top not in homes and (homes <= {*OWN} or _installed(top)):
            libraries.add(top)
        elif (path := _path(module)) is None:
            continue
        elif path.stem == "__init__" and name and _path(f"{module}.{name}"):
            waiting += [(f"{module}.{name}", ""), *(each for each in _all_uses(module) if each[1] == name)]
        elif path.stem == "__init__" and (passed := [u for u in _all_uses(module) if name and u[1] == name]):
            waiting += passed
        elif module not in followed:
            followed.add(module)
            waiting += _all_uses(module)
    return followed | {module for module, _ in roots}, libraries


def _code(roots: tuple[Use, ...]) -> tuple[str, frozenset[str]]:
    modules, libraries = reached(roots)
    return digest({module: _text(module).encode() for module in modules}), frozenset(libraries)


_own_code = cache(_code)


def _part(text: str, name: str) -> str:
    """The statements of a module that one of its names depends on."""
    imports: dict[str, str] = {}
    statements: dict[str, list[ast.stmt]] = {}
    for node in _tree(text).body:
        if isinstance(node, ast.ImportFrom) and node.names[0].name != "*":
            source = "." * node.level + (node.module or "")
            imports |= {each.asname or each.name: f"from {source} import {each.name}" for each in node.names}
        elif isinstance(node, ast.Import):
            for each in node.names:
                bound = each.asname or each.name.partition(".")[0]
                imports[bound] = f"{imports.get(bound, '')}\nimport {each.name}"
        else:  # what is not a definition runs on import, and so always counts
            statements.setdefault(getattr(node, "name", ""), []).append(node)
    if name not in statements:
        return text
    lines, kept, waiting = text.split("\n"), [], ["", name]
    while waiting:
        kept.append(imports.pop(wanted := waiting.pop(), ""))
        for node in statements.pop(wanted, ()):
            kept += lines[node.lineno - 1 : node.end_lineno]
            waiting += {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
    return "\n".join(kept)


_tree = cache(ast.parse)


def _all_uses(module: str) -> list[Use]:
    return _uses(module, _text(module))


@cache
def _uses(module: str, text: str) -> list[Use]:
    path, found = _path(module), []
    package = module if path and path.stem == "__init__" else module.rpartition(".")[0]
    for source, listed, skipped in _IMPORT.findall(text):
        names = [] if skipped else re.findall(r"([\w.*]+)(?:\s+as\s+\w+)?", re.sub("#.*", "", listed))
        if dots := len(source) - len(source.lstrip(".")):
            source = f"{package.rsplit('.', dots - 1)[0]}.{source[dots:]}".strip(".")
        for name in names:
            taken = re.findall(rf"(?<![\w.\"`]){name}\.(\w+)", text) if name in OWN and not source else ()
            found += [(source, name)] if source else [(name, each) for each in taken or [""]]
    for here, name, open_ended in _BY_NAME.findall(text):
        name = {"": "", "{__name__}": module}.get(here, package) + name
        found += [(each, "") for each in (_inside(name.rstrip(".")) if open_ended else [name])]
    return found


def _inside(package: str) -> Iterator[str]:
    if (path := _path(package)) and path.stem == "__init__":
        for file in sorted(path.parent.rglob("*.py")):
            parts = file.relative_to(path.parent).with_suffix("").parts
            yield ".".join((package, *parts)).removesuffix(".__init__")


def _installed(top: str) -> bool:
    path = _path(top)
    return path is None or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _path(module: str) -> Path | None:
    return (_own_path if is_own(module) else _find)(module)


def _find(module: str) -> Path | None:
    top, *rest = module.split(".")
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):  # such as a script, or a notebook
        return None
    places = [Path(spec.origin)] if spec and spec.origin and not rest else []
    for folder in (spec.submodule_search_locations or ()) if spec and rest else ():
        places += [Path(folder, *rest, "__init__.py"), Path(folder, *rest).with_suffix(".py")]
    return next((place for place in places if place.suffix == ".py" and place.is_file()), None)


_own_path = cache(_find)


def _text(module: str) -> str:
    return (_own_text if is_own(module) else _read)(module)


def _read(module: str) -> str:
    """A module's source, with the same line ends on every platform."""
    path = _path(module)
    return path.read_text("utf-8-sig", "replace") if path else ""


_own_text = cache(_read)
