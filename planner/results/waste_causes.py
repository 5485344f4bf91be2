"""Say what a schedule still throws away, why, and what would stop it.

Waste that is left pays, so the price of power is below 0 there. Each unit that runs at such a price has a
reason to, and those reasons are the causes.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.derived.policy_members import counted
from networks.derived.standards import standard_terms
from planner.results.diagnostics import MATTERS, some
from planner.results.extraction import Schedule
from planner.results.waste import FREE, Waste, idle_dams

_LINES, _STORES, _PUMPS, _TURBINES = "Lines lose", "Stores take", "Pumps use", "Turbines pass"
_WHAT = {
    _LINES: "more than their flows explain",
    _STORES: "and give it back in the same hour",
    _PUMPS: "to lift water that falls back in the same hour",
}
_SPEND = "Give the surplus a use, such as a store or flexible demand"
# Each cause with its remedy
_CAUSES = {
    "negative": "The running cost of {} is below 0, so output earns even if it is wasted. Raise it to 0, or "
    "take that income out of the cost.",
    "credit": "The credit {} pays for output even if it is wasted. Lower its per_mwh to the plant's running "
    "cost, or give it as a share_of_capital.",
    "standard": "The standard {} counts output even if it is wasted. Lower its share or "
    "standard_shortfall_cost, or let storage or more kinds of plant be built.",
    "removal": f"{{}} removes carbon by running, even if its power is wasted. {_SPEND}.",
    "minimum": f"The minimum output of {{}} is more than can be used. {_SPEND}, or lower min_output.",
    "ramp": f"The ramp of {{}} is too slow to follow the load. {_SPEND}, or raise ramp.",
    "reserve": f"Plant runs to hold the downward reserve {{}}. {_SPEND}, or lower the reserve.",
    "loop": "Losing power eases a limit on a loop of lines with a reactance. Let the full lines grow.",
    "extra": "No rule of the case's tables explains it. Look at what its extras ask for.",
    "gap": "It saves nothing, and is within the solver's tolerance. Ask for a smaller --gap.",
}
_IDLE = {
    "max_spill": "At {} it gets round max_spill, which is not truly met. Raise max_spill, or give the power "
    "a use.",
    "path": "At {} spill takes another path, or there is no spillway. Give the power a use, or give the "
    "water an outlet of its own: a row with draws_from and no production.",
}


def about_waste(warnings: Sequence[str]) -> list[str]:
    """Those of a result's warnings that belong beside its headline."""
    return [each for each in warnings if each.startswith((*_WHAT, _TURBINES))]


@dataclass
class Account:
    """Expected amounts over the horizon, by what wastes: in all, by asset, and by cause and its name."""

    amounts: Counter[str] = field(default_factory=Counter)
    places: Counter[tuple[str, str]] = field(default_factory=Counter)
    causes: Counter[tuple[str, str, str]] = field(default_factory=Counter)

    def add(self, schedule: Schedule, dataset: xr.Dataset, waste: Waste) -> dict[str, float]:
        """Count one weather, and return its own totals."""
        case, load = schedule.case, dataset["load"].to_numpy().sum(axis=1)
        weight = schedule.weight[:, 0] * case.hourly(case.spans())
        for what, hourly, assets in (
            (_LINES, waste.lines, case.lines),
            (_STORES, waste.stores, case.storage),
            (_PUMPS, waste.pumps, case.pumps),
        ):
            energy = schedule.probability * weight[:, None] * hourly
            self._count(what, assets.index, energy.sum(axis=0))
            if energy.sum() > MATTERS * schedule.probability * (weight @ load):
                for (cause, name), amount in _blame(case, dataset, energy.sum(axis=1), what).items():
                    self.causes.update({(what, cause, name): amount})
        self.add_idle(case, waste.turbines, waste.released, schedule.probability)
        return {
            "fictitious_loss_mwh": float(weight @ waste.lines.sum(axis=1)),
            "simultaneous_charge_mwh": float(weight @ waste.stores.sum(axis=1)),
            "simultaneous_pumping_mwh": float(weight @ waste.pumps.sum(axis=1)),
            "idle_turbine_volume": float(weight @ waste.turbines.sum(axis=1) * case.volume_per_flow_hour),
        }

    def add_idle(self, case: Case, idle: np.ndarray, released: np.ndarray, probability: float = 1.0) -> None:
        weight = probability * case.hours["weight"].to_numpy() * case.hourly(case.spans())
        volume, river = weight @ idle * case.volume_per_flow_hour, case.river()
        self._count(_TURBINES, case.dams.index, volume)
        for dam in np.flatnonzero(idle_dams(case, idle, released)):
            cause = "max_spill" if river.stores[dam] and not river.apart[dam] else "path"
            self.causes[_TURBINES, cause, case.dams.index[dam]] += volume[dam]

    def warnings(self, case: Case) -> tuple[str, ...]:
        said = []
        for what, amount in self.amounts.items():
            causes: dict[str, list[str]] = {}
            ranked = [(key[1:], each) for key, each in self.causes.most_common() if key[0] == what]
            for (cause, name), each in ranked:
                if each >= 0.05 * ranked[0][1] or what == _TURBINES:
                    causes.setdefault(cause, []).append(name)
            if not causes:
                continue
            size = f"{amount:,.0f}" if amount >= 10 else f"{amount:.2g}"
            if what == _TURBINES:
                unit = case.settings.units.volume if case.settings.units else "units"
                head = f"{what} {size} {unit} of water that makes no power."
            else:
                where = (
                    n for (own, n), each in self.places.most_common() if own == what and each > amount / 100
                )
                head = f"{what} {size} MWh {_WHAT[what]} ({some(where)})."
            why = ((_CAUSES | _IDLE)[cause].format(some(names)) for cause, names in causes.items())
            said.append(" ".join([head, *why]))
        return tuple(said)

    def _count(self, what: str, assets: pd.Index, amounts: np.ndarray) -> None:
        self.amounts.update({what: amounts.sum()})
        self.places.update({(what, name): each for name, each in zip(assets, amounts, strict=True)})


def _blame(case: Case, dataset: xr.Dataset, energy: np.ndarray, what: str) -> dict[tuple[str, str], float]:
    """The energy by cause and name. Plant that is paid to run comes first, as it could be curtailed."""
    found, left = {}, energy
    for reasons in (_paid(case, dataset, what), _forced(case, dataset)):
        explained = np.zeros(len(left), bool)
        for cause, name, hours in reasons:
            if (amount := left @ hours) > 0:
                found[cause, name] = amount
            explained |= hours
        left = left * ~explained
    pays = (dataset["price"].to_numpy() < -FREE).any(axis=1)
    other = "extra" if case.extras else "loop" if case.lines["reactance"].notna().any() else "gap"
    found[other, ""] = left @ pays
    found["gap", ""] = found.get(("gap", ""), 0) + left @ ~pays
    return found


def _at_a_loss(case: Case, dataset: xr.Dataset) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """Generators and then dams, with by hour their output, and whether they run at a price below 0."""
    units = pd.concat([each[["node", "technology"]] for each in (case.generators, case.dams)])
    output = np.hstack([dataset["dispatch"].to_numpy(), dataset["hydro"].to_numpy()])
    price = dataset["price"].to_numpy()[:, case.nodes.index.get_indexer(units["node"])]
    return units, output, (price < -FREE) & (output > 1e-5 * output.max(initial=0))


def _paid(case: Case, dataset: xr.Dataset, what: str) -> Iterator[tuple[str, str, np.ndarray]]:
    units, output, runs = _at_a_loss(case, dataset)
    count, emitted = len(case.generators), case.emission_rates()
    cost = np.zeros(output.shape)
    cost[:, :count] = case.running_cost().to_numpy()
    for at, name in enumerate(case.generators.index):
        yield "negative", name, runs[:, at] & (cost[:, at] < 0)
        yield "removal", name, runs[:, at] & (emitted[at] < 0)
    cycles = np.zeros((len(runs), len(case.storage)), bool)
    if what == _STORES:  # a store may be paid for its own discharge, whatever the price
        both = np.minimum(dataset["charge"].to_numpy(), dataset["discharge"].to_numpy())
        cycles = both > 1e-3 * both.max()
        paid = case.hourly(case.yearly("storage", "variable_cost_per_mwh")) < 0
        yield from (("negative", name, (cycles & paid)[:, at]) for at, name in enumerate(case.storage.index))

    credits = case.credits.reset_index().to_dict("records")
    rates = case.hourly(
        pd.DataFrame((case.in_force("credits") > 0) * case.credits["per_mwh"].fillna(0).to_numpy())
    )
    members = np.array([counted(credit, units) for credit in credits]).reshape(len(credits), len(units))
    earns = runs & (cost < rates @ members)
    for credit, rate, own in zip(credits, rates.T, members, strict=True):
        earners = np.hstack([earns[:, own], cycles[:, counted(credit, case.storage)]])
        yield "credit", credit["credit"], (rate > 0) & earners.any(axis=1)

    weight, years = case.hours["weight"].to_numpy(), case.hours["year"].to_numpy()
    standards = case.standards_in_force()[["standard", "year"]].itertuples(index=False)
    for (name, year), needed, own in zip(standards, *standard_terms(case), strict=True):
        if (weight * (years == year)) @ output[:, own].sum(axis=1) < needed * (1 + 1e-3):
            yield "standard", name, (years == year) & runs[:, own].any(axis=1)


def _forced(case: Case, dataset: xr.Dataset) -> Iterator[tuple[str, str, np.ndarray]]:
    units, output, runs = _at_a_loss(case, dataset)
    generators, dams = case.generators, case.dams
    held = case.hourly(dataset["generator_capacity"].to_pandas())
    online = dataset["online"].to_numpy() if "online" in dataset else held
    floor = np.minimum(generators["min_output"].to_numpy(), case.generator_availability().to_numpy()) * online
    at_floor = np.zeros(output.shape, bool)
    at_floor[:, : len(generators)] = output[:, : len(generators)] <= floor * (1 + 1e-3)

    size = np.hstack([held, np.tile(dams["max_mw"].to_numpy(float), (len(held), 1))])
    ramped = np.zeros(output.shape, bool)
    for lag, ramp in (
        (1, np.r_[generators["ramp"], dams["ramp"]]),
        (4, np.r_[held[0] * np.nan, dams["ramp_4h"]]),
    ):
        rise, most = output[lag:] - output[:-lag], (ramp - 1e-4) * size[lag:]
        ramped[lag:] |= -rise >= most
        ramped[:-lag] |= rise >= most
    for at, name in enumerate(units.index):
        yield "minimum", name, runs[:, at] & at_floor[:, at]
        yield "ramp", name, runs[:, at] & ramped[:, at] & ~at_floor[:, at]

    for (name, down), own in zip(case.reserves["down_mw"].items(), case.reserve_members(), strict=True):
        hydro, running = (each[:, len(generators) :][:, own] for each in (output, runs))
        yield "reserve", str(name), running.any(axis=1) & (hydro.sum(axis=1) <= down * (1 + 1e-3))
    for name in case.operating_reserves.index[case.operating_reserves["direction"] == "down"]:
        yield "reserve", name, dataset["reserve_price"].sel(operating_reserve=name).to_numpy() > FREE
