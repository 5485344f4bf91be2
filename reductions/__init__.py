"""Make a case simpler: each reduction maps a case to a case, and a plan for that case back."""

from networks.moved import keep_old_names
from reductions.chain import Reduction, parse
from reductions.context import Context, LocalContext
from reductions.plugin import Reduced, checked_by, comes_last
from reductions.registry import available

__all__ = [
    "Context",
    "LocalContext",
    "Reduced",
    "Reduction",
    "available",
    "checked_by",
    "comes_last",
    "parse",
]


keep_old_names(__name__)
