"""Standards, carbon caps and carbon budgets. `output` has each unit's column in each hour."""

from reference.facts import given, otherwise
from reference.investment import most_held


def add_standards(lp, facts, output):
    """Returns the year and column of each shortfall."""
    missed = []
    for y, units, energy in facts.standards():
        missed.append((y, lp.column(facts.discount[y] * facts.settings.standard_shortfall_cost)))
        terms = [(facts.weight[t], output[unit][t]) for t in facts.hours_of[y] for unit in units]
        lp.at_least([*terms, (1, missed[-1][1])], energy)
    return missed


def add_carbon_limits(lp, facts, output):
    """Returns the year and column of each shortfall."""
    missed = []

    def above(y, years):
        missed.append((y, lp.column(facts.worth_of(years) * facts.settings.carbon_shortfall_cost)))
        return -1, missed[-1][1]

    for cap in facts.caps:
        most, spent = facts.by_year("carbon_caps", cap.name, "max_t"), []
        rates = {
            unit: otherwise(unit.emissions_t_per_mwh, 0) for unit in facts.members(cap, facts.generators)
        }
        in_force = facts.in_force(cap)
        for y, years in in_force.items():
            hours = facts.hours_of[y]
            emitted = [(facts.weight[t] * rate, output[u][t]) for u, rate in rates.items() for t in hours]
            if given(most[y]):
                lp.at_most([*emitted, above(y, years)], most[y])
            if given(cap.budget_t):
                removed = sum(rate * most_held(facts, unit)[y] for unit, rate in rates.items() if rate < 0)
                even = cap.budget_t / sum(map(len, in_force.values()))
                allowance = lp.column(least=min(removed * facts.settings.year_hours, even))
                lp.at_most([*emitted, above(y, years), (-1, allowance)], 0)
                spent.append((len(years), allowance))
        if spent:
            lp.at_most(spent, cap.budget_t)
    return missed
