"""The figures that Yagi and Sioshansi (2023) state in the text and table of their section 5."""

from .parts import FEATURES, FULL, days

ADJUSTED_R2 = {"quadratic": 0.9894, "linear": 0.9862}
REGRET = {
    "head": {"head:linear": "0.02%", "head:flow": "0.03%"},
    "river": {"zero-travel": "0%", "zero-travel+run-of-river": "0.12%"},
    "days": {
        days(10, "linear"): "over 45%",
        **{days(30, features=features): "0.5%" for features in FEATURES},
        **{days(60, features=features): "about 0" for features in FEATURES},
        days(120): "about 0",
    },
    "large": {days(30): "1.15% or 1.45%, by features"},
}
OBJECTIVE_ERROR = {days(10, "linear"): "6% in size"}
# Variables, constraints and minutes, all for 20 years. Their large network has 15 nodes.
SIZES = {
    "sizes-small": {
        days(10, "linear"): (245_460, 548_286, 3),
        days(30, "linear"): (735_060, 1_642_686, 13),
        days(60, "linear"): (1_469_460, 3_284_286, 32),
        FULL: (8_935_860, 19_973_886, 240),
    },
    "sizes-large": {
        days(10, "linear"): (1_448_380, 3_518_847, 11),
        days(30, "linear"): (4_337_980, 10_546_047, 52),
        days(60, "linear"): (8_672_380, 21_086_847, 129),
        FULL: (52_738_780, 128_251_647, 1800),
    },
}
