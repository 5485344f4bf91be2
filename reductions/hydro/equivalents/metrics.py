"""Joined with `scoring`."""

from reductions.hydro.equivalents.scoring import *  # noqa: F403
