"""Recognise units in their usual spellings, and compare them with the unit that a column declares."""

import re
import unicodedata

import pandas as pd

from networks.io.sheets.sheet import stripped
from networks.schema import Column
from networks.settings import Units

_SIGNS = r"(?:US|AU?|CA?|NZ|HK|SG?|MX|Mex|NT|AR|CLP?|COL?|RD?)?\$|[€£¥₹₩₽₺₪₫₱₦฿₴₡₲₵₸₭₮₨元円]"
_CODES = (
    "USD EUR GBP CAD AUD NZD CHF SEK NOK DKK ISK BRL INR CNY RMB JPY KRW MXN ZAR PLN CZK HUF RON BGN TRY "
    "RUB UAH ARS CLP COP PEN UYU IDR MYR PHP THB VND PKR NPR BDT LKR SGD HKD TWD ILS AED SAR EGP MAD "
    "NGN KES ETB GHS TZS UGX ZMW kr Kr NKr SKr DKr Rs Rp RM zł Kč lei Fr SFr KSh"
).replace(" ", "|")
# `Ft` is also feet, and `R1` could be a name.
CURRENCY = rf"{_SIGNS}|(?:{_CODES})\.?|Ft|S/\.?|R[ \xa0]"
_SPELLINGS = {
    rf"{_SIGNS}|\b(?:{_CODES})\b".lower(): "$",
    r"\b(acre|ac)[- ]?(ft|feet|foot)\b|\baf\b": "af",
    r"\bft3/s\b": "cfs",
    r"\b(cms|cumecs?)\b": "m3/s",
    r"\bsec\b": "s",
    r"\b(hours?|hrs?)\b": "h",
    r"\s+a year\b|(?<=w)[-·* ](years?|yr|a)\b": "/y",
    r"\b(years?|yrs?)\b|(?<=/)a$": "y",
    r"\b(tonnes?|t ?co2e?)\b": "t",
    r"^(share.*|fraction|p\.?u\.?|0-1)$": "share",
    r"^(degrees.*|deg|°[ne]?)$": "degrees",
    r"\s+per\s+": "/",
    r"\s|\^": "",
}
_WORD = r"[kmgt]?wh?|\$|%|k?cfs|h?m3|k?af|(mm)?btu|[gm]j|kg|lb|t|m|ft|s|h|y|min|days?|share|degrees|ohms?|ω|-"


def is_unit(text: str) -> bool:
    """Whether this text is a known unit, or a ratio of them."""
    return len(text) < 40 and all(re.fullmatch(_WORD, part) for part in spelt(text).split("/"))


def spelt(unit: str) -> str:
    """The canonical spelling of a unit, in which units are compared."""
    unit = unicodedata.normalize("NFKC", unit).casefold().strip()
    for pattern, word in _SPELLINGS.items():
        unit = re.sub(pattern, word, unit)
    return unit


def unit_fault(written: str, column: Column, cells: pd.Series, water: Units | None) -> tuple[str, str] | None:
    """The problem and its fix, if figures in the `written` unit would be misread in this column."""
    declared = column.unit
    if declared.startswith("any"):
        return None
    if water:
        declared = re.sub("flow|volume", lambda word: getattr(water, word[0]), declared)
        declared = column.unit if column.unit.startswith("share") else declared
    given, choices = spelt(written), {spelt(each) for each in re.split(" or |; ", declared.split(" for ")[0])}
    if given == "-" or given in choices or any(_abbreviates(given, choice) for choice in choices):
        return None
    if given == "%" and choices <= {"share", ""}:
        text = stripped(cells)
        if (text.str.endswith("%") | (text == "")).all():
            return None
        return "is marked %, but holds a share", "Remove the mark, and write 5% or 0.05 in each cell."
    if given == "share" and not declared:
        return None
    if not water and re.search("flow|volume", " ".join(choices)):
        return f"is marked {written}, but `units` in case.yaml sets the units of water", "Remove the mark."
    return f"is in {written}, but must be in {declared or 'no unit'}", "Convert its figures, and the mark."


def _abbreviates(given: str, declared: str) -> bool:
    """Whether it is `$` for any price, or `$/MW` for a yearly one."""
    return (given == "$" and declared.startswith("$")) or f"{given}/y" == declared
