"""Lines, loads and the balance of power at each node."""

import math
from collections import defaultdict

from reference.facts import given


def add_lines(lp, facts, held, supply):
    angle = defaultdict(lambda: lp.column(least=None))  # by node and hour
    for line in facts.lines:
        for t in facts.hours:
            capacity = held["line", line.name][facts.year[t]]
            flow, loss = lp.column(least=None), lp.column(most=math.nan if line.loss_at_capacity else 0)
            for sign, node, share in zip((-1, 1), line.ends, (line.reverse_share, 1), strict=True):
                lp.at_most([(sign, flow), (-share, capacity)], 0)
                for intercept, slope in line.chords:
                    lp.at_least([(1, loss), (-intercept * share, capacity), (-sign * slope, flow)], 0)
                supply[node, t] += [(sign, flow), (-0.5, loss)]
            if given(line.reactance):
                lp.equal(
                    [(line.reactance, flow), (-1, angle[line.ends[0], t]), (1, angle[line.ends[1], t])], 0
                )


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
