"""Dams as stores and links on buses of water, which moves in the case's unit of flow."""

from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.importers.pypsa.network_files import PUMP, RIVER, SEA, SPILLWAY, TURBINE, WATER
from networks.importers.pypsa.outward.parts import Parts
from networks.importers.pypsa.outward.power import UNLIMITED, has_consecutive_years, ramps
from networks.schema import WATER_LIMITS


def has_travel_times(case: Case) -> bool:
    delays = (case.dams["travel_hours"], case.dams["spill_travel_hours"], case.pumps["travel_hours"])
    return any((hours > 0).any() for hours in delays)


def add_rivers(parts: Parts) -> None:
    case, dams = parts.case, parts.case.dams
    if dams.empty:
        return
    lakes = {name: f"{dam['draws_from'] or name} lake" for name, dam in dams.iterrows()} | {"": SEA}
    parts.add("Bus", SEA, carrier=WATER)
    either_way = {"p_min_pu": -np.inf if (case.pumps["from"] == "").any() else 0.0, **UNLIMITED}
    parts.add("Generator", SEA, bus=SEA, carrier=WATER, sign=-1.0, **either_way)
    inflow = case.inflow[list(dams.index)].copy()
    for _, dam in dams[dams["downstream"] != ""].iterrows():
        under_way = np.clip(dam["travel_hours"] - np.arange(len(inflow)), 0, 1)
        inflow[dam["downstream"]] += dam["initial_release"] * under_way
    blanks = {name: np.inf if "max" in name else 0 for name in WATER_LIMITS}
    limits = {name: np.nan_to_num(case.limit(name), nan=blanks[name], posinf=np.inf) for name in blanks}
    forms, finals = case.production_in_use(), case.final_storage()
    for at, (name, dam) in enumerate(dams.iterrows()):
        lake, tail = lakes[name], f"{name} tailwater"
        own = {key: each[:, at] for key, each in limits.items()}
        parts.add("Bus", tail, carrier=WATER)
        parts.add("Load", f"{name} inflow", bus=lake, carrier=WATER, p_set=-inflow[name].to_numpy())
        if not dam["draws_from"]:
            parts.add("Bus", lake, carrier=WATER)
            _add_reservoir(parts, lake, dam, own, finals[at])
        ports = parts.attributes("dams", name) | {"bus0": lake, "bus2": tail}
        _add_turbines(parts, name, dam, forms.loc[name], ports)

        reach = _reach(lakes[dam["downstream"]], dam["travel_hours"])
        below = reach["bus1"] if not dam["spill_to"] else lakes.get(dam["spill_to"], SEA)
        spill = _reach(below, np.nan_to_num(dam["spill_travel_hours"], nan=dam["travel_hours"]))
        shares = (dams["draws_from"] == name).any() or spill != reach
        capped = np.isfinite([*own["max_release"], dam["max_release_change"]]).any()
        if shares and (capped or own["min_release"].any()):
            parts.ledger.changed("limits on release count only the water that takes the dam's own path", name)
        for part, start, path, flow in ((SPILLWAY, lake, spill, "spill"), (RIVER, tail, reach, "release")):
            path = {"bus1": tail} if part == SPILLWAY and spill == reach else path
            path = path | {"p_min_pu": own[f"min_{flow}"], "p_max_pu": own[f"max_{flow}"]}
            path |= ramps(dam["max_release_change"]) if part == RIVER else {}
            parts.add("Link", f"{name} {part}", carrier=part, bus0=start, p_nom=1.0, **path)
    for name, pump in case.pumps.iterrows():
        path = _reach(lakes[pump["to"]], pump["travel_hours"])
        port = 3 if "bus2" in path else 2
        path |= {f"bus{port}": pump["node"], f"efficiency{port}": -pump["mw_per_flow"]}
        path |= parts.attributes("pumps", name)
        parts.add("Link", f"{name} {PUMP}", carrier=PUMP, bus0=lakes[pump["from"]], **path)
    if case.settings.years.count > 1 and has_travel_times(case):
        parts.ledger.left_out("the water that is under way at each New Year")
    limited = (dams["ramp"] < 1) | dams["max_release_change"].notna()
    if limited.any() and has_consecutive_years(case):
        parts.ledger.left_out("ramps from one year to the next", *dams.index[limited])


def _reach(bus: str, hours: float) -> dict[str, Any]:
    """A fraction of an hour splits the water between two ports."""
    whole, late = divmod(hours, 1) if bus != SEA else (0, 0)
    path = {"bus1": bus, "delay": int(whole), "cyclic_delay": False}
    second = {"efficiency": 1 - late, "bus2": bus, "efficiency2": late, "delay2": int(whole) + 1}
    return path | (second | {"cyclic_delay2": False} if late else {})


def _add_reservoir(
    parts: Parts, lake: str, dam: pd.Series, limits: dict[str, np.ndarray], final: float
) -> None:
    case, name = parts.case, str(dam.name)
    if not limits["max_storage"].any():
        return
    # A case's water moves by each hour's weight. PyPSA's stores all move by the clock, as batteries must.
    unit = case.volume_per_flow_hour * case.hours["weight"].iloc[0]
    size = dam["max_storage"] if dam["max_storage"] > 0 else unit
    least = np.broadcast_to(limits["min_storage"], len(case.hours)).copy()
    least[-1] = max(least[-1], final)
    levels = {"e_nom": size / unit, "e_min_pu": least / size, "e_max_pu": limits["max_storage"] / size}
    worth = np.nan_to_num(dam["end_water_value"]) * case.volume_per_flow_hour
    if case.spans().max() > 1:
        parts.ledger.changed("a reservoir changes once in a period, not in each of its years", name)
    if worth and len(case.years) > 1:
        parts.ledger.changed("`end_water_value` is paid in the year in which the water is drawn", name)
    levels["e_initial"] = dam["initial_storage"] / unit
    parts.add("Store", lake, bus=lake, carrier=WATER, marginal_cost=worth, **levels)


def _add_turbines(parts: Parts, name: str, dam: pd.Series, form: pd.Series, ports: dict[str, str]) -> None:
    segments = parts.case.segments[parts.case.segments["dam"] == name].sort_values("from_flow")
    starts, slopes = segments["from_flow"].tolist() or [0], segments["mw_per_flow"].tolist()
    slopes = slopes or [_slope(parts, name, dam, form)]
    ends = np.minimum([*starts[1:], np.inf], np.fmin(dam["max_turbine_flow"], np.inf))
    room = np.fmin(dam["max_mw"], np.inf)
    for piece, (start, end, slope) in enumerate(zip(starts, ends, slopes, strict=True), 1):
        if slope <= 0 or (flow := min(end - start, room / slope)) <= 0:
            break
        room -= flow * slope if np.isfinite(room) else 0
        own = {"p_nom": flow} if np.isfinite(flow) else dict(UNLIMITED)
        ramp = dam["ramp"] * dam["max_mw"] / slope / flow
        if ramp < 1 and len(slopes) == 1:
            own |= ramps(ramp)
        elif dam["ramp"] < 1 and len(slopes) > 1:
            parts.ledger.left_out("the ramp of a dam with segments", name)
        if dam["ramp_4h"] < 1:
            parts.ledger.left_out("a dam's ramp over four hours", name)
        label = f"{name} {TURBINE}s" + (f" {piece}" if len(slopes) > 1 else "")
        parts.add("Link", label, carrier=TURBINE, efficiency=slope, efficiency2=1.0, **ports, **own)


def _slope(parts: Parts, name: str, dam: pd.Series, form: pd.Series) -> float:
    """The MW from a unit of flow: the dam's `flow` form, or its mean at full flow and initial storage."""
    if form["form"] != "flow":
        parts.ledger.changed("a dam's output is in proportion to its flow, whatever its head", name)
    if form["form"] not in ("linear", "quadratic"):
        return form["flow"]
    if (name, "flow") in parts.case.production.index:
        return parts.case.production.loc[(name, "flow"), "flow"]
    flow = np.fmin(dam["max_turbine_flow"], dam["max_mw"] / max(form["flow"], 1e-12))
    level = dam["initial_storage"]
    slope = form["flow"] + form["flow_storage"] * level
    still = form["constant"] + form["storage"] * level + form["storage2"] * level**2
    return slope + still / flow + form["flow2"] * flow if flow > 0 else slope
