"""Plan a network whose DC power flow depends on the plan.

With the lines in question as controlled links, one solve bounds every plan's cost from below. Each round then
plans on a fixed network, costs that plan on the network that it really makes, and moves on to that network.
A round's own bound holds for its network alone, so it is dropped.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from networks.case import Case
from networks.plan import Plan
from planner.execution.tasks import Arrays, SolveError
from planner.lp.state import PolicyRows
from planner.methods.network_topology import Topology
from planner.results.extraction import read_plan
from planner.solve_state import SolveState

_ROUNDS = 12  # from one start
_SWITCHES = 8  # tries of the best plan with one candidate more or less


class Expansion:
    """`solve` finds a job's schedule and bounds. `job` is left with the best plan, on its own network."""

    def __init__(self, job: SolveState, topology: Topology, solve: Callable[[SolveState], object]) -> None:
        self._job, self._topology, self._solve = job, topology, solve
        self._tried: set[bytes] = set()
        self._error: SolveError | None = None

    def search(self) -> None:
        job, topology = self._job, self._topology
        relaxed = self._within(topology.relaxed())
        try:
            self._solve(relaxed)
        finally:
            job.guess = read_plan(job.case, relaxed.schedule[0]) if relaxed.schedule else relaxed.guess
            if relaxed.bound is not None:
                job.offer_bound(relaxed.bound)
        if not relaxed.schedule:
            return
        self._iterate(self._cost(relaxed)[0])
        self._iterate(topology.low)
        # A controlled link never does harm, but a line can: so each candidate is tried the other way too.
        for line in np.flatnonzero(topology.candidate & topology.open.any(axis=0))[:_SWITCHES]:
            if job.schedule:
                held = topology.held(read_plan(job.case, job.schedule[0])).copy()
                held[:, line] = 0 if held[:, line].max() > topology.trace[line] else 2 * topology.trace[line]
                self._iterate(held.clip(topology.low, topology.high))
        if self._error and not job.schedule:
            raise self._error

    def _attempt(self, inner: SolveState) -> None:
        """A user's own constraint may rule one network out, and leave others."""
        try:
            self._solve(inner)
        except SolveError as error:
            inner.upper, self._error = None, error

    def _iterate(self, held: np.ndarray) -> None:
        job, topology = self._job, self._topology
        before, last = None, np.inf
        for _ in range(_ROUNDS):
            network = topology.reactance(held)[topology.open].astype(np.float32).tobytes()
            if job.closed or network in self._tried:
                return
            self._tried.add(network)
            planned = self._within(topology.around(held))
            self._attempt(planned)
            if planned.upper is None:
                return
            built, cost = self._cost(planned)
            small = max(job.options.gap / 2, 1e-8) * abs(planned.upper)
            if cost - planned.upper <= small and abs(last - cost) <= small:
                return
            step = np.where(topology.candidate, built, _extrapolated(held, built, before))
            held, before, last = step.clip(topology.low, topology.high), (held, built), cost

    def _cost(self, planned: SolveState) -> tuple[np.ndarray, float]:
        """The lines of a solve's plan, and the plan's true cost. The best plan so far is kept."""
        job, topology = self._job, self._topology
        plan = read_plan(job.case, planned.schedule[0])
        held, costed = topology.held(plan), planned
        if not topology.same(topology.at(held), planned.case):
            costed = self._within(topology.at(held), plan)
            self._attempt(costed)
        if costed.upper is None:
            return held, np.inf
        if job.upper is None or costed.upper < job.upper:
            job.case, job.weathers, job.hints = costed.case, costed.weathers, costed.hints
            job.offer_schedule(_with_shadow_prices(costed.schedule, planned.schedule))
        return held, costed.upper

    def _within(self, case: Case, plan: Plan | None = None) -> SolveState:
        """A job on this one's clock, which shows this one's bounds. Two of their gaps make up its own."""
        job = self._job
        options = replace(job.options, gap=job.options.gap / 2)
        inner = SolveState(case, plan, options, job.runner, job.relay)
        inner.began, inner.timings, inner.decomposition = job.began, job.timings, job.decomposition
        return inner


def _extrapolated(
    held: np.ndarray, built: np.ndarray, before: tuple[np.ndarray, np.ndarray] | None
) -> np.ndarray:
    """Wegstein's step towards capacities that give themselves back. A stronger line draws more flow, and so
    needs to be stronger still: plain steps would creep."""
    if before is None:
        return built
    moved = held - before[0]
    slope = np.divide(built - before[1], moved, out=np.zeros_like(held), where=np.abs(moved) > 1e-9 * held)
    return np.asarray(held + (built - held) / (1 - np.where(slope < 1, slope.clip(-1, 0.95), 0)))


def _with_shadow_prices(schedule: list[Arrays], planned: list[Arrays]) -> list[Arrays]:
    """With the plan fixed, the duals on a policy would leave out the cost of capacity."""
    prices = PolicyRows.joined(*(PolicyRows.unpack(each, "policy") for each in planned)).pack("policy")
    prices["shadow_prices"] = np.concatenate([each["shadow_prices"] for each in planned])
    none = {name: array[:0] for name, array in prices.items()}
    return [schedule[0] | prices, *(piece | none for piece in schedule[1:])]
