"""The dams' production functions: fitted to hourly records, or else to the physics of head."""

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from networks.fit import Observations, fit_forms
from networks.fit.forms import fit_terms
from networks.fit.observations import clean
from networks.fit.tables import read_matlab
from networks.importers.downloads import PinnedFiles

MW_PER_KCFS_FOOT = 0.08467
EFFICIENCY = 0.88  # assumed; the dams with records lie between 0.84 and 0.92
MOST_PHANTOM = 0.02  # of the nameplate

Forms = dict[str, dict[str, float]]


def observe(files: PinnedFiles, dams: pd.DataFrame) -> dict[str, Observations]:
    """The cleaned hours of each dam that has a record."""
    records = {}
    for name, dam in dams.dropna(subset="observed_mw").iterrows():
        file = f"columbia/hourly/{name.replace(' ', '_')}_2007_2016.mat"
        records[name] = clean(read_matlab(files.read(file), file), file, _curve(files, dam))
    return records


def production(
    files: PinnedFiles, dams: pd.DataFrame, records: dict[str, Observations], mean_flow: pd.Series
) -> pd.DataFrame:
    """All three forms for each dam with a powerhouse."""
    rows = []
    for name, dam in dams[dams["mw"] > 0].iterrows():
        if name in records:
            hours = records[name].hours.query("power > 0 and flow > 0")
        else:
            hours = _from_head(dam, _curve(files, dam), mean_flow[name])
        forms = _with_head(dam, hours, name in records) if "storage" in hours else _fixed_head(hours)
        for form, coefficients in forms.items():
            rounded = {
                term: float(f"{value:.6g}") for term, value in coefficients.items() if abs(value) > 1e-11
            }
            rows.append({"dam": name, "form": form, **rounded})
    return pd.DataFrame(rows)


def seasonal_output(record: Observations, mw: float) -> np.ndarray:
    """A dam's mean output in each of a year's 8760 hours, as a share of its nameplate."""
    times = record.hours.index + pd.Timedelta(hours=1)  # from Pacific to Mountain Standard Time
    mean = record.hours["power"].groupby([times.month, times.day, times.hour]).mean()
    return (mean.drop((2, 29)).to_numpy() / mw).clip(0, 1).round(3)


def _curve(files: PinnedFiles, dam: pd.Series) -> pd.Series | None:
    """Active storage by level, for a dam whose head varies."""
    if pd.isna(dam["curve"]):
        return None
    table = files.table(f"columbia/curves/{dam['curve']}_storage_elevation.txt", sep=r"\s+", index_col=0)
    gross = table["Volume"] / 1000
    return gross - gross.iloc[-1] + dam["reservoir_kaf"]


def _from_head(dam: pd.Series, curve: pd.Series | None, mean_flow: float) -> pd.DataFrame:
    """Power = efficiency x flow x head, over the flows and levels at which the dam mostly runs."""
    flow = np.linspace(0, min(2 * mean_flow, dam["turbine_kcfs"]), 21)
    if curve is None:
        return pd.DataFrame({"flow": flow, "power": MW_PER_KCFS_FOOT * EFFICIENCY * flow * dam["head_ft"]})
    flow, storage = (
        grid.ravel() for grid in np.meshgrid(flow, dam["reservoir_kaf"] * np.linspace(0.3, 1, 15))
    )
    head = np.interp(storage, curve, curve.index) - dam["tailwater_ft"]
    return pd.DataFrame(
        {"flow": flow, "storage": storage, "power": MW_PER_KCFS_FOOT * EFFICIENCY * flow * head}
    )


def _fixed_head(hours: pd.DataFrame) -> Forms:
    """Through the origin, so that shut turbines give nothing. The square is the rise of the tailwater."""
    line = fit_terms(hours, ["flow"]).coefficients
    return {"quadratic": fit_terms(hours, ["flow", "flow2"]).coefficients, "linear": line, "flow": line}


def _with_head(dam: pd.Series, hours: pd.DataFrame, observed: bool) -> Forms:
    fits = fit_forms(hours)
    quadratic = fits["quadratic"] if observed else fit_terms(hours, ["flow", "flow_storage"])
    return {
        "quadratic": quadratic.coefficients,
        "linear": _plane(dam, hours),
        "flow": fits["flow"].coefficients,
    }


def _plane(dam: pd.Series, hours: pd.DataFrame) -> dict[str, float]:
    """The least-squares plane, constrained at two corners.

    With an empty reservoir and the least release, power must not be negative. With a full one and no flow, it
    must be almost zero. Taking the slope and the power at these corners as the unknowns makes both simple
    bounds.
    """
    least, full = dam["least_kcfs"], dam["reservoir_kaf"]
    fill = hours["storage"] / full
    matrix = np.column_stack([hours["flow"] - least * (1 - fill), 1 - fill, fill])
    bounds = ([0, 1e-4 * dam["mw"], -np.inf], [np.inf, np.inf, MOST_PHANTOM * dam["mw"]])  # room for rounding
    slope, when_empty, when_shut = lsq_linear(matrix, hours["power"], bounds, method="bvls").x
    constant = when_empty - slope * least
    return {"constant": constant, "flow": slope, "storage": (when_shut - constant) / full}
