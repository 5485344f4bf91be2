"""Find the columns of a series that hold its times, and the time zone that its headers or title give."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from networks.io.sheets.sheet import DATE, Sheet, cell_text, header_key
from networks.io.timeseries.clocks import zone_named
from networks.io.timeseries.times import ZONES

_CLOCK = re.compile(
    r"(?i)(?:he?|hour)? ?\d\d?(?!\d)(?:\.0|[:.h]\d\d.*|\D{0,2}[-–]\D{0,2}\d\d?| ?[a-z*]{1,3})?"
)
_MIDNIGHT = r"(?i)[ T](?:0?0:00(?::00)?|12:00(?::00)? AM)$"
_TIMED = re.compile(r"(?i)\d[:h]\d\d|\dT\d\d|\d ?[ap]m|^\d{10}|^\d{5}[.,]\d*[1-9]")
_COMPACT = re.compile(r"(?:19|2[01])\d\d[01]\d(?:\d\d){0,4}(?:T\d+Z?)?|[2-7]\d{4}(?:[.,]\d+)?")
_MARKS = {"repeat": re.compile("(?i)[a-z*]+|[01]"), "zone": re.compile("[A-Za-z].*")}
_SAMPLE = 40
# Clocks that change in summer, by the letters that publishers give them.
CHANGING = {
    "America/New_York": "ept|et|est/edt",
    "America/Chicago": "cpt|ct|cst/cdt",
    "America/Denver": "mpt|mt|mst/mdt",
    "America/Los_Angeles": "ppt|pt|pst/pdt",
    "Europe/Brussels": "cet/cest",
    "Europe/Athens": "eet/eest",
    "Europe/Lisbon": "wet/west",
    "Europe/London": "gmt/bst",
}
_UTC = r"(?:utc|gmt)(?: ?[-+]\d\d?(?::?\d\d)?)?"
_LETTERS = "|".join(CHANGING.values()).replace("/", "[/_]") + "|[ecmp]st|[ce]et"
_ZONE = re.compile(rf"(?:(?<![a-z])(?:{_LETTERS})|{_UTC})(?![a-z])")
_EDGE = "(?:start(?:ing)?|begin(?:ning)?|end(?:ing)?)"
_MARKET = "(?:oper|operating|opr|delivery|market|mkt|trade|trading|settlement)"
_ROLES = {
    "year": "year|yr|jahr|año|ano|année",
    "month": "month|mo|monat|mes|mês|mois",
    "day": "day|dy|dayofmonth|dayofyear|doy|tag|día|dia|jour",
    "week": "week",
    "hour": f"{_MARKET}?(?:hours?|hr){_EDGE}?|he|hb|hourof(?:day|year)|period|stunde|hora|heure",
    "minute": "minutes?",
    "interval": f"{_MARKET}interval",
    "date": f"{_MARKET}(?:day|date|dt)|date|datum|fecha",
    "time": (
        f"(?:interval|period)?{_EDGE}?(?:time|timestamp|datetime|dateandtime){_EDGE}?(?:atendofhour)?"
        f"|(?:interval|period|date)?{_EDGE}(?:date)?|interval|timeinterval|snapshots?|mtu|zeit|uhrzeit"
        "|timeindex|timesteps?"
    ),
    "repeat": "dst|dstflag|repeatedhour(?:flag)?",
    "zone": "timezone|tz",
}
_ENDS = re.compile(r"end(?:ing)?(?![a-z])|(?:hour|hr|time|interval)end|^he\b|^opr.?hr|^delivery.?hour")


@dataclass(frozen=True)
class Heading:
    """What a header says about times.

    `role` is "" for a column that has nothing to do with time. `ends` is true if its times end steps.
    """

    role: str = ""
    zone: str | None = None
    ends: bool = False


@lru_cache(maxsize=1024)
def heading(header: str) -> Heading:
    """Parse a header for its part of the time, its time zone, and whether it labels the end of a step."""
    text = header.casefold()[:200]
    word = re.sub(r"\(.*?\)|\[.*?\]|local|[\s_/.:-]", "", _ZONE.sub("", text))
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, word)), "")
    zone = _ZONE.search(text)
    return Heading(role, zone_of(zone[0]) if zone else None, bool(_ENDS.search(text)))


def zone_of(letters: str) -> str | None:
    """The zone for such as `ept`, `cet/cest`, `est` or `utc+1`."""
    letters = letters.casefold().replace("_", "/").replace(" ", "")
    for zone, pattern in CHANGING.items():
        if re.fullmatch(pattern, letters):
            return zone
    if letters in ZONES:
        return f"UTC{ZONES[letters]:+}".removesuffix("+0")
    return letters.upper() if re.fullmatch(_UTC, letters) and zone_named(letters) else None


def zone_of_column(title: str, header: str) -> str | None:
    """The clock that a title gives one column, as in `local_time in Europe/Oslo`."""
    said = re.search(rf"(?i)(?<!\w){re.escape(header)}s? (?:are |is )?in ({_UTC}|\w+/[\w/-]+)(?!\w)", title)
    return said and (zone_of(said[1]) or (said[1] if zone_named(said[1]) else None))


def zone_of_title(title: str) -> str | None:
    """UTC, or an offset from it, if the title names it other than in the time when the file was made."""
    title = re.sub(rf"\d:\d\d(?::\d\d)? ?(?:[ap]m )?\(?{_UTC}", "", title.casefold())
    said = re.search(rf"(?<![a-z]){_UTC}(?![a-z])", title)
    return zone_of(said[0]) if said else None


class _TimeHeaders(Collection[str]):
    """The headers by which a series' header row is found. It lists the plain ones, and contains them all."""

    _PLAIN = ("time", "date", "year", "month", "day", "hour")

    def __contains__(self, header: object) -> bool:
        text = str(header)  # most cells that are tried are figures
        return not text[:1].isdecimal() and heading(text).role not in ("", "repeat", "zone")

    def __iter__(self) -> Iterator[str]:
        return iter(self._PLAIN)

    def __len__(self) -> int:
        return len(self._PLAIN)


TIME_HEADERS: Collection[str] = _TimeHeaders()


def time_columns(sheet: Sheet) -> list[int]:
    """Every column that is about time, and so holds no values."""
    return sorted(set(time_parts(sheet).values()))


def time_parts(sheet: Sheet) -> dict[str, int]:
    """The position of each part of the time.

    That is a `time`, perhaps with the `local` time beside it; a `date` and an `hour`; some of `year`,
    `month`, `day`, `hour` and `minute`; or a `count` of steps. `repeat` and `zone` tell equal hours apart.
    """
    headings = {at: own for at in range(len(sheet.header)) if (own := column_heading(sheet, at)).role}
    samples = {at: sample(sheet, at) for at in headings}
    dated = [at for at, own in headings.items() if _holds_dates(own.role, samples[at])]
    parts: dict[str, int] = {}
    for at, own in headings.items():
        if at not in dated:
            clock = own.role == "time" and _mostly_clocks(samples[at])
            parts.setdefault("hour" if clock else own.role, at)
    marks = {
        role: parts[role] for role in _MARKS if role in parts and _most(_MARKS[role], samples[parts[role]])
    }
    within = {role: parts[role] for role in ("hour", "minute", "interval") if role in parts}
    if "hour" not in within or not _mostly_clocks(samples[within["hour"]]):
        within = {}

    if timed := [at for at in dated if any(_TIMED.search(date_alone(cell)) for cell in samples[at])]:
        best = min(timed, key=lambda at: (headings[at].zone != "UTC", headings[at].ends))
        found = {"time": best} | {f"spare {at}": at for at in dated if at != best}
        local = [
            at for at in timed if headings[at].zone != "UTC" and headings[at].ends == headings[best].ends
        ]
        if local and headings[best].zone == "UTC":
            found["local"] = local[0]
        return found | marks
    if dated:
        day = min(dated, key=lambda at: (headings[at].ends, headings[at].role == "month"))
        # `HR` beside days that do not repeat is a place.
        if within and (len(sheet.header[within["hour"]]) > 2 or sheet.cells[day].duplicated().any()):
            return {"date": day} | within | marks
        return {"time": day} | {f"spare {at}": at for at in dated if at != day}
    calendar = {role: parts[role] for role in ("year", "month", "day") if role in parts}
    if "month" in calendar or ("day" in calendar and (within or "year" in calendar)):
        hourly = within and ("day" in calendar or len(sheet.header[within["hour"]]) > 2)
        return calendar | (within if hourly else {}) | marks
    for at in sorted(parts[role] for role in ("time", "hour", "day", "week") if role in parts):
        if _counts(sheet, at):
            return {"count": at} | ({"year": parts["year"]} if "year" in parts else {})
    return next(({"time": parts[role]} for role in ("time", "date", "hour", "year") if role in parts), {})


def column_heading(sheet: Sheet, position: int) -> Heading:
    """What the header says of a column, and what the title adds."""
    header = sheet.header[position]
    own = heading(header)
    if not own.role and position == 0 and header_key(header) in ("t", "utc", "gmt"):
        return Heading("time", own.zone)
    if own.role and not own.zone and sheet.title:
        return Heading(own.role, zone_of_column(sheet.title, header), own.ends)
    return own


def sample(sheet: Sheet, position: int) -> list[str]:
    """A sample of a column's filled cells: the first, and others at a prime stride to avoid aliasing."""
    count = len(sheet.cells)
    first = np.arange(min(count, _SAMPLE))
    cells = sheet.cells[position].iloc[np.union1d(first, first * 7919 % max(count, 1))]
    return [text for cell in cells.tolist() if (text := cell_text(cell))]


def date_alone(text: str) -> str:
    """Remove the midnight that a spreadsheet adds to a date."""
    return re.sub(_MIDNIGHT, "", text)


def _holds_dates(role: str, cells: list[str]) -> bool:
    if role in ("year", "minute", "interval", "repeat", "zone") or (role == "hour" and _mostly_clocks(cells)):
        return False
    if role == "date":
        return True
    # Under `MO` or `Day`, 45000 is a figure and not a spreadsheet's date.
    compact = _most(_COMPACT, cells) and (role == "time" or cells[0].isdecimal() * len(cells[0]) > 5)
    no_year = r"\d\d?[-/.]\d\d?\.? +\d\d?:|\d\d?[- ]?[A-Za-z]{3,9}\b|[A-Za-z]{3,9}[- ]?\d|\d\d?/\d"
    written = any(DATE.match(cell) or re.match(rf"\d{{4}}[-/]\d|{no_year}", cell) for cell in cells)
    return compact or (written and not _mostly_clocks(cells))


def _mostly_clocks(cells: list[str]) -> bool:
    return _most(
        _CLOCK, [cell if not DATE.match(cell) and "jan" not in cell.lower() else "" for cell in cells]
    )


def _most(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return 2 * sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(cells)


def _counts(sheet: Sheet, position: int) -> bool:
    """Whether the column holds whole numbers from 0 or 1, in either direction."""
    ends = {cell_text(cell) for cell in sheet.cells[position].iloc[[0, 1, -1][: len(sheet.cells)]]}
    whole = _most(re.compile(r"\d{1,7}(\.0)?"), sample(sheet, position))
    return whole and bool(ends & {"0", "1", "0.0", "1.0"} or sheet.cells[position].isin([1, "1"]).any())
