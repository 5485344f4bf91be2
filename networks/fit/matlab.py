"""The headerless MATLAB records of Columbia River dams that the EAGERS project publishes."""

import io

import numpy as np
import pandas as pd

from networks.errors import Fault, InputError

DAY, HOUR_ENDING, TURBINE_KCFS = 0, 1, 3
POWER_KW_AND_FOREBAY_FT = {11: (5, 7), 10: (6, 8)}  # by the number of columns


def read_matlab(content: bytes, file: str) -> pd.DataFrame:
    """`power` in MW, `flow` in kcfs and `level` in feet, by the hour's start."""
    from scipy.io import loadmat

    fix = "Give a table with the columns power, flow and storage instead."
    try:
        arrays = [value for name, value in loadmat(io.BytesIO(content)).items() if not name.startswith("__")]
    except Exception as error:  # scipy raises half a dozen types on a damaged file
        raise InputError(Fault(file, f"cannot be read as a MATLAB file ({error})", fix)) from None
    array = np.asarray(arrays[0]) if len(arrays) == 1 else np.empty(0)
    if array.ndim != 2 or array.shape[1] not in POWER_KW_AND_FOREBAY_FT or array.dtype.kind not in "fiu":
        raise InputError(Fault(file, "does not hold one array of numbers with 10 or 11 columns", fix))
    array = array.astype(float)
    hours = 24 * array[:, DAY] + array[:, HOUR_ENDING] / 100 - 1
    if not (len(hours) and np.all(np.diff(hours) == 1) and 0 < hours[0] < 24 * 100_000):
        raise InputError(Fault(file, "its first two columns are not the days and hours in sequence", fix))
    power, level = POWER_KW_AND_FOREBAY_FT[array.shape[1]]
    return pd.DataFrame(
        {"power": array[:, power] / 1000, "flow": array[:, TURBINE_KCFS], "level": array[:, level]},
        pd.date_range(
            pd.Timestamp("1899-12-30") + pd.Timedelta(hours=hours[0]), periods=len(hours), freq="h"
        ),
    )
