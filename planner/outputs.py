"""Turn what was read from the programs into a plan, a dataset and a list of what was missed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from networks.case import Case
from networks.plan import Plan
from planner.curves import Curves
from planner.losses import loss_slopes
from planner.program import PAID
from planner.result import COST_PARTS
from planner.tasks import Arrays


class Schedule:
    """The variables of the whole horizon, in the user's units."""

    def __init__(self, case: Case, pieces: Sequence[Arrays]) -> None:
        self.case, self._pieces = case, pieces
        self.weight = case.hours["weight"].to_numpy()[:, None]

    def hourly(self, name: str, *shape: int) -> np.ndarray:
        """A family by hour. It is 0 in a stretch of hours that had no need of it."""
        return np.concatenate(
            [piece.get(name, np.zeros((len(piece["value.unserved"]), *shape))) for piece in self._pieces[1:]]
        )

    def single(self, name: str, count: int) -> np.ndarray:
        """A family that belongs to no hour, summed over the stretches that have it."""
        return sum((piece[name] for piece in self._pieces if name in piece), np.zeros(count))

    def day_storage(self) -> np.ndarray:
        """With linked days, the storage at the end of each calendar day."""
        assert self.case.calendar
        return self._pieces[1].get("value.day_storage", np.zeros((len(self.case.calendar.prototype), 0)))

    def costs(self) -> np.ndarray:
        """By year and part."""
        paid = self.single("parts", len(self.case.years) * len(PAID)).reshape(-1, len(PAID))
        paid[:, PAID.index("shortfalls")] += paid[:, PAID.index("water")]
        return paid[:, : len(COST_PARTS)]


def read_plan(case: Case, investment: Arrays) -> Plan:
    def table(assets: pd.Index) -> pd.DataFrame:
        held = investment.get(f"value.{assets.name}_capacity", np.zeros((len(case.years), 0)))
        return pd.DataFrame(held + 0.0, case.years, assets)  # the sum turns -0.0 into 0.0

    return Plan(table(case.generators.index), table(case.lines.index))


def to_dataset(schedule: Schedule, plan: Plan) -> xr.Dataset:
    case = schedule.case
    discount = case.hourly(case.discount())[:, None]
    units = case.settings.units
    volume, flow = (units.volume, units.flow) if units else ("", "")
    dams, nodes = len(case.dams), len(case.nodes)
    hydro, storage = schedule.hourly("value.hydro", dams), schedule.hourly("value.storage", dams)
    turbine, spill = _turbine_and_spill(schedule, hydro, storage)
    line_flow, loss = _flow_and_loss(schedule)
    # Where all of a load is lost the dual can be higher, but one more MWh would simply be lost too.
    dual = schedule.hourly("dual.power_balance", nodes) / (schedule.weight * discount)
    price = np.minimum(dual, case.settings.value_of_lost_load)
    by_hour = {
        "dispatch": ("generator", schedule.hourly("value.dispatch", len(case.generators)), "MW"),
        "flow": ("line", line_flow, "MW"),
        "loss": ("line", loss, "MW"),
        "load": ("node", case.demand().to_numpy(), "MW"),
        "unserved": ("node", schedule.hourly("value.unserved", nodes), "MW"),
        "price": ("node", price, "$/MWh"),
        "hydro": ("dam", hydro, "MW"),
        "turbine_flow": ("dam", turbine, flow),
        "spill": ("dam", spill, flow),
        "storage": ("dam", storage, volume),
        "water_value": ("dam", -schedule.hourly("dual.water_balance", dams) / discount, f"$/{volume}"),
    }
    tables = (case.nodes, case.generators, case.lines, case.dams)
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


def _flow_and_loss(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    slopes = loss_slopes(schedule.case)
    flow = np.zeros((len(schedule.weight), len(slopes)))
    loss = schedule.hourly("value.burnt", len(slopes))
    for name, sign in (("forward", 1), ("backward", -1)):
        segments = schedule.hourly(f"value.{name}", *slopes.shape)
        flow += sign * segments.sum(axis=2)
        loss += np.einsum("hls,ls->hl", segments, slopes)
    return flow, loss


def _turbine_and_spill(
    schedule: Schedule, hydro: np.ndarray, storage: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The model may send more through a turbine than its output needs. That water is reported as spill."""
    turbine, spill = (schedule.hourly(f"value.{name}", hydro.shape[1]) for name in ("turbine_flow", "spill"))
    needed = Curves.of(schedule.case).flow_for(hydro, storage)
    # Output that the fit would give with no flow at all keeps the flow that it had.
    spare = np.where((needed > 0) | (hydro < 1e-6), turbine - np.clip(needed, 0, turbine), 0)
    return turbine - spare, spill + spare
