"""Small rivers for the tests of equivalents. A unit of flow moves a unit of volume in an hour."""

import numpy as np
import pandas as pd
from builders import make_case

from reductions import LocalContext
from reductions.hydro.equivalents import parallel, segmented, two_stations
from reductions.hydro.equivalents.training import Training
from reductions.hydro.equivalents.work import Work


def dam(name, per_flow, flow, storage=0, start=0, to="", **more):
    sizes = {"max_mw": per_flow * flow, "max_turbine_flow": flow}
    levels = {"max_storage": storage, "initial_storage": start} if "draws_from" not in more else {}
    return {"dam": name, "downstream": to, "per_flow": per_flow} | sizes | levels | more


def river(*dams, hours=4, load=None, generators=(), **given):
    production = [{"dam": each["dam"], "flow": each["per_flow"]} for each in dams if each["per_flow"]]
    rows = [{key: value for key, value in each.items() if key != "per_flow"} for each in dams]
    return make_case(load or {"n": [0] * hours}, generators, dams=rows, production=production, **given)


def lake_and_pond(hours=4, **given):
    """Water is worth 3 MWh in the lake and 1 in the pond. So it holds 310 MWh, and gets 11 MW."""
    dams = dam("Lake", 2, 10, 100, 50, "Pond"), dam("Pond", 1, 20, 10, 4)
    return river(*dams, hours=hours, **{"inflow": {"Lake": 3, "Pond": 2}} | given)


def pumped(below=0, **given):
    """The pump uses 2.5 MWh for water that gives 2."""
    pumps = [{"from": "Low", "to": "High", "max_flow": 4, "mw_per_flow": 2.5}]
    return river(dam("High", 2, 5, 20, 0, "Low"), dam("Low", below, 10, 100, 50), pumps=pumps, **given)


def two_paths():
    """Of its inflow of 5, the best plant can take 2."""
    dams = dam("Best", 3, 2, 10, 5), dam("Other", 1, 8, draws_from="Best")
    return river(*dams, inflow={"Best": 5})


def bottleneck(days=3):
    """A large lake above two small ponds, which one reservoir cannot stand for."""
    dams = (
        dam("Lake", 1, 12, 2000, 1000, "Pond"),
        dam("Pond", 2, 30, 20, 10, "Weir"),
        dam("Weir", 1, 14, 4, 2),
    )
    return river(*dams, hours=24 * days, inflow={"Lake": 6, "Pond": 3})


def daily_prices(case, seed=0):
    hour = np.arange(len(case.hours))
    price = 40 - 15 * np.cos(2 * np.pi * hour / 24) + np.random.default_rng(seed).normal(0, 4, len(hour))
    return priced(case, price.round(2))


def priced(case, prices):
    return pd.DataFrame({"time": case.hours["time"].to_numpy(), "price": np.resize(prices, len(case.hours))})


def training(case, prices=(1,), seed=0):
    """One scenario of all the hours, solved in this process."""
    hourly = np.resize(np.asarray(prices, float), len(case.hours))[:, None].repeat(len(case.nodes), axis=1)
    return Training(case, [np.arange(len(hourly))], lambda: hourly, Work(LocalContext()), seed=seed)


def shorten_searches(monkeypatch):
    """By counts and not by time, so that a result is the same on any machine."""
    monkeypatch.setattr(parallel, "GENERATIONS", 12)
    monkeypatch.setattr(parallel, "ROUNDS", 2)
    monkeypatch.setattr(segmented, "FIRST_ITERATIONS", 8)
    monkeypatch.setattr(segmented, "LATER_ITERATIONS", 3)
    monkeypatch.setattr(two_stations, "STARTS", 1)
    monkeypatch.setattr(two_stations, "_STEPS", two_stations._STEPS[:3])
