"""How other plans differ from the best."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from networks.schema.kinds import BUILT
from planner.results.result import Result
from tailrace.figures.assets import Technologies, dataset_of, long_form, row_bar
from tailrace.figures.chart import Chart, NothingToDraw, menu, scaled
from tailrace.figures.colours import LINES
from tailrace.figures.traces import stacked_rows

_SAME_MW = 1e-3


def differences(reference: Result, plans: Sequence[tuple[str, Result | None]], what: str) -> Chart:
    """Each named plan's capacity, less the reference's. `what` heads the names in the table."""
    dataset = dataset_of(reference)
    technologies = Technologies(dataset)
    fills = [*technologies.fills.values(), LINES]
    groups = [*technologies.fills, "lines"]
    years = dataset.indexes["year"]
    sums, listed = np.zeros((2, len(groups), len(years), len(plans))), []
    kinds = [kind for kind in BUILT.values() if kind.capacity in dataset]
    for place, (plan, result) in enumerate(plans):
        for kind in sorted(kinds, key=lambda kind: not kind.has("technology")):
            table = dataset_of(result)[kind.capacity].to_pandas()
            change = (table - dataset[kind.capacity].to_pandas()).loc[:, table.columns]
            change = change.where(change.abs() > _SAME_MW, 0)
            names = technologies.of.get(kind.dimension, ["lines"] * table.shape[1])
            places = np.array([groups.index(name) for name in names], int)
            for side, part in enumerate((change.clip(lower=0), change.clip(upper=0))):
                np.add.at(sums[side, :, :, place], places, part.to_numpy().T)
            long = long_form(change, "name", "difference_mw")
            listed.append(long[long["difference_mw"] != 0].assign(**{what: plan}, kind=kind.name))
    if not sums.any():
        raise NothingToDraw("Every plan is the same as the best.")
    size, unit = scaled(np.abs(sums).sum(axis=1), "MW")
    drawn = [(side, group) for group in range(len(groups)) for side in (0, 1) if sums[side, group].any()]
    views = {"Mean of the years": sums.mean(axis=2)} if len(years) > 1 else {}
    views |= {str(year): sums[:, :, place] for place, year in enumerate(years)}
    choices = {name: {"x": [view[at] / size for at in drawn]} for name, view in views.items()}
    traces = [
        row_bar(groups[group], values, fills[group], unit)
        | {"legendgroup": str(group), "showlegend": side == 0 or (0, group) not in drawn}
        for (side, group), values in zip(drawn, next(iter(choices.values()))["x"], strict=True)
    ]
    rows, entries = [plan for plan, _ in plans], len({group for _, group in drawn})
    layout = stacked_rows(rows, entries, "Capacity, less the best plan's", unit, each=34, spare=30)
    layout["legend"]["tracegroupgap"] = 0
    table = pd.concat(listed, ignore_index=True)[[what, "kind", "name", "year", "difference_mw"]]
    caption = (
        "Capacity that a plan lacks (left of zero) and adds (right). A technology on both sides was built "
        "in other places or years."
    )
    return Chart("How each plan differs from the best", caption, table, traces, layout | menu(choices))
