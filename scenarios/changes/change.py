"""One change, as written. Whatever can be checked without the case is checked here."""

from dataclasses import dataclass
from pathlib import Path

from networks.findings import quoted, suggest
from networks.io.sheets.sheet import header_key
from networks.schema import BY_YEAR, MAIN, SERIES, Series, Table
from networks.settings import READING_KEYS
from scenarios.changes.entry import Entry

_ALWAYS = ("table", "series", "if_has", "note")
_VERBS = {
    "settings": ("set", "scale"),
    "table": ("set", "scale", "add", "remove"),
    "series": ("set", "scale", "file", "copy_year"),
}
_OTHERS = {"settings": (), "table": ("where",), "series": ("columns", "years", *READING_KEYS)}
_EXAMPLE = "Write a change like `- {table: lines, set: {max_growth: 0}}`."


@dataclass(frozen=True, eq=False)
class Change:
    """One change to a `table`, to a `series`, or with neither to the settings.

    `given` has its keys, and its files are relative to `folder`.
    """

    entry: Entry
    given: dict[str, Entry]
    table: Table | None
    series: Series | None
    folder: Path


def read_change(entry: Entry, folder: Path) -> Change:
    """Parse one change, and check its keys. Raises `InputError`."""
    known = dict.fromkeys(key for keys in (_ALWAYS, *_VERBS.values(), *_OTHERS.values()) for key in keys)
    given = entry.fields(known, _EXAMPLE)
    if "table" in given and "series" in given:
        raise entry.error("this change names both a table and a series", "Start a change for each with `-`.")
    kind = "table" if "table" in given else "series" if "series" in given else "settings"
    for key in given:
        if key not in (*_ALWAYS, *_VERBS[kind], *_OTHERS[kind]):
            suited = next(other for other in _VERBS if key in (*_VERBS[other], *_OTHERS[other]))
            fix = f"Name a `{suited}` in this change, or remove the key."
            if (kind, key) == ("table", "years"):
                fix = "Give the values by year, such as {2025: 1, 2035: 1.5}, or pick rows with `where`."
            raise given[key].error(f"`{key}` belongs in a change to a {suited}", fix)
    verbs = [verb for verb in _VERBS[kind] if verb in given]
    if not verbs:
        raise entry.error("this change does nothing", f"Add one of: {', '.join(_VERBS[kind])}.")
    if len(verbs) > 1 and (kind == "series" or verbs != ["set", "scale"]):
        raise entry.error(f"this change has both `{verbs[0]}` and `{verbs[1]}`", "Make it two changes.")
    if "add" in given and "where" in given:
        raise given["where"].error("`add` takes no `where`", "Give all of the new row's values in `add`.")
    if "remove" in given and (given["remove"].text(blank=True).casefold() not in ("true", "yes")):
        raise given["remove"].error("`remove` must be true", "Pick the rows with `where`.")
    for key in READING_KEYS:
        if key in given and "file" not in given:
            raise given[key].error(f"`{key}` says how a file is read", "Add `file`, or remove the key.")
    table = table_named(given["table"]) if kind == "table" else None
    return Change(entry, given, table, _series(given["series"]) if kind == "series" else None, folder)


def table_named(entry: Entry) -> Table:
    """The table that an entry names. Raises `InputError` if a scenario cannot change it."""
    name = _stem(entry)
    if name in MAIN:
        return MAIN[name]
    fix = f"It is a series: write `series: {name}`." if name in SERIES else suggest(name, MAIN)
    for main, yearly in BY_YEAR.items():
        if name == yearly.name:
            fix = f"Name `{main}`, and give its values by year, such as {{2025: 1, 2035: 1.5}}."
    raise entry.error(f"{quoted(name)} is not a table that a scenario can change", fix)


def _series(entry: Entry) -> Series:
    if (name := _stem(entry)) not in SERIES:
        fix = f"It is a table: write `table: {name}`." if name in MAIN else suggest(name, SERIES)
        raise entry.error(f"there is no series {quoted(name)}", fix)
    return SERIES[name]


def _stem(entry: Entry) -> str:
    return header_key(entry.text()).removesuffix(".csv")
