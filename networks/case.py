"""A power system and its rivers over a horizon, in the user's units."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from networks.calendar import Calendar
from networks.derived.milestones import has_milestones, in_years
from networks.extra import Extra, Scope
from networks.hydro.stations import best_yields
from networks.hydro.topology import River
from networks.hydro.units import volume_per_flow_hour
from networks.plan import Plan, with_tables
from networks.schema import MAIN, SERIES, Table
from networks.settings import FORMS, Settings

if TYPE_CHECKING:
    from networks.derived.capacity_limits import Limits

COEFFICIENTS = ("constant", "flow", "storage", "flow2", "storage2", "flow_storage")
# What the energy of a store calls the columns of a capacity.
_OF_ENERGY = {
    "initial_mw": "initial_mwh",
    "annual_cost_per_mw": "annual_cost_per_mwh",
    "capital_cost_per_kw": "capital_cost_per_kwh",
    "max_mw": "max_mwh",
}


def _no_rows(table: Table) -> pd.DataFrame:
    frame = pd.DataFrame({c.name: pd.Series(dtype=str if c.kind == "text" else float) for c in table.columns})
    return frame.set_index(list(table.index)) if table.index else frame


@dataclass(frozen=True, eq=False, repr=False)
@with_tables({name: partial(_no_rows, table) for name, table in MAIN.items()})
class Case:
    """A valid case. Treat its tables as read-only, and make a variant with `replace`.

    The asset tables are indexed by name and hold every column of the case format, with defaults filled in.
    A blank limit or cost is NaN, and blank text is "". `availability` and `price_per_mmbtu` hold a number,
    or the name of a series. `production` is indexed by dam and form. `standards` has a row for each standard
    and milestone. `by_year` maps a table's name to its values by year, with the name and `year` as columns.

    A table of the schema that is not named below is a field too, with no rows unless it is given.

    `hours` has a row for each modelled hour of the whole horizon, with its `time`, `year` and `weight`. The
    series share its index. `load` has a column for every node, before `load_scale`, and `inflow` one for
    every dam. `notes` are what the reader wants every run to say, such as a dropped leap day. With a
    `calendar`, storage is linked from one calendar day to the next; without one it runs along `hours`.

    With `weather` in the settings, the series are those of the first weather. `weather_series` maps each
    other weather's name to the series in which it differs.

    `capacity_limits` take the place of a table's own, once some of a plan is decided. `warnings` say where
    the case cannot mean what it says.
    """

    settings: Settings
    nodes: pd.DataFrame
    generators: pd.DataFrame
    fuels: pd.DataFrame
    lines: pd.DataFrame
    dams: pd.DataFrame
    production: pd.DataFrame
    standards: pd.DataFrame
    hours: pd.DataFrame
    load: pd.DataFrame
    availability: pd.DataFrame
    inflow: pd.DataFrame
    fuel_price: pd.DataFrame
    pumps: pd.DataFrame
    segments: pd.DataFrame
    planes: pd.DataFrame
    levels: pd.DataFrame
    tailwater: pd.DataFrame
    efficiency: pd.DataFrame
    reserves: pd.DataFrame
    limits: pd.DataFrame
    storage: pd.DataFrame
    retirements: pd.DataFrame
    resources: pd.DataFrame
    flexible_demand: pd.DataFrame
    carbon_caps: pd.DataFrame
    credits: pd.DataFrame
    margins: pd.DataFrame
    operating_reserves: pd.DataFrame
    by_year: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    calendar: Calendar | None = None
    weather_series: Mapping[str, Mapping[str, pd.DataFrame]] = field(default_factory=dict)
    extras: tuple[Extra, ...] = ()
    capacity_limits: Mapping[str, "Limits"] = field(default_factory=dict)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return (
            f"<Case {self.name!r}: {len(self.years)} years, {len(self.hours)} hours, "
            f"{len(self.nodes)} nodes, {len(self.generators)} generators, {len(self.lines)} lines, "
            f"{len(self.dams)} dams>"
        )

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def years(self) -> pd.Index:
        """Those that are modelled: every year of the horizon, or the first of each period."""
        span = self.settings.years
        return pd.Index(
            np.array(self.settings.periods or range(span.first, span.first + span.count)), name="year"
        )

    @property
    def horizon(self) -> pd.Index:
        """Every calendar year, modelled or not."""
        span = self.settings.years
        return pd.RangeIndex(span.first, span.first + span.count)

    def independently_sized(self) -> np.ndarray:
        """By store, whether its energy is sized independently of its power."""
        return self.storage["duration_hours"].isna().to_numpy()

    sized_apart = independently_sized

    @property
    def storage_energy(self) -> pd.DataFrame:
        """The independently sized stores, as a table of capacities with MWh in place of MW."""
        stores = self.storage[self.independently_sized()].rename_axis("storage_energy")
        none = dict.fromkeys(("max_growth", "max_build_mw", "min_mw", "fixed_cost_per_kw_year"), np.nan)
        return stores.assign(**none, **{name: stores[own] for name, own in _OF_ENERGY.items()})

    def energy_capacity(self, plan: Plan) -> pd.DataFrame:
        """By year, the MWh of every store, whether its duration is fixed or not."""
        return (plan.storage * self.storage["duration_hours"]).fillna(plan.storage_energy)

    def replace(self, **changes: Any) -> "Case":
        """A copy with some tables changed."""
        return dataclasses.replace(self, **changes)

    def with_settings(self, **changes: Any) -> "Case":
        """A copy with some keys of `case.yaml` changed."""
        return self.replace(settings=Settings.model_validate(self.settings.model_dump() | changes))

    def with_extra(self, function: Callable[[Any], object], scope: Scope = "year") -> "Case":
        """A copy with constraints or costs of your own, added by `function`: see `docs/how-to/extras.md`."""
        return self.replace(extras=(*self.extras, Extra(function, scope)))

    def with_yearly(self, table: str, column: str, values: pd.DataFrame) -> "Case":
        """A copy with these values by year and name, as `yearly` gives them."""
        key = [getattr(self, table).index.name, "year"]
        rows = values.unstack().rename_axis(key).to_frame(column)
        if table in self.by_year:
            rows = rows.combine_first(self.by_year[table].set_index(key))
        return self.replace(by_year={**self.by_year, table: rows.reset_index()})

    def take_hours(self, rows: Sequence[int] | np.ndarray, weights: np.ndarray | None = None) -> "Case":
        """A copy with only these positions of `hours` and of every series, and perhaps new weights.

        Days stay linked only if these are the first hours, as they were.
        """
        names = ("hours", *SERIES)
        taken = {name: getattr(self, name).iloc[rows].reset_index(drop=True) for name in names}
        if weights is not None:
            taken["hours"] = taken["hours"].assign(weight=np.asarray(weights, dtype=float))
        others = {
            weather: {name: frame.iloc[rows].reset_index(drop=True) for name, frame in series.items()}
            for weather, series in self.weather_series.items()
        }
        leading = weights is None and np.array_equal(rows, np.arange(len(rows)))
        calendar = self.calendar.head(len(rows)) if self.calendar and leading else None
        return self.replace(**taken, calendar=calendar, weather_series=others)

    def first_years(self, count: int) -> "Case":
        """A copy whose horizon ends after `count` modelled years. A carbon budget keeps their share."""
        first, spans = self.settings.years.first, self.spans().to_numpy()
        end = first + int(spans[:count].sum())
        due = self.years_in_force("carbon_caps")
        caps = self.carbon_caps.assign(
            budget_t=self.carbon_caps["budget_t"] * due[:count].sum(axis=0) / due.sum(axis=0).clip(1),
            last_year=self.carbon_caps["last_year"].mask(
                due[:count].any(axis=0) & (self.carbon_caps["last_year"] >= end)
            ),
        )
        short = self.take_hours(np.flatnonzero(self.hours["year"] < end))
        limits = {table: each.take(slice(count)) for table, each in self.capacity_limits.items()}
        standards = self.standards[(self.standards["year"] < end) | has_milestones(self.standards)]
        short = short.replace(standards=standards, carbon_caps=caps, capacity_limits=limits)
        return short.with_settings(
            years={"first": first, "count": end - first}, periods=self.settings.periods[:count]
        )

    # Values by year

    def discount(self) -> pd.Series:
        """What a dollar a year is worth in the first, over the years that each modelled one stands for."""
        span = self.settings.years
        each = (1 + self.settings.discount_rate) ** -np.arange(span.count)
        return pd.Series(np.add.reduceat(each, self.years - span.first), self.years)

    def spans(self) -> pd.Series:
        """How many years each modelled one stands for."""
        span = self.settings.years
        return pd.Series(np.diff(self.years, append=span.first + span.count), self.years)

    def over_periods(self, applies: np.ndarray, discounted: bool = False) -> np.ndarray:
        """Values by year of the `horizon`, added up over each period, or else their discounted mean."""
        starts, shape = self.years - self.horizon[0], (-1, *[1] * (applies.ndim - 1))
        if not discounted:
            return np.add.reduceat(applies.astype(float), starts)
        worth = ((1 + self.settings.discount_rate) ** -np.arange(len(applies))).reshape(shape)
        return np.add.reduceat(applies * worth, starts) / np.add.reduceat(worth, starts)

    def applies(self, table: str) -> np.ndarray:
        """By year of the `horizon` and row of a table of policies, whether it applies."""
        rows, years = getattr(self, table), self.horizon.to_numpy()[:, None]
        return ~((years < rows["first_year"].to_numpy()) | (years > rows["last_year"].to_numpy()))

    def years_in_force(self, table: str) -> np.ndarray:
        """By modelled year and policy, in how many of the years that it stands for the policy applies."""
        return self.over_periods(self.applies(table))

    def share_in_force(self, table: str) -> np.ndarray:
        """The same as a share of those years, discounted."""
        return self.over_periods(self.applies(table), discounted=True)

    def in_force(self, table: str) -> np.ndarray:
        """By modelled year and policy, whether it applies in any of those years."""
        return self.years_in_force(table) > 0

    def standards_in_force(self) -> pd.DataFrame:
        """A row for each standard in each modelled year in which it holds."""
        if not has_milestones(self.standards).any():
            return self.standards[self.standards["year"].isin(self.years)].reset_index(drop=True)
        return in_years(self.standards, self.years).reset_index(drop=True)

    def carbon_price(self) -> pd.Series:
        price = self.settings.carbon_price
        if not isinstance(price, dict):
            return pd.Series(float(price), self.years)
        years = sorted(price)
        return pd.Series(np.interp(self.years, years, [price[year] for year in years]), self.years)

    def yearly(self, table: str, column: str) -> pd.DataFrame:
        """A number for each year and name: from the values by year, or else the table's own. Blank is NaN."""
        if table == "storage_energy" and column in _OF_ENERGY:
            energy = self.yearly("storage", _OF_ENERGY[column])
            return energy.loc[:, self.independently_sized()].rename_axis(columns=table)
        assets = getattr(self, table)
        years, own = self.years, assets[column].tolist()
        base = np.array([np.nan if isinstance(value, str) else value for value in own], float)
        values = np.tile(base, (len(years), 1))
        given = self.by_year.get(table)
        if given is not None and column in given:
            names, when = given[assets.index.name].to_numpy(), given["year"].to_numpy()
            known = given[column].to_numpy(float)
            order = np.argsort(when)
            groups: dict[str, list[int]] = {}
            for row in order[~np.isnan(known[order])].tolist():
                groups.setdefault(names[row], []).append(row)
            for name, rows in groups.items():
                values[:, assets.index.get_loc(name)] = np.interp(years.to_numpy(), when[rows], known[rows])
        return pd.DataFrame(values, years, assets.index)

    def annual_cost(self, table: str) -> pd.DataFrame:
        """The annual cost of a MW in each year, for a table of a plan, before discounting and credits."""
        return self.annuity(table) + self.fixed_cost(table)

    def annuity(self, table: str) -> pd.DataFrame:
        """The part of that cost that repays capital. A store of fixed duration pays for its energy too."""
        rate = self.settings.discount_rate
        life = getattr(self, table)["lifetime_years"]
        share = (rate / (1 - (1 + rate) ** -life) if rate else 1 / life).to_numpy()

        def of(rent: str, capital: str) -> pd.DataFrame:
            given, repaid = self.yearly(table, rent), 1000 * self.yearly(table, capital).to_numpy() * share
            values = np.where(np.isnan(given.to_numpy()), repaid, given.to_numpy())
            return pd.DataFrame(np.where(np.isnan(values), 0, values), given.index, given.columns)

        cost = of("annual_cost_per_mw", "capital_cost_per_kw")
        if table == "storage":
            duration = self.storage["duration_hours"].fillna(0)
            cost += of("annual_cost_per_mwh", "capital_cost_per_kwh") * duration
        return cost

    def fixed_cost(self, table: str) -> pd.DataFrame:
        return 1000 * self.yearly(table, "fixed_cost_per_kw_year").fillna(0)

    # Values by hour

    def hourly(self, by_year: pd.DataFrame | pd.Series) -> np.ndarray:
        """Values by year, repeated for each hour of their year."""
        return by_year.to_numpy()[np.searchsorted(self.years, self.hours["year"].to_numpy())]

    def hourly_cost(self, table: str, column: str) -> np.ndarray:
        """A column of costs by hour and asset. Blank is 0."""
        return self.hourly(self.yearly(table, column).fillna(0))

    def emission_rates(self) -> np.ndarray:
        """By generator, the tonnes of carbon dioxide in a MWh."""
        return self.generators["emissions_t_per_mwh"].fillna(0).to_numpy()

    def steps(self) -> np.ndarray:
        """The clock hours that each row of `hours` lasts: 1, unless a reduction has left a `step` column."""
        return self.hours["step"].to_numpy(float) if "step" in self.hours else np.ones(len(self.hours))

    def demand(self) -> pd.DataFrame:
        """Each node's load in MW, with its `load_scale`."""
        return self.load[list(self.nodes.index)] * self.hourly(self.yearly("nodes", "load_scale"))

    def generator_availability(self) -> pd.DataFrame:
        """The share of each generator's capacity that can run in each hour."""
        values = np.empty((len(self.hours), len(self.generators)))
        for position, share in enumerate(self.generators["availability"]):
            values[:, position] = self.availability[share] if isinstance(share, str) else share
        return pd.DataFrame(values, self.hours.index, self.generators.index)

    def running_cost(self) -> pd.DataFrame:
        """Each generator's variable and fuel cost in $/MWh in each hour, without carbon."""
        cost = self.hourly_cost("generators", "variable_cost_per_mwh")
        prices = self.hourly_cost("fuels", "price_per_mmbtu")
        for position, price in enumerate(self.fuels["price_per_mmbtu"]):
            if isinstance(price, str):
                prices[:, position] = self.fuel_price[price]
        fuel = self.fuels.index.get_indexer(self.generators["fuel"])
        burns = fuel >= 0
        cost[:, burns] += prices[:, fuel[burns]] * self.generators["heat_rate"].fillna(0).to_numpy()[burns]
        return pd.DataFrame(cost, self.hours.index, self.generators.index)

    # Water

    @property
    def volume_per_flow_hour(self) -> float:
        """The volume that one unit of flow moves in one hour, in the case's units."""
        units = self.settings.units
        return volume_per_flow_hour(units.volume, units.flow) if units else 1.0

    def production_in_use(self) -> pd.DataFrame:
        """Each dam's `form` and coefficients: the case's form, or the next simpler one that the dam has.

        A dam with no row has no powerhouse, and gets the `flow` form with a coefficient of 0. One with
        segments or planes has the form `planes`, and one with an efficiency curve `head`. Their `flow` is the
        best MW per unit of flow, which serves for estimates; `networks.hydro.stations` has their true power.
        """
        places = {name: place for place, name in enumerate(self.dams.index.tolist())}
        values, forms = np.zeros((len(places), len(COEFFICIENTS))), ["flow"] * len(places)
        if keys := self.production.index.tolist():
            given = np.column_stack([self.production[name].to_numpy(float) for name in COEFFICIENTS])
            for wanted in reversed(FORMS[FORMS.index(self.settings.production) :]):
                for (dam, form), row in zip(keys, given, strict=True):
                    if form == wanted:
                        values[places[dam]], forms[places[dam]] = row, form
        for place, (form, most) in best_yields(self).items():
            values[place, COEFFICIENTS.index("flow")], forms[place] = most, form
        columns = dict(zip(COEFFICIENTS, values.T, strict=True))
        return pd.DataFrame(columns | {"form": pd.Series(forms, dtype=str).array}, self.dams.index)

    @property
    def river_only(self) -> bool:
        """Whether this is a river over real hours, with no load and no generators."""
        bare = self.generators.empty and not self.dams.empty
        return bare and not self.load.to_numpy().any() and bool((self.hours["weight"] == 1).all())

    def river(self) -> River:
        return River.of(self.dams, self.pumps)

    def limit(self, name: str, constant: bool = True) -> np.ndarray:
        """One of the `WATER_LIMITS` by hour and dam: the tighter of `limits` and the `constant` one.

        NaN is no limit. Where no dam's varies, one row stands for all hours.
        """
        values = self.dams[name].to_numpy(float)[None] * (1 if constant else np.nan)
        varying = {column.rpartition(":")[0]: column for column in self.limits if column.endswith(f":{name}")}
        if varying:
            values, tighter = np.repeat(values, len(self.hours), 0), np.fmax if "min" in name else np.fmin
            at = self.dams.index.get_indexer(list(varying))
            values[:, at] = tighter(values[:, at], self.limits[list(varying.values())].to_numpy(float))
        return values

    def final_storage(self) -> np.ndarray:
        """The least that each dam is to hold at the end."""
        usual = self.dams["initial_storage"].where(self.dams["end_water_value"].isna(), 0)
        return self.dams["final_storage"].fillna(usual).to_numpy(float)

    def reserve_members(self) -> np.ndarray:
        """By reserve and dam, whether it counts."""
        lists = [[name.strip() for name in text.split("+")] for text in self.reserves["dams"]]
        members = [self.dams.index.isin(names) | (names == [""]) for names in lists]
        return np.array(members, bool).reshape(len(lists), len(self.dams))

    def river_to_sea(self, dam: str) -> list[str]:
        """This dam, and each one below it in order."""
        path = [dam]
        while below := self.dams.at[path[-1], "downstream"]:
            path.append(below)
        return path

    def water_shortfall_cost(self) -> float:
        """The price of a missed water limit, in $ per unit of volume."""
        if self.settings.water_shortfall_cost is not None:
            return self.settings.water_shortfall_cost
        slope = self.production_in_use()["flow"].clip(lower=0)
        most = self.river().yield_to_sea(slope.to_numpy()).max(initial=0) + self.pumps["mw_per_flow"].sum()
        worth = self.settings.value_of_lost_load * most / self.volume_per_flow_hour
        return float(2 * (worth + np.nan_to_num(self.dams["end_water_value"].to_numpy()).max(initial=0)))
