"""What every piece of the model must agree on, worked out once from the whole case."""

from dataclasses import dataclass

import numpy as np

from networks.case import Case

POWER_CEILING = 1000  # no capacity, output or loss is above this many times the system's peak load
_STORED_HOURS = 10  # at that power: more than a year of the peak load


@dataclass(frozen=True, eq=False)
class Scales:
    """The units that make the matrices' numbers moderate, and limits that some optimum keeps to."""

    money: float  # dollars
    power: float  # MW
    flow: float  # in the case's unit of flow
    power_ceiling: float
    storage_ceiling: np.ndarray  # for each dam
    release_ceiling: (
        np.ndarray
    )  # the volume that can set out on each of the river's routes in one modelled hour
    first_weight: float
    least_weight: float
    mean_weight: float
    hours: int  # in the whole horizon
    year_starts: tuple[int, ...]

    @classmethod
    def of(cls, case: Case, peak: float | None = None) -> "Scales":
        """`peak` stands in for the peak load, where there is none."""
        weight = case.hours["weight"].to_numpy()
        peak = max(float(case.demand().sum(axis=1).max()) if peak is None else peak, 1.0)
        power = power_of_two(peak / 100)
        storage, release = _water_ceilings(case)
        dams = case.dams
        throughput = case.inflow.abs().mean().sum() + dams["initial_storage"].sum() / (
            weight.sum() * case.volume_per_flow_hour
        )
        throughput += case.pumps["max_flow"].sum() / 4
        return cls(
            money=power * power_of_two(10 * weight.mean()),
            power=power,
            flow=power_of_two(max(throughput, dams["min_release"].to_numpy().max(initial=0)) / 10),
            power_ceiling=POWER_CEILING * peak,
            storage_ceiling=storage,
            release_ceiling=release,
            first_weight=float(weight[0]),
            least_weight=float(weight.min()),
            mean_weight=power_of_two(weight.mean()),
            hours=len(weight),
            year_starts=tuple(np.flatnonzero(np.diff(case.hours["year"], prepend=0)).tolist()),
        )

    def most_built(self, table: str) -> float:
        """The ceiling on a table of a plan, in MW or MWh."""
        return self.power_ceiling * (_STORED_HOURS if table == "storage_energy" else 1)


def power_of_two(value: float) -> float:
    """The nearest power of two, by which one can scale without rounding."""
    return float(2.0 ** np.round(np.log2(value))) if value > 0 else 1.0


def _water_ceilings(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """A reservoir releases at most what it holds, its inflow, and what each route into it can bring."""
    dams, river = case.dams, case.river()
    count, downhill = len(dams), river.downhill
    volume = case.hours["weight"].to_numpy() * case.volume_per_flow_hour
    inflow = case.inflow[list(dams.index)].clip(lower=0).to_numpy() * volume[:, None]
    before, pumped = river.initial * volume[0], case.pumps["max_flow"].to_numpy(float)
    spans = case.hourly(case.spans())
    all_water = (
        dams["initial_storage"].sum() + (inflow * spans[:, None]).sum() + before @ np.ceil(river.travel)
    )
    all_water += pumped[river.source[downhill:] < 0].sum() * (volume * spans).sum()
    # Well above all the water there is, as a limit that binds would take a share of the water's value.
    plenty = 2 * all_water + volume.max()
    storage = np.where(river.stores, np.fmin(dams["max_storage"].to_numpy(), plenty), 0)

    # The spare last element takes what goes to the sea.
    release = np.r_[np.maximum(storage, dams["initial_storage"].to_numpy()) + inflow.max(axis=0), 0]
    pumped = pumped * volume.max()
    np.add.at(release, river.home, before[:count])
    np.add.at(release, river.target[downhill:], pumped)
    turbines_only = river.apart | ~river.stores
    most = np.full(downhill, plenty + pumped.sum() if turbines_only.any() else np.inf)
    through = np.where(turbines_only, dams["max_turbine_flow"].to_numpy() * volume.max(), np.nan)
    most[:count] = np.fmin(most[:count], through + before[:count])
    carried = np.zeros(downhill)
    for route in river.from_the_top():
        carried[route] = min(release[river.source[route]], most[route])
        release[river.target[route]] += carried[route]
    return storage, np.r_[carried, pumped]
