"""Capacities: their limits, what they cost, and the margins that they meet."""

import math
from itertools import pairwise

import numpy as np

from reference.facts import given, otherwise


def add_capacities(lp, facts, plan=None):
    """A column for each year, by kind and name."""

    def column(asset, year):
        return lp.column() if plan is None else lp.fixed(getattr(plan, asset.table).at[year, asset.name])

    return {(a.kind, a.name): [column(a, year) for year in facts.dates] for a in facts.assets}


def add_limits(lp, facts, held):
    for asset in facts.assets:
        _limit(lp, facts, asset, held[asset.kind, asset.name])
    for resource in facts.resources:
        members = facts.members(resource, facts.generators + facts.stores)
        before = [lp.fixed(sum(unit.initial_mw for unit in members))]
        for y in facts.years:
            now = [held[unit.kind, unit.name][y] for unit in members]
            if given(resource.max_mw):
                lp.at_most([(1, column) for column in now], resource.max_mw)
            if given(resource.max_build_mw):
                rise = [(1, column) for column in now] + [(-1, column) for column in before]
                lp.at_most(rise, resource.max_build_mw * len(facts.leads_to[y]))
            before = now


def _growth(facts, asset, y):
    """The limits on a modelled year's capacity, each as a multiple of the one before's and an amount."""
    years = [year for year in facts.leads_to[y] if year - facts.first >= asset.lead_years]
    years = [year for year in years if not year < asset.first_build_year]
    limits = [] if years else [(1, 0)]
    for rate, step in ((asset.max_growth, asset.min_growth_mw), (0, asset.max_build_mw)):
        if given(rate + step):
            multiple, amount = 1, 0
            for _ in years:
                multiple, amount = (1 + rate) * multiple, (1 + rate) * amount + step
            limits.append((multiple, amount))
    return limits


def _grown(facts, asset, y, before):
    return min(
        (multiple * before + amount for multiple, amount in _growth(facts, asset, y)), default=math.inf
    )


def most_held(facts, asset):
    """By year, the most that the asset's own limits allow."""
    reach = [asset.initial_mw]
    for y in facts.years:
        reach.append(np.fmin(max(_grown(facts, asset, y, reach[-1]) - asset.closing[y], 0), asset.most[y]))
    return reach[1:]


def beyond_ramp(facts, unit):
    """By hour, the MW by which a generator's output may rise, and fall, beyond its ramp."""
    most, least = [unit.initial_mw, *most_held(facts, unit)], unit.initial_mw
    rise, fall = np.zeros((2, len(facts.hours)))
    for y in facts.years:
        t, grows = facts.hours_of[y][0], [(1, 0) not in _growth(facts, unit, born) for born in range(y + 1)]
        if unit.min_output and grows[y] and most[y + 1] > least - unit.closing[y]:
            rise[t] = math.inf
        fall[t] = max(unit.closing[y], most[y] - most[y + 1] if most[y + 1] < math.inf else 0)
        for born in range(y) if facts.settings.accounting == "vintage" else ():
            if grows[born] and 0 <= facts.dates[y] - facts.dates[born] - unit.lifetime_years < 1:
                fall[t] = math.inf
        early = len(facts.leads_to[y]) * unit.max_retirement * unit.initial_mw
        least = np.fmax(least - early - unit.closing[y], unit.least[y])
    return {1: rise, -1: fall}


def _limit(lp, facts, asset, held):
    before = lp.fixed(asset.initial_mw)
    for y, most in enumerate(most_held(facts, asset)):
        for multiple, amount in _growth(facts, asset, y):
            lp.at_most([(1, held[y]), (-multiple, before)], amount)
        if given(asset.max_retirement):
            fall = len(facts.leads_to[y]) * asset.max_retirement * asset.initial_mw + asset.closing[y]
            lp.at_least([(1, held[y]), (-1, before)], -fall)
        lp.at_least([(1, held[y])], asset.least[y])
        if most < math.inf:
            lp.at_most([(1, held[y])], most)
        before = held[y]


def pay_for(lp, facts, asset, held, plan):
    """Returns the columns of what is retired at a cost."""
    if facts.settings.accounting == "vintage":
        dropped = _vintages(lp, facts, asset, held, plan)
    else:
        dropped = [[(1, before), (-1, now)] for before, now in pairwise([lp.fixed(asset.initial_mw), *held])]
        for y in facts.years:
            for year in facts.stands_for[y]:
                lp.cost[held[y]] += facts.once[year] * asset.annuity[y] * asset.unpaid[year]
    retired = []
    for y in facts.years:
        lp.cost[held[y]] += facts.discount[y] * asset.fixed[y]
        share = 0 if asset.kind == "line" else facts.settings.retirement_cost_share
        retired.append(lp.column(share * facts.once[facts.dates[y]] * (asset.annuity[y] + asset.fixed[y])))
        lp.at_most([*dropped[y], (-1, retired[y])], asset.closing[y])
    return retired


def _vintages(lp, facts, asset, held, plan):
    """Returns, by year, the terms of what leaves before the end of its life."""
    standing, dropped = [[] for _ in facts.years], [[] for _ in facts.years]

    def after_retiring(left, y):
        dropped[y].append((1, gone := lp.column()))
        lp.at_least(left := [*left, (-1, gone)], 0)
        return left

    left, existing = (
        [(1, lp.fixed(asset.initial_mw))],
        np.maximum(asset.initial_mw - asset.closing.cumsum(), 0),
    )
    for y in facts.years:
        left = after_retiring(left, y)
        lp.at_most(left, existing[y])
        standing[y] += left
    planned = np.zeros(len(held)) if plan is None else getattr(plan, asset.table)[asset.name].to_numpy()
    for born in facts.years:
        rounding = planned[born] - min(existing[born], *planned[: born + 1])
        built = lp.column(0, rounding if (1, 0) in _growth(facts, asset, born) else math.nan)
        left = [(1, built)]
        for y in facts.years[born:]:
            if facts.dates[y] - facts.dates[born] >= asset.lifetime_years:
                break
            if y > born:
                left = after_retiring(left, y)
            standing[y] += left
            for year in facts.stands_for[y]:
                if year - facts.dates[born] >= asset.lifetime_years:  # what still stands is replaced
                    for sign, column in left:
                        lp.cost[column] += (
                            sign * facts.once[year] * asset.annuity[y] * asset.unpaid[facts.stands_for[y][-1]]
                        )
                else:
                    lp.cost[built] += facts.once[year] * asset.annuity[born] * asset.unpaid[facts.dates[born]]
    for y in facts.years:
        lp.equal([*standing[y], (-1, held[y])], 0)
    return dropped


def margins(in_weathers):
    """Each margin's year, the generators and stores that count, the MW that they need, and its worth."""
    facts = in_weathers[0]
    for margin in facts.margins:
        share, peaks = (facts.by_year("margins", margin.name, column) for column in ("share", "peak_mw"))
        dams = sum(d.capacity_credit * otherwise(d.max_mw, 0) for d in facts.members(margin, facts.dams))
        for y, years in facts.in_force(margin).items():
            highest = np.max([each.region_load(margin)[facts.hours_of[y]] for each in in_weathers])
            needed = (1 + otherwise(share[y], 0)) * otherwise(peaks[y], highest) - dams
            yield y, facts.members(margin, facts.generators + facts.stores), needed, facts.worth_of(years)


def add_margins(lp, in_weathers, held):
    facts = in_weathers[0]
    for y, units, needed, worth in margins(in_weathers):
        missed = lp.column(worth * facts.settings.margin_shortfall_cost)
        lp.at_least([(1, missed), *((u.capacity_credit, held[u.kind, u.name][y]) for u in units)], needed)
