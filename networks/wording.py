"""Messages are written for the command line. A Python caller reads keywords where they have flags."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

# What Python does in another way than by the keyword of the same name.
_PHRASES = {
    "--overwrite": "`overwrite=True`",
    "--column": "`columns`",
    "which --out and --json list": "which `result_record` lists",
    "see --json or --out": "see `result_tables`",
    "--case or case=": "`case`",
    "`tailrace plan CASE --out DIR`": "`tailrace.plan` with `out`",
    "`tailrace import wecc --out west`": '`networks.importers.wecc.import_wecc("west")`',
    "`schedule --out`": "`schedule` with `out`",
    "`tailrace equivalent` with --": "`tailrace.equivalent` with --",
    "(plan --reduce": "(--reduce",
    "Without --out, the command lists": "`list_series` lists",
}
# A flag, unless it is part of a user's name or path, and any number, choice or placeholder that follows it.
_FLAG = re.compile(
    r"""(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/\\-]|\.\w)
    (?:[ =](?:(?P<number>-?\d+(?:\.\d+)?(?:e[+-]\d+)?)|(?P<choice>whole|blocks|successive|\w+-first|\w+:\d+)
    |[A-Z]{2,})\b)?""",
    re.VERBOSE,
)
_commands_running: list[object] = []  # not a context variable, as solves report from their own threads


@contextmanager
def command_line() -> Iterator[None]:
    """Within this block, messages keep their flags."""
    _commands_running.append(None)
    try:
        yield
    finally:
        _commands_running.pop()


def for_caller(text: str) -> str:
    """For Python, `--time-limit` becomes `time_limit`, and `--workers 3` becomes `workers=3`."""
    if _commands_running or "--" not in text:
        return text
    for phrase, python in _PHRASES.items():
        text = re.sub(rf"(?<![^\s(]){re.escape(phrase)}(?!(?<=\w)[\w/-]|\.\w)", python, text)
    return _FLAG.sub(_keyword, text)


def plural(count: int, noun: str) -> str:
    """Such as `1 dam` or `1,200 rows`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _keyword(flag: re.Match[str]) -> str:
    value = flag["number"] or (flag["choice"] and f'"{flag["choice"]}"')
    return f"`{flag['name'].replace('-', '_')}{f'={value}' if value else ''}`"
