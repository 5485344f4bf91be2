"""Seeded random networks whose lines close, grow or may be built, and where wasting power can pay."""

import numpy as np
from builders import make_case


def random_grid(seed, hours=4, **more):
    """Three years of a ring with two lines across. `l0` closes, `l1` can grow, and `l4` is a candidate."""
    rng = np.random.default_rng(seed)

    def line(ends, **own):
        drawn = {"initial_mw": rng.uniform(15, 50), "reactance": rng.uniform(0.2, 2), "max_growth": 0}
        drawn |= {"loss_at_capacity": rng.choice([0.03, 0.2]), "reverse_share": rng.choice([1, 1, 0.5, 2])}
        return {"from": ends[0], "to": ends[1]} | drawn | own

    def growing():
        return {"max_growth": None, "annual_cost_per_mw": hours * rng.uniform(0.5, 8)}

    lines = [line("AB"), line("BC", **growing()), line("CD"), line("DA")]
    lines += [line("AC", initial_mw=0, lead_years=1, **growing()), line("BD")]
    wind = {"generator": "wind", "initial_mw": 300, "max_mw": 300, "availability": "wind"}
    gas = [
        {"node": node, "annual_cost_per_mw": 3 * hours, "variable_cost_per_mwh": rng.uniform(20, 90)}
        for node in "BCD"
    ]
    given = {
        "years": 3,
        "lines": lines,
        "retirements": [{"kind": "line", "name": "l0", "year": 2027}],
        "credits": [{"technologies": "wind", "per_mwh": 20, "first_year": 2026, "last_year": 2026}],
        "storage": [{"initial_mw": 20, "max_mw": 20, "duration_hours": 1, "charge_efficiency": 0.8}],
        "availability": {"wind": rng.uniform(0, 1, (3, hours))},
        "value_of_lost_load": 500,
    }
    return make_case({node: rng.uniform(5, 60, (3, hours)) for node in "ABCD"}, [wind, *gas], **given | more)
