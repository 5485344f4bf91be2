"""`hours:N`"""

import numpy as np
import pandas as pd
from pydantic import PositiveInt

from networks.case import Case
from networks.errors import Fault, InputError
from networks.schema import SERIES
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

    def ramp(assets: pd.DataFrame) -> pd.Series:
        return (assets["ramp"] * merged).where(lambda share: share < 1)

    coarse = case.take_hours(starts, total)
    return coarse.replace(
        hours=coarse.hours.assign(step=np.add.reduceat(case.steps(), starts).astype(int)),
        generators=case.generators.assign(ramp=ramp),
        dams=case.dams.assign(
            ramp=ramp,
            travel_hours=case.dams["travel_hours"] / merged,
            spill_travel_hours=case.dams["spill_travel_hours"] / merged,
            max_release_change=case.dams["max_release_change"] * merged,
        ),
        pumps=case.pumps.assign(travel_hours=case.pumps["travel_hours"] / merged),
        **{name: mean(getattr(case, name)) for name in SERIES},
    )
