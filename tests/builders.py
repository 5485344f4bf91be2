"""Small valid cases and plans for tests, with as little typing as possible."""

import numpy as np
import pandas as pd

from networks import Plan, build_case
from networks.schema import CAPACITIES, MAIN
from networks.settings import Settings


def make_case(load, generators=(), *, years=1, first_year=2025, **given):
    """A case that has passed every check of the reader.

    `load`, `availability`, `inflow`, `fuel_price` and `limits` map a column to its hourly values, which serve
    every year, or to a list of them for each year. A single number is a constant. Any other table is a
    list of rows, and any other keyword is a key of `case.yaml`. Rows may leave out their name (g0, l0, d0,
    s0, ...), their node (the first) and a generator's technology (its name). A production row may leave out
    its dam (the first) and form. Weights are 1, nothing is discounted, and a unit of flow moves a unit of
    volume in an hour. The key `production` of `case.yaml` is `production_form` here.
    """
    series = {name: given.pop(name, None) for name in ("availability", "inflow", "fuel_price", "limits")}
    production = given.pop("production", ())
    if isinstance(production, str):
        raise TypeError("production is the table; give the key of case.yaml as production_form")
    hours = max(np.atleast_1d(values).shape[-1] for values in load.values())
    settings = {
        "format": 1,
        "name": "test",
        "years": {"first": first_year, "count": years},
        "year_hours": hours,
        "discount_rate": 0,
        "units": {"volume": "acre-ft", "flow": "acre-ft/h"},
        "production": given.pop("production_form", "linear"),
    } | {key: given.pop(key) for key in list(given) if key in Settings.model_fields}

    rows = {name: _rows(table) for name, table in given.items() if table is not None}
    home = next(iter(load))
    rows.setdefault("nodes", [{"node": node} for node in load])
    rows["generators"] = [
        {"generator": f"g{i}", "node": home, "technology": row.get("generator", f"g{i}")} | row
        for i, row in enumerate(_rows(generators))
    ]
    rows["lines"] = [{"line": f"l{i}"} | row for i, row in enumerate(rows.get("lines", ()))]
    rows["dams"] = [{"dam": f"d{i}", "node": home} | row for i, row in enumerate(rows.get("dams", ()))]
    rows["pumps"] = [{"pump": f"p{i}", "node": home} | row for i, row in enumerate(rows.get("pumps", ()))]
    for table, key in (("storage", "storage"), ("flexible_demand", "demand")):
        rows[table] = [{key: f"{key}{i}", "node": home} | row for i, row in enumerate(rows.get(table, ()))]
    for table in ("resources", "carbon_caps", "credits", "margins", "operating_reserves"):
        key = MAIN[table].key[0]
        rows[table] = [{key: f"{key}{i}"} | row for i, row in enumerate(rows.get(table, ()))]
    rows["standards"] = [
        {"standard": f"s{i}", "year": first_year} | row for i, row in enumerate(rows.get("standards", ()))
    ]
    rows["production"] = [
        {"dam": rows["dams"][0]["dam"], "form": _form(row)} | row for row in _rows(production)
    ]

    tables = {name: pd.DataFrame(table) for name, table in rows.items() if table or name == "generators"}
    series["load"] = {row["node"]: 0 for row in rows["nodes"]} | dict(load)
    tables |= {name: _series(columns, hours, first_year) for name, columns in series.items() if columns}
    return build_case(settings, **tables)


def make_plan(case, **capacities):
    """A plan that holds each asset's initial MW, except those named: a number, or one for each year.

    A store's energy is named `NAME_mwh`.
    """

    def held(table):
        initial, suffix = getattr(case, table)["initial_mw"], "_mwh" if table == "storage_energy" else ""
        columns = {name: capacities.get(name + suffix, mw) for name, mw in initial.items()}
        return pd.DataFrame(columns, case.years, initial.index, dtype=float)

    return Plan(**{table: held(table) for table in CAPACITIES})


def _rows(table):
    return table.to_dict("records") if isinstance(table, pd.DataFrame) else list(table)


def _form(row):
    if row.keys() & {"flow2", "storage2", "flow_storage"}:
        return "quadratic"
    return "linear" if row.keys() & {"constant", "storage"} else "flow"


def _series(columns, hours, first_year):
    columns = {name: np.atleast_2d(np.asarray(values, float)) for name, values in columns.items()}
    years = max(len(values) for values in columns.values())
    times = []
    for year in range(first_year, first_year + years):
        calendar = pd.date_range(f"{year}-01-01", periods=hours + 24, freq="h")
        times.append(calendar[(calendar.month != 2) | (calendar.day != 29)][:hours])
    values = {name: np.broadcast_to(values, (years, hours)).ravel() for name, values in columns.items()}
    return pd.DataFrame({"time": np.concatenate(times), **values})
