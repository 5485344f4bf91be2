"""Read settings from `case.yaml`, from a workbook's `case` sheet or from a dictionary."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError

from networks.errors import Fault, InputError, printable
from networks.findings import Findings, quoted, suggest
from networks.io import limits
from networks.io.cells.written_units import CURRENCY
from networks.io.sheets.sheet import cell_text, header_key, keyword
from networks.io.timeseries.clocks import ZONE_FIX, zone_named
from networks.schema import SERIES
from networks.settings import Settings

_YEARS = range(1700, 2262)  # within what every version of pandas can hold
_STAND_INS: dict[str, Any] = {"format": 1, "years": {"first": 2025, "count": 1}}
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2},\d{3}")


def _words(annotation: Any) -> set[str]:
    """The words that a setting, or any part of it, may be."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return _words(tuple(key.annotation for key in annotation.model_fields.values()))
    parts = annotation if isinstance(annotation, tuple) else get_args(annotation)
    return {annotation} if isinstance(annotation, str) else set().union(*map(_words, parts))


_WORDS = {keyword(word): word for word in _words(Settings)}


@dataclass(frozen=True)
class Keys:
    """Settings as written, with the row of each key's path."""

    file: str
    values: Mapping[Any, Any] | None  # None if the file could not be read
    rows: Mapping[tuple[str, ...], int] = field(default_factory=dict)

    def fault(self, path: Sequence[Any], problem: str, fix: str) -> Fault:
        """A fault at the key with this path, with its row."""
        path = tuple(map(str, path))
        row = next((self.rows[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self.rows), None)
        return Fault(self.file, f"`{'.'.join(path)}` {problem}", fix, row)


def keys_from_yaml(file: str, text: str, findings: Findings) -> Keys:
    """Parse YAML text to its keys and their rows."""
    rows: dict[tuple[str, ...], int] = {}
    values = _load(file, text, (), 1, rows, findings)
    if not isinstance(values, dict):
        raise InputError(
            Fault(file, "holds no keys", "Start with `format: 1` and `years: {first: 2025, count: 20}`.")
        )
    return Keys(file, values, rows)


def keys_from_rows(file: str, sheet: Sequence[Sequence[Any]], findings: Findings) -> Keys:
    """A key on each row, such as `years` or `years.first`, and its value written as in `case.yaml`."""
    values: dict[str, Any] = {}
    rows: dict[tuple[str, ...], int] = {}
    for row, written, text in _pairs(sheet):
        path: tuple[str, ...] = ()
        for part in written.rstrip(":").split(".")[: limits.YAML_DEPTH]:
            path += (_key(part, path),)
        home: Any = values
        for depth, part in enumerate(path[:-1], 1):
            rows.setdefault(path[:depth], row)
            home = home.setdefault(part, {}) if isinstance(home, dict) else None
        if path in rows or not isinstance(home, dict):
            first = next(rows[path[:n]] for n in range(len(path), 0, -1) if rows.get(path[:n], row) < row)
            findings.add(file, f"`{'.'.join(path)}` is given twice, first in row {first}", "Remove one.", row)
            continue
        rows[path] = row
        nested = text[0] == "{" and path not in (("name",), ("description",))
        home[path[-1]] = _load(file, text, path, row, rows, findings) if nested else _scalar(text, path)
    return Keys(file, values, rows)


def _pairs(sheet: Sequence[Sequence[Any]]) -> Iterator[tuple[int, str, str]]:
    """Each row's key and value: under the headers `key` and `value`, or else in the first columns in use."""
    rows = [{at: text for at, cell in enumerate(cells) if (text := cell_text(cell))} for cells in sheet]
    left = min((min(cells) for cells in rows if len(cells) > 1), default=0)
    start, key, value = 0, left, left + 1
    for row, cells in enumerate(rows[: limits.TITLE_ROWS], 1):
        places = {header_key(text): at for at, text in cells.items()}
        if (named := places.get("key", places.get("setting"))) is not None:
            start, key, value = row, named, places.get("value", named + 1)
            break
    for row, cells in enumerate(rows[start:], start + 1):
        if value in cells:
            yield row, cells.get(key, ""), cells[value]


def read_settings(keys: Keys, name: str, findings: Findings) -> tuple[Settings, set[str]]:
    """Validate the settings. Also returns the wrong keys, which get placeholders so checking goes on."""
    values = {"name": name} | {key: value for key, value in (keys.values or {}).items() if value is not None}
    if keys.values is None:
        return Settings.model_validate(_STAND_INS), set(Settings.model_fields)
    for key in ("name", "description"):  # every command prints these
        if isinstance(values.get(key), str):
            values[key] = printable(values[key], keep="\n" if key == "description" else "")
    if values.get("format") == "1":
        values["format"] = 1
    values |= {
        key: _with_mark(value, values.get("decimal_mark"))
        for key, value in values.items()
        if key not in ("name", "description")
    }
    wrong = set()
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        for problem in error.errors():
            top, *inner = problem["loc"]
            path = [top, *(part for part in inner if not re.search(r"\[|^constrained-", str(part)))]
            given = values.get(str(path[0]))
            # A value that may be a number or a mapping fails as both. Speak of the one that it looks like.
            if len(path) == len(problem["loc"]) or isinstance(given, dict) == (
                "dict[" in str(problem["loc"])
            ):
                findings.faults.append(keys.fault(path, *_explain(path, problem)))
            wrong.add(str(path[0]))
        values = {key: value for key, value in values.items() if str(key) not in wrong}
        settings = Settings.model_validate(_STAND_INS | values)
    for place, reason, fix in _other_faults(settings):
        findings.faults.append(keys.fault(place, reason, fix))
        wrong.add(place[0])
    if "encoding" in wrong:
        settings = settings.model_copy(update={"encoding": None})
    return settings, wrong


def _other_faults(settings: Settings) -> Iterable[tuple[list[str], str, str]]:
    years = settings.years
    if years.count > limits.YEARS:
        yield ["years", "count"], f"is above the limit of {limits.YEARS}", "Give the number of years."
    elif years.first not in _YEARS or years.first + years.count - 1 not in _YEARS:
        yield (
            ["years"],
            f"must lie between {_YEARS[0]} and {_YEARS[-1]}",
            "Give calendar years, such as 2025.",
        )
    if len(settings.weather) > limits.WEATHERS:
        problem = f"has {len(settings.weather):,} weathers, above the limit of {limits.WEATHERS}"
        yield ["weather"], problem, "Keep fewer, and give each the weight of those that it stands for."
    if settings.carbon_price == {}:
        yield ["carbon_price"], "has no years", "Give a number, or prices such as {2025: 0, 2035: 58}."
    for key, value in settings:
        for series in value if key.startswith("series_") else ():
            if series not in SERIES:
                yield [key, series], "is not a series", suggest(series, SERIES)
    zones = [(["series_time_zones", series], zone) for series, zone in settings.series_time_zones.items()]
    for path, zone in [(["time_zone"], settings.time_zone), *zones]:
        if zone is not None and zone_named(zone) is None:
            yield path, f"is {zone!r}, which is not a time zone", ZONE_FIX
    try:
        codecs.encode("", settings.encoding or "utf-8").decode(settings.encoding or "utf-8")
    except (LookupError, TypeError, AttributeError):
        yield ["encoding"], "is not a known encoding", "Write one like cp1250, or remove the key."


def _explain(path: Sequence[Any], problem: Mapping[str, Any]) -> tuple[str, str]:
    fields = Settings.model_fields
    own = fields.get(path[0])
    if problem["type"] in ("extra_forbidden", "invalid_key"):
        if own and len(path) > 1:
            kinds = (own.annotation, *get_args(own.annotation))
            fields = next(k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)).model_fields
        return "is an unknown key", suggest(str(path[-1]), fields)
    meaning = f"`{path[0]}`: {own.description}." if own else ""
    if problem["type"] == "missing":
        return "is missing", "Add `format: 1`." if path == ["format"] else f"Add it. {meaning}"
    if _AMBIGUOUS.fullmatch(str(problem["input"])):
        fix = 'Write it without the comma, or set `decimal_mark: "."` or `decimal_mark: ","`.'
        return f"is {problem['input']}, whose comma could mark thousands or decimals", fix
    if problem["type"] == "less_than" and problem["ctx"]["lt"] == 1:
        meaning += " 5% is written 0.05 or 5%."
    should = re.sub(r" or instance of \w+|, unable to parse.*", "", problem["msg"]).removeprefix("Input ")
    return (
        f"is {quoted(problem['input'])}, but {should.replace('dictionary', 'mapping')}",
        f"Correct it. {meaning}",
    )


def _load(
    file: str,
    text: str,
    path: tuple[str, ...],
    first_row: int,
    rows: dict[tuple[str, ...], int],
    findings: Findings,
) -> Any:
    """Plain data in which every scalar is text, so that `name: 001` and `1e7` both come through unharmed."""
    visited = 0

    def build(node: yaml.Node, path: tuple[str, ...]) -> Any:
        nonlocal visited
        visited += 1
        if visited > limits.YAML_VALUES or len(path) > limits.YAML_DEPTH:
            raise InputError(
                Fault(file, "is too large once its aliases are expanded", "Write the values out.")
            )
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else _scalar(node.value, path)
        if isinstance(node, yaml.SequenceNode):
            return [build(item, (*path, str(place))) for place, item in enumerate(node.value)]
        mapping = {}
        for key_node, value in node.value:
            key = key_node.value.strip() if isinstance(key_node, yaml.ScalarNode) else "?"
            key, row = _key(key, path), key_node.start_mark.line + first_row
            if key in mapping:
                findings.add(
                    file, f"`{key}` is given twice, first in row {rows[*path, key]}", "Remove one.", row
                )
            rows[*path, key] = row
            mapping[key] = build(value, (*path, key))
        return mapping

    text = text.replace("\xa0", " ").expandtabs(2)
    text = re.sub(
        r"(?m)^([\w ]+: +)[“‘]([^“”‘’\"\\\n]*)[”’] *$", r'\1"\2"', text
    )  # a word processor's quotes
    try:
        _check_shape(file, text)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "context_mark", None) or getattr(error, "problem_mark", None)
        problem = f"is not valid YAML: {getattr(error, 'problem', None) or 'it holds a control character'}"
        fix = "Write `key: value`, close each bracket, and put quotes round text that holds a colon."
        raise InputError(Fault(file, problem, fix, mark.line + first_row if mark else None)) from error
    return None if root is None else build(root, path)


def _key(written: str, path: tuple[str, ...]) -> str:
    """A weather's name is the user's own. Other keys may have any letter case."""
    if path == ("weather",):
        return unicodedata.normalize("NFC", written.strip())
    return written.strip().casefold() if path else header_key(written)


def _scalar(text: str, path: tuple[str, ...]) -> Any:
    """Normalise a value's unambiguous formatting: letter case, currency, separators and per cent."""
    if path[:1] in (("name",), ("description",), ("periods",)):
        return unicodedata.normalize("NFC", text.strip())
    if word := _WORDS.get(keyword(text)):
        return word
    number = re.sub(rf"^(?:{CURRENCY}) ?| ?(?:{CURRENCY})$", "", text)
    if number != text and number.strip() in ("-", "–"):
        return "0"
    if re.fullmatch(r"[1-9]\d{0,2}([ '’\u202f]\d{3})+([.,]\d+)?", number):
        number = re.sub("[ '’\u202f]", "", number).replace(",", ".")
    elif re.fullmatch(r"[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)", number):
        number = number.replace(",", "")
    elif re.fullmatch(r"\d+,\d+ ?%?|[1-9]\d{0,2}(\.\d{3})+,\d+", number) and not _AMBIGUOUS.fullmatch(number):
        number = number.replace(".", "").replace(",", ".")
    if path and path[-1].endswith(("_rate", "_share", "weight")) and re.fullmatch(r"\d+(\.\d+)? ?%", number):
        return f"{number.rstrip(' %')}e-2"
    return number if re.fullmatch(r"\d[\d.,]*", number) else text


def _with_mark(value: Any, mark: Any) -> Any:
    """With each `1,234` read as `decimal_mark` says."""
    if isinstance(value, Mapping):
        return {key: _with_mark(item, mark) for key, item in value.items()}
    if isinstance(value, str) and mark in (".", ",") and _AMBIGUOUS.fullmatch(value):
        return value.replace(",", "." if mark == "," else "")
    return value


def _check_shape(file: str, text: str) -> None:
    depth = aliases = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        if depth > limits.YAML_DEPTH:
            raise InputError(Fault(file, f"is nested over {limits.YAML_DEPTH} deep", "Check its brackets."))
        if aliases > limits.YAML_ALIASES:
            raise InputError(Fault(file, f"has over {limits.YAML_ALIASES} aliases", "Write the values out."))
