"""Checks on the size of a whole case, and on figures that are out of scale with the rest of it."""

from collections.abc import Mapping

import numpy as np

from networks.case import Case
from networks.checks.draft import Draft
from networks.findings import Findings, quoted
from networks.io import limits
from networks.schema.kinds import KINDS

_FAR = 200  # a slip of units is a factor of 1,000, and no real system is this lopsided
_TOY_MW = 50


def check_extent(draft: Draft, hours: int) -> None:
    """Refuse a table whose assets, hour by hour, could never be held in memory."""
    for name in KINDS:
        if hours * len(draft[name]) > limits.SERIES_VALUES:
            problem = f"over {hours:,} hours, makes more than {limits.SERIES_VALUES:,} hourly values"
            draft.findings.add(draft.tables[name].file, problem, "Use fewer rows or years.")


def note_slips(case: Case, files: Mapping[str, str], findings: Findings) -> None:
    """Note what looks like kW for MW, or cfs for kcfs, beside the case's other figures."""
    peak = case.load.to_numpy().sum(axis=1).max(initial=0)
    sizes = case.generators["initial_mw"]
    held = sizes.sum() + case.dams["max_mw"].sum()
    if held > _TOY_MW and peak > _FAR * held:
        text = f"its peak of {peak:,.0f} MW looks like a slip of units, beside {held:,.0f} MW of plant"
        findings.note(files.get("load", "load.csv"), text)
    if peak > _TOY_MW:
        # A plant with no rent that dwarfs the load is the usual way to write imports or a backstop.
        rented = case.annual_cost("generators").iloc[0] > 0
        for name, size in sizes[rented & (sizes > _FAR * peak)].head(1).items():
            text = (
                f"{size:,.0f} MW of {quoted(name)} looks like a slip of units: load peaks at {peak:,.0f} MW"
            )
            findings.note(files.get("generators", "generators.csv"), text, column="initial_mw")
    turbines, inflow = case.dams["max_turbine_flow"], case.inflow.mean()
    for name in turbines.index[np.asarray((turbines > 0) & (inflow > _FAR * turbines))][:1]:
        text = (
            f"a mean of {inflow[name]:,.0f} looks like a slip of units: the turbines take {turbines[name]:,g}"
        )
        findings.note(files.get("inflow", "inflow.csv"), text, column=name)
