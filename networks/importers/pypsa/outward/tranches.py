"""A case's capacity, which can change each year, as PyPSA's assets, which are each sized once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from networks.derived.capacity_limits import Limits, shared_limits
from networks.importers.pypsa.outward.parts import Parts


@dataclass(frozen=True)
class Tranche:
    """It serves from the modelled year at `first` until before `end`, at a discounted `cost` in all."""

    suffix: str
    first: int
    end: int
    least: float
    most: float
    cost: float


def tranches(parts: Parts, table: str, whole: np.ndarray | None = None) -> dict[str, list[Tranche]]:
    """By asset. Those marked `whole` cannot be split, and have one size for the horizon."""
    case = parts.case
    limits, discount = Limits.of(case, table), case.discount().to_numpy()
    low, high = limits.range()
    annuity, fixed = case.annuity(table).to_numpy(), case.fixed_cost(table).to_numpy()
    assets, found = getattr(case, table), {}
    burdens = np.broadcast_to(np.asarray(assets.get("min_output", 0)) > 0, len(assets))
    for resource in shared_limits(case):
        burdens = burdens | resource.members.get(table, False)
    for at, name in enumerate(assets.index):
        own = _Asset(parts, name, limits, at, low[:, at], high[:, at], annuity[:, at], fixed[:, at], discount)
        life = assets["lifetime_years"].iloc[at]
        if whole is not None and whole[at]:
            split = list(own.settled(life) if (own.low >= own.high).all() else own.whole())
        elif case.settings.accounting == "vintage":
            split = list(own.by_vintage(life, burdens[at]))
        else:
            split = list(own.rented(0 if table == "lines" else case.settings.retirement_cost_share))
        split = [each for each in split if each.most > 0] or split[:1]
        found[name] = [replace(split[0], suffix="")] if len(split) == 1 else split
    return found


def sizing(parts: Parts, tranche: Tranche, nominal: str = "p_nom") -> dict[str, Any]:
    """PyPSA's attributes. A fixed size's rent goes to the constant."""
    years, discount = parts.case.years, parts.case.discount().to_numpy()
    attributes = {"capital_cost": tranche.cost / discount[tranche.first : tranche.end].sum()}
    if tranche.first > 0 or tranche.end < len(years):
        life = years[tranche.end] - years[tranche.first] if tranche.end < len(years) else np.inf
        attributes |= {"build_year": int(years[tranche.first]), "lifetime": float(life)}
    if tranche.least >= tranche.most:
        parts.constant += tranche.cost * tranche.most
        return attributes | {nominal: tranche.most}
    limits = {f"{nominal}_min": tranche.least, f"{nominal}_max": tranche.most}
    return attributes | limits | {f"{nominal}_extendable": True}


@dataclass(frozen=True, eq=False)
class _Asset:
    parts: Parts
    name: str
    limits: Limits
    at: int
    low: np.ndarray
    high: np.ndarray
    annuity: np.ndarray
    fixed: np.ndarray
    discount: np.ndarray

    @property
    def rent(self) -> np.ndarray:
        return (self.annuity + self.fixed) * self.discount

    @property
    def existing(self) -> np.ndarray:
        return self.limits.initial[self.at] - self.limits.closed[:, self.at]

    def _changed(self, what: str) -> None:
        self.parts.ledger.changed(what, self.name)

    def whole(self) -> Iterator[Tranche]:
        """One size, from the first year in which it can hold anything to the last."""
        years = np.flatnonzero(self.high > 0)
        first, end = int(years[0]), int(years[-1]) + 1
        if end - first > 1:
            self._changed("a line with a reactance has one size for the whole horizon")
        least, cost = self.low.max(), self.rent[first:end].sum()
        if self.parts.case.settings.accounting == "vintage":
            annuity = self.annuity[first] * self.discount[first:end].sum()
            cost = annuity + (self.fixed * self.discount)[first:end].sum()
            self.parts.constant -= annuity * self.existing[first:end].min()
        yield Tranche("", first, end, least, max(least, self.high.max()), cost)

    def settled(self, life: float) -> Iterator[Tranche]:
        """Where no size is a choice: an asset for each run of years at one size."""
        vintage = self.parts.case.settings.accounting == "vintage"
        if vintage:
            self.parts.constant += sum(each.cost * each.least for each in self.by_vintage(life))
        starts = np.flatnonzero(np.diff(self.low, prepend=-1))
        for first, end in zip(starts, [*starts[1:], len(self.low)], strict=True):
            size, cost = self.low[first], 0 if vintage else self.rent[first:end].sum()
            yield Tranche(f" {self.parts.case.years[first]}", int(first), int(end), size, size, cost)

    def rented(self, retirement_share: float) -> Iterator[Tranche]:
        low, high, count = self.low, self.high, len(self.low)
        price = retirement_share * (self.annuity + self.fixed)[0]
        if count == 1 and price and low[0] < (kept := self.existing[0]):
            # Each MW of the old plant that stays saves the cost of retiring it.
            self.parts.constant += price * kept
            yield Tranche(" existing", 0, 1, low[0], min(kept, high[0]), self.rent[0] - price)
            yield Tranche(" new", 0, 1, 0, high[0] - kept, self.rent[0])
        elif count == 1 or low.min() == high.max():
            yield Tranche("", 0, count, low[0], high[0], self.rent.sum())
        elif (self.limits.fall[:, self.at] == 0).all():
            yield Tranche(" existing", 0, count, self.existing[0], self.existing[0], self.rent.sum())
            yield from self._builds(np.full(count, count), np.cumsum(self.rent[::-1])[::-1])
        else:
            limits = (self.limits.factor, self.limits.build, self.limits.fall)
            if (low < high).any() and any(np.isfinite(each[1:, self.at]).any() for each in limits):
                self._changed("limits on growth and retirement count from the start only")
            if (low < high).any() and retirement_share * self.rent.max():
                self.parts.ledger.left_out("the cost of retirement", self.name)
            for at, year in enumerate(self.parts.case.years):
                yield Tranche(f" {year}", at, at + 1, low[at], high[at], self.rent[at])

    def by_vintage(self, life: float, burden: bool = False) -> Iterator[Tranche]:
        """A `burden` can cost something just by being there: it must run, or it takes up a resource."""
        years, fixed = self.parts.case.years.to_numpy(), self.fixed * self.discount
        closing, fall = np.diff(self.limits.closed[:, self.at], prepend=0), self.limits.fall[:, self.at]
        chosen, ledger = (self.low < self.high).any(), self.parts.ledger
        if chosen and not (fall <= closing).all() and (self.fixed.any() or burden):
            ledger.left_out("retiring early", self.name)
        if (self.existing > self.high + 1e-9).any():
            ledger.left_out("the retirement that `max_mw` calls for", self.name)
        builds = np.flatnonzero(self.limits.can_grow()[:, self.at] & (self.high > 0))
        expires = len(builds) and years[builds[0]] + life <= years[-1]
        limited = np.isfinite([self.limits.factor[builds, self.at], self.limits.build[builds, self.at]]).any()
        if expires and (np.isfinite(fall).any() or self.limits.least[:, self.at].any()):
            self._changed("a build whose life ends need not be replaced")
        if limited and (expires or closing[1:].any()):
            self._changed("replacing what closes counts as growth")
        for end, size in enumerate(-np.diff(self.existing, append=0), 1):
            suffix = " existing" if end == len(years) else f" until {years[end]}"
            yield Tranche(suffix, 0, end, size, size, fixed[:end].sum())
        ends = np.searchsorted(years, years + (np.inf if np.isnan(life) else life))
        costs = [
            self.annuity[at] * self.discount[at:end].sum() + fixed[at:end].sum()
            for at, end in enumerate(ends)
        ]
        yield from self._builds(ends, np.array(costs))

    def _builds(self, ends: np.ndarray, costs: np.ndarray) -> Iterator[Tranche]:
        """Each year's new capacity. PyPSA can limit each, but not their sum."""
        limits, at = self.limits, self.at
        room = np.minimum(np.fmin(limits.build[:, at], np.inf), self.high - self.existing).clip(0)
        room *= 1 if limits.can_grow()[:, at].any() else 0
        needed = np.diff(np.maximum.accumulate((self.low - self.existing).clip(0)), prepend=0)
        summed = np.cumsum(room) > self.high - self.existing + 1e-9
        if len(room) > 1 and (summed.any() or needed[1:].any()):
            self._changed("limits on capacity and growth hold for each year's build, not their sum")
        for first, year in enumerate(self.parts.case.years):
            least, most = needed[first], max(room[first], needed[first])
            yield Tranche(f" {year}", first, int(ends[first]), least, most, costs[first])
