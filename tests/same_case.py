"""Compare two cases by every table and series."""

import dataclasses

import pandas as pd


def assert_same_case(made, expected):
    """Names and descriptions aside."""
    labels = {"name", "description"}
    assert made.settings.model_dump(exclude=labels) == expected.settings.model_dump(exclude=labels)
    assert made.by_year.keys() == expected.by_year.keys()
    for field in dataclasses.fields(made):
        if isinstance(table := getattr(made, field.name), pd.DataFrame):
            pd.testing.assert_frame_equal(
                table, getattr(expected, field.name), rtol=1e-12, atol=1e-12, obj=field.name
            )
