"""Each feature of `docs/reference/features.md`, as a random change to the arguments of `make_case`."""

import numpy as np

FEATURES = {}
NODES = ("n0", "n1", "n2")


def feature(function):
    FEATURES[function.__name__] = function
    return function


def add_features(given, names, without, stream):
    """Each feature has a `stream` of draws to itself, so that the others do not depend on it."""
    _prepare(stream(len(FEATURES)), given, names)
    for number, (name, function) in enumerate(FEATURES.items()):
        if name in names and name != without:
            function(stream(number + 100), given)


def _prepare(draw, given, names):
    """Plant for the features to act on. It ends with one to build, one to close and one to run."""
    rent, units = given["year_hours"], given["generators"]
    new = {"technology": "wind", "availability": "wind", "annual_cost_per_mw": rent * draw.number(2, 8)}
    old = {"technology": "steam", "initial_mw": 50, "annual_cost_per_mw": rent * draw.number(20, 60)}
    usual = {"technology": "turbine", "initial_mw": 90, "annual_cost_per_mw": rent * draw.number(2, 8)}
    old |= {"variable_cost_per_mwh": 70, "emissions_t_per_mwh": 1}
    usual |= {"variable_cost_per_mwh": draw.number(10, 30), "emissions_t_per_mwh": 0.5}
    for name, row in (("new", new), ("old", old), ("usual", usual)):
        units.append({"generator": name, "node": draw.pick(*NODES), "initial_mw": 0} | row)
    if "production_credit" in names:  # or a lossy line would earn without end
        for row in units:
            row["max_mw"] = row.get("max_mw") or row["initial_mw"] + 200
    given |= {"nodes": [{"node": node} for node in NODES], "storage": [], "retirements": []}
    given["reserve_shortfall_cost"] = draw.pick(15, 1000, 8000)
    given["carbon_shortfall_cost"] = draw.pick(20, 1000, 1000)


def _add(given, table, *rows):
    given.setdefault(table, []).extend(rows)


def _region(draw):
    return draw.pick(None, None, "n0+n1", "n1+n2", "n2+n0", draw.pick(*NODES))


def _policy(draw):
    years = draw.pick({}, {}, {"first_year": 2026}, {"last_year": 2025}, {"last_year": 2026})
    return {"nodes": _region(draw)} | years


def _technologies(draw, given, tables=("generators", "storage")):
    known = sorted({row.get("technology", "hydro") for table in tables for row in given[table]})
    return "+".join(draw.rng.permutation(known)[: draw.pick(2, 3, 5)])


def _by_year(draw, given, table, key, column, low, high):
    rows = [key | {"year": year, column: draw.number(low, high)} for year in (2025, 2028)]
    own = given.setdefault(f"{table}_by_year", [])
    for row in rows:
        same = [each for each in own if each.items() >= (key | {"year": row["year"]}).items()]
        same[0].update(row) if same else own.append(row)


def _some(draw, rows):
    return [row for row in rows if draw.chance(0.4)]


def _store(draw, given, name):
    initial = draw.pick(0, draw.number(5, 40))
    return {
        "storage": name,
        "node": draw.pick(*NODES),
        "technology": "battery",
        "initial_mw": initial,
        "max_mw": initial + draw.number(20, 200),
        "annual_cost_per_mw": given["year_hours"] * draw.number(0.1, 2),
        "lifetime_years": draw.pick(1, 2, 15),
        "max_growth": draw.maybe(0, 1),
        "min_growth_mw": draw.number(5, 40),
        "max_retirement": draw.maybe(0, 1),
        "charge_efficiency": draw.maybe(0.7, 1),
        "discharge_efficiency": draw.maybe(0.7, 1),
        "standing_loss": draw.maybe(0, 0.05),
        "variable_cost_per_mwh": draw.maybe(0, 3),
    } | draw.pick(
        {"annual_cost_per_mwh": given["year_hours"] * draw.number(0.01, 0.3)},
        {"capital_cost_per_kwh": given["year_hours"] * draw.number(0.01, 0.3) / 1000},
    )


@feature
def battery(draw, given):
    _add(given, "storage", _store(draw, given, "battery") | {"duration_hours": draw.number(0.5, 6)})


@feature
def battery_sized_apart(draw, given):
    store = _store(draw, given, "apart")
    energy = store["initial_mw"] * draw.number(0, 2)
    _add(given, "storage", store | {"initial_mwh": energy, "max_mwh": draw.maybe(energy, energy + 300)})


@feature
def removal(draw, given):
    plant = {"generator": "removal", "technology": "capture", "node": draw.pick(*NODES), "initial_mw": 10}
    plant |= {"emissions_t_per_mwh": -draw.number(0.1, 1), "variable_cost_per_mwh": draw.number(30, 90)}
    plant |= {"max_mw": draw.number(10, 60), "annual_cost_per_mw": given["year_hours"] * draw.number(1, 9)}
    given["generators"].insert(-3, plant | {"max_growth": draw.maybe(0, 1)})


@feature
def carbon_cap(draw, given):
    most = given["year_hours"] * 20
    _add(given, "carbon_caps", {"cap": "cap", "max_t": draw.number(-0.1, 1) * most} | _policy(draw))
    if draw.chance(0.5):
        _by_year(draw, given, "carbon_caps", {"cap": "cap"}, "max_t", 0, most)


@feature
def carbon_budget(draw, given):
    budget = given["year_hours"] * draw.number(0, 50)
    _add(given, "carbon_caps", {"cap": "budget", "budget_t": budget} | _policy(draw))


@feature
def regional_standard(draw, given):
    row = {"standard": "regional", "technologies": "wind", "nodes": draw.pick("n0", "n0+n1", "n1+n2")}
    _add(given, "standards", *(row | {"year": y, "share": draw.number(0.3, 1)} for y in range(2025, 2030)))


@feature
def production_credit(draw, given):
    for name in ("output", "more output")[: draw.pick(1, 2)]:
        technologies = _technologies(draw, given, ("generators", "storage", "dams"))
        row = {"credit": name, "technologies": technologies, "per_mwh": draw.number(1, 25)}
        _add(given, "credits", row | _policy(draw))
    if draw.chance(0.5):
        _by_year(draw, given, "credits", {"credit": "output"}, "per_mwh", 0, 25)


@feature
def investment_credit(draw, given):
    for name in ("capital", "more capital")[: draw.pick(1, 2)]:
        row = {"credit": name, "technologies": _technologies(draw, given)}
        _add(given, "credits", row | {"share_of_capital": draw.number(0.1, 0.8)} | _policy(draw))


@feature
def margin(draw, given):
    row = {"margin": "margin", "share": draw.number(0, 0.8), "peak_mw": draw.maybe(100, 500)}
    _add(given, "margins", row | _policy(draw))
    if draw.chance(0.5):
        _by_year(draw, given, "margins", {"margin": "margin"}, "share", -0.2, 1)
    for unit in _some(draw, given["generators"] + given["storage"] + given["dams"]):
        unit["capacity_credit"] = draw.number(0, 1)
    given["margin_shortfall_cost"] = given["year_hours"] * draw.pick(3, 200)


def _reserves(draw, given, direction):
    for number in range(draw.pick(1, 1, 2)):
        technologies = _technologies(draw, given, ("generators", "storage", "dams"))
        row = {"direction": direction, "nodes": _region(draw), "technologies": draw.pick(None, technologies)}
        row |= {"mw": draw.number(0, 60), "load_share": draw.maybe(0, 0.3)}
        row |= {"variable_share": draw.maybe(0, 0.5), "hold_hours": draw.maybe(0, 4, 0)}
        _add(given, "operating_reserves", row | {"operating_reserve": f"{direction}{number}"})
    for unit in _some(draw, given["generators"] + given["storage"] + given["dams"]):
        unit["max_reserve"] = draw.pick(0, draw.number(0, 0.5), draw.number(0, 1))


@feature
def reserve_up(draw, given):
    _reserves(draw, given, "up")


@feature
def reserve_down(draw, given):
    _reserves(draw, given, "down")


def _growing(draw, given):
    return [given["generators"][-3], *_some(draw, given["generators"] + given["storage"] + given["lines"])]


@feature
def build_limit(draw, given):
    for asset in _growing(draw, given):
        asset["max_build_mw"] = draw.pick(0, draw.number(0, 30), draw.number(0, 30))


@feature
def lead_time(draw, given):
    for asset in _growing(draw, given):
        asset["lead_years"] = draw.pick(1, 1.5, 3)


@feature
def least_capacity(draw, given):
    if draw.chance(0.5):
        given["generators"][-2]["min_mw"] = draw.number(10, 50)
    else:
        _by_year(draw, given, "generators", {"generator": "old"}, "min_mw", 10, 25)
        given["generators"][-2]["min_mw"] = 0
        for row in given["generators_by_year"]:  # falling, since it may be unable to grow
            if row["generator"] == "old" and row["year"] == 2025:
                row["min_mw"] += 20


@feature
def resource(draw, given):
    technologies = "wind" + "+battery" * bool(given["storage"])
    units = given["generators"] + given["storage"]
    initial = sum(unit["initial_mw"] for unit in units if unit["technology"] in technologies)
    limits = draw.pick({"max_mw": initial + draw.number(0, 60)}, {"max_build_mw": draw.number(0, 30)})
    _add(given, "resources", {"technologies": technologies, "nodes": _region(draw)} | limits)


@feature
def retirements(draw, given):
    for kind, table in (("generator", "generators"), ("line", "lines"), ("storage", "storage")):
        for position, asset in enumerate(given[table]):
            name = asset.get(kind, f"{kind[0]}{position}")
            if asset["initial_mw"] and name != "old" and (name == "usual" or draw.chance(0.4)):
                row, year = {"kind": kind, "name": name}, draw.pick(2025, 2026, 2026)
                _add(
                    given, "retirements", row | {"year": year, "mw": asset["initial_mw"] * draw.number(0, 1)}
                )
                if draw.chance(0.5):
                    _add(given, "retirements", row | {"year": year + draw.pick(1, 2), "mw": None})


@feature
def vintages(draw, given):
    given["accounting"] = "vintage"
    for asset in given["generators"] + given["lines"]:
        asset["lifetime_years"] = draw.pick(1, 2, 3, asset.get("lifetime_years"))
    rent = given["year_hours"]
    for name in ("new", "usual"):
        _by_year(draw, given, "generators", {"generator": name}, "annual_cost_per_mw", 0, 12 * rent)


@feature
def reverse_limit(draw, given):
    for line in given["lines"]:
        line["reverse_share"] = draw.pick(0, 1, draw.number(0, 1), draw.number(1, 3))


@feature
def dc_flow(draw, given):
    if draw.chance(0.4):
        given["lines"].append(given["lines"][0] | {"from": "n2", "to": "n0"})
    for line in given["lines"]:
        line["reactance"] = draw.number(0.1, 2) if draw.chance(0.9) else None


@feature
def minimum_output(draw, given):
    for unit in [given["generators"][-1], *_some(draw, given["generators"])]:
        unit["min_output"] = draw.number(0.1, 0.9)


@feature
def commitment(draw, given):
    for unit in _some(draw, given["generators"]) + _some(draw, given["generators"][-1:] * 2):
        unit |= {"commitment": True, "start_cost_per_mw": draw.maybe(0, 60)}
        unit |= {"min_up_hours": draw.maybe(0, 9), "min_down_hours": draw.maybe(0, 9, 100)}


@feature
def shedding(draw, given):
    node = draw.pick(*NODES)
    for name in ("cheap", "dear"):
        row = {"demand": name, "node": node, "share": draw.number(0, 0.7), "max_mw": draw.maybe(0, 30)}
        _add(given, "flexible_demand", row | {"cost_per_mwh": draw.number(5, 60)})
    if draw.chance(0.5):
        _by_year(draw, given, "flexible_demand", {"demand": "cheap"}, "cost_per_mwh", 5, 60)


@feature
def shifting(draw, given):
    row = {"demand": "shifted", "node": draw.pick(*NODES), "share": draw.number(0.1, 0.9)}
    row |= {"max_mw": draw.maybe(5, 30), "cost_per_mwh": draw.maybe(0, 5)}
    _add(given, "flexible_demand", row | {"shift_hours": draw.pick(2, 5, 7, 24)})


@feature
def weather(draw, given):
    given["weather"] = {"calm": {"weight": draw.pick(1, 3)}, "rough": {"weight": 1}}
    if draw.chance(0.3):
        given["weather"] = {"unseen": {"weight": 0}} | given["weather"]
    for series, most in (("load", None), ("availability", 1), ("inflow", None), ("fuel_price", None)):
        for name, values in list(given[series].items()):
            if name == "wind" or draw.chance(0.5):
                changed = values * draw.wave(values.shape, 0.3, 1.6)
                given[series][f"{name}@rough"] = changed.clip(0, most) if most else changed


@feature
def periods(draw, given):
    spans = [draw.pick(1, 2, 3) for _ in range(given["years"] - 1)] + [draw.pick(2, 3)]
    given |= {"years": sum(spans), "periods": [2025 + sum(spans[:at]) for at in range(len(spans))]}
    for series in ("load", "availability", "inflow", "fuel_price", "limits"):
        given[series] = {name: np.repeat(each, spans, axis=0) for name, each in given.get(series, {}).items()}


@feature
def first_build_year(draw, given):
    for asset in _growing(draw, given):
        asset["first_build_year"] = draw.pick(2026, 2027, 2029)


@feature
def milestones(draw, given):
    row = {"standard": "rising", "technologies": "wind"}
    for year in (draw.pick(2020, 2025), draw.pick(2026, 2027), 2032):
        rule = draw.pick("hold", "interpolate", "interpolate", *["lapse", None] * (year > 2025))
        _add(given, "standards", row | {"year": year, "share": draw.number(0.3, 1), "until_next": rule})
