"""A package lists the names that it offers once, as imports of the form `from module import name as name`.

Type checkers read that form as an export. Imports under `if TYPE_CHECKING:` are made on first use, so that a
command's help does not wait for pandas.
"""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from inspect import getsource
from typing import Any


def exports(package: str) -> tuple[list[str], Callable[[str], Any]]:
    """A package's `__all__`, and a `__getattr__` that makes the imports which were put off."""
    homes: dict[str, str] = {}
    for node in ast.walk(ast.parse(getsource(sys.modules[package]))):
        if isinstance(node, ast.ImportFrom) and node.module:
            homes |= {each.name: node.module for each in node.names if each.asname == each.name}

    def attribute(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return sorted(homes), attribute
