"""Water under way: what sets out on a route reaches its reservoir after the route's travel time."""

import numpy as np
import pandas as pd

from networks.hydro.topology import River
from planner.formulation.carry_over import earlier_steps
from planner.formulation.linked_days import released_before_days
from planner.formulation.model import Labels, Model, Term, gathered
from planner.lp.state import Role


def arrivals(
    model: Model, river: River, flows: tuple[Labels, ...], unit: float, miss_cost: float
) -> list[Term]:
    """Minus the volume that reaches each dam. `flows` are by hour and route, and add up to what sets out.

    A travel time of n + f hours sends the share 1 - f after n hours and f after n + 1.
    """
    travel, dams = river.travel, len(river.home)
    volume = model.weight[:, 0] * model.case.volume_per_flow_hour
    hour, route = np.arange(len(volume))[:, None], np.arange(len(travel))
    lags = np.ceil(travel).astype(int)
    # Water is followed hour by hour within a stretch: all of these hours, or one linked day.
    if calendar := model.case.calendar:
        earlier = released_before_days(model, calendar, lags, river.initial, flows, unit)
        stretch, first = calendar.owner[:, None], calendar.starts[calendar.owner, None]
        spans = np.ones(len(volume))  # `earlier` has counted them
    else:
        earlier = _in_transit(model, lags, river.initial, flows, unit, miss_cost)[None]
        stretch = first = np.zeros_like(hour)
        spans = model.case.hourly(model.case.spans())
    terms = []
    for lag, share in ((np.floor(travel), 1 - travel % 1), (np.ceil(travel), travel % 1)):
        sent = hour - lag.astype(int)
        inside, receiver = sent >= first, np.where(share > 0, river.target, -1)
        own, repeated = earlier_steps(model.year, spans, hour, lag.astype(int))
        for flow in flows:
            labels = np.where(inside, flow[sent.clip(0), route], np.int32(-1))
            terms.append(gathered(receiver, dams, -share * (1 - repeated) * volume[sent.clip(0)], labels))
            if repeated.any():
                labels = np.where(repeated > 0, flow[own, route], np.int32(-1))
                terms.append(gathered(receiver, dams, -share * repeated * volume[own], labels))
        if earlier.size:
            labels = np.where(inside, np.int32(-1), earlier[stretch, (sent - first).clip(None, -1), route])
            terms.append(gathered(receiver, dams, -share * (1 - repeated), labels))
    return terms


def _in_transit(
    model: Model,
    lags: np.ndarray,
    initial: np.ndarray,
    flows: tuple[Labels, ...],
    unit: float,
    miss_cost: float,
) -> Labels:
    """The volume released in each of the hours just before these, and links for the last of these."""
    scales, hours, per_hour = model.scales, model.hours, model.case.volume_per_flow_hour
    longest, routes = int(lags.max(initial=0)), pd.RangeIndex(len(lags), name="route")

    earlier = np.arange(hours.start - longest, hours.start)[:, None]
    given = initial * scales.first_weight * per_hour
    opening = model.variable(
        "released_before",
        [pd.Index(earlier[:, 0], name="hour_before"), routes],
        unit,
        lower=np.where(earlier < 0, given, 0),
        upper=np.where(earlier < 0, given, scales.release_ceiling),
        where=earlier >= hours.start - lags,
    )
    model.state("released", Role.TRANSIT, np.where(earlier >= 0, opening, -1), earlier)

    if hours.stop < scales.hours and longest:
        last = hours.to_numpy()[-longest:, None]
        coords, travelling = [pd.Index(last[:, 0], name="last_hour"), routes], last >= hours.stop - lags
        closing = model.variable(
            "released_last", coords, unit, upper=scales.release_ceiling, where=travelling
        )
        volume = model.weight[-longest:] * per_hour
        terms = [(-1, closing), *((volume, flow[-longest:]) for flow in flows)]
        model.constrain("in_transit", coords, unit, terms, "=", where=travelling)
        model.state("released", Role.TRANSIT, closing, last, miss_cost)
    return opening
