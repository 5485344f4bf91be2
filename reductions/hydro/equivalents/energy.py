"""The energy equivalents of Härtel and Korpås, with coefficients from the maximum-generation LP."""

from dataclasses import dataclass, replace

import numpy as np

from networks.case import Case
from reductions.hydro.equivalents.conversion import Conversion
from reductions.hydro.equivalents.parts import Part, flows_to
from reductions.hydro.equivalents.periods import scenarios
from reductions.hydro.equivalents.schedules import Operation, during, operate
from reductions.hydro.equivalents.station import Station
from reductions.hydro.equivalents.work import Work
from reductions.temporal.hours import hours
from reductions.temporal.timeline import step_hours

_MOST_STEPS = 400  # in a year of the LP; a longer year is solved in days


@dataclass(frozen=True, eq=False)
class EnergyEquivalent:
    """The energy equivalent of one part of a river.

    `plain` stands for the conventional turbines, and `pumped` for pumped storage.
    """

    plain: Station | None
    pumped: Station | None

    @property
    def stations(self) -> list[Station]:
        """Its one or two stations."""
        return [station for station in (self.plain, self.pumped) if station]

    @property
    def kind(self) -> str:
        """Its type, in the terms of Härtel and Korpås."""
        if self.plain or not self.pumped:
            return "extended" if self.pumped else "basic"
        return "pump-only with inflow" if self.pumped.inflow.any() else "pump-only without inflow"


def most_generation(case: Case, work: Work) -> tuple[Operation, np.ndarray]:
    """The schedule of each year that makes most net energy at a fixed head, and each hour's step in it."""
    unvalued = case.dams.assign(final_storage=case.dams["final_storage"].fillna(case.dams["initial_storage"]))
    case = case.replace(dams=unvalued.assign(end_water_value=np.nan), reserves=case.reserves[:0])
    years, steps, first = [], [], 0
    for rows in scenarios(case, np.ones(len(case.hours), bool)):
        merged = max(24 // step_hours(case), 1) if len(rows) > _MOST_STEPS else 1
        year = hours(during(case, rows), work.context, merged * step_hours(case)).case
        years.append((year, np.ones((len(year.hours), len(case.nodes)))))
        steps.append(first + np.arange(len(rows)) // merged)
        first += len(year.hours)
    return operate(work, years, "fixed", "the most generation"), np.concatenate(steps)


def energy_equivalents(case: Case, parts: list[Part], work: Work) -> list[EnergyEquivalent]:
    """The energy equivalent of each part, with unavoidable spill taken off its inflow."""
    seen, step = most_generation(case, work)
    conversion, river, carries = Conversion.of(case, seen), case.river(), ~flows_to(case)[1]
    weight, years = case.hours["weight"].to_numpy(), scenarios(case, np.ones(len(step), bool))
    year = np.repeat(np.arange(len(years)), list(map(len, years)))

    def less_spill(station: Station, worth: np.ndarray) -> Station:
        """Spill that even this schedule cannot avoid is taken off the inflow, within its own year."""
        lost = (worth - np.r_[worth, 0][river.spill_target]) * (
            np.bincount(river.home, conversion.capacity, len(worth)) > 0
        )
        net = station.inflow - (seen.spill @ lost)[step]
        true, kept = (np.bincount(year, weight * each) for each in (net, net.clip(0)))
        return replace(station, inflow=net.clip(0) * (true.clip(0) / kept.clip(1e-9))[year])

    found = []
    for part in parts:
        plants, plain = part.dams & ~part.pumped, None
        if pumped := pumped_storage(conversion, part):
            pumped = less_spill(pumped, conversion.worth(part.pumped))
        if conversion.capacity[plants].any():
            pumps = part.pumps & carries
            plain = less_spill(conversion.station(plants, pumps), conversion.worth(plants, pumps))
        if plain and pumped:
            plain, pumped = _pump_reservoirs_only(conversion, part, plain, pumped)
        found.append(EnergyEquivalent(plain, pumped))
    return found


def pumped_storage(conversion: Conversion, part: Part) -> Station | None:
    """A part's pumped-storage plants as one station, with the pumps' mean cycle efficiency, or None."""
    if not conversion.capacity[part.pumped].any():
        return None
    case, river = conversion.case, conversion.case.river()
    own, worth = part.pumps & flows_to(case)[1], np.r_[conversion.worth(part.pumped), 0]
    flow = case.pumps["max_flow"].to_numpy(float) * own
    power = flow * case.pumps["mw_per_flow"].to_numpy(float)
    stored = flow @ (worth[river.target[river.downhill :]] - worth[river.source[river.downhill :]])
    station = conversion.station(part.pumped)
    if not (power.any() and stored > 0):
        return station
    node = case.pumps["node"].iloc[power.argmax()]
    return replace(station, pump_mw=power.sum(), pump_yield=stored / power.sum(), pump_node=node)


def _pump_reservoirs_only(
    conversion: Conversion, part: Part, plain: Station, pumped: Station
) -> tuple[Station, Station]:
    """The synthetic reservoir holds only what pumps can fill. Storage above that goes to the main one."""
    river, (reaches, loops) = conversion.case.river(), flows_to(conversion.case)
    filled = reaches[river.target[river.downhill :][part.pumps & loops]].any(axis=0)
    moved = conversion.volumes() @ (conversion.worth(part.pumped) * ~filled)
    levels = (plain.levels + moved).clip(0), (pumped.levels - moved).clip(0)
    return plain.with_levels(*levels[0]), pumped.with_levels(*levels[1])
