"""Joined with `tables`."""

from networks.fit.tables import *  # noqa: F403
