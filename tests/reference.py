"""A second implementation of the model, one loop to a rule, that shares no code with the planner.

`optimum` solves a case as one plain LP, or by IPOPT if a curve is quadratic. `audit` checks a result's
dataset against every constraint and works out its cost again.
"""

import math
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest
from plain_program import PlainProgram

CUBIC_METRES = {"m3": 1, "hm3": 1e6, "acre-ft": 1233.48183754752, "kaf": 1233481.83754752}
CUBIC_METRES_AN_HOUR = {
    "m3/s": 3600,
    "cfs": 101.9406477312,
    "kcfs": 101940.6477312,
    "acre-ft/h": 1233.48183754752,
}


def given(value):
    return not math.isnan(value)


def otherwise(value, blank):
    return value if given(value) else blank


class Facts:
    """A case's numbers, from its raw tables. Years and hours are counted from 0."""

    def __init__(self, case):
        self.case, self.settings = case, case.settings
        self.first, self.years = self.settings.years.first, range(self.settings.years.count)
        self.year = [year - self.first for year in case.hours["year"]]
        self.weight = list(case.hours["weight"])
        self.hours = range(len(self.weight))
        self.calendar = list(self.hours)  # the modelled hour that stands for each real one
        if case.calendar:
            days = np.split(self.calendar, np.cumsum(case.calendar.lengths))
            self.calendar = [t for prototype in case.calendar.prototype for t in days[prototype]]
        self.copies = defaultdict(list)
        for real, t in enumerate(self.calendar):
            self.copies[t].append(real)
        self.discount = [(1 + self.settings.discount_rate) ** -y for y in self.years]
        self.worth = [self.weight[t] * self.discount[self.year[t]] for t in self.hours]
        units = self.settings.units
        self.volume = CUBIC_METRES_AN_HOUR[units.flow] / CUBIC_METRES[units.volume] if units else 1
        self.generators, self.lines, self.dams = map(self._rows, (case.generators, case.lines, case.dams))
        self.load = {
            node: case.load[node].to_numpy() * self._by_year("nodes", node, "load_scale")[self.year]
            for node in case.nodes.index
        }
        carbon = self.settings.carbon_price
        carbon = carbon if isinstance(carbon, dict) else {self.first: carbon}
        for unit in self.generators:
            unit.rent, unit.running = self._rent("generators", unit), self._running(unit)
            unit.carbon = otherwise(unit.emissions_t_per_mwh, 0) * self._interpolate(carbon)[self.year]
            share = unit.availability
            unit.share = (
                list(case.availability[share]) if isinstance(share, str) else [share] * len(self.hours)
            )
        for line in self.lines:
            line.rent, line.ends = self._rent("lines", line), (vars(line)["from"], line.to)
            count, most = self.settings.loss_segments, line.loss_at_capacity
            line.chords = [
                (-most * z * (z - 1) / count**2, most * (2 * z - 1) / count) for z in range(1, count + 1)
            ]
        for dam in self.dams:
            dam.inflow = list(case.inflow[dam.name])
            dam.constant, dam.slope, dam.head, *dam.bends = self._curve(dam, self.settings.production)
            dam.home, dam.planes = dam.draws_from or dam.name, self._planes(dam)
            dam.plants = [other.name for other in self.dams if other.draws_from == dam.name]
            dam.spill_to = {"": dam.downstream, "sea": ""}.get(dam.spill_to, dam.spill_to)
            dam.final = otherwise(dam.final_storage, 0 if given(dam.end_water_value) else dam.initial_storage)
            dam.has_head = dam.name in set(case.efficiency["dam"])
            if dam.planes:
                dam.slope = min(flow for constant, flow, storage in dam.planes if not constant + storage)
        self.pumps, self.reserves = self._rows(case.pumps), self._rows(case.reserves)
        for reserve in self.reserves:
            reserve.members = [d for d in self.dams if not reserve.dams or d.name in reserve.dams.split("+")]
        # What sets out from each asset: (kind of flow, asset, where to, hours, the flow before the horizon)
        self.ways = [("pump_flow", pump.name, pump.to, pump.travel_hours, 0) for pump in self.pumps]
        for dam in self.dams:
            self.ways.append(
                ("turbine_flow", dam.name, dam.downstream, dam.travel_hours, dam.initial_release)
            )
            self.ways.append(
                ("spill", dam.name, dam.spill_to, otherwise(dam.spill_travel_hours, dam.travel_hours), 0)
            )
        self.water_price = self.settings.water_shortfall_cost
        if self.water_price is None:
            most = max((self._yield_to_sea(dam.name) for dam in self.dams), default=0)
            most += sum(pump.mw_per_flow for pump in self.pumps)
            kept = max((otherwise(dam.end_water_value, 0) for dam in self.dams), default=0)
            self.water_price = 2 * (self.settings.value_of_lost_load * most / self.volume + kept)

    def arrivals(self, dam, t):
        """What reaches a dam in hour t: (kind of flow, asset, hour of release), the volume for each unit of
        that flow, and the flow itself if it set out before the horizon."""
        for kind, name, target, hours, initial in self.ways:
            if target == dam.name:
                whole, part = divmod(hours, 1)
                for lag, share in ((int(whole), 1 - part), (int(whole) + 1, part)):
                    for real in self.copies[t]:
                        then = self.calendar[max(real - lag, 0)]
                        volume = share * self.weight[then] / len(self.copies[then]) * self.volume
                        yield (kind, name, then), volume, None if real >= lag else initial

    def limits(self, dam, name):
        """In each hour, the dam's own limit and the one that varies. Either may be NaN."""
        varying = self.case.limits.get(f"{dam.name}:{name}", [math.nan] * len(self.hours))
        return np.full(len(self.hours), vars(dam)[name]), np.array(varying, float)

    def bounds(self, dam, what):
        """The least and the most in each hour that are priced. The size of a reservoir is not."""
        most = self.limits(dam, f"max_{what}")
        return np.fmax(*self.limits(dam, f"min_{what}")), most[1] if what == "storage" else np.fmin(*most)

    def head_power(self, dam, flow, spill, storage):
        """`storage` maps each dam to its storage."""

        def curve(table, name, at):
            points = sorted(row[2:] for row in getattr(self.case, table).itertuples() if row.dam == name)
            return np.interp(at, *zip(*points, strict=True))

        if dam.name in set(self.case.tailwater["dam"]):
            below = curve("tailwater", dam.name, flow + spill * (dam.spill_to == dam.downstream))
        else:
            below = curve("levels", dam.downstream, storage[dam.downstream])
        head = curve("levels", dam.home, storage[dam.home]) - below
        head -= dam.head_loss_m * (flow / dam.max_turbine_flow) ** 2
        kilograms = 1000 * flow * CUBIC_METRES_AN_HOUR[self.settings.units.flow] / 3600
        return curve("efficiency", dam.name, flow) * kilograms * 9.81 * np.maximum(head, 0) / 1e6

    def _planes(self, dam):
        planes = [(r.constant, r.flow, r.storage) for r in self.case.planes.itertuples() if r.dam == dam.name]
        for start, slope in sorted(row[2:] for row in self.case.segments.itertuples() if row.dam == dam.name):
            height = planes[-1][0] + planes[-1][1] * start if planes else 0
            planes.append((height - slope * start, slope, 0))
        return planes

    def standards(self):
        """Each standard's year, hours, technologies and MWh asked for."""
        for row in self.case.standards.itertuples():
            hours = [t for t in self.hours if self.year[t] == row.year - self.first]
            energy = sum(self.weight[t] * load[t] for load in self.load.values() for t in hours)
            technologies = [name.strip() for name in row.technologies.split("+")]
            yield row.year - self.first, hours, technologies, row.share * energy

    @staticmethod
    def _rows(table):
        return [SimpleNamespace(name=name, **row) for name, row in table.to_dict("index").items()]

    def _interpolate(self, points):
        known = sorted(points)
        return np.interp([self.first + y for y in self.years], known, [points[year] for year in known])

    def _by_year(self, table, name, column):
        assets, points = getattr(self.case, table), {}
        if table in self.case.by_year:
            for row in self.case.by_year[table].to_dict("records"):
                if row[assets.index.name] == name and given(row.get(column, math.nan)):
                    points[row["year"]] = row[column]
        return self._interpolate(points or {self.first: assets.at[name, column]})

    def _rent(self, table, asset):
        columns = ("annual_cost_per_mw", "capital_cost_per_kw", "fixed_cost_per_kw_year")
        rents = []
        for rent, capital, fixed in zip(*(self._by_year(table, asset.name, c) for c in columns), strict=True):
            if not given(rent):
                rent = 1000 * otherwise(fixed, 0)
                if given(capital):
                    payments = range(1, int(asset.lifetime_years) + 1)
                    rent += 1000 * capital / sum((1 + self.settings.discount_rate) ** -n for n in payments)
            rents.append(rent)
        return rents

    def _running(self, unit):
        cost = np.nan_to_num(self._by_year("generators", unit.name, "variable_cost_per_mwh"))[self.year]
        if not unit.fuel:
            return cost
        price = self.case.fuels.at[unit.fuel, "price_per_mmbtu"]
        if isinstance(price, str):
            price = self.case.fuel_price[price].to_numpy()
        else:
            price = np.nan_to_num(self._by_year("fuels", unit.fuel, "price_per_mmbtu"))[self.year]
        return cost + otherwise(unit.heat_rate, 0) * price

    def _curve(self, dam, form):
        forms = ("quadratic", "linear", "flow")
        for each in forms[forms.index(form) :]:
            if (dam.name, each) in self.case.production.index:
                row = self.case.production.loc[dam.name, each]
                return row[["constant", "flow", "storage", "flow2", "storage2", "flow_storage"]]
        return 0, 0, 0, 0, 0, 0

    def _yield_to_sea(self, name):
        paths = [0]
        for dam in self.dams:
            if dam.home == name:
                paths.append(max(dam.slope, 0) + self._yield_to_sea(dam.downstream))
            if dam.name == name == dam.home and dam.spill_to != dam.downstream:
                paths.append(self._yield_to_sea(dam.spill_to))
        return max(paths)


def optimum(case, plan=None):
    """The least cost of a case, with these capacities if a plan is given."""
    facts, lp = Facts(case), PlainProgram()
    supply, made = defaultdict(list), defaultdict(list)  # terms by (node, hour) and by (technology, hour)
    for unit in facts.generators:
        _generator(lp, facts, unit, _capacity(lp, facts, unit, plan and plan.generators), supply, made)
    for line in facts.lines:
        _line(lp, facts, line, _capacity(lp, facts, line, plan and plan.lines), supply)
    _river(lp, facts, supply, made)
    for node, load in facts.load.items():
        for t in facts.hours:
            unserved = lp.column(facts.worth[t] * case.settings.value_of_lost_load, load[t])
            lp.equal([*supply[node, t], (1, unserved)], load[t])
    for y, hours, technologies, energy in facts.standards():
        missed = lp.column(facts.discount[y] * case.settings.standard_shortfall_cost)
        terms = [
            (facts.weight[t], output) for t in hours for name in technologies for output in made[name, t]
        ]
        lp.at_least([*terms, (1, missed)], energy)
    return lp.solve()


def _capacity(lp, facts, asset, fixed):
    before, held = lp.column(0, asset.initial_mw, asset.initial_mw), []
    for y in facts.years:
        rent = facts.discount[y] * asset.rent[y]
        now = lp.column(rent, asset.max_mw)
        if fixed is not None:
            lp.equal([(1, now)], fixed.at[facts.first + y, asset.name])
        if given(asset.max_growth):
            lp.at_most([(1, now), (-1 - asset.max_growth, before)], asset.min_growth_mw)
        if asset in facts.lines:
            lp.at_least([(1, now), (-1, before)], 0)
        else:
            retired = lp.column(facts.settings.retirement_cost_share * rent)
            lp.at_least([(1, retired), (1, now), (-1, before)], 0)
            if given(asset.max_retirement):
                lp.at_least([(1, now), (-1, before)], -asset.max_retirement * asset.initial_mw)
        held.append(before := now)
    return held


def _generator(lp, facts, unit, held, supply, made):
    output = [lp.column(facts.worth[t] * (unit.running[t] + unit.carbon[t])) for t in facts.hours]
    for t in facts.hours:
        capacity = held[facts.year[t]]
        lp.at_most([(1, output[t]), (-unit.share[t], capacity)], 0)
        if t and given(unit.ramp):
            for sign in (1, -1):
                lp.at_most([(sign, output[t]), (-sign, output[t - 1]), (-unit.ramp, capacity)], 0)
        supply[unit.node, t].append((1, output[t]))
        made[unit.technology, t].append(output[t])


def _line(lp, facts, line, held, supply):
    for t in facts.hours:
        capacity = held[facts.year[t]]
        flow, loss = lp.column(least=None), lp.column(most=math.nan if line.loss_at_capacity else 0)
        for sign, node in zip((-1, 1), line.ends, strict=True):
            lp.at_most([(sign, flow), (-1, capacity)], 0)
            for intercept, slope in line.chords:
                lp.at_least([(1, loss), (-intercept, capacity), (-sign * slope, flow)], 0)
            supply[node, t] += [(sign, flow), (-0.5, loss)]


def best_schedule(case, prices):
    """The most that the river alone can gain at these prices by node and hour."""
    facts, lp, supply = Facts(case.with_settings(discount_rate=0)), PlainProgram(), defaultdict(list)
    _river(lp, facts, supply, defaultdict(list))
    for (node, t), terms in supply.items():
        for share, column in terms:
            lp.cost[column] -= share * facts.weight[t] * prices[node][t]
    return -lp.solve()


def _river(lp, facts, supply, made):
    flows, levels, stored, output = {}, {}, {}, {}
    unit = facts.volume * np.mean(facts.weight)  # of storage; in cubic metres the solver loses digits
    for pump in facts.pumps:
        for t in facts.hours:
            flows["pump_flow", pump.name, t] = lp.column(0, pump.max_flow)
            supply[pump.node, t].append((-pump.mw_per_flow, flows["pump_flow", pump.name, t]))
    for dam in facts.dams:
        assert not dam.has_head, "head curves are only audited"
        level = levels[dam.name] = [lp.column(0, dam.initial_storage / unit, dam.initial_storage / unit)]
        level += [lp.column(0, 0 if dam.draws_from else dam.max_storage / unit) for _ in facts.calendar]
        for t in facts.hours:
            flows["turbine_flow", dam.name, t] = lp.column(0, dam.max_turbine_flow)
            flows["spill", dam.name, t] = lp.column(0, 0 if dam.draws_from else math.nan)
            stored[dam.name, t] = lp.column()
            days = [(1, level[real + 1]) for real in facts.copies[t]]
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
            if t and given(dam.ramp * dam.max_mw):
                for sign in (1, -1):
                    lp.at_most([(sign, now), (-sign, output[dam.name, t - 1])], dam.ramp * dam.max_mw)
            supply[dam.node, t].append((1, now))
            made[dam.technology, t].append(now)
    for reserve in facts.reserves:
        for t in facts.hours:
            held = [(1, output[dam.name, t]) for dam in reserve.members]
            most = sum(otherwise(dam.max_mw, 0) for dam in reserve.members) - reserve.up_mw
            price = facts.worth[t] * facts.settings.reserve_shortfall_cost
            _priced(lp, held, reserve.down_mw, most if reserve.up_mw else math.nan, price)


def _priced(lp, terms, least, most, price):
    if least > 0:
        lp.at_least([*terms, (1, lp.column(price))], least)
    if given(most):
        lp.at_most([*terms, (-1, lp.column(price))], most)


def _reservoir(lp, facts, dam, flows, levels, unit):
    bounds, before = {what: facts.bounds(dam, what) for what in ("release", "spill", "storage")}, None
    for t in facts.hours:
        volume, price = facts.weight[t] * facts.volume, facts.worth[t] * facts.volume * facts.water_price
        spill = [(1, flows["spill", dam.name, t])]
        release = spill + [(1, flows["turbine_flow", name, t]) for name in (dam.name, *dam.plants)]
        for what, terms in (("release", release), ("spill", spill)):
            _priced(lp, terms, bounds[what][0][t], bounds[what][1][t], price)
        for sign in (1, -1) if before else ():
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
            change = [(days, levels[real + 1]), (-days, levels[real])]
            lp.equal(change + [(value / unit, column) for value, column in terms], known / unit)
            least, most = (each[t] / unit for each in bounds["storage"])
            _priced(
                lp, [(1, levels[real + 1])], least, most, facts.worth[t] / days * facts.water_price * unit
            )
    _priced(lp, [(1, levels[-1])], dam.final / unit, math.nan, facts.discount[-1] * facts.water_price * unit)
    for column, sign in ((levels[0], 1), (levels[-1], -1)):
        lp.cost[column] += sign * facts.discount[-1] * otherwise(dam.end_water_value, 0) * unit


def audit(case, result, plan=None, tolerance=1e-6):
    """Assert that a result costs what it says, and keeps every rule to a share of the peak load or flow."""
    facts, data = Facts(case), result.dataset
    megawatts = tolerance * max(sum(facts.load.values()).max(), 100)
    costs = {part: np.zeros(len(facts.years)) for part in data["part"].values}
    year, worth = np.array(facts.year), np.array(facts.worth)
    supply, made = defaultdict(float), defaultdict(float)

    def of(variable, name):
        return data[variable].sel({data[variable].dims[1]: name}).to_numpy()

    def charge(part, hourly):
        costs[part] += np.bincount(year, worth * hourly)

    def capacity(kind, asset, part):
        held = of(f"{kind}_capacity", asset.name)
        before = np.array([asset.initial_mw, *held[:-1]])
        _within(f"{asset.name} capacity", 0, held, asset.max_mw, megawatts)
        fall = 0 if kind == "line" else asset.max_retirement * asset.initial_mw
        most = (1 + asset.max_growth) * before + asset.min_growth_mw
        _within(f"{asset.name} growth", before - fall, held, most, megawatts)
        for each in filter(None, (plan, result.plan)):
            planned = getattr(each, f"{kind}s")[asset.name].to_numpy()
            _within(f"{asset.name} plan", planned, held, planned, megawatts)
        rent = np.multiply(facts.discount, asset.rent)
        costs[part] += rent * held
        costs["retirement"] += case.settings.retirement_cost_share * rent * np.maximum(before - held, 0)
        return held[year]

    for unit in facts.generators:
        held, output = capacity("generator", unit, "generation_capacity"), of("dispatch", unit.name)
        _within(f"{unit.name} output", 0, output, held * unit.share, megawatts)
        _within(f"{unit.name} ramp", 0, abs(np.diff(output)), unit.ramp * held[1:], megawatts)
        charge("operation", output * unit.running)
        charge("carbon", output * unit.carbon)
        supply[unit.node] += output
        made[unit.technology] += output

    for line in facts.lines:
        held = capacity("line", line, "transmission_capacity")
        flow, loss = of("flow", line.name), of("loss", line.name)
        _within(f"{line.name} flow", -held, flow, held, megawatts)
        least = np.max([intercept * held + slope * abs(flow) for intercept, slope in line.chords], axis=0)
        _within(f"{line.name} loss", least, loss, math.nan if line.loss_at_capacity else 0, megawatts)
        for sign, node in zip((-1, 1), line.ends, strict=True):
            supply[node] += sign * flow - loss / 2

    sent = {(kind, name): of(kind, name) for kind, name, *_ in facts.ways}
    stored = {dam.name: of("storage", dam.name) for dam in facts.dams}
    flows = tolerance * max([1, *(2 * flow.max() for flow in sent.values())])
    volume, unsure = np.array(facts.weight) * facts.volume, 0.0
    for pump in facts.pumps:
        flow, used = sent["pump_flow", pump.name], of("pump_power", pump.name)
        _within(f"{pump.name} flow", 0, flow, pump.max_flow, flows)
        _within(f"{pump.name} power", flow * pump.mw_per_flow, used, flow * pump.mw_per_flow, megawatts)
        supply[pump.node] -= used
    for reserve in facts.reserves:
        held = sum(of("hydro", dam.name) for dam in reserve.members)
        room = sum(otherwise(dam.max_mw, 0) for dam in reserve.members) - held if reserve.up_mw else 0
        missed = np.maximum(reserve.up_mw - room, 0) + np.maximum(reserve.down_mw - held, 0)
        charge("shortfalls", missed * case.settings.reserve_shortfall_cost)
    for dam in facts.dams:
        output, turbine, spill = (of(name, dam.name) for name in ("hydro", "turbine_flow", "spill"))
        storage, most = stored[dam.name], 0 if dam.draws_from else math.nan
        _within(f"{dam.name} turbine flow", 0, turbine, dam.max_turbine_flow, flows)
        _within(f"{dam.name} spill", 0, spill, most, flows)
        _within(f"{dam.name} storage", 0, storage, np.fmin(dam.max_storage, most), flows * volume.max())
        release = turbine + spill + sum(sent["turbine_flow", name] for name in dam.plants)
        leaving = release + sum(sent["pump_flow", p.name] for p in facts.pumps if vars(p)["from"] == dam.name)
        gained = np.diff(storage, prepend=dam.initial_storage) - volume * (dam.inflow - leaving)
        for t in facts.hours:
            for (kind, name, then), amount, initial in facts.arrivals(dam, t):
                gained[t] -= amount * (sent[kind, name][then] if initial is None else initial)
        taken = volume * np.maximum(np.negative(dam.inflow), 0)
        if not dam.draws_from:
            _within(f"{dam.name} water balance", 0, gained, taken, flows * volume.max())
        missed = np.clip(gained, 0, taken) / volume
        missed[1:] += np.fmax(abs(np.diff(release)) - dam.max_release_change, 0)
        for what, value, size in (
            ("release", release, 1),
            ("spill", spill, 1),
            ("storage", storage, facts.volume),
        ):
            least, most = facts.bounds(dam, what)
            missed += (np.fmax(least - value, 0) + np.fmax(value - most, 0)) / size
        charge("shortfalls", missed * facts.volume * facts.water_price)
        costs["shortfalls"][-1] += facts.discount[-1] * facts.water_price * max(dam.final - storage[-1], 0)
        lost = dam.initial_storage - storage[-1]
        costs["operation"][-1] += facts.discount[-1] * otherwise(dam.end_water_value, 0) * lost
        unsure += flows * volume.max() * facts.water_price

        storage = stored[dam.home]
        planes = dam.planes or [(dam.constant, dam.slope, dam.head)]
        curve = np.min(
            [constant + slope * turbine + head * storage for constant, slope, head in planes], axis=0
        )
        curve += np.dot(dam.bends, [turbine**2, storage**2, turbine * storage])
        curve = facts.head_power(dam, turbine, spill, stored) if dam.has_head else curve
        _within(f"{dam.name} output", 0, output, dam.max_mw, megawatts)
        _within(f"{dam.name} ramp", 0, abs(np.diff(output)), dam.ramp * dam.max_mw, megawatts)
        if dam.constant < 0:
            charge("shortfalls", np.maximum(output - curve, 0) * 2 * case.settings.value_of_lost_load)
        else:
            _within(f"{dam.name} production", 0, output, curve, megawatts)
        supply[dam.node] += output
        made[dam.technology] += output

    for node, load in facts.load.items():
        unserved = of("unserved", node)
        _within(f"{node} load", load, of("load", node), load, megawatts)
        _within(f"{node} unserved", 0, unserved, load, megawatts)
        _within(f"{node} power balance", load, supply[node] + unserved, load, megawatts)
        charge("lost_load", unserved * case.settings.value_of_lost_load)
    for y, hours, technologies, energy in facts.standards():
        output = sum((made[name] for name in technologies), np.zeros(len(year))) * facts.weight
        short = max(energy - output[hours].sum(), 0)
        costs["shortfalls"][y] += facts.discount[y] * case.settings.standard_shortfall_cost * short

    # A solve that stops at a gap may pay for a shortfall that it does not have, but never the reverse.
    rounding = tolerance * sum(abs(each).sum() for each in costs.values()) + unsure + 1e-6
    spare = result.cost - result.lower_bound if result.lower_bound is not None else math.inf
    for part, each in costs.items():
        stated = data["cost"].sel(part=part).to_numpy()
        _within(f"{part} cost", each, stated, each + spare * (part in ("shortfalls", "retirement")), rounding)
        assert result.costs[part] == pytest.approx(stated.sum())
    assert sum(result.costs.values()) == pytest.approx(result.cost, rel=1e-9, abs=1e-6)


def _within(rule, least, value, most, tolerance):
    """A limit of NaN is no limit."""
    assert np.isfinite(value).all(), f"{rule} is not a number"
    miss = np.fmax(np.fmax(least - value, value - most), 0)
    assert miss.max(initial=0) <= tolerance, f"{rule} is out by {miss.max():.3g} at position {miss.argmax()}"
