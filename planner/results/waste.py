"""Power and water that a schedule throws away."""

from dataclasses import dataclass

import numpy as np

from networks.case import Case
from networks.derived.line_losses import least_loss
from networks.derived.policy_members import follows_series
from networks.plan import Plan
from planner.hydro.production import Production
from planner.results.extraction import Schedule, flow_and_loss, river_series

FREE = 0.01  # $/MWh: a price this near 0 is 0


@dataclass(frozen=True, eq=False)
class Waste:
    """By hour and asset.

    `lines` is the MW lost beyond what the flow explains. `stores` is the MW that is charged and discharged
    at once, and `pumps` the MW that lifts water which falls straight back while power is worth nothing.
    `turbines` is the flow that makes no power and cannot be called spill, out of the `released`.
    """

    lines: np.ndarray
    stores: np.ndarray
    pumps: np.ndarray
    turbines: np.ndarray
    released: np.ndarray

    @classmethod
    def of(cls, schedule: Schedule, plan: Plan) -> "Waste":
        case, water = schedule.case, schedule.water()
        flow, loss = flow_and_loss(schedule)
        both = (schedule.hourly(f"value.{name}", len(case.storage)) for name in ("charge", "discharge"))
        river, released = case.river(), np.asarray(water.flow) + np.asarray(water.spill)
        source, target = river.source[river.downhill :], river.target[river.downhill :]
        returns = (river.home[:, None] == target) & (river.target[: len(river.home), None] == source)
        price = schedule.price("power_balance", len(case.nodes)) / schedule.weight
        free = price[:, case.nodes.index.get_indexer(case.pumps["node"])] < FREE
        back = np.minimum(np.asarray(water.pump_flow), released @ returns) * free
        return cls(
            np.maximum(loss - least_loss(case, flow, case.hourly(plan.lines)), 0),
            np.minimum(*both),
            back * case.pumps["mw_per_flow"].to_numpy(float),
            idle_flow(schedule),
            released,
        )


def cannot_spill(case: Case) -> np.ndarray:
    """The dams at which spill may be no way round the turbines."""
    river = case.river()
    return np.asarray(~river.stores | river.apart | (case.limit("max_spill") >= 0).any(axis=0))


def idle_flow(schedule: Schedule, wanted: np.ndarray | None = None) -> np.ndarray:
    """By hour and dam, the reported turbine flow that the output, or the true power `wanted`, does not need.

    An outlet with no powerhouse is meant to make nothing, unless it gets round a limit on spill.
    """
    case = schedule.case
    powered = (case.production_in_use()["flow"] != 0) & (case.dams["max_mw"] != 0)
    counts = cannot_spill(case) & (powered.to_numpy() | (case.limit("max_spill") >= 0).any(axis=0))
    if not counts.any():
        return np.zeros((len(schedule.weight), len(counts)))
    series = {name: values for name, (_, values, _) in river_series(schedule, wanted).items()}
    output, storage = series["hydro"] if wanted is None else wanted, series["storage"][:, case.river().home]
    return np.asarray(
        Production(case).spare_flow(output, series["turbine_flow"], storage, series["spill"]) * counts
    )


def idle_dams(case: Case, idle: np.ndarray, released: np.ndarray) -> np.ndarray:
    """Those at which more than a solver's trace of the water is idle."""
    weight = case.hours["weight"].to_numpy()
    passed = weight @ released
    return np.asarray(weight @ idle > np.maximum(1e-3 * passed, 1e-6 * max(passed.sum(), weight.sum())))


def curtailment(case: Case, plan: Plan, dispatch: np.ndarray) -> np.ndarray:
    """By hour and generator, the MW left unused by plant like wind and solar.

    Such plant burns and emits nothing, and either follows a series or costs nothing to run.
    """
    generators = case.generators
    costless = (case.yearly("generators", "variable_cost_per_mwh").fillna(0) <= 0).all().to_numpy()
    clean = (generators["fuel"] == "") & (case.emission_rates() == 0)
    available = case.generator_availability().to_numpy() * case.hourly(plan.generators)
    curtailable = clean.to_numpy() & (follows_series(generators) | costless)
    return np.where(curtailable, available - dispatch, 0).clip(0)
