"""The manual's commands and snippets run, and its links lead somewhere."""

import re
import warnings
from pathlib import Path

import manual
import numpy as np
import pandas as pd
import pytest
from manual import PAGES, ROOT, blocks

from reductions.registry import BUILT_IN
from tailrace.cli import build_app

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def a_dams_records():
    flow, storage = np.random.default_rng(0).uniform(20, 200, 300), np.linspace(100, 900, 300)
    table = pd.DataFrame({"power": flow + 0.02 * storage, "flow": flow, "storage": storage})
    table.to_csv("High_Lake.csv", index=False)
    table.assign(level=300 + table.pop("storage") / 10).to_excel("levels.xlsx", index=False)
    Path("storage_curve.csv").write_text("level,storage\n300,0\n400,1000\n")


READERS_OWN_FILES = {"fitting.md": a_dams_records}


@each_page
def test_every_block_runs(page, tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr("planner.execution.machine.usable_cores", lambda: 0)  # so no workers are started
    READERS_OWN_FILES.get(page.name, lambda: None)()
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


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for link in links(page):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert not broken


def test_every_page_command_and_reduction_is_listed():
    assert {page.relative_to(ROOT).as_posix() for page in PAGES[1:]} <= set(links(PAGES[0]))
    app, commands = build_app(), (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    assert not [
        each.name
        for each in (*app.registered_commands, *app.registered_groups)
        if f"`tailrace {each.name}" not in commands
    ]
    reductions = (ROOT / "docs/reference/reductions.md").read_text(encoding="utf-8")
    assert not [name for name in BUILT_IN if f"`{name}" not in reductions]
