"""`hours:N`: longer time steps."""

import numpy as np
import pandas as pd
from pydantic import PositiveInt

from networks.case import Case
from networks.errors import Fault, InputError
from networks.schema import BY_YEAR, MAIN, SERIES, Table
from networks.schema.columns import handled
from networks.schema.handling import SAME, Step
from networks.weather import in_each_weather
from reductions.context import Context
from reductions.plugin import Reduced
from reductions.temporal.timeline import refuse_linked, rows_by_year, step_hours


def hours(case: Case, context: Context, length: PositiveInt) -> Reduced:
    """Time moves in steps of N hours, each the mean of its hours: hours:N."""
    refuse_linked(case)
    step = step_hours(case)
    merged, remainder = divmod(length, step)
    if remainder:
        problem = f"steps of {length} hours cannot be made from steps of {step}"
        raise InputError(Fault("", problem, f"Use a multiple of {step}, or only one hours: in the chain."))
    if merged == 1:
        return Reduced(case, notes=(f"hours:{length} changes nothing: the case already has that step.",))

    return Reduced(in_each_weather(case, lambda each: _merged(each, merged)))


def _merged(case: Case, merged: int) -> Case:
    starts = np.concatenate([rows[::merged] for _, rows in rows_by_year(case)])
    weight = case.hours["weight"].to_numpy(float)
    total = np.add.reduceat(weight, starts)

    def mean(table: pd.DataFrame) -> pd.DataFrame:
        values = table.to_numpy(float)
        means = np.add.reduceat(values * weight[:, None], starts) / total[:, None]
        # Rounding must not lift an availability above 1.
        return pd.DataFrame(means.clip(values.min(axis=0), values.max(axis=0)), columns=table.columns)

    coarse = case.take_hours(starts, total)
    return coarse.replace(
        hours=coarse.hours.assign(step=np.add.reduceat(case.steps(), starts).astype(int)),
        by_year={name: _rescaled(rows, BY_YEAR[name], merged, 1) for name, rows in case.by_year.items()},
        **{name: _rescaled(getattr(case, name), table, merged, np.nan) for name, table in MAIN.items()},
        **{name: mean(getattr(case, name)) for name in SERIES},
    )


def _rescaled(rows: pd.DataFrame, table: Table, merged: int, no_limit: float) -> pd.DataFrame:
    """Each column as the schema declares. A share that reaches 1 becomes `no_limit`."""
    for column in handled(table):
        if (step := column.handling[1]) is not SAME and column.name in rows:
            values = rows[column.name] / merged if step is Step.DELAY else rows[column.name] * merged
            values = values.mask(values >= 1, no_limit) if step is Step.SHARE_PER_HOUR else values
            rows = rows.assign(**{column.name: values})
    return rows
