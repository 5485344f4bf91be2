"""A sweep's scenarios side by side. Each function takes a sweep, or its folder."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from networks.schema.kinds import with_column
from scenarios.studies.report import FULL
from tailrace.figures.assets import drawable, lumped, row_bar
from tailrace.figures.chart import Chart, NothingToDraw, Trace, Unused, hover, menu, scaled, words
from tailrace.figures.colours import LINES, LOST_LOAD, Fill, technology_fills
from tailrace.figures.policies import LEAST_PRICE
from tailrace.figures.shedding import LEAST_MWH, year_map
from tailrace.figures.timeline import wide_table
from tailrace.figures.traces import row_markers, stacked_rows, yearly_axes, yearly_line
from tailrace.figures.yearly import part_fills
from tailrace.results.saved import open_as
from tailrace.results.sweep_folder import SavedSweep

MOST_SCENARIOS = 40
MOST_POLICIES = 6
_LINES = "lines"


def solved(results: Any) -> SavedSweep:
    sweep = open_as(SavedSweep, results)
    if sweep.figures["status"] == "checked":
        raise NothingToDraw("A dry run solves nothing.")
    return sweep


def main_runs(sweep: SavedSweep) -> dict[str, Mapping[str, Any]]:
    """The runs that stand for the scenarios, by label: the full model's, or if it was not solved, all."""
    runs = [run for run in sweep.figures["runs"] if run["reduction"] == FULL or run["model"] != FULL]
    several = len({run["reduction"] for run in runs}) > 1
    return {run["scenario"] + f", {run['reduction']}" * several: run for run in runs}


def first_of(count: int, things: str = "scenarios") -> str:
    """The end of a caption, where a chart cannot show all."""
    return f" These are the first {MOST_SCENARIOS} {things}; the table has all {count:,}." * (
        count > MOST_SCENARIOS
    )


class _Sweep:
    """The tidy table of the `main_runs`, in which `scenario` is their label."""

    def __init__(self, results: Any) -> None:
        saved = solved(results)
        runs = main_runs(saved)
        keys = pd.DataFrame(
            [(run["scenario"], run["reduction"], name) for name, run in runs.items()],
            columns=["scenario", "reduction", "label"],
        )
        rows = saved.table[saved.table["year"].notna()].merge(keys)
        if rows.empty:
            raise NothingToDraw("No scenario has a plan.")
        self.rows = rows.assign(scenario=rows["label"], year=rows["year"].astype(int))
        self.names = pd.Index(self.rows["scenario"].unique(), name="scenario")
        self.shown = self.names[:MOST_SCENARIOS]
        self.years = sorted(self.rows["year"].unique().tolist())
        reduced = any(run["model"] != FULL for run in runs.values())
        self.note = " These are the reduced models' own figures." * reduced + first_of(len(self.names))

    def of(self, *quantities: str) -> pd.DataFrame:
        return self.rows[self.rows["quantity"].isin(quantities)]

    def table(self, rows: pd.DataFrame) -> pd.DataFrame:
        """These rows' sums, with a column for each name, in each year that a scenario models."""
        index = pd.MultiIndex.from_frame(self.rows[["scenario", "year"]].drop_duplicates())
        sums = rows.groupby(["scenario", "year", "name"], sort=False)["value"].sum().unstack("name")
        return sums.reindex(index).fillna(0).astype(float)

    def totals(self, quantity: str) -> pd.DataFrame:
        """By scenario and year."""
        return self.table(self.of(quantity)).sum(axis=1).unstack("year").reindex(self.names)

    def by_technology(self, quantity: str) -> tuple[pd.DataFrame, dict[str, Fill]]:
        """The capacities settle the fills, so that every chart has the same."""
        plant = self.rows[self.rows["kind"].isin([kind.name for kind in with_column("technology").values()])]
        held = plant[plant["quantity"] == "capacity"].groupby("name")["value"].max()
        plant = plant.assign(name=lumped(plant["name"], held))
        fills = technology_fills(plant["name"].unique())
        table = self.table(plant[plant["quantity"] == quantity])
        return table[[name for name in fills if name in table]], fills

    def bars(
        self, table: pd.DataFrame, fills: Mapping[str, Fill], title: str, unit: str
    ) -> tuple[list[Trace], dict[str, Any]]:
        """A stacked bar for each scenario of a `table`, with a menu of years that opens at the last."""
        size, unit = scaled(table.abs().sum(axis=1), unit)
        names = self.shown[self.shown.isin(table.index.unique("scenario"))]
        choices = {
            str(year): {"x": list(own.droplevel("year").reindex(names).to_numpy().T / size)}
            for year, own in table.groupby("year")
        }
        last = list(choices.values())[-1]["x"]
        traces = [row_bar(name, x, fills[name], unit) for name, x in zip(table, last, strict=True)]
        return traces, stacked_rows(names, len(traces), title, unit) | menu(choices, len(choices) - 1)

    def when(self) -> str:
        return "in the chosen year" if len(self.years) > 1 else f"in {self.years[0]}"

    def lines(self, table: pd.DataFrame, unit: str) -> list[Trace]:
        """A line for each scenario, from a table by scenario and year."""
        return [
            yearly_line(place, name, table.columns, values, unit)
            for place, (name, values) in enumerate(table.reindex(self.shown).iterrows())
            if values.notna().any()
        ]


def _long(table: pd.DataFrame, values: str) -> pd.DataFrame:
    return pd.Series(table.stack(), name=values).dropna().reset_index()


def scenario_costs(results: Any) -> Chart:
    """Each scenario's discounted cost, by part."""
    sweep = _Sweep(results)
    parts = list(sweep.of("cost")["name"].unique())
    table = sweep.table(sweep.of("cost"))[parts].groupby("scenario", sort=False).sum()
    shown = drawable(table, "The plans cost nothing.").loc[sweep.shown].rename(columns=words)
    fills = part_fills(parts)
    size, unit = scaled(shown.abs().sum(axis=1), "$")
    traces = [row_bar(part, values / size, fills[part], unit) for part, values in shown.items()]
    traces.append(row_markers("total", shown.sum(axis=1) / size, unit))
    caption = f"Each scenario's own plan over all years, at that scenario's prices.{sweep.note}"
    layout = stacked_rows(sweep.shown, len(traces), "Discounted cost", unit)
    return Chart("Cost by scenario", caption, wide_table(table, "discounted dollars"), traces, layout)


def scenario_capacity(results: Any) -> Chart:
    """Each scenario's capacity by technology, a year at a time."""
    sweep = _Sweep(results)
    table, fills = sweep.by_technology("capacity")
    table = drawable(table, "No plan holds any capacity.")
    caption = f"What each plan holds {sweep.when()}, old and new.{sweep.note}"
    drawn = sweep.bars(table, fills, "Capacity", "MW")
    return Chart("Capacity by scenario", caption, wide_table(table, "MW"), *drawn)


def scenario_changes(results: Any) -> Chart:
    """Each scenario's capacity of each technology and of lines, less the first scenario's."""
    sweep = _Sweep(results)
    if len(sweep.names) < 2:
        raise Unused
    held, fills = sweep.by_technology("capacity")
    lines = sweep.of("capacity").query("kind == 'line'")
    name = _LINES + " (transmission)" * (_LINES in fills)
    held[name], first = sweep.table(lines).sum(axis=1), sweep.names[0]
    base = held.loc[first].reindex(held.index.get_level_values("year")).to_numpy()
    change = (held - base).drop(index=first, level="scenario").dropna()
    same = "Every scenario has the same capacity of each technology."
    table = drawable(change, same, 100 * held.max(axis=None))
    drawn = sweep.bars(table, fills | {name: LINES}, "Change in capacity", "MW")
    caption = f"Capacity that a plan lacks (left of zero) and adds (right) {sweep.when()}.{sweep.note}"
    return Chart(f"How each plan differs from that of {first}", caption, wide_table(table, "MW"), *drawn)


def scenario_energy(results: Any) -> Chart:
    """Each scenario's energy by technology, a year at a time."""
    sweep = _Sweep(results)
    table, fills = sweep.by_technology("energy")
    table["lost load"] = sweep.table(sweep.of("lost_load")).sum(axis=1)
    table = drawable(table, "The scenarios have no load.")
    caption = f"What is supplied {sweep.when()}.{sweep.note}"
    drawn = sweep.bars(table, fills | {"lost load": LOST_LOAD}, "Energy a year", "MWh")
    return Chart("Energy by scenario", caption, wide_table(table, "MWh"), *drawn)


def scenario_emissions(results: Any) -> Chart:
    """Each scenario's carbon dioxide by year."""
    sweep = _Sweep(results)
    table = sweep.totals("emissions")
    if not table.any(axis=None):
        raise NothingToDraw("Nothing in these plans gives off carbon dioxide.")
    size, unit = scaled(table, "t")
    layout = yearly_axes(sweep.years, "Carbon dioxide a year", unit)
    caption = f"Carbon dioxide from generation, in tonnes.{sweep.note}"
    rows = _long(table, "emissions_t")
    return Chart("Emissions by scenario", caption, rows, sweep.lines(table / size, unit), layout)


def scenario_lost_load(results: Any) -> Chart:
    """The load that each scenario's plan sheds, by year."""
    sweep = _Sweep(results)
    table = sweep.totals("lost_load")
    load = sweep.totals("load")
    table = table.where((table >= LEAST_MWH) & (table > 1e-7 * load))  # less is an interior solver's dust
    shown = table.loc[sweep.shown]
    if shown.isna().all(axis=None):
        raise NothingToDraw(
            "No load is shed." if len(shown) == len(table) else "The first scenarios shed none."
        )
    trace, layout, unit = year_map(shown.to_numpy(), shown.index, shown.columns)
    trace["hovertemplate"] = hover("z", unit, "%{y}, %{x}: ") + "<extra></extra>"
    caption = f"Load that each scenario's own plan does not serve in that year. A blank is none.{sweep.note}"
    return Chart("Lost load by scenario", caption, _long(table, "lost_load_mwh"), [trace], layout)


def scenario_prices(results: Any) -> list[Chart]:
    """For each policy that binds, its shadow price by scenario and year."""
    sweep, charts = _Sweep(results), list[Chart]()
    for (kind, name, unit), rows in sweep.of("shadow_price").groupby(["kind", "name", "unit"], sort=False):
        table = rows.pivot_table("value", "scenario", "year", sort=False).sort_index(axis=1)
        if len(charts) < MOST_POLICIES and (table.reindex(sweep.shown).abs() >= LEAST_PRICE).any(axis=None):
            layout = {"height": 340} | yearly_axes(sweep.years, "Price", str(unit))
            caption = f"What loosening it by one unit would save, in the dollars of that year.{sweep.note}"
            title, traces = f"Shadow price of {name}: {words(str(kind))}", sweep.lines(table, str(unit))
            charts.append(Chart(title, caption, _long(table, f"price ({unit})"), traces, layout))
    if not charts:
        raise Unused
    return charts
