"""Nodes, load, generators, lines and batteries."""

from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.derived.capacity_limits import Limits
from networks.importers.pypsa.loops import TRACE, on_loops
from networks.importers.pypsa.network_files import LOST_LOAD
from networks.importers.pypsa.outward.parts import Parts
from networks.importers.pypsa.outward.tranches import Tranche, sizing, tranches

UNLIMITED = {"p_nom": 1.0, "p_max_pu": np.inf}
_COMMITMENT = "commitment starts online and is not cyclic; solve with `linearized_unit_commitment=True`"
_LOSSES = (
    "a line with losses is a link for each piece of their curve, which wastes more if a price is below 0"
)


def add_nodes(parts: Parts) -> None:
    case, demand = parts.case, parts.case.demand()
    for name, node in case.nodes.iterrows():
        load, (x, y) = demand[name].to_numpy(), np.nan_to_num([node["longitude"], node["latitude"]])
        parts.add("Bus", name, carrier="AC", x=x, y=y, **parts.attributes("nodes", name))
        parts.add("Load", name, bus=name, p_set=load)
        price = case.settings.value_of_lost_load
        _add_shedding(parts, f"{name} {LOST_LOAD}", load, bus=name, carrier=LOST_LOAD, marginal_cost=price)
    for name, row in case.flexible_demand.iterrows():
        if row["shift_hours"] > 0:
            parts.ledger.left_out("demand that shifts in time", name)
        else:
            most = np.fmin(row["share"] * demand[row["node"]].to_numpy(), row["max_mw"])
            own = parts.attributes("flexible_demand", name)
            _add_shedding(parts, name, most, carrier="demand response", **own)


def _add_shedding(parts: Parts, name: str, most: np.ndarray, **attributes: Any) -> None:
    peak = max(most.max(), 1)
    parts.add("Generator", name, p_nom=peak, p_max_pu=most / peak, **attributes)


def add_generators(parts: Parts) -> None:
    """A carrier emits at the highest rate of its generators, and each one's efficiency makes that its own."""
    case, split = parts.case, tranches(parts, "generators")
    units, rates = case.generators, case.generators["emissions_t_per_mwh"].fillna(0)
    carriers = units["technology"].mask((units["technology"] == "") & (rates != 0), "thermal")
    for carrier, own in rates.groupby(carriers):
        if carrier:
            parts.add("Carrier", carrier, co2_emissions=own.iloc[own.abs().argmax()])
    availability, costs = case.generator_availability(), case.running_cost()
    starts = case.yearly("generators", "start_cost_per_mw").fillna(0)
    carbon = case.hourly(case.carbon_price())
    discount, weight = case.hourly(case.discount()), case.hours["weight"].to_numpy()
    for name, unit in units.iterrows():
        high, carrier = availability[name].to_numpy(), carriers[name]
        common = parts.attributes("generators", name) | {"carrier": carrier, "p_max_pu": high}
        common["marginal_cost"] = costs[name].to_numpy() + rates[name] * carbon
        if highest := carrier and parts.rows["Carrier"][carrier]["co2_emissions"]:
            common["efficiency"] = highest / rates[name] if rates[name] else np.inf
        common |= ramps(unit["ramp"] if unit["ramp"] < 1 else np.nan)
        if unit["ramp"] < 1 and has_consecutive_years(case):
            parts.ledger.left_out("ramps from one year to the next", name)
        for tranche in split[name]:
            own = common | sizing(parts, tranche) | {"p_min_pu": np.minimum(unit["min_output"], high)}
            if unit["commitment"] and tranche.least < tranche.most:
                own["p_min_pu"] = 0.0
                parts.ledger.left_out("the commitment of plant whose size is a choice", name)
            elif unit["commitment"]:
                own |= _commitment(unit, case.hourly(starts[name]) * discount * weight * tranche.most)
                parts.ledger.changed(_COMMITMENT, name)
            parts.add("Generator", name + tranche.suffix, **own)


def has_consecutive_years(case: Case) -> bool:
    """A case's ramps hold between those, and PyPSA's never hold between periods."""
    return bool((np.diff(case.years) == 1).any())


def ramps(share: float) -> dict[str, float]:
    return {"ramp_limit_up": share, "ramp_limit_down": share}


def _commitment(unit: pd.Series, start_cost: np.ndarray) -> dict[str, Any]:
    up, down = (int(np.ceil(unit[f"min_{way}_hours"])) for way in ("up", "down"))
    times = {"min_up_time": up, "min_down_time": down, "up_time_before": max(up, 1)}
    return times | {"committable": True, "start_up_cost": start_cost}


def add_lines(parts: Parts) -> None:
    lines, count = parts.case.lines, parts.case.settings.loss_segments
    split = tranches(parts, "lines", whole=lines["reactance"].notna().to_numpy())
    _add_passive(parts, split)
    for name, line in lines[lines["reactance"].isna()].iterrows():
        loss, back, first = line["loss_at_capacity"], line["reverse_share"], split[name][0]
        fixed = len(split[name]) == 1 and first.least >= first.most
        with_losses = loss and (fixed or (count == 1 and not back))
        for tranche in split[name]:
            own = parts.attributes("lines", name) | sizing(parts, tranche) | {"carrier": "DC"}
            if with_losses:
                _add_segments(parts, name + tranche.suffix, line, own)
            else:
                parts.add("Link", name + tranche.suffix, p_min_pu=-back, **own)
        if loss and not with_losses:
            parts.ledger.left_out("the losses of a line whose size is a choice", name)


def _add_passive(parts: Parts, split: dict[str, list[Tranche]]) -> None:
    """An existing line's reactance goes with its size. One that holds nothing is left out of those years."""
    case = parts.case
    passive = case.lines["reactance"].notna().to_numpy()
    lines, low, high = case.lines[passive], *(each[:, passive] for each in Limits.of(case, "lines").range())
    trace = TRACE * np.where(
        lines["initial_mw"] > 0, lines["initial_mw"], max(case.demand().sum(axis=1).max(), 1)
    )
    looped = on_loops(list(zip(lines["from"], lines["to"], strict=True)))
    for at, (name, line) in enumerate(lines.iterrows()):
        for tranche in (each for each in split[name] if each.most > 0):
            scale = line["initial_mw"] / tranche.most if tranche.least >= tranche.most else 0
            own = parts.attributes("lines", name) | {"x": line["reactance"] * (scale or 1)}
            parts.add("Line", name + tranche.suffix, carrier="AC", **own, **sizing(parts, tranche, "s_nom"))
        if line["loss_at_capacity"] or line["reverse_share"] != 1:
            parts.ledger.left_out("the losses and `reverse_share` of a line with a reactance", name)
        grows = line["initial_mw"] > 0 and (low[:, at] < high[:, at]).any()
        if looped[at] and (grows or ((low[:, at] <= trace[at]) & (high[:, at] > 0)).any()):
            parts.ledger.changed(
                "a line on a loop has its reactance at any size, even if it is not built", name
            )


def _add_segments(parts: Parts, name: str, line: pd.Series, link: dict[str, Any]) -> None:
    """A link for each way and each straight piece of the loss curve."""
    count = parts.case.settings.loss_segments
    parts.ledger.restated(_LOSSES, str(line.name))
    for way, source, sink, share in (("", "from", "to", 1), (" back", "to", "from", line["reverse_share"])):
        for piece in range(count if share else 0):
            half = line["loss_at_capacity"] * (2 * piece + 1) / count / 2
            own = link | {"bus0": line[source], "bus1": line[sink], "p_max_pu": share * (1 + half) / count}
            own |= {"efficiency": (1 - half) / (1 + half)} | ({"capital_cost": 0.0} if way or piece else {})
            parts.add("Link", f"{name}{way} {piece + 1}" if count > 1 else name + way, **own)


def add_batteries(parts: Parts) -> None:
    case, per_period = parts.case, len(parts.case.years) > 1
    power, energy = tranches(parts, "storage"), tranches(parts, "storage_energy")
    costs = case.hourly(case.yearly("storage", "variable_cost_per_mwh").fillna(0))
    for cost, (name, store) in zip(costs.T, case.storage.iterrows(), strict=True):
        charge, discharge = store["charge_efficiency"], store["discharge_efficiency"]
        common, carrier = parts.attributes("storage", name), store["technology"]
        if name not in energy:
            common |= {"cyclic_state_of_charge": True, "cyclic_state_of_charge_per_period": per_period}
            common |= {"efficiency_store": charge, "efficiency_dispatch": discharge, "marginal_cost": cost}
            for tranche in power[name]:
                own = common | sizing(parts, tranche) | {"max_hours": store["duration_hours"]}
                parts.add("StorageUnit", name + tranche.suffix, **own)
            continue
        # One link carries the rating both ways, and two free ones behind it the losses.
        if charge * discharge < 1:
            text = (
                "an independently sized store is rated on its net flow, so it wastes more below a price of 0"
            )
            parts.ledger.restated(text, name)
        inverter, cells = f"{name} inverter", f"{name} cells"
        for bus in (inverter, cells):
            parts.add("Bus", bus, carrier=carrier)
        for tranche in power[name]:
            own = sizing(parts, tranche) | {"bus0": inverter, "bus1": store["node"], "p_min_pu": -1.0}
            parts.add("Link", inverter + tranche.suffix, carrier=carrier, **own)
        free = {"carrier": carrier, **UNLIMITED}
        parts.add("Link", f"{name} charger", bus0=inverter, bus1=cells, efficiency=charge, **free)
        free |= {"efficiency": discharge, "marginal_cost": cost * discharge}
        parts.add("Link", f"{name} discharger", bus0=cells, bus1=inverter, **free)
        common |= {"bus": cells, "e_cyclic": True, "e_cyclic_per_period": per_period}
        for tranche in energy[name]:
            parts.add("Store", name + tranche.suffix, **common, **sizing(parts, tranche, "e_nom"))
