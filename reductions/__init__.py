"""Plug-ins that make a case simpler."""
