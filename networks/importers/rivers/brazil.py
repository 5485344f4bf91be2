"""The reservoirs of the Brazilian interconnected system, with their pumps, bypasses and head curves."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from networks import build_case
from networks.errors import Fault, InputError
from networks.hydro.stations import MW_PER_M3S_M
from networks.importers.rivers.source import Imported, Source, river_settings
from networks.io.sheets.sheet import grid

NODE = "SIN"
_POINTS = 9
_LEVEL_MISS_M = 1.0
_PLANT_COLUMNS = {
    1: "name",
    2: "least",
    3: "most",
    4: "below",
    5: "travel",
    7: "low",
    8: "high",
    9: "spill",
    13: "bypass_to",
    14: "bypass_flow",
    15: "bypass_travel",
    16: "pump_from",
    17: "pump_to",
    18: "pump_travel",
    19: "code",
    26: "mw",
    28: "flow",
}
_NAMES = ("name", "below", "bypass_to", "pump_from", "pump_to")


def build_brazil(data: str | Path, year: int = 2018, days: int = 7) -> Imported:
    """The first `days` of a year, with the inflows and start volumes of the test system's case 1."""
    if not 1 <= days <= 365:
        raise InputError(Fault("--days", f"{days} is not on offer", "Choose 1 to 365."))
    source = Source(Path(data))
    settings = river_settings("Brazil", year, "Real plants, with one test case's constant inflows.")
    with source.as_published():
        plants = _section(source, "power_plants.csv", "<Hydro plants>")[list(_PLANT_COLUMNS)]
        plants = plants.rename(columns=_PLANT_COLUMNS)
        plants = plants.astype(dict.fromkeys(plants.columns.difference(_NAMES), float)).set_index("name")
        plants = plants.replace({name: {"0": ""} for name in _NAMES[1:]})
        start = _section(source, "case1_initial_volumes.csv", "<BEGIN>").set_index(1)[2].astype(float)
        inflow = _rows(source, "case1_inflows.csv").set_index(0)[1].astype(float)[plants.index]
        units = _section(source, "generating_units.csv", "<Hydro generating units>")
        register = source.table("head/brazil/hidr_plants.csv", index_col="code")

        size = (plants["most"] - plants["least"]).round(6)
        given = (start[plants.index] - plants["least"]).round(6)
        uphill = plants.index.isin(
            plants.loc[plants["pump_to"] == plants["pump_from"].map(plants["below"]), "pump_from"]
        )
        dams = pd.DataFrame(
            {
                "node": NODE,
                "downstream": plants["below"],
                "travel_hours": plants["travel"],
                "max_mw": plants["mw"],
                "max_turbine_flow": plants["flow"].where(plants["mw"] > 0, 0),
                "max_storage": size,
                "initial_storage": given.clip(0, size),
                "max_spill": plants["spill"].mask(uphill, 0),
                "initial_release": _natural_flow(plants["below"], inflow),
            }
        )
        tables, straight = _curves(plants, register)
        case = build_case(
            settings,
            nodes=pd.DataFrame({"node": [NODE]}),
            dams=pd.concat([dams, _bypasses(plants)]).reset_index(names="dam"),
            pumps=_pumps(plants, units[units[13] == "Pump"]),
            inflow=pd.DataFrame(inflow.to_dict(), _days(year, days)),
            **tables,
        )
    readings = (
        "The data have no dates and no prices. Inflows are constant, and all plants trade at one node.",
        "Storage counts from the minimum volume. Each reservoir ends no lower than it starts. Start volumes "
        "outside their limits were moved to them: "
        f"{', '.join(size.index[~given.between(0, size)]) or 'none'}.",
        "**Assumed:** before the start each dam released its natural flow, and no pump or bypass ran.",
        "A bypass is a row of `dams.csv` with `draws_from` and no turbine. A pump uses its stated MW per "
        "m3/s.",
        "A dam does not spill into the reservoir that its pump lifts water to: "
        f"{', '.join(size.index[uphill])}.",
        "Level and tailwater curves sample the register's polynomials, and are kept from falling. Efficiency "
        "is the register's constant productivity. A head loss in metres is added to the tailwater, and one "
        "in per cent is taken off the efficiency. Units are not committed one by one.",
        f"Where the level polynomial misses the plant's limits by over {_LEVEL_MISS_M:g} m, a straight line "
        f"joins them: {', '.join(straight) or 'none'}.",
    )
    origin = (
        "The system is the SPARHTACUS project's test system (MIT licence, Norte Energia S.A.). The curves "
        "are from the plant register of NEWAVE, the system operator's planning model, as kept by the inewave "
        "project."
    )
    return Imported(case, {"PROVENANCE.md": source.provenance("The Brazilian system", origin, readings)})


def _days(year: int, count: int) -> pd.DatetimeIndex:
    hours = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    return hours[(hours.month != 2) | (hours.day != 29)][: 24 * count]


def _rows(source: Source, file: str) -> pd.DataFrame:
    text = io.TextIOWrapper(source.open(f"europe/brazil_sin/{file}"), "latin-1")
    rows = [[cell.strip() for cell in row] for row in csv.reader(text, delimiter=";") if row]
    return grid(file, rows, 0, object)


def _section(source: Source, file: str, tag: str) -> pd.DataFrame:
    """The rows between a tag's header and the next closing tag."""
    rows = _rows(source, file)
    rows = rows[rows.index[rows[0] == tag][0] + 2 :]
    return rows[~rows[0].str.startswith("</").cummax()]


def _natural_flow(below: pd.Series, inflow: pd.Series) -> pd.Series:
    total = dict.fromkeys(inflow.index, 0.0)
    for dam, flow in inflow.items():
        for _ in range(len(total)):
            total[dam] += flow
            if not (dam := below[dam]):
                break
    return pd.Series(total).round(3)


def _bypasses(plants: pd.DataFrame) -> pd.DataFrame:
    own = plants[plants["bypass_to"] != ""]
    columns = {"downstream": "bypass_to", "travel_hours": "bypass_travel", "max_turbine_flow": "bypass_flow"}
    rows = pd.DataFrame({name: own[column] for name, column in columns.items()})
    return rows.assign(node=NODE, draws_from=own.index, max_mw=0).rename(lambda name: f"{name} bypass")


def _pumps(plants: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
    own = plants.loc[units[3]]
    columns = {
        "pump": units[1],
        "from": own["pump_from"],
        "to": own["pump_to"],
        "travel_hours": own["pump_travel"],
    }
    columns |= {"max_flow": units[11].astype(float), "mw_per_flow": units[14].astype(float)}
    return pd.DataFrame({name: column.to_numpy() for name, column in columns.items()}).assign(node=NODE)


def _curves(plants: pd.DataFrame, register: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The three tables of curves, and the reservoirs whose level is a straight line."""
    rows: dict[str, list[Any]] = {"levels": [], "tailwater": [], "efficiency": []}
    straight = []

    def add(table: str, name: str, x: np.ndarray, y: np.ndarray) -> None:
        y = np.maximum.accumulate(y).round(4)
        rows[table] += [(name, *point) for point in zip(x.round(6), y, strict=True)][
            : None if np.ptp(y) else 1
        ]

    for name, plant in plants.iterrows():
        record = register.loc[int(plant["code"])]
        storage = np.linspace(
            0, plant["most"] - plant["least"], _POINTS if plant["most"] > plant["least"] else 1
        )
        level = polyval(storage + plant["least"], record.filter(like="level_a").to_numpy(float))
        if np.abs(level[[0, -1]] - [plant["low"], plant["high"]]).max() > _LEVEL_MISS_M:
            level = np.linspace(plant["low"], plant["high"], len(storage))
            straight.append(name)
        add("levels", name, storage, level)
        if plant["mw"] > 0:
            flow, in_metres = np.linspace(0, 2 * plant["flow"], _POINTS), record["head_loss_type"] == 2
            tailwater = polyval(flow, record.filter(like="tailrace_b").to_numpy(float))
            tailwater = tailwater if record["tailrace_curves"] else 0 * flow + record["tailrace_mean_m"]
            add("tailwater", name, flow, tailwater + record["head_loss"] * in_metres)
            kept = 1 if in_metres else 1 - record["head_loss"] / 100
            efficiency = round(kept * record["productivity_mw_per_m3s_m"] / MW_PER_M3S_M, 5)
            rows["efficiency"].append((name, plant["flow"], efficiency))
    headers = {
        "levels": ("storage", "level_m"),
        "tailwater": ("flow", "level_m"),
        "efficiency": ("flow", "efficiency"),
    }
    return {
        name: pd.DataFrame(rows[name], columns=["dam", *header]) for name, header in headers.items()
    }, straight
