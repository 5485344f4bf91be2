"""An imported case's cost beside PyPSA's own optimum."""

from dataclasses import dataclass
from typing import Any

from networks.case import Case
from networks.importers.pypsa import import_pypsa, pypsa_optimum
from planner.results.result import FINISHED
from tailrace.console.terminal import percent
from tailrace.options import Location, RunOptions, Weathers
from tailrace.workflows.planning import run_plan

_TOLERANCE = 1e-6  # of the cost; both solvers round


@dataclass(frozen=True)
class Verification:
    """A cost is None if its solve found none, and its status then says why.

    `missed` names the limits that the case missed at a price, as PyPSA cannot.
    """

    pypsa_cost: float | None
    pypsa_status: str
    tailrace_cost: float | None
    tailrace_status: str
    lower_bound: float | None
    missed: tuple[str, ...] = ()

    @property
    def difference(self) -> float | None:
        """The case's cost less PyPSA's."""
        if self.pypsa_cost is None or self.tailrace_cost is None or self.tailrace_status not in FINISHED:
            return None
        return self.tailrace_cost - self.pypsa_cost

    @property
    def relative_difference(self) -> float | None:
        return None if self.difference is None else self.difference / max(abs(self.pypsa_cost or 0), 1)

    @property
    def agrees(self) -> bool | None:
        """Whether PyPSA's optimum lies between the case's bounds. It is None unless both solves finished."""
        if self.difference is None or self.tailrace_cost is None:
            return None
        slack = _TOLERANCE * max(abs(self.tailrace_cost), 1)
        gap = 0 if self.lower_bound is None else self.tailrace_cost - self.lower_bound
        return bool(-slack <= self.difference <= gap + slack)

    def to_dict(self) -> dict[str, Any]:
        derived = ("difference", "relative_difference", "agrees")
        return vars(self) | {name: getattr(self, name) for name in derived}

    def __str__(self) -> str:
        theirs, ours = (
            f"{cost:,.2f}" if cost is not None and status in FINISHED else f"no optimum ({status})"
            for cost, status in (
                (self.pypsa_cost, self.pypsa_status),
                (self.tailrace_cost, self.tailrace_status),
            )
        )
        both = f"PyPSA finds {theirs} and Tailrace {ours}"
        if self.difference is None:
            return f"Not verified: {both}."
        both += f", a difference of {self.difference:+z,.2f} ({percent(self.relative_difference, '+')})."
        if self.agrees:
            return f"Verified: {both}"
        missed = f" The case misses these limits at a price: {', '.join(self.missed)}." if self.missed else ""
        return f"The costs differ: {both}{missed}"


def verify_pypsa(
    network: Any,
    case: Case | Location | None = None,
    *,
    gap: float = 1e-6,
    solver: str = "auto",
    method: str = "auto",
    time_limit: float | None = None,
    workers: int | None = 0,
    scheduler: str | None = None,
    memory: float | None = None,
    store: Location | bool = True,
    years: int | None = None,
    weather: Weathers | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Verification:
    """Solve a PyPSA network and the case that was imported from it, and compare their costs.

    Args:
        network: A `pypsa.Network`, which is not changed, or its file.
        case: The case that was imported from it. Without one, the network is imported first.
        gap: Stop at this proven gap between the cost and its lower bound, as a fraction.
        solver: `auto`, `highs`, `piqp`, `gurobi` or `interior`.
        method: `auto`, `whole` (one LP) or `blocks` (temporal decomposition).
        time_limit: Stop after this many seconds, with the best plan so far.
        workers: The number of solver processes. 0 solves in this process, and None starts one for each core.
        scheduler: The address of a Dask cluster to solve on.
        memory: The GB of memory to plan for, by default what is free.
        store: The run store, which keeps finished work: a folder, True for the default, False for none.
        years: Keep only the first so many modelled years.
        weather: In place of the case's weather: years of its series, `inflow=YEAR`, or names.
        out: A folder to save the results in, with their report.
        overwrite: Replace earlier results in `out`.
        quiet: Log no progress. Notes and warnings are still logged.

    Returns:
        The `Verification`, with both costs and whether they agree.

    Raises:
        InputError: An input is wrong. It lists every fault found.

    Example:
        >>> import pypsa
        >>> network = pypsa.Network()
        >>> _ = network.add("Bus", "town")
        >>> _ = network.add("Load", "town", bus="town", p_set=100)
        >>> _ = network.add("Generator", "gas", bus="town", p_nom=150, marginal_cost=60)
        >>> tailrace.verify_pypsa(network).agrees
        True
    """
    case = import_pypsa(network)[0] if case is None else case
    result = run_plan(case, None, RunOptions.among(locals())).save()
    missed = tuple(dict.fromkeys(result.shortfalls["limit"]))
    return Verification(*pypsa_optimum(network), result.cost, result.status, result.lower_bound, missed)
