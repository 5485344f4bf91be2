"""Seeded random cases that mix the parts of the model, and random plans for them."""

import itertools

import numpy as np
from builders import make_case, make_plan
from plain_program import PlainProgram
from random_features import add_features
from reference import Facts
from reference.investment import add_capacities, add_limits

from networks.hydro.units import volume_per_flow_hour

UNITS = (("acre-ft", "acre-ft/h", 1), ("hm3", "m3/s", 3), ("kaf", "kcfs", 0.3), ("m3", "cfs", 300))


class _Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, share):
        return self.rng.random() < share

    def number(self, low, high):
        return float(self.rng.uniform(low, high))

    def maybe(self, low, high, *special):
        """A number half of the time, and otherwise a blank or a special value."""
        return self.number(low, high) if self.chance(0.5) else self.pick(None, *special)

    def wave(self, shape, low, high):
        """A daily swing with noise, for each year and hour."""
        swing = np.sin(2 * np.pi * np.arange(shape[1]) / 24 + self.number(0, 6))
        return low + (high - low) * (0.25 + 0.25 * swing + 0.5 * self.rng.random(shape))


def random_case(seed, hours=None, years=None, rich=False, features=(), without=None, even=False):
    """A valid case of at most `hours` hours in each year; only a few if left out.

    A `rich` one has a river with parallel paths, further plants, pumps, planes, reserves and varying limits.
    `features` are names in `random_features.FEATURES`. `without` leaves one of them out, and changes no more.
    An `even` one keeps all its hours, at one weight.
    """
    draw = _Draw(seed)
    shape = years, hours = years or draw.pick(1, 2, 3, 4), hours or draw.pick(1, 2, 5, 12, 30)
    nodes = [f"n{i}" for i in range(3 if features else draw.pick(1, 2, 3))]
    weight = draw.pick(1, 1, 7.5, 8760 / hours)
    volume, flow, size = draw.pick(*UNITS)
    generators = [_generator(draw, nodes, weight * hours) for _ in range(draw.pick(0, 1, 2, 3, 4, 4))]
    pairs = [
        pair[:: draw.pick(1, -1)] for pair in itertools.combinations(nodes, 2) if draw.chance(0.8) or features
    ]
    count = draw.pick(0, 1, 2, 3, 4) or (0 if generators else 1)
    count = max(count, 3) if rich else count
    hourly_volume = size * weight * volume_per_flow_hour(volume, flow)
    dams = [_dam(draw, i, count, nodes, hours, size, hourly_volume) for i in range(count)]
    curves = [
        row
        for i, dam in enumerate(dams)
        if dam["max_mw"] != 0
        for row in _curves(draw, f"d{i}", size, hourly_volume)
    ]
    technologies = sorted({row["technology"] for row in generators} | ({"hydro"} if dams else set()))
    standards = [
        {
            "standard": name,
            "year": 2025 + y,
            "technologies": "+".join(draw.rng.permutation(technologies)[:most]),
            "share": draw.number(0.1, 0.9),
        }
        for name, most in (("narrow", 1), ("wide", 2))
        for y in range(years)
        if draw.chance(0.25)
    ]
    for row in standards:
        row["technologies"] = next(s for s in standards if s["standard"] == row["standard"])["technologies"]
    more = _enrich(draw, dams, curves, nodes, shape, size, hourly_volume) if rich else {}
    given = dict(
        load={node: draw.wave(shape, -10, 150).clip(0) * draw.chance(0.85) for node in nodes},
        generators=generators,
        years=years,
        lines=[_line(draw, pair, weight * hours) for pair in pairs],
        dams=dams,
        production=curves,
        standards=standards,
        fuels=[{"fuel": "coal", "price_per_mmbtu": 2}, {"fuel": "gas", "price_per_mmbtu": "hub"}],
        availability={"wind": draw.wave(shape, -0.3, 1.2).clip(0, 1)},
        fuel_price={"hub": draw.wave(shape, 2, 8)},
        inflow={f"d{i}": size * draw.wave(shape, draw.pick(-40, -10, 10, 10), 60) for i in range(count)},
        nodes_by_year=[{"node": "n0", "year": 2025 + y, "load_scale": draw.number(0.5, 1.6)} for y in (0, 2)],
        fuels_by_year=[{"fuel": "coal", "year": 2025 + y, "price_per_mmbtu": 1 + y} for y in (1, 3)],
        generators_by_year=[
            {"generator": "g0", "year": 2025 + y, "variable_cost_per_mwh": draw.number(0, 50)}
            for y in (0, 3)
            if len(generators) > 2
        ],
        year_hours=weight * hours,
        units={"volume": volume, "flow": flow},
        discount_rate=draw.pick(0, 0.07, 0.3),
        value_of_lost_load=draw.pick(300, 5000),
        carbon_price=draw.pick(0, 30, {2025: 0, 2027: 80}),
        retirement_cost_share=draw.pick(0, 0.05, 2),
        loss_segments=draw.pick(1, 2, 3, 5),
        standard_shortfall_cost=draw.pick(0, 20, 500, 500),
        water_shortfall_cost=draw.pick(None, None, None, 0, 30 * weight / hourly_volume),
        production_form=draw.pick("linear", "linear", "linear", "flow"),
        **more,
    )
    if features:
        add_features(given, features, without, lambda *stream: _Draw((seed, *stream)))
        _settle_network(given)
    case = make_case(**given)
    return _uneven(draw, case, hours) if draw.chance(0.2 if features else 0.4) and not even else case


def random_plan(case, seed):
    """A plan within the growth and retirement limits, often on one of them, and often too small."""
    draw, capacities = _Draw(seed), {}
    for assets in (case.generators, case.lines):
        for name, asset in assets.iterrows():
            held = [asset["initial_mw"]]
            for _ in case.years:
                least = np.fmax(held[-1] - asset.get("max_retirement", 0) * asset["initial_mw"], 0)
                grown = (1 + asset["max_growth"]) * held[-1] + asset["min_growth_mw"]
                most = np.nanmin([grown, asset["max_mw"], held[-1] + 60])
                held.append(least + (most - least) * draw.pick(0, 1, draw.number(0, 1), draw.number(0, 1)))
            capacities[name] = held[1:]
    return make_plan(case, **capacities)


def plan_within_limits(case, seed):
    """For a case with any features: halfway between two random corners of its limits."""
    draw, facts, capacities = _Draw(seed), Facts(case), {}
    lp = PlainProgram()
    held = add_capacities(lp, facts)
    add_limits(lp, facts, held)
    columns = np.array(list(held.values()))
    for asset, own in zip(facts.assets, columns, strict=True):
        for column in own:
            lp.at_most([(1, column)], asset.initial_mw + 80)
    total = 0
    for _ in range(2):
        for column in columns.flat:
            lp.cost[column] = draw.number(-1, 0.6)
        lp.solve()
        total += lp.values[columns]
    for (kind, name), each in zip(held, total / 2, strict=True):
        capacities[name + "_mwh" * (kind == "storage_energy")] = each.clip(0)
    return make_plan(case, **capacities)


def _settle_network(given):
    """A line with a reactance may close but not grow, so that one LP has the optimum. A link may grow."""
    lines = given["lines"]
    link = {key: value for key, value in lines[0].items() if key != "reactance"}
    for line in lines:
        if line.get("reactance"):
            line |= {"max_growth": 0, "min_growth_mw": None, "min_mw": None}
    lines += [link] * any("reactance" in line for line in lines)


def _asset(draw, rent):
    initial = draw.pick(0, draw.number(10, 120), draw.number(10, 120))
    cost = draw.pick(
        {},
        {"annual_cost_per_mw": rent},
        {"annual_cost_per_mw": rent},
        {"capital_cost_per_kw": rent / 100, "lifetime_years": 20, "fixed_cost_per_kw_year": rent / 5000},
    )
    return cost | {
        "initial_mw": initial,
        "max_growth": draw.maybe(0, 0.8, 0),
        "min_growth_mw": draw.maybe(0, 40),
        "max_mw": draw.maybe(initial, initial + 100),
    }


def _generator(draw, nodes, year_hours):
    row = _asset(draw, year_hours * draw.number(1, 30)) | {
        "node": draw.pick(*nodes),
        "technology": draw.pick("steam", "turbine", "wind"),
        "variable_cost_per_mwh": draw.maybe(0, 60),
        "emissions_t_per_mwh": draw.maybe(0, 1),
        "ramp": draw.maybe(0.01, 0.4, None, 0, 1, 1.5),
        "availability": draw.pick(None, 0.8, "wind"),
        "max_retirement": draw.maybe(0, 1, 0),
    }
    if draw.chance(0.4):
        row |= {"fuel": draw.pick("coal", "gas"), "heat_rate": draw.number(6, 11)}
    elif draw.chance(0.25):  # with no limit on capacity, a subsidy and a lossy line would earn without end
        row |= {"variable_cost_per_mwh": draw.number(-40, 0), "max_mw": row["initial_mw"] + 150}
    return row


def _line(draw, ends, year_hours):
    row = {"from": ends[0], "to": ends[1], "loss_at_capacity": draw.pick(None, 0.03, 0.3)}
    return row | _asset(draw, year_hours * draw.number(0.1, 5))


def _dam(draw, position, count, nodes, hours, size, hourly_volume):
    most = draw.pick(None, 0, draw.number(5, 100), draw.number(5, 100), draw.number(500, 5000))
    least, power = draw.maybe(0, 25 * size), draw.maybe(20, 100, None, 50, 0)
    row = {
        "node": draw.pick(*nodes),
        "max_mw": power,
        "ramp": draw.maybe(0.01, 0.4, None, 0, 1) if power else None,
        "max_storage": most and most * hourly_volume,
        "initial_storage": (200 if most is None else most) * hourly_volume * draw.pick(0, 0.4, 0.7, 1),
        "max_turbine_flow": draw.maybe(20 * size, 120 * size),
        "min_release": least,
        "max_release": draw.maybe(30 * size, 150 * size, None),
        "initial_release": draw.maybe(0, 60 * size),
    }
    if position + 1 < count and draw.chance(0.85):
        row["downstream"] = f"d{draw.rng.integers(position + 1, count)}"
        row["travel_hours"] = draw.pick(0, 1, 0.4, draw.number(0, 4), draw.number(0, 2.5 * min(hours, 30)))
    return row


def _curves(draw, dam, size, hourly_volume):
    slope = draw.number(0.2, 1.2) / size
    yield {"dam": dam, "form": "flow", "flow": slope * draw.number(0.9, 1.1)}
    if draw.chance(0.6):
        head = draw.pick(0, draw.number(0, 0.02)) / hourly_volume
        yield {"dam": dam, "form": "linear", "flow": slope, "storage": head, "constant": draw.number(-8, 4)}


def _enrich(draw, dams, curves, nodes, shape, size, hourly_volume):
    """Add to the dams and their curves, and return the other tables."""
    count, more = len(dams), {"segments": [], "planes": [], "pumps": [], "limits": {}}

    def below(position):
        return draw.pick(None, *(f"d{i}" for i in range(position + 1, count)))

    def travel():
        return draw.pick(0, 1, 0.4, draw.number(0, 4))

    for i, dam in enumerate(dams[:count]):
        name, held = f"d{i}", dam["initial_storage"]
        most = 300 * hourly_volume if dam["max_storage"] is None else dam["max_storage"]
        dam |= {
            "spill_to": draw.pick(None, "sea", below(i), below(i)),
            "spill_travel_hours": draw.pick(None, travel()),
            "min_spill": draw.pick(None, draw.number(0, 8 * size)),
            "max_spill": draw.pick(None, None, draw.number(8 * size, 40 * size)),
            "max_release_change": draw.pick(None, draw.number(0, 15 * size)),
            "min_storage": draw.pick(None, None, held * draw.number(0, 1)),
            "final_storage": draw.pick(None, most * draw.number(0, 1)),
            "end_water_value": draw.pick(None, draw.number(0, 40) * shape[1] / hourly_volume),
        }
        for limit, low, high in (
            ("min_spill", -8 * size, 8 * size),
            ("min_release", -20 * size, 25 * size),
            ("max_release", 30 * size, 90 * size),
            ("min_storage", -held, held),
            ("max_storage", held, most),
        ):
            if draw.chance(0.25):
                more["limits"][f"{name}:{limit}"] = draw.wave(shape, low, high).clip(0)
        if draw.chance(0.5):
            plant = {
                "node": draw.pick(*nodes),
                "draws_from": name,
                "downstream": below(i),
                "travel_hours": travel(),
            }
            plant |= {"max_mw": draw.pick(0, 30, 60), "max_turbine_flow": draw.maybe(5 * size, 50 * size)}
            plant |= {"min_release": draw.maybe(0, 5 * size), "max_release_change": draw.maybe(0, 9 * size)}
            curves += _curves(draw, f"d{len(dams)}", size, hourly_volume)
            dams.append(plant)
        if draw.chance(0.6):
            ends = {"from": draw.pick(None, *(f"d{j}" for j in range(count) if j != i)), "to": name}
            pump = {"max_flow": draw.number(0, 30 * size), "mw_per_flow": draw.number(0.5, 2) / size}
            more["pumps"].append(ends | pump | {"node": draw.pick(*nodes), "travel_hours": travel()})
    for name in dict.fromkeys(row["dam"] for row in curves):
        if table := draw.pick(None, "segments", "planes"):
            slope, curves[:] = draw.number(0.4, 1.2) / size, [row for row in curves if row["dam"] != name]
            rows = {
                "segments": [{"from_flow": 15 * size * k, "mw_per_flow": slope * 0.7**k} for k in range(3)],
                "planes": [
                    {"flow": slope},
                    {"constant": 3, "flow": slope / 2, "storage": 0.05 / hourly_volume},
                ],
            }
            more[table] += [row | {"dam": name} for row in rows[table]]
    if sized := [f"d{i}" for i, dam in enumerate(dams) if dam["max_mw"] and draw.chance(0.7)]:
        amounts = {"up_mw": draw.maybe(0, 60), "down_mw": draw.maybe(0, 25)}
        more["reserves"] = [{"reserve": "spinning", "dams": "+".join(sized)} | amounts]
    return more | {"reserve_shortfall_cost": draw.pick(15, 1000)}


def _uneven(draw, case, hours):
    """Drop some hours of each year, and share the year unequally among the rest."""
    rows, weights = [], []
    for y in range(len(case.years)):
        kept = np.sort(draw.rng.permutation(hours)[: draw.pick(hours, hours // 2 + 1, draw.pick(1, hours))])
        shares = draw.rng.integers(1, 9, len(kept))
        rows += list(y * hours + kept)
        weights += list(case.settings.year_hours * shares / shares.sum())
    return case.take_hours(rows, weights)
