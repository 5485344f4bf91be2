"""Parts of the tiny cases whose answers are worked by hand. Lost load costs 1,000 $/MWh in all of them."""

import numpy as np
from builders import make_case

NO_STORAGE = {"max_storage": 0, "initial_storage": 0}
RESERVOIR = {"max_storage": 100, "initial_storage": 50}


def fixed(mw, cost=0, **more):
    """A generator that is neither built nor retired, at this cost for each MWh."""
    return {"initial_mw": mw, "max_growth": 0, "max_retirement": 0, "variable_cost_per_mwh": cost} | more


def system(load, generators=(), **given):
    return make_case(
        load if isinstance(load, dict) else {"A": load}, generators, value_of_lost_load=1000, **given
    )


def link(load, line, generator=None, **given):
    """A line from a generator at A, of 10 $/MWh, to a load at B."""
    ends = {"from": "A", "to": "B"}
    return system({"A": 0, "B": load}, [generator or fixed(500, 10)], lines=[ends | line], **given)


def river(load, inflow, dam, curve=None, **given):
    """One dam, which makes 1 MWh from a unit of water unless it has a `curve`, beside gas at 10 $/MWh."""
    curves = [curve or {"flow": 1}]
    return system(load, [fixed(500, 10)], dams=[dam], production=curves, inflow={"d0": inflow}, **given)


def cascade(load, inflow, above, **given):
    """The same with two dams that store nothing. Only the upper has inflow, and only the lower a turbine."""
    dams = [NO_STORAGE | {"downstream": "d1", "max_mw": 0} | above, NO_STORAGE]
    curves = [{"dam": "d1", "flow": 1}]
    return system(load, [fixed(500, 10)], dams=dams, production=curves, inflow={"d0": inflow}, **given)


def lake(hours=4, inflow=55, load=0, generators=(), **given):
    """One dam with head curves, in hm3 and m3/s. Its efficiency is poor at low flow and best at 80."""
    return system(
        {"A": load + 0.0 * np.arange(hours)},
        generators,
        units={"volume": "hm3", "flow": "m3/s"},
        dams=[{"max_storage": 1, "initial_storage": 0.72, "max_turbine_flow": 100, "head_loss_m": 2}],
        levels=[{"dam": "d0", "storage": s, "level_m": m} for s, m in ((0, 110), (1, 130))],
        tailwater=[{"dam": "d0", "flow": q, "level_m": m} for q, m in ((0, 100), (200, 102))],
        efficiency=[
            {"dam": "d0", "flow": q, "efficiency": e}
            for q, e in ((20, 0.7), (50, 0.85), (80, 0.92), (100, 0.88))
        ],
        inflow={"d0": inflow},
        **given,
    )
