"""From a PyPSA network to a case."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.errors import Fault, InputError
from networks.findings import quoted
from networks.importers.pypsa.inward import plant
from networks.importers.pypsa.inward.branches import add_branches
from networks.importers.pypsa.inward.cascades import add_cascades
from networks.importers.pypsa.inward.clock import read_clock
from networks.importers.pypsa.inward.constraints import add_constraints
from networks.importers.pypsa.inward.conversion import Conversion
from networks.importers.pypsa.inward.lost_load import price_lost_load
from networks.importers.pypsa.inward.stores import add_stores
from networks.importers.pypsa.ledger import Difference, Ledger
from networks.io.case_reader import build_case
from networks.io.files import unprotect
from networks.schema import MAIN


def to_case(network: Any, file: str, value_of_lost_load: float | None) -> tuple[Case, tuple[Difference, ...]]:
    ledger = Ledger()
    if network.has_scenarios:
        weights = network.scenario_weightings["weight"]
        likeliest = weights.idxmax()
        ledger.left_out(f"every scenario but the likeliest, {likeliest}", *weights.index.drop(likeliest))
        network = network.get_scenario(likeliest)
    _check_buses(network, file)
    network.calculate_dependent_values()
    into = Conversion(network, read_clock(network, file, ledger), ledger)
    add_cascades(into)
    plant.add_loads(into)
    price_lost_load(into, value_of_lost_load)
    plant.add_fuelled_links(into)
    plant.add_nodes(into)
    plant.add_generators(into)
    add_stores(into)
    add_branches(into)
    add_constraints(into)
    for process in into.take("Process"):
        process.leave_out("at all")
    for asset in into.every(*into.all):
        asset.ignore("bus", "bus0", "bus1")
        asset.list_unread()
    return _built(into, file), ledger.differences()


def _check_buses(network: Any, file: str) -> None:
    buses = network.c["Bus"].static.index
    if buses.empty:
        raise InputError(Fault(file, "has no buses", "Check that it is a PyPSA network."))
    faults = [
        Fault(
            file, f"{kind} {quoted(name)} is at {quoted(bus)}, which is not a bus", "Add it.", column=column
        )
        for kind in ("Load", "Generator", "StorageUnit", "Store", "Line", "Transformer", "Link")
        for column, cells in network.c[kind].static.filter(regex=r"^bus[01]?$").items()
        for name, bus in cells[~cells.isin(buses)].head(3).items()
    ]
    if faults:
        raise InputError(faults)


def _built(into: Conversion, file: str) -> Case:
    clock, name = into.clock, unprotect(into.network.name)
    settings = {
        "format": 1,
        "name": name if name and name != "Unnamed Network" else Path(file).stem,
        "years": {"first": int(clock.years[0]), "count": int(clock.spans.sum())},
        "year_hours": clock.year_hours,
        "discount_rate": clock.discount_rate,
        "retirement_cost_share": 0,
        "description": into.ledger.remark(),
    } | into.settings
    if clock.spans.max() > 1:
        settings["periods"] = clock.years.tolist()
    if len(clock.years) > 1:
        settings["accounting"] = "vintage"
    tables = {table: pd.DataFrame(rows) for table, rows in into.tables.items() if rows}
    tables.setdefault("generators", pd.DataFrame())
    for table, cells in into.by_year.items():
        rows = [{MAIN[table].key[0]: own, "year": year, **values} for (own, year), values in cells.items()]
        tables[f"{table}_by_year"] = pd.DataFrame(rows)
    for series, columns in into.series.items():
        hourly = {column: np.broadcast_to(values, len(clock.time)) for column, values in columns.items()}
        tables[series] = pd.DataFrame(hourly).set_axis(pd.DatetimeIndex(clock.time, name="time"))
    try:
        return build_case(settings, **tables)
    except InputError as error:
        raise InputError(_in_the_network(fault, tables, file) for fault in error.faults) from error


def _in_the_network(fault: Fault, tables: dict[str, pd.DataFrame], file: str) -> Fault:
    """A fault of the case, told by the asset's name, since its tables were never written."""
    table, row = fault.file.removesuffix(".csv"), fault.row or 0
    named = table in MAIN and table in tables and row > 1
    name = f" {quoted(tables[table].iloc[row - 2, 0])}" if named else ""
    return replace(fault, file=f"{file}, as {table}{name}", row=None)
