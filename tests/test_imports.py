"""No modules import each other in a circle, and old paths lead to today's modules."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from promises.interface import PACKAGES
from scipy.sparse.csgraph import connected_components

from networks import moved

ROOT = Path(__file__).parents[1]


def sources(*folders):
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    return {".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8") for path in files}


def imported(node, package):
    """Each dotted name that is imported, in functions too, but not for type checkers alone."""
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    elif isinstance(node, ast.ImportFrom):
        start = package.rsplit(".", node.level - 1)[0] if node.level else None
        yield from (".".join(filter(None, (start, node.module, each.name))) for each in node.names)
    elif not isinstance(node, ast.expr):
        for_types = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
        for child in node.orelse if for_types else ast.iter_child_nodes(node):
            yield from imported(child, package)


def in_circles(texts):
    modules = [name.removesuffix(".__init__") for name in texts]
    edges = []
    for file, text in texts.items():
        names = imported(ast.parse(text), file.rpartition(".")[0])
        used = {name if name in modules else name.rpartition(".")[0] for name in names}
        edges.append([module in used for module in modules])
    groups = connected_components(np.array(edges), connection="strong")[1].tolist()
    return {module for module, group in zip(modules, groups, strict=True) if groups.count(group) > 1}


def test_a_circle_is_found_through_a_function_but_not_through_types():
    texts = {"p.a": "from p.b import f", "p.b": "def f():\n    from . import a", "p.c": "import p.a"}
    assert in_circles(texts) == {"p.a", "p.b"}
    assert in_circles(texts | {"p.b": "if TYPE_CHECKING:\n    import p.a"}) == set()


@pytest.mark.slow
def test_no_modules_import_each_other_in_a_circle():
    assert in_circles(sources(*PACKAGES)) == set()


@pytest.mark.slow
def test_the_code_uses_no_old_path():
    for file, text in sources(*PACKAGES, "scripts").items():
        names = imported(ast.parse(text), file.rpartition(".")[0])
        assert [name for name in names if moved.new_path(name) != name or name in moved.NAMES] == [], file


def test_an_old_path_is_the_same_module():
    for old, new in moved.MODULES.items():
        module = import_module(new)
        assert import_module(old) is module and module.__spec__.name == new


def test_an_old_name_is_the_same_object():
    for pair in moved.NAMES.items():
        old, new = (getattr(import_module(path.rpartition(".")[0]), path.rpartition(".")[2]) for path in pair)
        assert old is new


def test_what_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError, match=r"planner\.blocks\.nothing"):
        import_module("planner.blocks.nothing")
    assert not hasattr(import_module("planner.blocks"), "nothing")


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [
        "import planner; assert planner.packing.pack.__module__ == 'planner.lp.compression'",
        "import networks; assert networks.reading.rules.__name__ == 'networks.checks.rules'",
        "from scenarios import lanes; from scenarios.lanes import Lanes; assert lanes.Lanes is Lanes",
        "import sys, tailrace; assert 'tailrace.console' not in sys.modules; tailrace.terminal.tell",
        "import reductions.myopic as m; m.past = 1; import reductions.myopic.past; assert m.past == 1",
        # A name that has gone, in its turn, from a module that has moved.
        "from networks import moved; moved.NAMES['scenarios.lanes.Old'] = 'networks.errors.Fault';"
        "moved._old_names.cache_clear(); from scenarios.lanes import Old; assert Old.__name__ == 'Fault'",
    ],
)
def test_old_paths_work_as_a_programs_first_import(code):
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@pytest.mark.slow
def test_a_module_runs_by_its_old_path(tmp_path):
    (page := tmp_path / "page.md").write_text("<!-- generated limits -->\n<!-- end -->\n")
    subprocess.run([sys.executable, "-m", "networks.manual", page], cwd=ROOT, check=True)
    assert "| Years |" in page.read_text("utf-8")
