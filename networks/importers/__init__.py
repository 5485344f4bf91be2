"""Builders of cases from public data."""
