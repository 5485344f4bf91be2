"""A whole case as one program."""

from collections import defaultdict

from plain_program import PlainProgram

from reference.facts import Facts, weathers
from reference.grid import add_lines, add_loads
from reference.investment import add_capacities, add_limits, add_margins, pay_for
from reference.plant import add_generator, add_operating_reserves, add_store
from reference.policy import add_carbon_limits, add_standards
from reference.river import add_river


def optimum(case, plan=None):
    """The least cost of a case. A plan is costed as it stands, whether or not it keeps to the limits."""
    lp, each = PlainProgram(), weathers(case)
    planned = each[0][2]
    held = add_capacities(lp, planned, plan)
    if plan is None:
        add_limits(lp, planned, held)
    for asset in planned.assets:
        pay_for(lp, planned, asset, held[asset.kind, asset.name], plan)
    add_margins(lp, [facts for *_, facts in each], held)
    for _, chance, facts in each:
        first = len(lp.cost)
        _operate(lp, facts, held)
        lp.cost[first:] = [chance * cost for cost in lp.cost[first:]]
    return lp.solve()


def _operate(lp, facts, held):
    supply = defaultdict(list)  # terms by (node, hour)
    reserved = defaultdict(list)  # (hours that it must last, column) by (unit, direction, hour)
    output = add_river(lp, facts, supply)
    for dam in facts.dams:
        for t in facts.hours:
            lp.cost[output[dam][t]] += facts.worth[t] * dam.running[t]
    for unit in facts.generators:
        output[unit] = [lp.column(facts.worth[t] * (unit.running[t] + unit.carbon[t])) for t in facts.hours]
    add_operating_reserves(lp, facts, output, reserved)
    for unit in facts.generators:
        add_generator(lp, facts, unit, held, output[unit], supply, reserved)
    for store in facts.stores:
        add_store(lp, facts, store, held, supply, reserved)
    add_lines(lp, facts, held, supply)
    add_loads(lp, facts, supply)
    add_standards(lp, facts, output)
    add_carbon_limits(lp, facts, output)


def best_schedule(case, prices):
    """The most that the river alone can gain at these prices by node and hour."""
    facts, lp, supply = Facts(case.with_settings(discount_rate=0)), PlainProgram(), defaultdict(list)
    add_river(lp, facts, supply)
    for (node, t), terms in supply.items():
        for share, column in terms:
            lp.cost[column] -= share * facts.weight[t] * prices[node][t]
    return -lp.solve()
