"""Remove a row, with all that is only its own. A dam's water passes on downstream."""

import math

import numpy as np

from networks.derived.policy_members import split_names
from networks.schema import MAIN, SERIES, WATER_LIMITS, Table
from scenarios.changes.editor import CaseEditor, Row, plain, row_name


def carry_out(editor: CaseEditor, table: Table, key: str) -> None:
    """Another asset that names the row is left alone, so the checks refuse it."""
    change, row = editor.removed[table.name].pop(key), editor.rows(table.name).pop(key)
    editor.changed[table.name, key, "removed"].append(change)
    if len(table.key) > 1:
        return
    name = row[table.key[0]]
    if table.name == "dams":
        for plant_key, plant in list(editor.rows("dams").items()):
            if plant["draws_from"] == name:
                editor.notes.append(f"{row_name(table, plant)} draws from {name!r}, and goes with it.")
                editor.removed["dams"][plant_key] = change
                carry_out(editor, table, plant_key)
        _pass_water_on(editor, row)
        _forget_dam(editor, name)
    for other in MAIN.values():
        for owned in [
            key for key, each in editor.rows(other.name).items() if _belongs(other, each, table, name)
        ]:
            del editor.rows(other.name)[owned]
            editor.removed[other.name].pop(owned, None)
    for series in (series.name for series in SERIES.values() if series.names_from == table.name):
        editor.drop_columns(series, [name])


def _belongs(table: Table, row: Row, owner: Table, name: str) -> bool:
    """Whether the row's key names the asset: by a column of its own, or by `kind` and `name`."""
    if table.key[:2] == ("kind", "name"):
        return (row["kind"], row["name"]) == (owner.key[0], name)
    return any(
        c.refers_to == owner.name and c.name in table.key and row[c.name] == name for c in table.columns
    )


def _pass_water_on(editor: CaseEditor, dam: Row) -> None:
    """With no dam there, all of the water takes the path of its spill, which is the river's own bed."""
    name = dam["dam"]
    if dam["draws_from"]:
        return
    below, hours = _spill_path(dam)
    for above in editor.rows("dams").values():
        spill_to, spill_hours = _spill_path(above)
        apart = above["spill_to"] or not math.isnan(above["spill_travel_hours"])
        if above["downstream"] == name:
            _keep_tailwater(editor, above, dam)
            above["downstream"] = below
            above["travel_hours"] = above["travel_hours"] + hours if below else 0.0
        if spill_to == name:
            spill_to, spill_hours = below, spill_hours + hours if below else 0.0
        elif above["downstream"] != below:
            continue
        if apart:
            above["spill_to"] = above["spill_to"] and (spill_to or "sea")
            above["spill_travel_hours"] = spill_hours
    for inflow in editor.series("inflow").values():
        if below and name in inflow:
            arriving = _delayed(inflow[name].to_numpy(float), editor.base.hours["weight"].to_numpy(), hours)
            inflow[below] = inflow.get(below, 0.0) + arriving
    goes = f"reaches {below!r} after {hours:g} h" if below else "runs to the sea"
    editor.notes.append(f"Dam {name!r} is removed: the water that came to it, and its own inflow, {goes}.")


def _spill_path(dam: Row) -> tuple[str, float]:
    target = dam["spill_to"] or dam["downstream"]
    hours = dam["travel_hours"] if math.isnan(dam["spill_travel_hours"]) else dam["spill_travel_hours"]
    return "" if dam["spill_to"] == "sea" else target, hours


def _delayed(flow: np.ndarray, weight: np.ndarray, hours: float) -> np.ndarray:
    """As the model moves a release: by volume, split between two hours. The first hour fills the start."""
    steps = np.arange(len(flow))
    return np.interp(steps - hours, steps, flow * weight) / weight


def _keep_tailwater(editor: CaseEditor, plant: Row, dam: Row) -> None:
    """A plant with no tailwater of its own would otherwise gain all the head of the dam that is gone."""

    def rows_of(table: str, name: str) -> list[Row]:
        return [row for row in editor.living(table).values() if row["dam"] == name]

    name, levels = plant["dam"], [plain(row["level_m"]) for row in rows_of("levels", dam["dam"])]
    if levels and rows_of("efficiency", name) and not rows_of("tailwater", name):
        editor.rows("tailwater")[f"below/{name}"] = {"dam": name, "flow": 0.0, "level_m": min(levels)}
        editor.notes.append(
            f"The tailwater of {name!r} is now {min(levels):g} m, the lowest level of {dam['dam']!r}."
        )


def _forget_dam(editor: CaseEditor, name: str) -> None:
    """A reserve whose list would be left empty keeps the name, since an empty list means all dams."""
    editor.drop_columns("limits", [f"{name}:{limit}" for limit in WATER_LIMITS])
    for reserve in editor.rows("reserves").values():
        others = [member for member in split_names(reserve["dams"]) if member != name]
        reserve["dams"] = "+".join(others) or reserve["dams"]
