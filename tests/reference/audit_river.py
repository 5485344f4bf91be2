"""A result's reservoirs, plants and pumps, against their rules."""

import math

import numpy as np

from reference.books import within
from reference.facts import given, otherwise


def audit_river(books):
    facts, megawatts, of, charge = books.facts, books.megawatts, books.of, books.charge
    sent = {(kind, name): of(kind, name) for kind, name, *_ in facts.ways}
    stored = {dam.name: of("storage", dam.name) for dam in facts.dams}
    flows = books.tolerance * max([1, *(2 * flow.max() for flow in sent.values())])
    volume, copies = np.array(facts.weight) * facts.volume, np.bincount(facts.calendar)
    for pump in facts.pumps:
        flow, used = sent["pump_flow", pump.name], of("pump_power", pump.name)
        within(f"{pump.name} flow", 0, flow, pump.max_flow, flows)
        within(f"{pump.name} power", flow * pump.mw_per_flow, used, flow * pump.mw_per_flow, megawatts)
        books.supply[pump.node] -= used
    for reserve in facts.reserves:
        held = sum(of("hydro", dam.name) for dam in reserve.members)
        room = sum(otherwise(dam.max_mw, 0) for dam in reserve.members) - held if reserve.up_mw else 0
        missed = np.maximum(reserve.up_mw - room, 0) + np.maximum(reserve.down_mw - held, 0)
        charge("shortfalls", missed * facts.settings.reserve_shortfall_cost)
    for dam in facts.dams:
        output, turbine, spill = (of(name, dam.name) for name in ("hydro", "turbine_flow", "spill"))
        storage, most = _on_calendar(books, dam, stored[dam.name]), 0 if dam.draws_from else math.nan
        within(f"{dam.name} turbine flow", 0, turbine, dam.max_turbine_flow, flows)
        within(f"{dam.name} spill", 0, spill, most, flows)
        before, apart, last = _through_the_years(facts, dam, storage)
        extremes = np.array([storage - apart, storage + apart])
        within(f"{dam.name} storage", 0, extremes, np.fmin(dam.max_storage, most), flows * volume.max())
        release = turbine + spill + sum(sent["turbine_flow", name] for name in dam.plants)
        leaving = release + sum(sent["pump_flow", p.name] for p in facts.pumps if vars(p)["from"] == dam.name)
        rise = storage - before
        gained = np.bincount(facts.calendar, rise) - volume * (dam.inflow - leaving)
        mean = (np.bincount(facts.calendar, rise) / copies)[facts.calendar]
        within(f"{dam.name} linked days", mean, rise, mean, flows * volume.max())
        for t in facts.hours:
            for (kind, name, then), amount, initial in facts.arrivals(dam, t):
                gained[t] -= amount * (sent[kind, name][then] if initial is None else initial)
        taken = volume * np.maximum(np.negative(dam.inflow), 0)
        if not dam.draws_from:
            within(f"{dam.name} water balance", 0, gained, taken, flows * volume.max())
        missed = np.clip(gained, 0, taken) / volume
        missed[facts.tied] += np.fmax(
            abs(np.diff(release, prepend=0))[facts.tied] - dam.max_release_change, 0
        )
        for what, value in (("release", release), ("spill", spill)):
            missed += _outside(value, *facts.bounds(dam, what))
        least, most = (limit[facts.calendar] for limit in facts.bounds(dam, "storage"))
        outside = np.fmax(least - extremes[0], 0) + np.fmax(extremes[1] - most, 0)
        missed += np.bincount(facts.calendar, outside) / copies / facts.volume
        charge("shortfalls", missed * facts.volume * facts.water_price)
        books.costs["shortfalls"][-1] += facts.at_the_end * facts.water_price * max(dam.final - last, 0)
        lost = dam.initial_storage - last
        books.costs["operation"][-1] += facts.at_the_end * otherwise(dam.end_water_value, 0) * lost
        books.unsure += flows * volume.max() * facts.water_price

        storage = stored[dam.home]
        planes = dam.planes or [(dam.constant, dam.slope, dam.head)]
        curve = np.min(
            [constant + slope * turbine + head * storage for constant, slope, head in planes], axis=0
        )
        curve += np.dot(dam.bends, [turbine**2, storage**2, turbine * storage])
        curve = facts.head_power(dam, turbine, spill, stored) if dam.has_head else curve
        within(f"{dam.name} output", 0, output, dam.max_mw, megawatts)
        within(
            f"{dam.name} ramp",
            0,
            abs(np.diff(output, prepend=0))[facts.tied],
            dam.ramp * dam.max_mw,
            megawatts,
        )
        if given(dam.ramp_4h) and (pairs := facts.four_hours_apart()):
            change = abs(np.diff(output[np.array(pairs)])).ravel()
            within(f"{dam.name} four-hour ramp", 0, change, dam.ramp_4h * dam.max_mw, megawatts)
        if dam.constant < 0:
            charge("shortfalls", np.maximum(output - curve, 0) * 2 * facts.settings.value_of_lost_load)
        else:
            within(f"{dam.name} production", 0, output, curve, megawatts)
        books.supply[dam.node] += output
        books.output[dam] = output
        charge("operation", output * dam.running)


def _through_the_years(facts, dam, storage):
    """By hour, the storage before it and how far its period's outer years are from it; and the end."""
    before, apart, level = np.roll(storage, 1), np.zeros(len(storage)), dam.initial_storage
    for hours, years in zip(facts.real_hours_of, facts.stands_for, strict=True):
        gain = (storage[hours[-1]] - level) / ((len(years) + 1) / 2)
        before[hours[0]], apart[hours] = storage[hours[-1]] - gain, abs(gain) * (len(years) - 1) / 2
        level += len(years) * gain
    return before, apart, level


def _outside(value, least, most):
    return np.fmax(least - value, 0) + np.fmax(value - most, 0)


def _on_calendar(books, dam, storage):
    """With linked days, each day has its prototype's shape and its own closing storage."""
    facts = books.facts
    if not facts.case.calendar:
        return storage
    lengths = facts.case.calendar.lengths[facts.case.calendar.prototype]
    days = np.split(storage[facts.calendar], np.cumsum(lengths)[:-1])
    closing = books.of("day_storage", dam.name)
    return np.concatenate([day - day[-1] + end for day, end in zip(days, closing, strict=True)])
