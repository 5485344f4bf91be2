"""`schedule` and `simulate`: pick the period, read the files, ask the planner and write the results."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from networks import read_case
from networks.case import Case
from networks.errors import Fault, InputError
from networks.io.sheets.formats import SUFFIXES
from networks.io.timeseries.dated import Given, read_by_asset, read_prices
from networks.outline import ATTRIBUTE, Outline
from planner.execution.fallbacks import fallbacks_to
from planner.scheduling.options import ScheduleOptions
from planner.scheduling.result import ScheduleResult
from planner.scheduling.simulator import Simulation, check_river
from planner.scheduling.simulator import simulate as simulate_flows
from planner.scheduling.solving import schedule as schedule_river
from reductions.context import LocalContext
from reductions.temporal.hours import hours
from reductions.temporal.timeline import rows_by_year
from tailrace.console.log import log
from tailrace.console.progress import Display
from tailrace.results.out_folder import check_out
from tailrace.results.saved import with_outline
from tailrace.results.schedule import DatedSimulation
from tailrace.workflows.planning import finish


@dataclass(frozen=True, eq=False)
class Period:
    """Some of a case's hours as real ones: `hourly`, and as the `case` that has them in longer steps."""

    hourly: Case
    case: Case
    step: int

    @classmethod
    def of(
        cls, given: Case | str | Path, start: object = None, end: object = None, step: int = 1
    ) -> "Period":
        case = given if isinstance(given, Case) else read_case(given)
        check_river(case)
        if "step" in case.hours:
            raise InputError(Fault(case.name, "its hours are merged", "Give the hourly case, with --step."))
        if not isinstance(step, int) or step < 1:
            raise InputError(Fault("--step", f"{step} is not a step", "Give whole hours, 1 or more."))
        time = case.hours["time"]
        first, last = time.iloc[0], time.iloc[-1] + pd.Timedelta(hours=1)
        span = f"The case runs from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}."
        limits = [
            _moment(*each, first, last, span) for each in (("--start", start, first), ("--end", end, last))
        ]
        rows = np.flatnonzero((time >= limits[0]) & (time < limits[1]))
        if not len(rows):
            raise InputError(Fault("--start and --end", "the case has no hours between them", span))
        case = case.take_hours(rows, np.ones(len(rows)))
        opening, closing, count = case.hours["year"].agg(["min", "max", "nunique"]).tolist()
        if closing - opening >= count:
            fix = "Keep to one period with --start and --end, or take `periods` out of case.yaml."
            raise InputError(Fault(case.name, "its periods leave years out of the schedule", fix))
        case = case.with_settings(years={"first": opening, "count": count}, periods=[])
        return cls(case, hours(case, LocalContext(), step).case if step > 1 else case, step)

    def about(self) -> dict[str, Any]:
        """What a saved result says of its case."""
        case, outline = self.case, json.loads(Outline.of(self.case).to_json())
        units = case.settings.model_dump()["units"]
        return {"case": case.name, "units": units, "notes": case.notes, ATTRIBUTE: outline}

    def mean(self, hourly: np.ndarray | pd.DataFrame) -> np.ndarray:
        starts = np.concatenate([rows[:: self.step] for _, rows in rows_by_year(self.hourly)])
        return np.add.reduceat(np.asarray(hourly), starts) / self.case.hours[["weight"]].to_numpy()


def _moment(
    flag: str, given: Any, blank: pd.Timestamp, first: pd.Timestamp, last: pd.Timestamp, span: str
) -> Any:
    try:
        moment = blank if given is None else pd.to_datetime(str(given), format="ISO8601")
        inside = first <= moment <= last
    except (ValueError, TypeError):
        fix = "Write it like 2025-03-01 or '2025-03-01 06:00', on the case's clock."
        raise InputError(Fault(flag, f"{given!r} is not a time", fix)) from None
    if not inside:
        raise InputError(Fault(flag, f"{given} is outside the case's period", span))
    return moment


def schedule(
    case: Case | str | Path,
    prices: Given,
    *,
    start: object = None,
    end: object = None,
    step: int = 1,
    price_column: str | None = None,
    price_year: int | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    head: str | None = None,
    head_stations: str | Sequence[str] = "all",
    fixed_at: str = "full",
    gap: float | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
) -> ScheduleResult:
    """Schedule a case's river for the most revenue at given prices.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        prices: Prices per MWh: a file or a table with `time`, and one column or one for each node.
        start: The first hour, at the initial storage. By default the case's first.
        end: Stop before this time. By default the case's end.
        step: The length of a time step, in hours.
        price_column: Use this column of the prices at every node.
        price_year: The year of the prices that the case's first year reads.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.
        quiet: Log no progress. Notes and warnings are still logged.
        head: The head model: `fixed`, `triangulation`, `bilinear` or `successive`. By default `successive`,
            if the case has head data.
        head_stations: The stations that keep their head: `all`, `auto`, or their names. The others' is fixed.
        fixed_at: Whether a fixed head is that of `full` reservoirs, or that at the `start`.
        gap: Where to stop, as a fraction. By default 0.001, or 0.01 for `triangulation`.
        solver: `auto`, `highs`, `piqp`, `gurobi` or `interior`.
        time_limit: Stop after this many seconds, with the best schedule so far.

    Returns:
        The `ScheduleResult`, with the flows, their revenue and what they truly give. A solve that stops short
        raises nothing: see its `status`.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> import pandas as pd
        >>> case = tailrace.read_case("river-tutorial")
        >>> prices = pd.Series(40.0 + case.hours.index % 24, case.hours["time"])
        >>> result = tailrace.schedule(case, prices, step=6, head="fixed")
        >>> result.status, result.revenue > 0
        ('optimal', True)
    """
    chosen = ScheduleOptions(head, head_stations, fixed_at, gap, solver, time_limit)
    if out is not None:
        check_out(Path(out), overwrite, [case, prices])
    period = Period.of(case, start, end, step)
    hourly = read_prices(prices, period.hourly, price_column, price_year)
    fallbacks: list[str] = []
    with Display(quiet) as display, fallbacks_to(fallbacks.append):
        result = schedule_river(
            period.case, period.mean(hourly), chosen, partial(display.progress, "schedule")
        )
    result = replace(result, warnings=(*result.warnings, *dict.fromkeys(fallbacks)))
    for warning in result.warnings:
        log("warnings", warning, by_default=False)
    return finish(with_outline(result, period.case), period.about(), out, overwrite)


def simulate(
    case: Case | str | Path,
    flows: str | Path,
    prices: Given,
    *,
    start: object = None,
    end: object = None,
    step: int = 1,
    price_column: str | None = None,
    price_year: int | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> Simulation:
    """Run a schedule of flows through a river's true production.

    Args:
        case: A `Case`, its folder or workbook, or the name of a bundled case.
        flows: A folder with `turbine_flow.csv`, and perhaps `spill.csv`, `pump_flow.csv` and the expected
            `power.csv`.
        prices: Prices per MWh: a file or a table with `time`, and one column or one for each node.
        start: The first hour, at the initial storage. By default the case's first.
        end: Stop before this time. By default the case's end.
        step: The length of a time step, in hours.
        price_column: Use this column of the prices at every node.
        price_year: The year of the prices that the case's first year reads.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.

    Returns:
        The `Simulation`, with each station's power, storage and revenue.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> import pandas as pd
        >>> case = tailrace.read_case("river-tutorial")
        >>> prices = pd.Series(40.0 + case.hours.index % 24, case.hours["time"])
        >>> result = tailrace.schedule(case, prices, step=6, head="fixed", out="flows")
        >>> simulation = tailrace.simulate(case, "flows", prices, step=6)
        >>> round(simulation.revenue / result.simulation.revenue, 6)
        1.0
    """
    if out is not None:
        check_out(Path(out), overwrite, [case, flows, prices])
    period = Period.of(case, start, end, step)
    hourly, tables = period.hourly, {}
    for name, key in (("turbine_flow",) * 2, ("spill",) * 2, ("pump_flow",) * 2, ("power", "expected")):
        paths = [path for suffix in SUFFIXES if (path := Path(flows) / f"{name}{suffix}").is_file()]
        if paths:
            assets = hourly.pumps if name == "pump_flow" else hourly.dams
            unit = "MW" if name == "power" else "flow"
            tables[key] = period.mean(read_by_asset(paths[0], name, hourly, assets.index, unit))
    if "turbine_flow" not in tables:
        fix = "Give a folder that `schedule --out` wrote, or your own with `time` and a column for each dam."
        raise InputError(Fault(str(Path(flows) / "turbine_flow.csv"), "this file is missing", fix))
    worth = period.mean(read_prices(prices, hourly, price_column, price_year))
    simulation = simulate_flows(period.case, worth, **tables)
    outside = simulation.stations["outside_volume"]
    for dam, volume in outside[outside > 1e-6 * abs(simulation.storage).max()].items():
        warning = f"These flows overfill or empty {dam}, by a volume of up to {volume:,.4g}."
        log("warnings", warning, by_default=False)
    dated = DatedSimulation(**vars(simulation), time=period.case.hours["time"].to_numpy())
    return finish(dated, period.about(), out, overwrite)
