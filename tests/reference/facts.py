"""A case's numbers, from its raw tables."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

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


def listed(name, names):
    return not names or name in [each.strip() for each in names.split("+")]


def weathers(case):
    """The name, chance and facts of each weather that has a weight."""
    weights = {name: each.weight for name, each in case.settings.weather.items() if each.weight} or {"": 1}
    return [
        (name, weight / sum(weights.values()), Facts(case.replace(**case.weather_series.get(name, {}))))
        for name, weight in weights.items()
    ]


class Row:
    def __init__(self, **columns):
        vars(self).update(columns)


def _rows(table):
    return [Row(name=name, **row) for name, row in table.to_dict("index").items()]


class Facts:
    """Modelled years and hours are counted from 0. `dates` has the calendar year of each modelled one."""

    def __init__(self, case):
        self.case, self.settings = case, case.settings
        self._by_year = {table: rows.to_dict("records") for table, rows in case.by_year.items()}
        self._read_years()
        self._read_hours()
        self.load = {
            node: case.load[node].to_numpy() * self.by_year("nodes", node, "load_scale")[self.year]
            for node in case.nodes.index
        }
        self.caps, self.credits, self.margins = map(_rows, (case.carbon_caps, case.credits, case.margins))
        self.resources, self.demands = _rows(case.resources), _rows(case.flexible_demand)
        self.operating_reserves, self.assets = _rows(case.operating_reserves), []
        self._read_generators()
        self._read_stores()
        self._read_lines()
        self._read_river()

    def _read_years(self):
        self.first = self.settings.years.first
        horizon = range(self.first, self.first + self.settings.years.count)
        self.dates = list(self.settings.periods or horizon)
        self.years = range(len(self.dates))
        self.stands_for = list(map(range, self.dates, [*self.dates[1:], horizon.stop]))
        self.leads_to = [
            range(before + 1, date + 1) for before, date in pairwise([self.first - 1, *self.dates])
        ]
        self.once = {year: (1 + self.settings.discount_rate) ** (self.first - year) for year in horizon}
        self.discount = [sum(self.once[year] for year in span) for span in self.stands_for]
        self.at_the_end = self.once[horizon[-1]]

    def _read_hours(self):
        case = self.case
        self.year = [self.dates.index(year) for year in case.hours["year"]]
        self.weight = list(case.hours["weight"])
        self.hours = range(len(self.weight))
        self.hours_of = [[t for t in self.hours if self.year[t] == y] for y in self.years]
        self.step = np.array(case.hours.get("step", np.ones(len(self.hours))), float)
        self.worth = [self.weight[t] * self.discount[self.year[t]] for t in self.hours]
        self.calendar = list(self.hours)  # the modelled hour that stands for each real one
        if case.calendar:
            days = np.split(self.calendar, np.cumsum(case.calendar.lengths))
            self.calendar = [t for prototype in case.calendar.prototype for t in days[prototype]]
        self.copies = defaultdict(list)
        for real, t in enumerate(self.calendar):
            self.copies[t].append(real)
        self.real_hours_of = [
            [r for r, t in enumerate(self.calendar) if self.year[t] == y] for y in self.years
        ]
        # The hours that a ramp ties to the one before
        self.tied = [t for t in self.hours[1:] if self.dates[self.year[t]] - self.dates[self.year[t - 1]] < 2]
        # In a year with no 29 February
        clock = [time.replace(year=2001).value / 3.6e12 for time in case.hours["time"]]
        self.runs = [[0]]
        for before, t in pairwise(self.hours):
            follows = self.year[t] == self.year[before] and clock[t] == clock[before] + self.step[before]
            if follows and math.isclose(
                self.weight[t] / self.step[t], self.weight[before] / self.step[before]
            ):
                self.runs[-1].append(t)
            else:
                self.runs.append([t])

    def _read_generators(self):
        self.generators, carbon = _rows(self.case.generators), self.settings.carbon_price
        carbon = self._interpolate(carbon if isinstance(carbon, dict) else {self.first: carbon})
        for unit in self.generators:
            self._add_asset(unit, "generators", "generator")
            unit.running = self._running(unit) - self._credit(unit, "per_mwh")[self.year]
            unit.carbon = otherwise(unit.emissions_t_per_mwh, 0) * carbon[self.year]
            unit.varies = isinstance(share := unit.availability, str)
            unit.share = np.array(self.case.availability[share] if unit.varies else [share] * len(self.hours))
            unit.floor = np.minimum(unit.share, unit.min_output)
            unit.start = self.cost("generators", unit.name, "start_cost_per_mw")
            unit.capacity_credit = otherwise(unit.capacity_credit, 0 if unit.varies else share)

    def _read_stores(self):
        self.stores = _rows(self.case.storage)
        for store in self.stores:
            self._add_asset(store, "storage", "storage")
            running = self.cost("storage", store.name, "variable_cost_per_mwh") - self._credit(
                store, "per_mwh"
            )
            store.running = running[self.year]
            per_mwh = self._annuity("storage", store, "annual_cost_per_mwh", "capital_cost_per_kwh")
            if given(store.duration_hours):
                store.annuity += store.duration_hours * per_mwh
                continue
            hours = store.initial_mwh / (store.initial_mw or 1)
            own = {
                "table": "storage_energy",
                "kind": "storage_energy",
                "initial_mw": store.initial_mwh,
                "annuity": per_mwh,
                "fixed": np.zeros(len(self.years)),
                "least": np.zeros(len(self.years)),
                "most": self.by_year("storage", store.name, "max_mwh"),
                "max_growth": math.nan,
                "max_build_mw": math.nan,
                "closing": hours * store.closing,
            }
            self.assets.append(Row(**vars(store) | own))

    def _read_lines(self):
        self.lines = _rows(self.case.lines)
        for line in self.lines:
            self._add_asset(line, "lines", "line")
            line.max_retirement, line.ends = 0, (vars(line)["from"], line.to)
            count, most = self.settings.loss_segments, line.loss_at_capacity
            line.chords = [
                (-most * z * (z - 1) / count**2, most * (2 * z - 1) / count) for z in range(1, count + 1)
            ]

    def _add_asset(self, asset, table, kind):
        asset.table, asset.kind = table, kind
        asset.annuity = self._annuity(table, asset, "annual_cost_per_mw", "capital_cost_per_kw")
        asset.fixed = 1000 * self.cost(table, asset.name, "fixed_cost_per_kw_year")
        paid = dict.fromkeys(self.once, 0) if kind == "line" else self._credits(asset, "share_of_capital")
        asset.unpaid = {year: max(1 - share, 0) for year, share in paid.items()}
        asset.least = np.nan_to_num(self.by_year(table, asset.name, "min_mw"))
        asset.most = self.by_year(table, asset.name, "max_mw")
        asset.closing, left = np.zeros(len(self.years)), asset.initial_mw
        for row in self.case.retirements.sort_values("year").itertuples():
            if (row.kind, row.name) == (kind, asset.name) and row.year <= self.dates[-1]:
                closes = min(otherwise(row.mw, left), left)
                asset.closing[sum(date < row.year for date in self.dates)] += closes
                left -= closes
        self.assets.append(asset)

    def _read_river(self):
        case, self.dams = self.case, _rows(self.case.dams)
        units = self.settings.units
        self.volume = CUBIC_METRES_AN_HOUR[units.flow] / CUBIC_METRES[units.volume] if units else 1
        for dam in self.dams:
            dam.inflow, dam.running = list(case.inflow[dam.name]), -self._credit(dam, "per_mwh")[self.year]
            dam.constant, dam.slope, dam.head, *dam.bends = self._curve(dam, self.settings.production)
            dam.home, dam.planes = dam.draws_from or dam.name, self._planes(dam)
            dam.plants = [other.name for other in self.dams if other.draws_from == dam.name]
            dam.spill_to = {"": dam.downstream, "sea": ""}.get(dam.spill_to, dam.spill_to)
            dam.final = otherwise(dam.final_storage, 0 if given(dam.end_water_value) else dam.initial_storage)
            dam.has_head = dam.name in set(case.efficiency["dam"])
            if dam.planes:
                dam.slope = min(flow for constant, flow, storage in dam.planes if not constant + storage)
        self.pumps, self.reserves = _rows(case.pumps), _rows(case.reserves)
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
                        own, count = self.real_hours_of[self.year[t]], len(self.stands_for[self.year[t]])
                        for copy in range(count):  # a period's later years follow one like themselves
                            sent = own[(real - lag - own[0]) % len(own)] if copy else real - lag
                            then = self.calendar[max(sent, 0)]
                            volume = share / count * self.weight[then] / len(self.copies[then]) * self.volume
                            yield (kind, name, then), volume, None if sent >= 0 else initial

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

    def cycles(self):
        """The hours of each round that a store makes."""
        if not self.case.calendar:
            return self.runs
        return [[t for t in self.calendar if self.year[t] == y] for y in self.years]

    def four_hours_apart(self):
        starts = [{sum(self.step[run[:at]]): t for at, t in enumerate(run)} for run in self.runs]
        return [(t, own[start + 4]) for own in starts for start, t in own.items() if start + 4 in own]

    def last_steps(self, run, at, hours):
        """A run's step at this position, and those that began less than `hours` before it."""
        steps, passed = [run[at]], 0
        for lag in range(1, len(run)):
            passed += self.step[run[at - lag]]
            if passed >= hours:
                break
            steps.append(run[at - lag])
        return steps

    def windows(self, demand):
        for run in self.runs:
            found, clock = defaultdict(list), 0
            for t in run:
                found[clock // 24, clock % 24 // demand.shift_hours].append(t)
                clock += self.step[t]
            yield from found.values()

    def movable(self, demand):
        return np.fmin(demand.share * self.load[demand.node], demand.max_mw)

    def members(self, policy, units):
        technologies = getattr(policy, "technologies", "")
        return [u for u in units if listed(u.node, policy.nodes) and listed(u.technology, technologies)]

    def holders(self, reserve):
        units = [unit for unit in self.generators if reserve.technologies or not unit.varies]
        return self.members(reserve, units + self.stores + [dam for dam in self.dams if given(dam.max_mw)])

    def region_load(self, policy):
        return sum(load for node, load in self.load.items() if listed(node, policy.nodes))

    def in_force(self, policy):
        """The calendar years in which it applies, for each modelled year that has some."""
        first, last = otherwise(policy.first_year, 0), otherwise(policy.last_year, math.inf)
        years = [[year for year in span if first <= year <= last] for span in self.stands_for]
        return {y: own for y, own in enumerate(years) if own}

    def worth_of(self, years):
        return sum(self.once[year] for year in years)

    def standards(self):
        """Each standard's year, the units that count, and the MWh asked for."""
        for _, rows in self.case.standards.sort_values("year").groupby("standard"):
            for y, date in enumerate(self.dates):
                if not (passed := list(rows[rows["year"] <= date].itertuples())):
                    continue
                row, rule = (
                    passed[-1],
                    ["lapse", *(each.until_next for each in passed if each.until_next)][-1],
                )
                if row.year == date or rule != "lapse":
                    share = (
                        np.interp(date, rows["year"], rows["share"]) if rule == "interpolate" else row.share
                    )
                    energy = sum(self.weight[t] * self.region_load(row)[t] for t in self.hours_of[y])
                    yield y, self.members(row, self.generators + self.dams), share * energy

    def _credits(self, unit, column):
        """By calendar year."""
        paid = dict.fromkeys(self.once, 0.0)
        for credit in self.credits:
            for y, years in self.in_force(credit).items() if self.members(credit, [unit]) else ():
                for year in years:
                    paid[year] += self.cost("credits", credit.name, column)[y]
        return paid

    def _credit(self, unit, column):
        """The rate for each modelled year that is worth as much."""
        paid = self._credits(unit, column)
        return (
            np.array([sum(self.once[year] * paid[year] for year in span) for span in self.stands_for])
            / self.discount
        )

    def _interpolate(self, points):
        known = sorted(points)
        return np.interp(self.dates, known, [points[year] for year in known])

    def by_year(self, table, name, column):
        assets, points = getattr(self.case, table), {}
        for row in self._by_year.get(table, ()):
            if row[assets.index.name] == name and given(row.get(column, math.nan)):
                points[row["year"]] = row[column]
        return self._interpolate(points or {self.first: assets.at[name, column]})

    def cost(self, table, name, column):
        return np.nan_to_num(self.by_year(table, name, column))

    def _annuity(self, table, asset, rent, capital):
        rent, capital = (self.by_year(table, asset.name, column) for column in (rent, capital))
        if given(capital[0]):
            payments = range(1, int(asset.lifetime_years) + 1)
            return 1000 * capital / sum((1 + self.settings.discount_rate) ** -n for n in payments)
        return np.nan_to_num(rent)

    def _running(self, unit):
        cost = self.cost("generators", unit.name, "variable_cost_per_mwh")[self.year]
        if not unit.fuel:
            return cost
        price = self.case.fuels.at[unit.fuel, "price_per_mmbtu"]
        if isinstance(price, str):
            price = self.case.fuel_price[price].to_numpy()
        else:
            price = self.cost("fuels", unit.fuel, "price_per_mmbtu")[self.year]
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
