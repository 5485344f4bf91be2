"""Reservoirs, their plants and pumps."""

import itertools
import math

import numpy as np

from reference.facts import given, otherwise


def add_river(lp, facts, supply):
    """Returns each dam's output by hour."""
    flows, levels, stored, output = {}, {}, {}, {}
    unit = facts.volume * np.mean(facts.weight)  # of storage; in cubic metres the solver loses digits
    for pump in facts.pumps:
        for t in facts.hours:
            flows["pump_flow", pump.name, t] = lp.column(0, pump.max_flow)
            supply[pump.node, t].append((-pump.mw_per_flow, flows["pump_flow", pump.name, t]))
    for dam in facts.dams:
        assert not dam.has_head, "head curves are only audited"
        level = levels[dam.name] = [
            lp.column(0, 0 if dam.draws_from else dam.max_storage / unit) for _ in facts.calendar
        ]
        for t in facts.hours:
            flows["turbine_flow", dam.name, t] = lp.column(0, dam.max_turbine_flow)
            flows["spill", dam.name, t] = lp.column(0, 0 if dam.draws_from else math.nan)
            stored[dam.name, t] = lp.column()
            days = [(1, level[real]) for real in facts.copies[t]]
            lp.equal([(-len(days), stored[dam.name, t]), *days], 0)
    for dam in facts.dams:
        _reservoir(lp, facts, dam, flows, levels[dam.name], unit)
        for t in facts.hours:
            now = output[dam.name, t] = lp.column(0, dam.max_mw)
            flow, storage = flows["turbine_flow", dam.name, t], stored[dam.home, t]
            flow2, storage2, both = dam.bends
            bends = [
                (-flow2, flow, flow),
                (-storage2 * unit**2, storage, storage),
                (-both * unit, flow, storage),
            ]
            for constant, slope, head in dam.planes or [(dam.constant, dam.slope, dam.head)]:
                curve = [(1, now), (-slope, flow), (-head * unit, storage)]
                if constant < 0:
                    curve.append((-1, lp.column(facts.worth[t] * 2 * facts.settings.value_of_lost_load)))
                lp.at_most(curve, constant, bends)
            if t in facts.tied and given(dam.ramp * dam.max_mw):
                for sign in (1, -1):
                    lp.at_most([(sign, now), (-sign, output[dam.name, t - 1])], dam.ramp * dam.max_mw)
            supply[dam.node, t].append((1, now))
        for pair in facts.four_hours_apart() if given(dam.ramp_4h * dam.max_mw) else ():
            for one, other in (pair, pair[::-1]):
                change = [(1, output[dam.name, one]), (-1, output[dam.name, other])]
                lp.at_most(change, dam.ramp_4h * dam.max_mw)
    for reserve in facts.reserves:
        for t in facts.hours:
            held = [(1, output[dam.name, t]) for dam in reserve.members]
            most = sum(otherwise(dam.max_mw, 0) for dam in reserve.members) - reserve.up_mw
            price = facts.worth[t] * facts.settings.reserve_shortfall_cost
            _priced(lp, held, reserve.down_mw, most if reserve.up_mw else math.nan, price)
    return {dam: [output[dam.name, t] for t in facts.hours] for dam in facts.dams}


def _priced(lp, terms, least, most, price):
    if least > 0:
        lp.at_least([*terms, (1, lp.column(price))], least)
    if given(most):
        lp.at_most([*terms, (-1, lp.column(price))], most)


def _through_the_years(lp, facts, dam, levels, unit):
    """The level before each hour; by year, what each year of its period has above it; and the last level."""
    before, above, level = [None, *levels[:-1]], [], [(1, lp.fixed(dam.initial_storage / unit))]
    for y, hours in enumerate(facts.real_hours_of):
        count, gain = len(facts.stands_for[y]), lp.column(least=None)
        before[hours[0]] = opening = lp.column(least=None)
        lp.equal([(1, opening), (1, gain), (-1, levels[hours[-1]])], 0)
        above.append([(copy - (count - 1) / 2, gain) for copy in range(count)])
        lp.equal([*level, (-1, opening), (-above[y][0][0], gain)], 0)
        level = [*level, (count, gain)]
        for real, term in itertools.product(hours, above[y] if count > 1 else ()):
            lp.at_least([(1, levels[real]), term], 0)
            if given(dam.max_storage):
                lp.at_most([(1, levels[real]), term], dam.max_storage / unit)
    return before, above, level


def _reservoir(lp, facts, dam, flows, levels, unit):
    openings, above, last = _through_the_years(lp, facts, dam, levels, unit)
    bounds, before = {what: facts.bounds(dam, what) for what in ("release", "spill", "storage")}, None
    for t in facts.hours:
        volume, price = facts.weight[t] * facts.volume, facts.worth[t] * facts.volume * facts.water_price
        spill = [(1, flows["spill", dam.name, t])]
        release = spill + [(1, flows["turbine_flow", name, t]) for name in (dam.name, *dam.plants)]
        for what, terms in (("release", release), ("spill", spill)):
            _priced(lp, terms, bounds[what][0][t], bounds[what][1][t], price)
        for sign in (1, -1) if t in facts.tied else ():
            change = [(sign, c) for _, c in release] + [(-sign, c) for _, c in before]
            _priced(lp, change, 0, dam.max_release_change, price)
        before = release
        if dam.draws_from:
            continue
        terms = [(-volume, lp.column(price, max(-dam.inflow[t], 0))), *((volume, c) for _, c in release)]
        terms += [(volume, flows["pump_flow", p.name, t]) for p in facts.pumps if vars(p)["from"] == dam.name]
        known = volume * dam.inflow[t]
        for source, amount, initial in facts.arrivals(dam, t):
            if initial is None:
                terms.append((-amount, flows[source]))
            else:
                known += amount * initial
        days = len(facts.copies[t])
        for real in facts.copies[t]:
            change = [(days, levels[real]), (-days, openings[real])]
            lp.equal(change + [(value / unit, column) for value, column in terms], known / unit)
            for way, limit in zip((-1, 1), bounds["storage"], strict=True):
                if given(limit[t]):  # the worst of a period's years is paid for in them all
                    missed = lp.column(facts.worth[t] / days * facts.water_price * unit)
                    for share, gain in above[facts.year[t]]:
                        lp.at_most(
                            [(way, levels[real]), (way * share, gain), (-1, missed)], way * limit[t] / unit
                        )
    _priced(lp, last, dam.final / unit, math.nan, facts.at_the_end * facts.water_price * unit)
    for count, gain in last[1:]:
        lp.cost[gain] -= count * facts.at_the_end * otherwise(dam.end_water_value, 0) * unit
