"""Set or scale the keys of `case.yaml`."""

from collections.abc import Mapping
from typing import Any

import yaml

from networks.findings import Findings, quoted, suggest
from networks.io.settings_reader import keys_from_yaml
from networks.schema import MAIN
from networks.settings import READING_KEYS, Settings
from scenarios.changes.change import Change
from scenarios.changes.editor import SETTINGS, CaseEditor, over
from scenarios.changes.entry import Entry

_FIXED = {
    "years": "All scenarios share one horizon. To shorten it, give `years` at the top of the study.",
    "periods": "All scenarios share one horizon. Change it in the base case.",
    **dict.fromkeys(("format", "name", "description", "time_zone"), "Change it in the base case."),
    **dict.fromkeys(READING_KEYS, "Give it in a change to a series, beside `file`."),
}


def change_settings(editor: CaseEditor, change: Change) -> None:
    """Apply a change to the settings, and validate each new value."""
    for verb in (verb for verb in ("set", "scale") if verb in change.given):
        for key, entry in change.given[verb].fields().items():
            _check_key(key, entry)
            value = _as_written(key, entry) if verb == "set" else _scaled(editor, key, entry)
            settings = entry.settings(editor.settings | {key: value})
            if key == "weather":
                _check_weather(editor, entry, settings)
            editor.settings[key] = settings.model_dump()[key]
            editor.changed[SETTINGS, "", key].append(change)


def _check_key(key: str, entry: Entry) -> None:
    if key in _FIXED:
        raise entry.error(f"a scenario cannot change `{key}`", _FIXED[key])
    if key not in Settings.model_fields:
        homes = [table.name for table in MAIN.values() if any(column.name == key for column in table.columns)]
        fix = suggest(key, [name for name in Settings.model_fields if name not in _FIXED])
        fix = f"Add `table: {'` or `table: '.join(homes)}` to this change." if homes else fix
        raise entry.error(f"{quoted(key)} is not a key of {SETTINGS}", fix)


def _check_weather(editor: CaseEditor, entry: Entry, settings: Settings) -> None:
    """The series were read for the base case's weathers, so a scenario can only pick and weigh those."""
    known = editor.base.settings.weather
    unread = [name for name, each in settings.weather.items() if name not in known or each.year or each.years]
    if unread or not settings.weather:
        fix = f"Give weights to some of: {', '.join(known)}." if known else "Give the base case its weathers."
        raise entry.error("a scenario can only pick and weigh the weathers of the base case", fix)


def _as_written(key: str, entry: Entry) -> Any:
    """A single value is read as it would be in `case.yaml`, where a rate may be `5%`."""
    if entry.is_mapping and entry.value:
        entry.fields()  # refuses a number that a comma has split
    if not isinstance(entry.value, str):
        return entry.value
    return (keys_from_yaml(SETTINGS, yaml.safe_dump({key: entry.value}), Findings()).values or {})[key]


def _scaled(editor: CaseEditor, key: str, entry: Entry) -> Any:
    factor, value, years = entry.factor(), editor.settings[key], editor.base.years
    yearly = isinstance(value, Mapping) and all(isinstance(year, int) for year in value)
    if not yearly and (isinstance(value, bool) or not isinstance(value, int | float)):
        raise entry.error(f"`{key}` holds no number, so it cannot be scaled", "Use `set`.")
    if isinstance(factor, dict):
        values = over(years, dict(sorted(value.items())) if yearly else value) * over(years, factor)
        return dict(zip(years.tolist(), values.tolist(), strict=True))
    return {year: each * factor for year, each in value.items()} if yearly else value * factor
