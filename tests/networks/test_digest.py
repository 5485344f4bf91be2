"""A table's hash follows its content, however the cells are taken from it."""

import numpy as np
import pandas as pd
import pytest

from networks.digest import digest

TABLE = pd.DataFrame(
    {
        "number": [0.1, np.nan, -np.inf],
        "whole": [1, 2, 2**60 + 1],
        "flag": [True, False, True],
        "text": ["a", "", None],
        "either": [0.5, "wind", 1.0],
        "time": pd.to_datetime(["2025-01-01", None, "2025-01-03"]),
    }
)


@pytest.mark.parametrize("copies", [0, 1, 100])
@pytest.mark.parametrize("columns", [0, 2, 5, 6])
def test_a_table_has_the_hash_of_its_columns(copies, columns):
    table = TABLE.iloc[[0, 1, 2] * copies, :columns]
    assert digest(table) == digest([table.index, table.columns, [table[name].to_numpy() for name in table]])


def test_the_last_digit_counts():
    numbers = TABLE[["number", "whole"]]
    changed = numbers.assign(whole=[1, 2, 2**60]), numbers.assign(number=np.nextafter(numbers["number"], 1))
    assert len({digest(each) for each in (numbers, *changed)}) == 3
