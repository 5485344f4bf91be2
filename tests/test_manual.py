"""The manual's commands and snippets run, and its links lead somewhere."""

import ast
import re
import tomllib
import warnings
from pathlib import Path

import manual
import numpy as np
import pandas as pd
import pytest
import yaml
from manual import PAGES, ROOT, blocks

from reductions.registry import BUILT_IN
from scripts import api_reference
from tailrace.cli import build_app

PACKAGES = ("networks", "planner", "reductions", "scenarios", "tailrace")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


each_page = pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)


def a_dams_records():
    flow, storage = np.random.default_rng(0).uniform(20, 200, 300), np.linspace(100, 900, 300)
    table = pd.DataFrame({"power": flow + 0.02 * storage, "flow": flow, "storage": storage})
    table.to_csv("High_Lake.csv", index=False)
    table.assign(level=300 + table.pop("storage") / 10).to_excel("levels.xlsx", index=False)
    Path("storage_curve.csv").write_text("level,storage\n300,0\n400,1000\n")


READERS_OWN_FILES = {"docs/how-to/fitting.md": a_dams_records}


@pytest.mark.slow
@each_page
def test_every_block_runs(page, tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr("planner.execution.machine.usable_cores", lambda: 0)  # so no workers are started
    READERS_OWN_FILES.get(name_of(page), lambda: None)()
    names, printed = {"__name__": "__main__"}, ""
    for block in blocks(page):
        kind, _, name = block.directive.partition(": ")
        assert block.language, f"say what this block is: {block.text}"
        if kind == "file":
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(block.text, encoding="utf-8")
        elif kind == "prints":
            assert set(manual.without_times(block.text)) <= set(manual.without_times(printed)), printed
        elif kind == "not run":
            with warnings.catch_warnings(action="ignore"):
                manual.check_without_running(block, capsys, monkeypatch)
        else:
            if block.language in ("sh", "python") and "DATA" in block.text and not Path("DATA").exists():
                Path("DATA").symlink_to(request.getfixturevalue("shared") / "data")
            if block.language in ("sh", "python") and "pypsa" in block.text:
                pytest.importorskip("pypsa")
            manual.run(block, names)
            printed = capsys.readouterr().out


def anchors(page):
    text = manual.FENCE.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", text, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    text = manual.FENCE.sub("", page.read_text(encoding="utf-8"))
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", text) if "://" not in link]


def broken_links(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def test_every_link_leads_somewhere():
    assert not [f"{name_of(page)}: {link}" for page in PAGES for link in broken_links(page)]


def test_a_missing_page_or_anchor_is_a_broken_link(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "other.md").write_text("# The `--gap` flag\n")
    page = tmp_path / "sub/page.md"
    page.write_text(
        "# Top\n[a](../other.md#the---gap-flag) [b](#top) [c](other.md) [d](../other.md#top) [e](#end)"
    )
    assert list(broken_links(page)) == ["other.md", "../other.md#top", "#end"]


def source_files(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_every_page_that_the_source_names_exists():
    text = "".join(path.read_text("utf-8") for path in source_files(*PACKAGES, "scripts"))
    named = set(re.findall(r"docs/[\w/-]+\.md", text))
    assert named and not [name for name in named if not (ROOT / name).exists()]


@pytest.mark.slow
def test_troubleshooting_quotes_real_messages():
    trees = (ast.parse(path.read_text("utf-8")) for path in source_files(*PACKAGES))
    strings = "\n".join(
        str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
    )
    quoted = re.findall(
        r"^\| `([^`]+)` \|", (ROOT / "docs/how-to/troubleshooting.md").read_text("utf-8"), re.M
    )
    assert quoted and not [message for message in quoted if message not in strings]


def test_the_api_reference_is_current():
    assert api_reference.PAGE.read_text("utf-8") == api_reference.page(), (
        "run: python -m scripts.api_reference"
    )


def test_a_docstring_becomes_markdown_and_a_repeated_argument_a_link():
    docstring = (
        "Add.\n\nArgs:\n    gap: A share,\n        or a | b.\n    case: Its own.\n\n"
        "Returns:\n    The\n    sum.\n\nExample:\n    >>> 1 + 1\n    2"
    )
    earlier = {("case", "Its own."): "tailrace.plan"}
    assert [part for part in api_reference.markdown(docstring, "tailrace.regret", earlier) if part] == [
        "Add.",
        "| Argument | Meaning |\n|---|---|\n| `gap` | A share, or a \\| b. |\n"
        "| `case` | As for [`tailrace.plan`](#tailraceplan). |",
        "**Returns:** The sum.",
        "```pycon\n>>> 1 + 1\n2\n```",
    ]


def test_a_study_needs_under_5000_words():
    pages = [*(ROOT / "docs/getting-started").glob("*.md")]
    pages += [ROOT / "docs/reference/commands.md", ROOT / "docs/how-to/troubleshooting.md"]
    assert sum(len(page.read_text("utf-8").split()) for page in pages) < 5000


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert (citation["version"], citation["license"]) == (project["version"], project["license"])


def test_every_page_command_and_reduction_is_listed():
    index = ROOT / "docs/README.md"
    assert {page.relative_to(index.parent).as_posix() for page in PAGES[1:] if page != index} <= set(
        links(index)
    )
    app, commands = build_app(), (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    assert not [
        each.name
        for each in (*app.registered_commands, *app.registered_groups)
        if f"`tailrace {each.name}" not in commands
    ]
    reductions = (ROOT / "docs/reference/reductions.md").read_text(encoding="utf-8")
    assert not [name for name in BUILT_IN if f"`{name}" not in reductions]
