"""Units of water."""

from typing import Literal

VolumeUnit = Literal["m3", "hm3", "acre-ft", "kaf"]
FlowUnit = Literal["m3/s", "cfs", "kcfs", "acre-ft/h"]

_CUBIC_FOOT = 0.3048**3
_ACRE_FOOT = 43_560 * _CUBIC_FOOT

CUBIC_METRES: dict[str, float] = {"m3": 1.0, "hm3": 1e6, "acre-ft": _ACRE_FOOT, "kaf": 1e3 * _ACRE_FOOT}
CUBIC_METRES_PER_HOUR: dict[str, float] = {
    "m3/s": 3600.0,
    "cfs": 3600 * _CUBIC_FOOT,
    "kcfs": 3.6e6 * _CUBIC_FOOT,
    "acre-ft/h": _ACRE_FOOT,
}


def volume_per_flow_hour(volume: str, flow: str) -> float:
    """The volume that one unit of flow moves in one hour."""
    return CUBIC_METRES_PER_HOUR[flow] / CUBIC_METRES[volume]
