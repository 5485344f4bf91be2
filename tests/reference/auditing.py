"""A result against every rule, and its cost worked out again."""

import math

import numpy as np
import pytest
from plain_program import PlainProgram

from reference.audit_power import audit_power
from reference.audit_river import audit_river
from reference.books import Books, within
from reference.facts import weathers
from reference.investment import add_capacities, add_limits, margins, pay_for
from reference.policy import add_carbon_limits, add_standards


def audit(case, result, plan=None, tolerance=1e-6):
    """Assert that a result costs what it says, and keeps every rule to a share of the peak load or flow.

    What the dataset leaves out, such as builds, allowances and who holds a reserve, is chosen at least cost.
    """
    data, each = result.dataset, weathers(case)
    planned = Books(each[0][2], data, tolerance)
    _audit_plan(planned, result.plan, plan)
    for y, units, needed, worth in margins([facts for *_, facts in each]):
        short = max(needed - sum(unit.capacity_credit * planned.capacity(unit)[y] for unit in units), 0)
        planned.costs["shortfalls"][y] += worth * case.settings.margin_shortfall_cost * short
    costs, unsure = planned.costs, 0.0
    for number, (name, chance, facts) in enumerate(each):
        own = (
            data.isel(hour=data["hour_weather"].to_numpy() == name) if "hour_weather" in data.coords else data
        )
        if case.calendar:
            own = own.isel(day=np.split(np.arange(data.sizes["day"]), len(each))[number])
        weight = chance * np.array(facts.weight)
        within("weight", weight, own["weight"].to_numpy(), weight, 1e-9)
        books = Books(facts, own, tolerance)
        audit_river(books)
        audit_power(books)
        _audit_policies(books)
        costs = {part: costs[part] + chance * books.costs[part] for part in costs}
        unsure += chance * books.unsure

    # A solve that stops at a gap may pay for what it does not need, but never the reverse.
    rounding = tolerance * sum(abs(each).sum() for each in costs.values()) + unsure + 1e-6
    spare = result.cost - result.lower_bound if result.lower_bound is not None else math.inf
    stated = {part: data["cost"].sel(part=part).to_numpy() for part in costs}
    assert result.costs == pytest.approx({part: each.sum() for part, each in stated.items()})
    assert sum(result.costs.values()) == pytest.approx(result.cost, rel=1e-9, abs=1e-6)
    pooled, loose = [], {"shortfalls", "retirement"}  # equally good choices can move cost within a pool
    if case.settings.accounting == "vintage":
        pooled += [("generation_capacity", "retirement"), ("transmission_capacity",)]
    if case.carbon_caps["budget_t"].notna().any():
        pooled.append(("shortfalls",))
    if case.generators["commitment"].any() or case.flexible_demand["shift_hours"].notna().any():
        loose.add("operation")
    for parts in pooled:
        found, said = (np.sum([each.pop(part) for part in parts]) for each in (costs, stated))
        within(f"{parts[0]} cost", found, said, found + spare, rounding)
    for part, found in costs.items():
        within(f"{part} cost", found, stated[part], found + spare * (part in loose), rounding)


def _audit_plan(books, plan, asked):
    facts = books.facts
    for asset in facts.assets:
        for each in filter(None, (plan, asked)):
            planned = getattr(each, asset.table)[asset.name].to_numpy()
            within(f"{asset.name} plan", planned, books.capacity(asset), planned, books.megawatts)
    if facts.assets:
        assert distance_from_limits(facts, plan) <= books.megawatts, "the plan breaks a limit"
        _pay_for(books, plan)


def distance_from_limits(facts, plan):
    """The least by which each capacity must be allowed to move for the plan to keep to its limits."""
    lp = PlainProgram()
    held, near, distance = add_capacities(lp, facts, plan), add_capacities(lp, facts), lp.column(1)
    add_limits(lp, facts, near)
    for key, columns in held.items():
        for one, other in zip(columns, near[key], strict=True):
            for sign in (1, -1):
                lp.at_most([(sign, one), (-sign, other), (-1, distance)], 0)
    return lp.solve()


def _pay_for(books, plan):
    facts, lp, spans = books.facts, PlainProgram(), []
    held = add_capacities(lp, facts, plan)
    for asset in facts.assets:
        first = len(lp.cost)
        retired = pay_for(lp, facts, asset, held[asset.kind, asset.name], plan)
        spans.append((asset, retired, [c for c in range(first, len(lp.cost)) if c not in retired]))
    lp.solve()
    for asset, retired, builds in spans:
        part = books.costs["transmission_capacity" if asset.kind == "line" else "generation_capacity"]
        part += lp.paid(held[asset.kind, asset.name])
        part[0] += lp.paid(builds).sum()  # the years of vintages are pooled
        books.costs["retirement"] += lp.paid(retired)


def _audit_policies(books):
    facts, lp = books.facts, PlainProgram()
    if facts.caps or len(facts.case.standards):
        output = {unit: [lp.fixed(value) for value in values] for unit, values in books.output.items()}
        missed = add_standards(lp, facts, output)
        missed += add_carbon_limits(lp, facts, output)
        lp.solve()
        for y, column in missed:
            books.costs["shortfalls"][y] += lp.paid([column])[0]
