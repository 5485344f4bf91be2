"""The one-station equivalents of Blom and Söder: direct aggregation, and the fits O1, O2, N1, N2 and N3."""

from dataclasses import replace

import numpy as np

from reductions.hydro.equivalents.inner import squared_errors
from reductions.hydro.equivalents.parts import Part
from reductions.hydro.equivalents.station import RAMP_HOURS, Station
from reductions.hydro.equivalents.swarm import swarm
from reductions.hydro.equivalents.training import Target, Training
from reductions.hydro.equivalents.work import Allowance

FIRST_ITERATIONS, LATER_ITERATIONS = 500, 100  # the paper's, by which the budget is shared too
FIXED_BEND = 0.75  # O2's first segment, as a share of the flow


def _ramps(training: Training) -> list[str]:
    """Those to fit. A fit counts in steps, so it can find the four-hour ramp only where a step is an hour."""
    return list(RAMP_HOURS) if (training.case.steps() == 1).all() else ["ramp"]


def direct(training: Training, part: Part) -> Station:
    """Direct aggregation: summed storage and inflow, with the observed extremes of output and ramps."""
    summed, target = training.conversion().station(part.dams, part.pumps), training.target(part)
    capacity = float(target.power.max()) + target.up
    if capacity < 1e-6 * summed.capacity:  # it never ran, so the record says nothing
        return summed
    ramps = {}
    for name in _ramps(training):
        lag, scenarios = RAMP_HOURS[name], np.split(target.power, target.edges[1:-1])
        change = max(np.abs(power[lag:] - power[:-lag]).max(initial=0) for power in scenarios)
        ramps[name] = float(change / capacity)
    ramps = {name: share for name, share in ramps.items() if 0 < share < 1}
    least = max(float(target.power.min()) - target.down, 0.0)
    return replace(summed, widths=np.array([capacity]), least=least, ramps=ramps, floor_mw=least)


def fitted(
    training: Training,
    part: Part,
    allowance: Allowance,
    *,
    free_slope: bool = True,
    second: float | str | None = None,
    peak: float | None = None,
    added: tuple[float, ...] = (),
) -> list[Station]:
    """Fit one station by particle swarm: first every parameter, and then each added segment in turn.

    The first swarm has a `second` segment whose slope is this share of the first's, or is `free`; and it
    counts the hours above the share `peak` of the highest twice. `added` has that share for each later swarm.
    """
    target = training.target(part)
    base = training.conversion().station(part.dams, part.pumps)
    ramps, hours = _ramps(training), target.weight.sum() / (len(target.edges) - 1)
    usual = float(np.average(base.inflow[target.rows], weights=target.weight))

    # Each parameter's least and greatest value, and where one particle starts.
    ranges = {
        "flow": (0.5, 1.1, 0.9),
        "multiplier": (0.85, 1.15, 1.0),
        "least": (0.0, 0.8, 0.2),
        "spill": (0.0, 0.05, 0.0),
        "below": (0.0, 1.0, 0.8),
        "above": (0.0, 1.0, 0.8),
        **dict.fromkeys(ramps, (0.03, 0.999, 0.7)),
        **({"slope": (0.85, 1.15, 1.0)} if free_slope else {}),
        **({"bend": (0.3, 0.99, FIXED_BEND), "second": (0.6, 1.0, 0.95)} if second == "free" else {}),
    }
    low, high, start = np.array(list(ranges.values())).T

    def build(point: np.ndarray, multiplier: float | None = None) -> Station:
        x = dict(zip(ranges, (low + point * (high - low)).tolist(), strict=True))
        slope, flow = x.get("slope", 1.0), x["flow"] * base.capacity
        widths, slopes = np.array([flow]), np.array([slope])
        if second is not None:
            bend = x.get("bend", FIXED_BEND)
            widths, slopes = flow * np.array([bend, 1 - bend]), slope * np.array([1, x.get("second", second)])
        # Room runs on a log scale, from an hour at full power to what the reservoirs have or can use.
        most = np.minimum(base.room, hours * max(base.capacity, usual))
        shares = np.array([x["below"], x["above"]])
        room = most * np.minimum(base.capacity / most.clip(1e-9), 1) ** (1 - shares)
        room = np.where(shares == 1, base.room, room)
        levels = replace(base, start=base.start / slope, end=base.end / slope).with_room(*room / slope)
        least = min(x["least"] * usual, widths[0])
        return replace(
            levels,
            inflow=((multiplier or x["multiplier"]) * base.inflow - x["spill"] * usual).clip(0),
            widths=widths,
            slopes=slopes,
            value=base.value * slope,
            least=least,
            floor_mw=least * slope,
            ramps={name: x[name] for name in ramps},
        )

    def first_losses(points: np.ndarray) -> np.ndarray:
        return squared_errors(training.work, [[build(point)] for point in points], target, peak)

    own = allowance.part(FIRST_ITERATIONS / (FIRST_ITERATIONS + LATER_ITERATIONS * len(added)))
    best = swarm(first_losses, (start - low) / (high - low), FIRST_ITERATIONS, own, training.seed)
    station = build(best)
    for count, share in enumerate(added):
        inflows = (build(best, 0.85).inflow, build(best, 1.15).inflow)
        own = allowance.part(1 / (len(added) - count))
        station = _add_segment(training, target, station, inflows, share, own)
    return [station]


def _add_segment(
    training: Training,
    target: Target,
    station: Station,
    inflows: tuple[np.ndarray, np.ndarray],
    peak: float,
    allowance: Allowance,
) -> Station:
    """Only the new segment and the inflow multiplier move. `inflows` are those at the ends of its range."""

    def build(point: np.ndarray) -> Station:
        width, slope, wet = point
        longer = replace(
            station,
            widths=np.r_[station.widths, 0.5 * max(width, 1e-3) * station.widths.sum()],
            slopes=np.r_[station.slopes, (0.3 + 0.7 * slope) * station.slopes[-1]],
            inflow=(1 - wet) * inflows[0] + wet * inflows[1],
        )
        grown = longer.capacity / station.capacity  # the ramps stay as they are in MW
        return replace(longer, ramps={name: share / grown for name, share in station.ramps.items()})

    def losses(points: np.ndarray) -> np.ndarray:
        return squared_errors(training.work, [[build(point)] for point in points], target, peak)

    now = (station.inflow - inflows[0]).sum() / max((inflows[1] - inflows[0]).sum(), 1e-9)
    return build(swarm(losses, np.array([0.0, 0.5, now]), LATER_ITERATIONS, allowance, training.seed))
