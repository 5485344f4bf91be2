"""What a header or a title says about times: which part of them a column holds, and on which clock."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

from networks.io.timeseries.clocks import zone_named
from networks.io.timeseries.times import ZONES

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
    """`role` is "" for a column that has nothing to do with time. `ends` is true if its times end steps."""

    role: str = ""
    zone: str | None = None
    ends: bool = False


@lru_cache(maxsize=1024)
def heading(header: str) -> Heading:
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
