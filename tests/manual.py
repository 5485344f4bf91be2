"""Reads the manual's code blocks, and runs them as a reader would.

A comment on the line before a block changes what is done with it:

    <!-- file: NAME -->        it is written to that file
    <!-- prints -->            its lines, times apart, are in what the block before it printed
    <!-- not run: reason -->   its commands and flags must still exist
"""

import re
import runpy
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import typer

from tailrace import cli

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"(?:^<!-- ([^\n]*?) -->\n)?^```(\w*)\n(.*?)^```$", re.M | re.S)


@dataclass
class Block:
    directive: str
    language: str
    text: str

    def commands(self):
        lines = self.text.replace("\\\n", " ").splitlines()
        return [(line, words) for line in lines if (words := shlex.split(line, comments=True))]


def blocks(page):
    return [Block(*found) for found in FENCE.findall(page.read_text(encoding="utf-8"))]


def run(block, names):
    """`tailrace` runs in this process, which saves its start."""
    if block.language == "python":
        exec(compile(block.text, "the manual", "exec"), names)
    for line, words in block.commands() if block.language == "sh" else ():
        if words[0] == "tailrace":
            assert cli.run(words[1:]) == 0, line
        else:
            assert not words[0].startswith(("pip", "scripts/")), f"mark this as not run: {line}"
            subprocess.run(line, shell=True, check=True)


def check_without_running(block, capsys, monkeypatch):
    if block.language == "python":
        compile(block.text, "the manual", "exec")
    for line, words in block.commands() if block.language == "sh" else ():
        if words[0] == "tailrace":
            command, rest = typer.main.get_command(cli.build_app()), words[1:]
            while hasattr(command, "commands"):
                command = command.commands[rest.pop(0)]
            command.make_context(line, rest)
        elif words[0].startswith("scripts/"):
            module = re.search(r"-m (scripts\.\S+)", (ROOT / words[0]).read_text().splitlines()[-1])
            if flags := {word for word in words if word.startswith("--")}:
                suite = [word for word in words[1:2] if word.isalpha()]  # which may have flags of its own
                assert flags <= _flags_of(module[1], suite, capsys, monkeypatch), line


def _flags_of(module, suite, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", [module, *suite, "--help"])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    try:
        runpy.run_module(module, run_name="__main__")
    except SystemExit:
        return set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def without_times(text):
    """Lines, less their spacing, rules and durations."""
    lines = re.sub(r"[\d.]+ (s|min)\b|-{5,}", "", text).splitlines()
    return [" ".join(line.split()) for line in lines if line.strip()]
