"""Joined with `page`."""

from networks.importers.series.page import *  # noqa: F403
