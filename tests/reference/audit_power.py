"""A result's generators, stores, lines, loads and operating reserves, against their rules."""

from collections import defaultdict

import numpy as np
from plain_program import PlainProgram

from reference.audit_ramps import audit_ramps
from reference.books import within
from reference.facts import given, listed, otherwise
from reference.grid import most_lost, susceptance


def audit_power(books):
    """After the river, whose output it needs."""
    spare = {unit: _generator(books, unit) for unit in books.facts.generators}
    levels = {store: _store(books, store) for store in books.facts.stores}
    audit_ramps(books)
    _lines(books)
    _loads(books)
    if books.facts.operating_reserves:
        _operating_reserves(books, levels, spare)


def _generator(books, unit):
    """Returns by hour its output above the minimum."""
    facts, megawatts = books.facts, books.megawatts
    held, output = books.capacity(unit)[facts.year], books.of("dispatch", unit.name)
    online = books.of("online", unit.name) if "online" in books.data else held
    within(f"{unit.name} online", 0 if unit.commitment else held, online, held, megawatts)
    least = unit.floor * online
    within(f"{unit.name} output", least * unit.commitment, output, online * unit.share, megawatts)
    costless = max(facts.cost("generators", unit.name, "variable_cost_per_mwh")) <= 0
    like_wind = not unit.fuel and not otherwise(unit.emissions_t_per_mwh, 0) and (unit.varies or costless)
    unused = (held * unit.share - output) * like_wind
    within(f"{unit.name} curtailment", unused, books.of("curtailment", unit.name), unused, megawatts)
    started = np.zeros(len(held))
    for run in facts.runs if unit.commitment else ():
        change = dict(zip(run, online[run] - np.roll(online[run], 1), strict=True))
        for at, t in enumerate(run):
            started[t] = max(change[t], 0)
            for way, hours, room in (
                (1, unit.min_up_hours, online),
                (-1, unit.min_down_hours, held - online),
            ):
                recent = sum(max(way * change[then], 0) for then in facts.last_steps(run, at, hours))
                within(f"{unit.name} minimum time", 0, recent, room[t], megawatts * (1 + hours))
    books.charge("operation", output * unit.running + started * unit.start[facts.year] / facts.step)
    books.charge("carbon", output * unit.carbon)
    books.charge("shortfalls", np.maximum(least - output, 0) * facts.settings.value_of_lost_load)
    books.supply[unit.node] += output
    books.output[unit] = output
    room = [online * unit.share - output, output - least * unit.commitment]
    books.room[unit] = np.minimum(room, unit.max_reserve * online)
    return np.maximum(output - least, 0)


def _store(books, store):
    """Returns by hour the MWh that it can give and take on every day that the hour stands for."""
    facts, megawatts = books.facts, books.megawatts
    held, size = books.capacity(store)[facts.year], books.of("storage_energy", store.name)[facts.year]
    if given(store.duration_hours):
        within(
            f"{store.name} size", held * store.duration_hours, size, held * store.duration_hours, megawatts
        )
    charge, discharge, stated = (books.of(v, store.name) for v in ("charge", "discharge", "state_of_charge"))
    for flow in (charge, discharge):
        within(f"{store.name} power", 0, flow, held, megawatts)
    gain = facts.step * (charge * store.charge_efficiency - discharge / store.discharge_efficiency)
    kept, levels = (1 - store.standing_loss) ** np.array(facts.step), defaultdict(list)
    for cycle in facts.cycles():
        # From empty, and from one MWh with no flows. The stated mean of the first hour then gives the start.
        filled, left = [0.0], [1.0]
        for t in cycle:
            filled.append(kept[t] * filled[-1] + gain[t])
            left.append(kept[t] * left[-1])
        filled, left, first = np.array(filled[1:]), np.array(left[1:]), np.equal(cycle, cycle[0])
        start = (stated[cycle[0]] - filled[first].mean()) / left[first].mean()
        within(f"{store.name} cycle", start, filled[-1] + left[-1] * start, start, 10 * megawatts)
        for t, level in zip(cycle, filled + left * start, strict=True):
            levels[t].append(level)
    low, mean, high = (np.array([of(levels[t]) for t in facts.hours]) for of in (min, np.mean, max))
    within(f"{store.name} state of charge", mean, stated, mean, 10 * megawatts)
    within(f"{store.name} energy", 0, np.array([low, high]), size, 10 * megawatts)
    books.charge("operation", discharge * store.running)
    net = discharge - charge
    books.supply[store.node] += net
    books.room[store] = np.minimum([held - net, held + net], store.max_reserve * held)
    return low * store.discharge_efficiency, (size - high) / store.charge_efficiency


def _lines(books):
    facts = books.facts
    for line in facts.lines:
        held = books.capacity(line)[facts.year]
        flow, loss = books.of("flow", line.name), books.of("loss", line.name)
        within(f"{line.name} flow", -held * line.reverse_share, flow, held, books.megawatts)
        size = np.where(flow < 0, line.reverse_share, 1) * held
        least = np.max([intercept * size + slope * abs(flow) for intercept, slope in line.chords], axis=0)
        per_capacity, per_flow = most_lost(line)
        within(f"{line.name} loss", least, loss, per_capacity * held + per_flow * flow, books.megawatts)
        for sign, node in zip((-1, 1), line.ends, strict=True):
            books.supply[node] += sign * flow - loss / 2
    for y, hours in enumerate(facts.hours_of):
        ends, flows = [], []
        for line in facts.lines:
            if b := susceptance(facts, line, books.capacity(line)[y]):
                ends.append([b * ((node == line.ends[0]) - (node == line.ends[1])) for node in facts.load])
                flows.append(books.of("flow", line.name)[hours])
        if ends:
            from_angles = ends @ np.linalg.lstsq(ends, flows)[0]
            within("DC flow", from_angles, np.array(flows), from_angles, books.megawatts)


def _loads(books):
    facts, megawatts, moved = books.facts, books.megawatts, defaultdict(float)
    for demand in facts.demands:
        most, shifts = facts.movable(demand), given(demand.shift_hours)
        shed, shifted = books.of("shed", demand.name), books.of("shifted", demand.name)
        within(f"{demand.name} shed", 0, shed, most * (not shifts), megawatts)
        within(f"{demand.name} shifted", 0, abs(shifted), most * shifts, megawatts)
        for window in facts.windows(demand) if shifts else ():
            within(f"{demand.name} window", 0, (shifted * facts.step)[window].sum(), 0, 10 * megawatts)
        cost = facts.cost("flexible_demand", demand.name, "cost_per_mwh")[facts.year]
        books.charge("operation", cost * (shed + np.maximum(shifted, 0)))
        moved[demand.node] += shed + shifted
    for node, load in facts.load.items():
        unserved = books.of("unserved", node)
        within(f"{node} load", load, books.of("load", node), load, megawatts)
        within(f"{node} unserved", 0, unserved, np.minimum(load, load - moved[node]), megawatts)
        within(f"{node} power balance", load, books.supply[node] + unserved + moved[node], load, megawatts)
        books.charge("lost_load", unserved * facts.settings.value_of_lost_load)


def _operating_reserves(books, levels, spare):
    """Share each unit's room among the reserves, at the least cost."""
    facts, lp, held, missed = books.facts, PlainProgram(), defaultdict(list), []
    for dam in facts.dams:
        output = books.output[dam]
        books.room[dam] = np.minimum([dam.max_mw - output, output], dam.max_reserve * dam.max_mw)
    for reserve in facts.operating_reserves:
        varying = [unit for unit in facts.generators if unit.varies and listed(unit.node, reserve.nodes)]
        needed = reserve.mw + reserve.load_share * facts.region_load(reserve)
        needed += reserve.variable_share * sum(books.output[unit] for unit in varying)
        missed.append([lp.column(facts.settings.reserve_shortfall_cost) for _ in facts.hours])
        for t in facts.hours:
            columns = {unit: lp.column() for unit in facts.holders(reserve)}
            lp.at_least([(1, column) for column in (missed[-1][t], *columns.values())], needed[t])
            for unit, column in columns.items():
                held[unit, int(reserve.direction == "down"), t].append((reserve.hold_hours, column))
    below = {unit: [lp.column(facts.settings.value_of_lost_load) for _ in facts.hours] for unit in spare}
    for (unit, way, t), terms in held.items():
        if way and unit in spare:
            lp.at_most([*((1, column) for _, column in terms), (-1, below[unit][t])], spare[unit][t])
        lp.at_most([(1, column) for _, column in terms], max(books.room[unit][way][t], 0))
        if unit in levels:
            lp.at_most(terms, max(levels[unit][way][t], 0))
    lp.solve()
    books.charge("shortfalls", sum(map(lp.paid, [*missed, *below.values()])))
