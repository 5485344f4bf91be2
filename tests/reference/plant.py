"""Generators and stores from hour to hour, and the operating reserves that units hold."""

import math

from reference.facts import given, listed
from reference.investment import beyond_ramp


def _all(reserved):
    return [(1, column) for _, column in reserved]


def add_operating_reserves(lp, facts, output, reserved):
    """Meet each reserve, and limit what the dams hold. Other units' limits are with their own."""
    for reserve in facts.operating_reserves:
        load, holders = facts.region_load(reserve), facts.holders(reserve)
        varying = [unit for unit in facts.generators if unit.varies and listed(unit.node, reserve.nodes)]
        for t in facts.hours:
            terms = [(1, lp.column(facts.worth[t] * facts.settings.reserve_shortfall_cost))]
            for unit in holders:
                terms.append((1, held := lp.column()))
                reserved[unit, reserve.direction, t].append((reserve.hold_hours, held))
            terms += [(-reserve.variable_share, output[unit][t]) for unit in varying]
            lp.at_least(terms, reserve.mw + reserve.load_share * load[t])
    for dam in facts.dams:
        for t in facts.hours:
            if up := _all(reserved[dam, "up", t]):
                lp.at_most([*up, (1, output[dam][t])], dam.max_mw)
            if down := _all(reserved[dam, "down", t]):
                lp.at_most([*down, (-1, output[dam][t])], 0)
            for terms in filter(None, (up, down)):
                lp.at_most(terms, dam.max_reserve * dam.max_mw)


def add_generator(lp, facts, unit, held, output, supply, reserved):
    capacity = [held["generator", unit.name][y] for y in facts.year]
    online = _commit(lp, facts, unit, capacity) if unit.commitment else capacity
    beyond = beyond_ramp(facts, unit)
    for t in facts.hours:
        up, down = (_all(reserved[unit, direction, t]) for direction in ("up", "down"))
        lp.at_most([(1, output[t]), *up, (-unit.share[t], online[t])], 0)
        if unit.floor[t] or down:
            terms = [(-1, output[t]), *down, (unit.floor[t], online[t])]
            if unit.floor[t] and not unit.commitment:
                terms.append((-1, lp.column(facts.worth[t] * facts.settings.value_of_lost_load)))
                lp.at_most([(-1, output[t]), *down], 0)
            lp.at_most(terms, 0)
        for terms in filter(None, (up, down)):
            lp.at_most([*terms, (-unit.max_reserve, online[t])], 0)
        for sign in (1, -1) if t in facts.tied and given(unit.ramp) else ():
            if (free := beyond[sign][t]) < math.inf:
                lp.at_most([(sign, output[t]), (-sign, output[t - 1]), (-unit.ramp, capacity[t])], free)
        supply[unit.node, t].append((1, output[t]))


def _commit(lp, facts, unit, capacity):
    """With stops as well as starts: what was stopped in the last `min_down_hours` is still offline."""
    online, stopped = [lp.column() for _ in facts.hours], [lp.column() for _ in facts.hours]
    started = [lp.column(facts.worth[t] / facts.step[t] * unit.start[facts.year[t]]) for t in facts.hours]
    for run in facts.runs:
        for at, t in enumerate(run):
            lp.equal([(1, online[t]), (-1, online[run[at - 1]]), (-1, started[t]), (1, stopped[t])], 0)
            recent = [(1, started[then]) for then in facts.last_steps(run, at, unit.min_up_hours)]
            lp.at_most([*recent, (-1, online[t])], 0)
            recent = [(1, stopped[then]) for then in facts.last_steps(run, at, unit.min_down_hours)]
            lp.at_most([*recent, (1, online[t]), (-1, capacity[t])], 0)
    return online


def add_store(lp, facts, store, held, supply, reserved):
    power, charge, discharge = held["storage", store.name], [], []
    for t in facts.hours:
        charge.append(lp.column())
        discharge.append(lp.column(facts.worth[t] * store.running[t]))
        limit = (-1, power[facts.year[t]])
        for direction, one, other in (("up", discharge[t], charge[t]), ("down", charge[t], discharge[t])):
            lp.at_most([(1, one), limit], 0)
            if terms := _all(reserved[store, direction, t]):
                lp.at_most([*terms, (1, one), (-1, other), limit], 0)
                lp.at_most([*terms, (-store.max_reserve, limit[1])], 0)
        supply[store.node, t] += [(1, discharge[t]), (-1, charge[t])]
    for cycle in facts.cycles():
        stored, y = [lp.column() for _ in cycle], facts.year[cycle[0]]
        apart = not given(store.duration_hours)
        size = (-1, held["storage_energy", store.name][y]) if apart else (-store.duration_hours, power[y])
        for at, t in enumerate(cycle):
            hours = facts.step[t]
            gained = [
                ((1 - store.standing_loss) ** hours, stored[at - 1]),
                (hours * store.charge_efficiency, charge[t]),
                (-hours / store.discharge_efficiency, discharge[t]),
            ]
            lp.equal([*gained, (-1, stored[at])], 0)
            taken = [(lasts * store.charge_efficiency, each) for lasts, each in reserved[store, "down", t]]
            lp.at_most([(1, stored[at]), *taken, size], 0)
            if drawn := [(lasts / store.discharge_efficiency, c) for lasts, c in reserved[store, "up", t]]:
                lp.at_most([*drawn, (-1, stored[at])], 0)
