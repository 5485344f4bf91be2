"""Fit a dam's production function to its hourly observations."""

from networks.fit.dam import DamFit, fit_file
from networks.fit.forms import Fit, fit_forms, power
from networks.fit.observations import Observations, Shift

__all__ = ["DamFit", "Fit", "Observations", "Shift", "fit_file", "fit_forms", "power"]
