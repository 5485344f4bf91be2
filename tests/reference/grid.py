"""Lines, loads and the balance of power at each node."""

import math
from collections import defaultdict

from plain_program import PlainProgram

from reference.facts import given
from reference.investment import add_capacities, add_limits


def susceptance(facts, line, mw):
    """0 for a line that is outside DC power flow at this capacity."""
    trace = 1e-4 * (line.initial_mw or max(*sum(facts.load.values()), 1))
    if not given(line.reactance) or mw <= min([trace, *line.least[line.least > 0] / 2]):
        return 0
    return (mw / line.initial_mw if line.initial_mw else 1) / line.reactance


def most_lost(line):
    """The loss at full load one way and the other, joined: so much for each MW of capacity, and of flow."""
    (back, lost_back), (out, lost_out) = (
        (mw, line.loss_at_capacity * abs(mw)) for mw in (-line.reverse_share, 1)
    )
    slope = (lost_out - lost_back) / (out - back)
    return lost_out - slope * out, slope


def _settled_susceptances(lp, facts, held, line):
    """By year. Where plans differ in it, it is 0: the optimum is then only a lower bound."""
    if not given(line.reactance):
        return [0 for _ in facts.years]
    ends = list(zip(*(lp.bounds[column] for column in held["line", line.name]), strict=True))
    for at, way in enumerate((1, -1) if ends[0] != ends[1] else ()):
        limits = PlainProgram()
        free = add_capacities(limits, facts)
        add_limits(limits, facts, free)
        for column in free["line", line.name]:
            limits.cost[column] = way
            limits.at_most([(1, column)], 1e7)
        limits.solve()
        ends[at] = limits.values[list(free["line", line.name])]
    least, most = ([susceptance(facts, line, mw) for mw in each] for each in ends)
    return [one * math.isclose(one, other) for one, other in zip(least, most, strict=True)]


def add_lines(lp, facts, held, supply):
    angle = defaultdict(lambda: lp.column(least=None))  # by node and hour
    for line in facts.lines:
        per_angle, (per_capacity, per_flow) = _settled_susceptances(lp, facts, held, line), most_lost(line)
        for t in facts.hours:
            capacity = held["line", line.name][facts.year[t]]
            flow, loss = lp.column(least=None), lp.column()
            lp.at_most([(1, loss), (-per_capacity, capacity), (-per_flow, flow)], 0)
            for sign, node, share in zip((-1, 1), line.ends, (line.reverse_share, 1), strict=True):
                lp.at_most([(sign, flow), (-share, capacity)], 0)
                for intercept, slope in line.chords:
                    lp.at_least([(1, loss), (-intercept * share, capacity), (-sign * slope, flow)], 0)
                supply[node, t] += [(sign, flow), (-0.5, loss)]
            if b := per_angle[facts.year[t]]:
                lp.equal([(1, flow), (-b, angle[line.ends[0], t]), (b, angle[line.ends[1], t])], 0)


def add_loads(lp, facts, supply):
    unmet = defaultdict(list)  # terms by node and hour
    for demand in facts.demands:
        most = facts.movable(demand)
        cost = facts.cost("flexible_demand", demand.name, "cost_per_mwh")[facts.year]
        moved = [[(1, lp.column(facts.worth[t] * cost[t], most[t]))] for t in facts.hours]
        for window in facts.windows(demand) if given(demand.shift_hours) else ():
            for t in window:
                moved[t].append((-1, lp.column(0, most[t])))
            lp.equal([(sign * facts.step[t], column) for t in window for sign, column in moved[t]], 0)
        for t in facts.hours:
            unmet[demand.node, t] += moved[t]
    for node, load in facts.load.items():
        for t in facts.hours:
            lost = (1, lp.column(facts.worth[t] * facts.settings.value_of_lost_load, load[t]))
            lp.equal([*supply[node, t], *unmet[node, t], lost], load[t])
            if unmet[node, t]:
                lp.at_most([*unmet[node, t], lost], load[t])
