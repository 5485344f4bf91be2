"""Convert water to energy, by what a unit of it generates at each plant on its way to the sea."""

from dataclasses import dataclass

import numpy as np

from networks.case import Case
from planner.hydro.production import Production
from planner.lp.scaling import Scales
from reductions.hydro.dam_range import full_flow, full_power
from reductions.hydro.equivalents.parts import flows_to
from reductions.hydro.equivalents.schedules import Operation
from reductions.hydro.equivalents.station import RAMP_HOURS, Station


@dataclass(frozen=True, eq=False)
class Conversion:
    """The energy conversion factors of a case's rivers.

    `passes` is the share of each reservoir's water that each plant gets, and `lifted` each pump. `yields` are
    the plants' MW per unit of flow, and `capacity` their MW.
    """

    case: Case
    passes: np.ndarray
    lifted: np.ndarray
    yields: np.ndarray
    capacity: np.ndarray

    @classmethod
    def of(cls, case: Case, seen: Operation | None = None) -> "Conversion":
        """Compute the factors from a case, and from a schedule of it if there is one.

        Where paths part, water is shared as in the schedule `seen`, which also gives the yields. Without one,
        or where it shows no flow, paths share by size and yields are those at full flow.
        """
        dams, river, count = case.dams, case.river(), len(case.dams)
        flow, storage = full_flow(case).to_numpy(), dams["initial_storage"].to_numpy()[river.home]
        power = Production(case).power(flow[None], storage[None], 0 * flow[None])[0].clip(0)
        capacity = np.where(dams["max_mw"].isna(), power, full_power(case))
        capacity = np.where(dams["max_turbine_flow"].isna(), capacity * (power > 0), np.fmin(capacity, power))
        yields = np.divide(power, flow, out=np.zeros(count), where=(flow > 0) & (capacity > 0))

        # Each row has its own route, each reservoir one for spill, and then come the pumps.
        source = np.r_[river.home, np.arange(count), river.source[river.downhill :]]
        target = np.r_[river.target[:count], river.spill_target, river.target[river.downhill :]]
        no_plant = river.stores & (np.bincount(river.home, capacity, count) == 0)
        carries = ~flows_to(case)[1]
        volume = np.r_[flow * (capacity > 0), no_plant, 0 * carries].astype(float)
        if seen is not None:
            turbined, made = seen.weight @ seen.turbine_flow, seen.weight @ seen.power
            used = turbined > 1e-6 * flow * seen.weight.sum()
            yields = np.divide(made, turbined, out=yields, where=used & (capacity > 0))
            spilt, pumped = seen.weight @ seen.spill * no_plant, seen.weight @ seen.pump_flow * carries
            found = np.r_[turbined * used, spilt, pumped].clip(0)
            known = np.bincount(source + 1, found, count + 1)[source + 1] > 1e-9 * found.max()
            volume = np.where(known, found, volume)
        total = np.bincount(source + 1, volume, count + 1)[source + 1]
        share = np.divide(volume, total, out=0 * volume, where=total > 0)
        onward = np.zeros((count + 1, count + 1))  # the last is the sea
        np.add.at(onward, (source, target), share)
        taken = np.linalg.inv(np.eye(count) - onward[:-1, :-1])[:, source] * share
        return cls(case, taken[:, :count].clip(0), taken[:, 2 * count :].clip(0), yields, capacity)

    def worth(self, plants: np.ndarray, pumps: np.ndarray | None = None) -> np.ndarray:
        """By reservoir, the MW that a unit of its flow gives at these plants, less what these pumps use."""
        used = 0 if pumps is None else self.lifted @ (self.case.pumps["mw_per_flow"].to_numpy(float) * pumps)
        return self.passes @ (self.yields * plants) - used

    def mean_yield(self, plants: np.ndarray) -> float:
        """The mean MW per unit of flow of these plants."""
        return float(self.yields[plants & (self.capacity > 0)].mean())

    def station(self, plants: np.ndarray, pumps: np.ndarray | None = None) -> Station:
        """Aggregate these plants to one station, with all the water that will reach them as energy."""
        case, worth = self.case, self.worth(plants, pumps)
        dams, capacity = case.dams, self.capacity * plants
        size, start, end = (volumes @ worth.clip(0) for volumes in self.volumes())
        held = self.volumes()[0] * (worth > 0)
        # A reservoir's water value is for all of its energy, of which these plants make a share.
        all_of_it = self.worth(self.capacity > 0)
        share = np.divide(worth.clip(0), all_of_it, out=0 * worth, where=all_of_it > 0)
        value = held @ (dams["end_water_value"].fillna(0).to_numpy() * share) * case.volume_per_flow_hour
        released = np.minimum(dams["min_release"] - dams["min_spill"], full_flow(case)).clip(lower=0)
        ramps = {name: dams[name].fillna(1).clip(upper=1) @ capacity / capacity.sum() for name in RAMP_HOURS}
        return Station(
            (case.inflow[list(dams.index)].to_numpy() @ worth).clip(0),
            np.array([capacity.sum()]),
            np.ones(1),
            size,
            start,
            end,
            value / size if size else 0.0,
            float(released @ (self.yields * plants)),
            {name: float(share) for name, share in ramps.items() if share < 1 - 1e-9},
        )

    def volumes(self) -> np.ndarray:
        """Each reservoir's size, start and least end above `min_storage`, in hours of a unit of flow."""
        case, dams = self.case, self.case.dams
        size = dams["max_storage"].to_numpy()
        if np.isnan(size[case.river().stores]).any():
            size = np.where(np.isnan(size), Scales.of(case).storage_ceiling, size)
        levels = np.array([np.nan_to_num(size), dams["initial_storage"], case.final_storage()])
        return (levels - dams["min_storage"].to_numpy()).clip(0) / case.volume_per_flow_hour
