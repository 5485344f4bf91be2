"""Caps, standards and resources as global constraints, and the policies that PyPSA has no place for."""

from typing import Any

import numpy as np

from networks.derived.policy_members import counted, listed, split_names
from networks.importers.pypsa.outward.parts import Parts


def add_policies(parts: Parts) -> None:
    case = parts.case
    # PyPSA sums energy by the `generators` weighting and the period's years.
    by_year = case.hours.assign(counted=parts.counted).groupby("year")[["counted", "weight"]].sum()
    spans = case.spans().to_numpy() if case.settings.years.count > 1 else 1
    scale = (by_year["counted"] / by_year["weight"]).to_numpy() * spans
    _add_caps(parts, scale)
    _add_standards(parts, scale)
    _add_resources(parts)
    parts.list_left_out()
    if case.extras:
        parts.ledger.left_out("constraints that were added in Python")
    if parts.rows["GlobalConstraint"] or len(case.dams) or case.generators["min_output"].any():
        parts.ledger.restated("limits that a case may miss at a price, other than load, must be met")


def _add_limit(parts: Parts, name: str, at: int | None, **attributes: Any) -> None:
    if at is not None and len(parts.case.years) > 1:
        year = int(parts.case.years[at])
        name, attributes = f"{name} {year}", attributes | {"investment_period": year}
    parts.add("GlobalConstraint", name, **attributes)


def _add_caps(parts: Parts, scale: np.ndarray) -> None:
    case, due = parts.case, parts.case.in_force("carbon_caps")
    yearly = case.yearly("carbon_caps", "max_t").to_numpy()
    common = {"type": "primary_energy", "carrier_attribute": "co2_emissions", "sense": "<="}
    emitting = case.generators[case.generators["emissions_t_per_mwh"].fillna(0) != 0]
    for position, (name, cap) in enumerate(case.carbon_caps.iterrows()):
        if not listed(cap["nodes"], emitting["node"]).all():
            parts.ledger.left_out("a carbon cap on a region", name)
            continue
        for at in map(int, np.flatnonzero(due[:, position] & ~np.isnan(yearly[:, position]))):
            _add_limit(parts, name, at, constant=yearly[at, position] * scale[at], **common)
        if np.isnan(cap["budget_t"]) or not due[:, position].any():
            continue
        years = case.years_in_force("carbon_caps")[:, position]
        at = int(years.argmax())
        if (once := np.count_nonzero(years) == 1) or np.allclose(years * scale[at], years[at] * scale):
            most = cap["budget_t"] * scale[at] / years[at]
            _add_limit(parts, f"{name} budget", at if once else None, constant=most, **common)
        else:
            parts.ledger.left_out("a carbon budget for only some years", name)


def _add_standards(parts: Parts, scale: np.ndarray) -> None:
    """Each has a column of the carriers, in which those that count have 1."""
    case = parts.case
    load = (case.demand().sum(axis=1) * case.hours["weight"]).groupby(case.hours["year"]).sum()
    for _, standard in case.standards_in_force().iterrows():
        name, carriers = standard["standard"], split_names(standard["technologies"])
        plain = all(parts.rows["Carrier"].get(each, {}).get("co2_emissions") == 0 for each in carriers)
        others = counted(standard, case.dams).any() or counted(standard, case.storage).any()
        if others or not plain or not listed(standard["nodes"], case.nodes.index).all():
            parts.ledger.left_out(
                "a standard for a region, or one that counts dams or plant that emits", name
            )
            continue
        at, column = case.years.get_loc(standard["year"]), f"counts for {name} in {standard['year']}"
        for carrier in carriers:
            parts.rows["Carrier"][carrier][column] = 1.0
        least = standard["share"] * load.iloc[at] * scale[at]
        limit = {"type": "primary_energy", "carrier_attribute": column, "sense": ">="}
        _add_limit(parts, name, at, constant=least, **limit)


def _add_resources(parts: Parts) -> None:
    case = parts.case
    plant = [row for kind in ("Generator", "StorageUnit") for row in parts.rows[kind].values()]
    for name, resource in case.resources.iterrows():
        carrier, bus = resource["technologies"], resource["nodes"]
        if "+" in carrier + bus or len(case.years) > 1 or carrier in set(case.storage_energy["technology"]):
            parts.ledger.left_out("a resource over several years, technologies or listed nodes", name)
            continue
        initial = sum(t["initial_mw"][counted(resource, t)].sum() for t in (case.generators, case.storage))
        most = np.fmin(resource["max_mw"], initial + resource["max_build_mw"])
        own = [row for row in plant if row["carrier"] == carrier and bus in ("", row["bus"])]
        fixed = sum(row.get("p_nom", 0) for row in own)
        if not np.isnan(most):
            limit = {"type": "tech_capacity_expansion_limit", "carrier_attribute": carrier, "bus": bus}
            _add_limit(parts, name, None, sense="<=", constant=most - fixed, **limit)
