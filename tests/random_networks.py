"""Seeded random PyPSA networks. Most of what they hold can be restated, and a `wild` one holds more."""

import numpy as np
import pandas as pd
import pypsa


def random_network(seed, wild=False):
    draw = _Draw(seed, wild)
    n = pypsa.Network()
    _time(draw, n)
    buses = [f"b{at}" for at in range(draw.pick(1, 2, 3, 4))]
    n.add("Bus", buses)
    n.add("Carrier", ["gas", "coal", "wind", "sink"], co2_emissions=[0.2, 0.35, 0, -0.3])
    for bus in buses[: draw.pick(1, 4, 4)]:
        n.add("Load", bus, bus=bus, p_set=draw.series(n, -10 if draw.rarely() else 10, 100))
    _backstop(draw, n, buses)
    for part in (_plant, _stores, _branches, _limits):
        part(draw, n, buses)
    return n


class _Draw:
    def __init__(self, seed, wild):
        self.rng, self.wild, self.hourly = np.random.default_rng(seed), wild, True

    def __call__(self, low, high):
        return round(self.rng.uniform(low, high), 2)

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def often(self, chance=0.5):
        return self.rng.random() < chance

    def rarely(self):
        return self.often(0.15) and self.wild

    def series(self, n, low, high):
        return self.rng.uniform(low, high, len(n.snapshots)).round(2)

    def life(self, n, ends=True):
        if not n.has_investment_periods or self.often(0.3):
            return {}
        built = int(self.pick(2020, *n.investment_periods)) - self.pick(0, 0, 2)
        return {"build_year": built, "lifetime": self.pick(np.inf, 11, 18, 60) if ends else np.inf}

    def size(self, n, nominal="p_nom", fixed=0.4):
        if self.often(fixed):
            return {nominal: self(10, 80), "capital_cost": self.pick(0, 9)}
        year = n.snapshot_weightings["objective"].sum() / max(len(n.investment_periods), 1)
        own = {f"{nominal}_extendable": True, nominal: self.pick(0, 7), "capital_cost": year * self(1, 25)}
        own |= {f"{nominal}_max": self(20, 90)} if self.often(0.4) else {}
        return own | ({f"{nominal}_min": self(1, 5)} if self.often(0.2) else {})


def _time(draw, n):
    step = draw.pick(1, 1, 1, 3)
    n.set_snapshots(pd.date_range("2030-03-01", periods=4, freq=f"{step}h") if draw.often(0.8) else range(4))
    if draw.often(0.75):
        periods = draw.pick([2030, 2040], [2030, 2035, 2045], [2030, 2040, 2050], [2030, 2031, 2032], [2030])
        n.set_investment_periods(periods)
        spans = np.diff(periods, append=periods[-1] + draw.pick(1, 5, 10))
        discounted = np.add.reduceat(1.06 ** -np.arange(spans.sum()), np.array(periods) - 2030)
        loose = [draw(0.3, 12) for _ in periods]
        weights = n.investment_period_weightings
        weights["objective"] = draw.pick(discounted, discounted / 7, loose, 1.0)
        weights["years"] = draw.pick(spans, spans, spans, 1) * 1.0
    weights, scale = n.snapshot_weightings, draw.pick(1, 1, 20, 730)
    weights["stores"], weights["objective"] = step * draw.pick(1.0, 1.0, scale), float(step * scale)
    weights["generators"] = step * draw.pick(1.0, scale)
    draw.hourly = step == 1
    if draw.often(0.15):
        draw.hourly = False
        for column in weights:
            weights[column] = np.resize([1.0, 3, 2, 2], len(weights))
    if n.has_investment_periods and draw.often(0.2):
        for column in ["objective", "generators"] + ["stores"] * draw.often():
            weights[column] *= 1 + np.arange(len(weights)) // 4
    if draw.rarely():
        weights[draw.pick(*weights)] *= np.resize([2, 2, 1, 1], len(weights))


def _backstop(draw, n, buses):
    """Whatever else there is, load can be shed or served."""
    price, way = draw.pick(90, 300, 2000), draw.pick("one price", "one price", "in kW", "by bus", "plant")
    for bus in buses:
        if way == "plant":
            n.add(
                "Generator",
                f"peaker {bus}",
                bus=bus,
                marginal_cost=150,
                p_nom_extendable=True,
                capital_cost=40,
            )
            continue
        sign, own = 1e-3 if way == "in kW" else 1, price * (draw(1, 2) if way == "by bus" else 1)
        life = draw.life(n) if draw.rarely() else {}
        n.add(
            "Generator",
            f"{bus} load shedding",
            bus=bus,
            p_nom=1e6,
            sign=sign,
            marginal_cost=own * sign,
            **life,
        )


def _plant(draw, n, buses):
    for at in range(draw.pick(2, 3, 5)):
        carrier = draw.pick("gas", "coal", "wind", "wind", "sink" if draw.often(0.3) else "gas")
        own = {"bus": draw.pick(*buses), "carrier": carrier} | draw.size(n) | draw.life(n)
        if carrier == "wind":
            own["p_max_pu"] = draw.series(n, 0, 1.3 if draw.rarely() else 1)
            own["marginal_cost"] = -5 if draw.rarely() else 0
        else:
            own["marginal_cost"] = draw.series(n, 5, 70) if draw.often(0.3) else draw(5, 70)
            own["efficiency"] = draw(0.3, 0.6)
            if draw.often(0.4) and (draw.wild or draw.hourly):
                own |= dict.fromkeys(("ramp_limit_up", "ramp_limit_down"), draw(0.05, 0.4))
                own |= {"up_time_before": 0} if draw.rarely() else {}
            if draw.often(0.2):
                own["p_min_pu"] = draw(0.05, 0.8 if own.get("p_nom_extendable") else 0.15)
        n.add("Generator", f"g{at}", **own)
    if draw.often(0.25):
        n.add("Bus", "fuel")
        source = {"p_nom_extendable": True} if draw.often(0.8) else {"p_nom": 40}
        n.add("Generator", "well", bus="fuel", carrier="gas", marginal_cost=draw(3, 20), **source)
        own = draw.size(n) | draw.life(n) | {"efficiency": draw(0.35, 0.6), "carrier": draw.pick("", "gas")}
        n.add("Link", "turbine", bus0="fuel", bus1=draw.pick(*buses), **own)


def _stores(draw, n, buses):
    paces = n.snapshot_weightings["stores"].to_numpy().reshape(-1, 4)
    if not draw.wild and (paces != paces[0]).any():
        return
    fades = {"standing_loss": draw.pick(0, 1e-3) * (draw.wild or draw.hourly)}
    if draw.often():
        own = {
            "max_hours": draw.pick(1, 4, 900),
            "efficiency_store": draw(0.8, 1),
            "marginal_cost": draw(0, 3),
        }
        own |= {"cyclic_state_of_charge": True, "cyclic_state_of_charge_per_period": not draw.rarely()}
        own |= {"state_of_charge_initial_per_period": draw.rarely()} | fades
        n.add("StorageUnit", "cell", bus=draw.pick(*buses), **own, **draw.size(n), **draw.life(n))
    if draw.often(0.25):
        n.add("Bus", "tank")
        own = {"e_cyclic": True, "e_cyclic_per_period": True, "e_max_pu": draw.pick(1, 0.8)} | fades
        for name in ["tank"] + ["second tank"] * draw.often(0.3):
            size = draw.size(n, "e_nom")
            size["capital_cost"] /= 10
            size |= {} if draw.wild else {"e_nom_min": 0}
            n.add("Store", name, bus="tank", **own, **size, **draw.life(n))
        bus = draw.pick(*buses)
        n.add("Link", "in", bus0=bus, bus1="tank", efficiency=draw(0.7, 1), **draw.size(n, fixed=0.8))
        bus = draw.pick(*buses) if draw.rarely() else bus
        n.add("Link", "out", bus0="tank", bus1=bus, marginal_cost=draw(0, 3), **draw.size(n, fixed=0.8))
    if draw.often(0.3) and (draw.wild or not n.has_investment_periods):
        own = {"inflow": draw.series(n, 0, 20), "state_of_charge_initial": draw.pick(0, 30), "max_hours": 3}
        own |= {"efficiency_dispatch": 0.9, "efficiency_store": 0.8, "p_min_pu": draw.pick(0, -1)}
        n.add("StorageUnit", "lake", bus=draw.pick(*buses), p_nom=draw(8, 40), **own)


def _branches(draw, n, buses):
    ring = list(zip(buses, buses[1:] + buses[:1], strict=True)) if len(buses) > 1 else []
    passive = draw.pick(0.2, 1, 1)
    for at, (start, end) in enumerate(ring):
        ends = {"bus0": start, "bus1": end}
        if draw.often(passive):
            own = draw.size(n, "s_nom", fixed=0.7) | draw.life(n, ends=draw.often(0.3))
            own = {"s_nom_extendable": True} | draw.life(n, ends=False) if draw.often(0.1) else own
            own |= {} if draw.wild or "capital_cost" not in own else {"s_nom_min": 2}
            n.add("Line", f"l{at}", x=draw(0.1, 2), s_max_pu=draw.pick(1, 0.3), **ends, **own)
        else:
            way = draw.pick({"p_min_pu": -1}, {"p_min_pu": -0.5}, {"efficiency": draw(0.7, 1)})
            n.add("Link", f"k{at}", **ends, **way, **draw.size(n), **draw.life(n, ends=draw.rarely()))


def _limits(draw, n, buses):
    def add(name, whole, chance=0.5, **own):
        """`whole` is the constant as a share of the load's energy, in the periods that it covers."""
        period = (
            draw.pick(*n.investment_periods) if n.has_investment_periods and draw.often(chance) else np.nan
        )
        energy = n.get_switchable_as_dense("Load", "p_set").sum(axis=1) * n.snapshot_weightings["generators"]
        if n.has_investment_periods:
            energy = energy.groupby(level=0).sum() * n.investment_period_weightings["years"]
            energy = energy if np.isnan(period) else energy[[period]]
        own.setdefault("constant", whole * energy.sum())
        n.add("GlobalConstraint", name, investment_period=period, **own)

    carriers = set(n.c["Generator"].static["carrier"])
    if draw.often():
        add("cap", draw(-0.1 if "sink" in carriers else 0.02, 0.3), sense="<=")
    if draw.often(0.2):
        carrier = draw.pick("wind", "gas")
        add("floor", draw(0.05, 0.3), 0.9, type="operational_limit", carrier_attribute=carrier, sense=">=")
    for at in range(draw.pick(0, 1, 1, 2)):
        own = {"carrier_attribute": draw.pick("wind", "coal", "gas"), "constant": draw(10, 50)}
        add(
            f"land {at}",
            0,
            type="tech_capacity_expansion_limit",
            sense="<=",
            bus=draw.pick("", "", buses[0]),
            **own,
        )
