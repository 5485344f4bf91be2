"""Measure the time and memory of commands on the Western cases, and set them against HiGHS and PyPSA."""

import hashlib
import json
from collections.abc import Callable
from functools import partial

from ..common import Record, Unready, say
from . import batteries
from .bench import Bench
from .driver import Suite
from .speed_page import tables

GAP = 0.0005
FULL_GAP = 0.005
PATIENCE = 15  # times our own time, after which a peer is stopped
SAME_COST = 1e-6
LEAN = {"threads": 1, "presolve": "off"}  # for HiGHS, if its fastest settings run out of memory
REDUCTIONS = ("head:flow", "zero-travel", "run-of-river", "days:10,scaling=linear", "days:30")


def needed(bench: Bench, row: str) -> Record:
    """Another row's result, which is measured now if it has not been."""
    if row not in bench.results():
        say(f"{row} is needed first")
        bench.keep(row, ROWS[row](bench))
    return bench.results()[row]


def _plan(name: str, size: str, flags: str, bench: Bench, store: str | None = None) -> Record:
    run = bench.tailrace(name, "plan", bench.case(size), *flags.split(), out=True, store=store)
    plan = bench.path("out", name) / "plan.csv"
    return run | {"plan_sha256": hashlib.sha256(plan.read_bytes()).hexdigest() if plan.exists() else None}


def _evaluate(bench: Bench) -> Record:
    if not needed(bench, "plan")["plan_sha256"]:
        raise Unready("the row `plan` gave no plan")
    plan = bench.path("out", "plan") / "plan.csv"
    return bench.tailrace("evaluate", "evaluate", bench.case("small"), plan, "--gap", GAP)


def _regret(name: str, flags: str, bench: Bench) -> Record:
    reductions = [word for spec in REDUCTIONS for word in ("--reduce", spec)]
    return bench.tailrace(name, "regret", bench.case("small"), *reductions, *flags.split(), out=True)


def _full(bench: Bench) -> Record:
    bench.clear("stores", "full")
    return _plan("full", "full", f"--gap {FULL_GAP}", bench, store="full")


def _full_regret(bench: Bench) -> Record:
    args = ("regret", bench.case("full"), "--reduce", "days:30", "--gap", FULL_GAP)
    run = bench.tailrace("full-regret", *args, store="full")
    if not run["exit"]:
        bench.clear("stores", "full")
    return run


def _highs_settings(bench: Bench) -> Record:
    run = bench.python("highs-settings", f"{__package__}.highs_peer", "choose", bench.case("small"), GAP)
    if run["exit"]:
        raise Unready(f"no settings for HiGHS: see {bench.path('runs', 'highs-settings.log')}")
    return run


def _best_settings(bench: Bench) -> Record:
    return needed(bench, "highs-settings")["output"]["settings"]


def _against(bench: Bench, name: str, ours: Record, *args: object) -> Record:
    """Our run, with the peer's. A peer that ends must have a cost within the gap of our bounds."""
    if ours["exit"]:
        return ours
    limit = PATIENCE * ours["seconds"]
    say(f"{name}: ours took {ours['seconds']:.0f} s, so the peer has {limit:.0f} s")
    peer = bench.python(f"{name}-peer", f"{__package__}.{name}_peer", "solve", *args, limit=limit)
    cost, low, high = peer["output"].get("cost"), ours["output"]["lower_bound"], ours["output"]["cost"]
    if not peer["exit"] and (cost is None or not low * (1 - GAP) <= cost <= high * (1 + GAP)):
        ours = ours | {"disagreement": f"the peer's cost is {cost}, and Tailrace's is {high}"}
    return ours | {"peer": peer}


def _highs(bench: Bench) -> Record:
    settings, case = _best_settings(bench), bench.case("small")
    ours = bench.tailrace("highs", "plan", case, "--gap", GAP, "--years", 3)
    note = f"The fastest settings of HiGHS: `{_spelt(settings)}`."
    run = _against(bench, "highs", ours, case, 3, json.dumps(settings))
    peer = run.get("peer")
    if peer and peer["exit"] and peer["stopped"] != "time" and settings != settings | LEAN:
        note += (
            f" With those it ended early on the three years, holding {peer['peak_gb']:.1f} GB, so the row is "
            f"of a second try with `{_spelt(LEAN)}`, which needs less memory."
        )
        run = _against(bench, "highs", ours, case, 3, json.dumps(settings | LEAN))
    return run | {"note": note}


def _spelt(settings: Record) -> str:
    return " ".join(f"{name}={value}" for name, value in settings.items())


def _pypsa(bench: Bench) -> Record:
    settings = _best_settings(bench) | {"presolve": "on"}  # PyPSA writes its bounds as rows
    bench.clear("cases", "pypsa")
    folder = bench.path("cases", "pypsa")
    costs = bench.prepare("pypsa-slice", f"{__package__}.pypsa_peer", "prepare", bench.case("small"), folder)
    if None in costs.values() or (apart := abs(costs["pypsa"] / costs["tailrace"] - 1)) > SAME_COST:
        raise Unready(f"the two models differ on a slice: {costs}")
    ours = bench.tailrace("pypsa", "plan", folder / "case", "--gap", GAP)
    note = f"On the first three days, the optima of PyPSA and Tailrace differ by {apart:.0e} of the cost."
    return _against(bench, "pypsa", ours, folder / "network.nc", json.dumps(settings)) | {"note": note}


ROWS: dict[str, Callable[[Bench], Record]] = {
    "plan": partial(_plan, "plan", "small", f"--gap {GAP}"),
    "evaluate": _evaluate,
    "days": partial(_plan, "days", "small", "--reduce days:30"),
    "two-years": partial(_plan, "two-years", "small", f"--gap {GAP} --years 2"),
    "one-worker": partial(_plan, "one-worker", "small", f"--gap {GAP} --workers 1"),
    "regret": partial(_regret, "regret", ""),
    "regret-loose": partial(_regret, "regret-loose", "--gap 0.005"),
    "tight": partial(_plan, "tight", "small", "--gap 0.0001"),
    batteries.ROW: batteries.run,
    "highs-settings": _highs_settings,
    "highs": _highs,
    "pypsa": _pypsa,
    "full": _full,
    "full-regret": _full_regret,
}
SUITE = Suite("performance.md", lambda bench, _: {row: partial(ROWS[row], bench) for row in ROWS}, tables)
