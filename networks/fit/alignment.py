"""Joined with `observations`."""

from networks.fit.observations import *  # noqa: F403
