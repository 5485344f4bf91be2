"""What earlier windows leave to the next: capacity and its ages, water, and what is left of each budget."""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.derived.capacity_limits import Limits, with_capacities
from networks.derived.policy_members import counted
from networks.hydro.periods import period_ends, year_end_storage
from networks.plan import Plan
from networks.schema.kinds import BUILT, PLANNED
from networks.weather import probabilities
from reductions.disaggregation import as_it_stands, within_shared_limits
from reductions.temporal.myopic.windows import cut_to


class Past:
    """`held` has each table's capacities, with a row for each year that has been planned."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._limits = {table: Limits.of(case, table).viable() for table in PLANNED}
        self.held = {table: np.zeros((0, len(each.initial))) for table, each in self._limits.items()}
        self._dams = case.dams.assign(final_storage=case.final_storage())
        self._probabilities = np.array(list(probabilities(case).values()))
        self._emitted = np.zeros((len(self._probabilities), len(case.carbon_caps)))

    def window(self, span: slice) -> Case:
        """The case of the next years to be planned."""
        case = self._case
        limits = {table: self._limits_in(table, span) for table in PLANNED}
        tables = {table: getattr(case, table).assign(initial_mw=limits[table].initial) for table in BUILT}
        old, new = case.lines["initial_mw"], tables["lines"]["initial_mw"]  # for which a reactance is given
        tables["lines"]["reactance"] *= (old / new).where((old > 0) & (new > 0), 1)
        tables["storage"].loc[case.storage_energy.index, "initial_mwh"] = limits["storage_energy"].initial
        due = case.years_in_force("carbon_caps")
        whole = case.carbon_caps["budget_t"]
        left = np.maximum(whole - self._emitted.max(axis=0), np.minimum(whole, 0))
        budget = left * due[span].sum(axis=0) / due[span.start :].sum(axis=0).clip(1)
        return cut_to(case, span).replace(
            **tables,
            capacity_limits=limits,
            dams=self._dams,
            carbon_caps=case.carbon_caps.assign(budget_t=budget),
        )

    def build(self, span: slice, plan: Plan) -> bool:
        """Take in a window's plan. Returns whether it had to move, to keep to the whole horizon's limits."""
        case, whole = self._case, as_it_stands(self._case)
        for table, held in whole.tables().items():
            held.iloc[: span.stop] = np.vstack([self.held[table], getattr(plan, table)])
        allowed = within_shared_limits(with_capacities(case, self.held), whole, int(case.years[span][-1]))
        for table, held in allowed.tables().items():
            self.held[table] = self._limits[table].clip(held.to_numpy()[: span.stop])
        return allowed is not whole

    def run(self, span: slice, window: Case, schedule: xr.Dataset) -> None:
        """Take in a window's schedule."""
        case = self._case

        def by_weather(name: str) -> np.ndarray:
            values = schedule[name].to_numpy()
            return values.reshape(
                len(self._probabilities), len(values) // len(self._probabilities), -1 if values.size else 0
            )

        rates, weight = case.emission_rates(), window.hours["weight"].to_numpy()
        for position, (_, cap) in enumerate(case.carbon_caps.iterrows()):
            due = window.hourly(pd.Series(window.years_in_force("carbon_caps")[:, position]))
            emitted = by_weather("dispatch") @ (rates * counted(cap, case.generators))
            self._emitted[:, position] += emitted @ (weight * due)

        # A case has one store of water to start from, so the weathers leave their mean.
        river, calendar = case.river(), window.calendar
        mean = np.tensordot(self._probabilities, by_weather("day_storage" if calendar else "storage"), 1)
        stored = period_ends(window, year_end_storage(window, mean))[0][-1]
        sent = np.tensordot(
            self._probabilities, by_weather("turbine_flow") + by_weather("spill") * ~river.apart, 1
        )
        sent = sent[calendar.modelled_hours()] if calendar else sent
        under_way = (river.travel[: len(stored)] - np.arange(len(sent))[::-1, None]).clip(0, 1)
        self._dams = self._dams.assign(
            initial_storage=np.fmin(stored.clip(0), case.dams["max_storage"].to_numpy()),
            initial_release=(under_way * sent).sum(axis=0).clip(0) / under_way.sum(axis=0).clip(1e-9),
        )

    def _limits_in(self, table: str, span: slice) -> Limits:
        """The horizon's own limits, from what is held now. Past builds close as their lives end."""
        limits = self._limits[table]
        if not span.start:
            return limits.take(span)
        initial = self.held[table][-1]
        if self._case.settings.accounting == "vintage":
            closed = initial - self._standing(table)[span]
        else:
            closed = limits.closed[span] - limits.closed[span.start - 1]
        return replace(limits.take(span), initial=initial, closed=closed)

    def _standing(self, table: str) -> np.ndarray:
        """By year, what would be in service with no more builds. What would close first retires first."""
        case, standing = self._case, self._limits[table].existing()
        years, life = case.years.to_numpy()[:, None], getattr(case, table)["lifetime_years"].to_numpy()
        for at, held in enumerate(self.held[table]):
            alive = ~(years[at:] - years[at] >= life)
            standing[at:] = np.minimum(standing[at:], held) + alive * np.maximum(held - standing[at], 0)
        return standing
