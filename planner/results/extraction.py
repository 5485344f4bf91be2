"""Turn what was read from the programs into a plan, a dataset and a list of what was missed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.derived.line_losses import loss_slopes
from networks.plan import Plan
from networks.schema.kinds import PLANNED
from planner.execution.tasks import Arrays
from planner.hydro.linearisation import Linearisation
from planner.hydro.production import Production
from planner.lp.program import PAID, RIVER_PARTS
from planner.results.result import COST_PARTS


class Schedule:
    """The variables of the whole horizon, in the user's units, in a weather that has this `probability`."""

    def __init__(self, case: Case, pieces: Sequence[Arrays], probability: float = 1.0) -> None:
        self.case, self._pieces, self.probability = case, pieces, probability
        self.weight = case.hours["weight"].to_numpy()[:, None]

    def hourly(self, name: str, *shape: int) -> np.ndarray:
        """A family by hour. It is 0 in a block that had no need of it."""
        self._check(name, shape)
        blocks = self._pieces[1:]
        return np.concatenate([each.get(name, np.zeros((int(each["hours"]), *shape))) for each in blocks])

    def _check(self, name: str, shape: tuple[int, ...]) -> None:
        """A name that no program declared is a slip, and must not read as zeros."""
        family = name.partition(".")[2]
        if all(shape) and not any(name in each or family in each.get("absent", ()) for each in self._pieces):
            raise KeyError(f"the model has no family {name!r}")

    def water(self) -> Linearisation:
        names, dams = ("turbine_flow", "storage", "spill"), len(self.case.dams)
        flow, storage, spill = (self.hourly(f"value.{name}", dams) for name in names)
        pumped = self.hourly("value.pump_flow", len(self.case.pumps))
        return Linearisation("given", flow, storage[:, self.case.river().home], spill=spill, pump_flow=pumped)

    def price(self, name: str, count: int) -> np.ndarray:
        """The duals of an hourly family, in the dollars of their own year."""
        return self.hourly(f"dual.{name}", count) / (
            self.probability * self.case.hourly(self.case.discount())[:, None]
        )

    def single(self, name: str, *shape: int) -> np.ndarray:
        """A family that belongs to no hour, summed over the programs that have it."""
        self._check(name, shape)
        return sum((piece[name] for piece in self._pieces if name in piece), np.zeros(shape))

    def day_storage(self) -> np.ndarray:
        """With linked days, the storage at the end of each calendar day."""
        assert self.case.calendar
        return self._pieces[1].get("value.day_storage", np.zeros((len(self.case.calendar.prototype), 0)))

    def calendar_storage(self) -> tuple[np.ndarray, np.ndarray]:
        """The storage in each hour of the calendar, and the modelled hour that stands for that hour."""
        storage, calendar = self.hourly("value.storage", len(self.case.dams)), self.case.calendar
        if not calendar:
            return storage, np.arange(len(storage))
        last, hour = (calendar.starts + calendar.lengths - 1)[calendar.prototype], calendar.modelled_hours()
        above = np.repeat(self.day_storage() - storage[last], calendar.lengths[calendar.prototype], axis=0)
        return storage[hour] + above, hour

    def costs(self) -> np.ndarray:
        """By year and part."""
        paid = self.single("parts", len(self.case.years) * len(PAID)).reshape(-1, len(PAID))
        for own, part in RIVER_PARTS.items():
            paid[:, PAID.index(part)] += paid[:, PAID.index(own)]
        return paid[:, : len(COST_PARTS)]


def read_plan(case: Case, investment: Arrays) -> Plan:
    def table(assets: pd.Index) -> pd.DataFrame:
        held = investment.get(f"value.{assets.name}_capacity", np.zeros((len(case.years), 0)))
        return pd.DataFrame(held + 0.0, case.years, assets)  # the sum turns -0.0 into 0.0

    return Plan(**{name: table(getattr(case, name).index) for name in PLANNED})


def to_dataset(schedule: Schedule, plan: Plan) -> xr.Dataset:
    case = schedule.case
    units = case.settings.units
    volume, nodes = units.volume if units else "", len(case.nodes)
    line_flow, loss = flow_and_loss(schedule)
    # Where all of a load is lost the dual can be higher, but one more MWh would simply be lost too.
    dual = schedule.price("power_balance", nodes) / schedule.weight
    price = np.minimum(dual, case.settings.value_of_lost_load)
    by_hour = {
        "dispatch": ("generator", schedule.hourly("value.dispatch", len(case.generators)), "MW"),
        "flow": ("line", line_flow, "MW"),
        "loss": ("line", loss, "MW"),
        "load": ("node", case.demand().to_numpy(), "MW"),
        "unserved": ("node", schedule.hourly("value.unserved", nodes), "MW"),
        "price": ("node", price, "$/MWh"),
    } | river_series(schedule)
    tables = (case.nodes, case.generators, case.lines, case.dams, *([case.pumps] if len(case.pumps) else []))
    by_day = (
        {"day_storage": (("day", "dam"), schedule.day_storage(), {"units": volume})} if case.calendar else {}
    )
    return xr.Dataset(
        {
            "generator_capacity": (("year", "generator"), plan.generators.to_numpy(), {"units": "MW"}),
            "line_capacity": (("year", "line"), plan.lines.to_numpy(), {"units": "MW"}),
            "cost": (("year", "part"), schedule.costs(), {"units": "$, discounted"}),
        }
        | by_day
        | {name: (("hour", by), values, {"units": unit}) for name, (by, values, unit) in by_hour.items()},
        {table.index.name: np.array(table.index, str) for table in tables}
        | {
            "year": case.years.to_numpy(),
            "part": list(COST_PARTS),
            "time": ("hour", case.hours["time"].to_numpy()),
            "hour_year": ("hour", case.hours["year"].to_numpy()),
            "weight": ("hour", schedule.weight[:, 0]),
        },
        {"case": case.name},
    )


def flow_and_loss(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    slopes = loss_slopes(schedule.case)
    flow, loss = np.zeros((2, len(schedule.weight), len(slopes)))
    for name, sign in (("forward", 1), ("backward", -1)):
        segments = schedule.hourly(f"value.{name}", *slopes.shape)
        flow += sign * segments.sum(axis=2)
        loss += np.einsum("hls,ls->hl", segments, slopes)
    return flow, loss


def river_series(
    schedule: Schedule, wanted: np.ndarray | None = None
) -> dict[str, tuple[str, np.ndarray, str]]:
    """Each hourly series of the river, with what it is by and its unit.

    The model may send more through a turbine than its output needs, or than the true power `wanted` needs.
    That water is reported as spill, where spill would go the same way and break no limit.
    """
    case, water = schedule.case, schedule.water()
    dams, units, river = len(case.dams), case.settings.units, case.river()
    volume, flow = (units.volume, units.flow) if units else ("", "")
    hydro = schedule.hourly("value.hydro", dams)
    turbine, spill = np.asarray(water.flow), np.asarray(water.spill)
    spare = Production(case).spare_flow(
        hydro if wanted is None else wanted, turbine, np.asarray(water.storage), spill
    )
    spare *= river.stores & ~river.apart & (spill >= case.limit("min_spill") * (1 - 1e-6))
    spare = np.fmin(spare, np.maximum(case.limit("max_spill") - spill, 0))
    value = -schedule.price("water_balance", dams)[:, river.home]
    series = {
        "hydro": ("dam", hydro, "MW"),
        "turbine_flow": ("dam", turbine - spare, flow),
        "spill": ("dam", spill + spare, flow),
        "storage": ("dam", schedule.hourly("value.storage", dams), volume),
        "water_value": ("dam", value, f"$/{volume}"),
    }
    if len(case.pumps):
        pumped = np.asarray(water.pump_flow)
        series["pump_flow"] = ("pump", pumped, flow)
        series["pump_power"] = ("pump", pumped * case.pumps["mw_per_flow"].to_numpy(), "MW")
    return series
