"""Each library that the packages import is declared, and each use of its private parts listed and pinned."""

import ast
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from promises.interface import PACKAGES

ROOT = Path(__file__).parents[1]
# Each private name, with its library, the one module that uses it, and the tests that fail if it changes
PRIVATE = {
    "_xCounter": ("linopy", "planner/formulation/families.py", "planner/formulation/test_families.py"),
    "_cCounter": ("linopy", "planner/formulation/families.py", "planner/formulation/test_families.py"),
    "_ip": ("distributed", "planner/execution/connection.py", "planner/execution/test_connection.py"),
    "state.tasks": ("distributed", "planner/execution/supervisor.py", "planner/execution/test_cluster.py"),
    "_get_source": ("openpyxl", "networks/io/sheets/workbooks.py", "networks/test_merged_and_money.py"),
    "cgutils": ("numba", "planner/solvers/interior/machine.py", "planner/solvers/test_interior_factor.py"),
}
# Needed, but loaded by another library: netCDF4 by xarray, and tzdata by zoneinfo
NOT_IMPORTED = {"netcdf4", "tzdata"}
# The extras that add a feature, and not a developer's tool
FEATURES = ("bilinear", "gurobi", "pypsa")


@cache
def texts():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    return {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in files}


@cache
def nodes():
    return [node for text in texts().values() for node in ast.walk(ast.parse(text))]


def declared(*extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = sum((project["optional-dependencies"][extra] for extra in extras), project["dependencies"])
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, lines)}


def imported():
    """The dotted names that come from libraries."""
    names = [each.name for node in nodes() if isinstance(node, ast.Import) for each in node.names]
    absolute = [node for node in nodes() if isinstance(node, ast.ImportFrom) and not node.level]
    names += [f"{node.module}.{each.name}" for node in absolute for each in node.names]
    return {name for name in names if name.split(".")[0] not in {*PACKAGES, *sys.stdlib_module_names}}


@pytest.mark.slow
def test_what_is_imported_is_declared_and_what_is_declared_is_imported():
    homes, modules = packages_distributions(), {name.split(".")[0] for name in imported()}
    libraries = {canonicalize_name(homes.get(module, [module])[0]) for module in modules}
    assert libraries | NOT_IMPORTED == set(declared(*FEATURES))


def test_no_private_name_is_used_but_those_listed():
    own, used = {"_exit", "_replace", "_asdict", "_fields"}, set()  # these are public in Python itself
    for node in nodes():
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            own.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            own.add(node.id)
        elif isinstance(node, ast.Attribute):
            (own if getattr(node.value, "id", "") in ("self", "cls") else used).add(node.attr)
    used = used - own | {part for name in imported() for part in name.split(".")}
    assert {name for name in used if name.startswith("_") and not name.endswith("__")} <= set(PRIVATE)


def test_each_private_name_is_in_one_module_and_its_library_has_an_upper_limit():
    for name, (library, module, tests) in PRIVATE.items():
        assert [file for file, text in texts().items() if re.search(rf"\b{name}\b", text)] == [module]
        assert "<" in [each.operator for each in declared()[library]], library
        assert (ROOT / "tests" / tests).is_file()
