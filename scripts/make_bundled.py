#!/usr/bin/env python3
"""Write the bundled cases: `python scripts/make_bundled.py [FOLDER]`, by default into `networks/bundled`."""

import io
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from networks import Case, build_case, write_case
from networks.catalogue import BUNDLED
from networks.importers.wecc import river, technologies

FIRST_YEAR, YEARS = 2025, 3


def table(text: str) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text), skipinitialspace=True)


def wave(position: np.ndarray, peak: float, period: float = 1) -> np.ndarray:
    return np.cos(2 * np.pi * (position - peak) / period)


def bump(position: np.ndarray, centre: float, width: float) -> np.ndarray:
    return np.exp(-(((position - centre) / width) ** 2))


def load_growth(nodes: list[str], final: float) -> pd.DataFrame:
    ends = ((FIRST_YEAR, 1.0), (FIRST_YEAR + YEARS - 1, final))
    return pd.DataFrame(
        [(node, *end) for node in nodes for end in ends], columns=["node", "year", "load_scale"]
    )


def tutorial() -> Case:
    """Two weeks stand for a year: a calm cold spell, then a windy thaw."""
    days = 14
    times = pd.date_range(f"{FIRST_YEAR}-01-01", periods=24 * days, freq="h", name="time")
    hour, day = times.hour.to_numpy(), np.arange(len(times)) / 24
    cold = bump(day, 3.7, 0.8)
    town = (430 + 70 * wave(hour, 15, 24) + 90 * bump(hour, 18, 2.2)) * (1 + 0.22 * cold)
    wind = (0.42 + 0.22 * wave(day, 0.5, 3.3) + 0.12 * wave(day, 10, days) + 0.06 * wave(hour, 2, 24)) * (
        1 - cold
    )
    thaw = bump(np.arange(days), 9, 2.5)
    return build_case(
        {
            "format": 1,
            "name": "Tutorial",
            "description": "An invented river and two nodes. Two weeks stand for each year.",
            "years": {"first": FIRST_YEAR, "count": YEARS},
            "carbon_price": {FIRST_YEAR: 20, FIRST_YEAR + YEARS - 1: 70},
            "units": {"volume": "hm3", "flow": "m3/s"},
        },
        nodes=table("node\nHighlands\nHarbour"),
        nodes_by_year=load_growth(["Harbour"], 1.15),
        generators=table("""\
generator, node, technology, initial_mw, annual_cost_per_mw, variable_cost_per_mwh, fuel, heat_rate, emissions_t_per_mwh, ramp, availability, max_growth, min_growth_mw, max_retirement
Harbour combined cycle, Harbour, gas_cc, 220, 105000, 3.5, gas, 6.8, 0.36, 0.3, 1, 0.3, 0, 0.2
Harbour peaker, Harbour, gas_ct, 120, 70000, 5, gas, 10.2, 0.54, , 1, 0.5, 50, 0.5
Ridge wind, Highlands, wind, 60, 165000, 0, , , , , wind, 0.5, 50, 0"""),  # noqa: E501
        fuels=table("fuel, price_per_mmbtu\ngas, 4.2"),
        lines=table("""\
line, from, to, initial_mw, annual_cost_per_mw, loss_at_capacity, max_growth
Coast line, Highlands, Harbour, 260, 30000, 0.04, 0.3"""),
        dams=table("""\
dam, node, downstream, travel_hours, max_mw, ramp, max_storage, initial_storage, max_turbine_flow, min_release, run_of_river
High Lake, Highlands, Mill Weir, 3, 210, 0.5, 900, 550, 200, 25, false
Mill Weir, Highlands, , 0, 90, 0.5, 24, 12, 240, 30, true"""),  # noqa: E501
        production=table("""\
dam, form, constant, flow, storage, flow_storage
High Lake, quadratic, , 0.9, , 0.0002
High Lake, linear, -15, 1.03, 0.017,
High Lake, flow, , 1.0, ,
Mill Weir, flow, , 0.38, ,"""),
        load=pd.DataFrame(
            {"Highlands": 60 + 8 * wave(hour, 14, 24) + 10 * cold, "Harbour": town}, times
        ).round(),
        availability=pd.DataFrame({"wind": wind.clip(0, 1)}, times).round(2),
        inflow=pd.DataFrame({"High Lake": 45 + 150 * thaw, "Mill Weir": 8 + 25 * thaw}, times[::24]).round(),
    )


RIVER_HOURS = pd.date_range(f"{FIRST_YEAR}-05-12", periods=168, freq="h", name="time")


def river_tutorial() -> Case:
    """A week of an invented river, with one of each thing that a river can have."""
    fish = np.where(RIVER_HOURS.day >= 15, 6, 0)
    return build_case(
        {
            "format": 1,
            "name": "River tutorial",
            "description": "An invented river for one week, with invented prices in prices.csv.",
            "years": {"first": FIRST_YEAR, "count": 1},
            "units": {"volume": "hm3", "flow": "m3/s"},
        },
        nodes=table("node\nValley"),
        dams=table("""\
dam, node, draws_from, downstream, travel_hours, spill_to, spill_travel_hours, max_mw, max_storage, initial_storage, max_turbine_flow, min_release, max_release_change, initial_release, head_loss_m
Tarn, Valley, , Long Lake, 0, , , 62, 2.5, 1.2, 30, , , , 6
Long Lake, Valley, , Gorge, 2, , 5, 75, 60, 36, 110, , , 40, 2
Long Lake canal, Valley, Long Lake, Salmon Weir, 4, , , 12, , , 12, 2, , ,
Gorge, Valley, , Salmon Weir, 1.5, , , 30, 3, 1.8, 130, , , 45, 0.5
Salmon Weir, Valley, , , , , , 14, 1.5, 0.8, 140, 20, 30, ,"""),  # noqa: E501
        pumps=table(
            "pump, node, from, to, max_flow, mw_per_flow\nTarn pump, Valley, Long Lake, Tarn, 22, 2.65"
        ),
        levels=table("""\
dam, storage, level_m
Tarn, 0, 430
Tarn, 2.5, 442
Long Lake, 0, 188
Long Lake, 20, 195
Long Lake, 60, 203
Gorge, 0, 118
Gorge, 1, 121
Gorge, 3, 124"""),
        tailwater=table("dam, flow, level_m\nGorge, 0, 96\nGorge, 200, 97.5"),
        efficiency=table("""\
dam, flow, efficiency
Tarn, 30, 0.89
Long Lake, 35, 0.84
Long Lake, 80, 0.92
Long Lake, 110, 0.9
Gorge, 40, 0.86
Gorge, 100, 0.91
Gorge, 130, 0.89"""),
        segments=table("dam, from_flow, mw_per_flow\nSalmon Weir, 0, 0.105\nSalmon Weir, 100, 0.0875"),
        production=table("dam, form, flow\nLong Lake canal, flow, 0.9"),
        inflow=pd.DataFrame(
            {"Long Lake": [44, 47, 53, 60, 58, 54, 50], "Gorge": 5, "Salmon Weir": 3}, RIVER_HOURS[::24]
        ),
        limits=pd.DataFrame({"Salmon Weir:min_spill": fish}, RIVER_HOURS),
    )


def river_prices() -> str:
    hour, weekend = RIVER_HOURS.hour.to_numpy(), RIVER_HOURS.day_of_week >= 5
    peaks = 38 * bump(hour, 8, 2) + 52 * bump(hour, 19, 2.4)
    price = 41 + 6 * wave(np.arange(168), 60, 110) - 14 * bump(hour, 3, 3) + np.where(weekend, 0.3, 1) * peaks
    return pd.DataFrame({"price": price.round(2)}, RIVER_HOURS).to_csv(date_format="%Y-%m-%d %H:%M")


# The figures of `tailrace import wecc --size small`, rounded. Gas steam is counted with `gas_ct`, and
# geothermal and biomass with `nuclear`.
ZONES = table("""\
node, latitude, longitude, mean_mw, summer, coal, gas_cc, gas_ct, nuclear, other_hydro, solar, wind, gas_price
Northwest, 48.4, -118.6, 38800, -0.09, 9600, 11200, 6600, 3100, 17800, 700, 10500, 3.2
Interior, 37.4, -110.2, 29900, 0.16, 23000, 25700, 15400, 5200, 4900, 6600, 7900, 2.8
California, 35.9, -119.4, 30300, 0.14, 0, 21600, 17600, 5900, 9600, 12600, 6100, 4.9""").set_index("node")
LINES = table("""\
line, from, to, initial_mw, loss_at_capacity
Northwest - California, Northwest, California, 7900, 0.066
Northwest - Interior, Northwest, Interior, 5800, 0.03
Interior - California, Interior, California, 16500, 0.031""")
DAMS = table("""\
dam, downstream, travel_hours, max_mw, max_storage, max_turbine_flow, min_release, run_of_river, latitude, longitude
Upper Columbia, Grand Coulee, 2, 5470, 19170, 111, 5, false, 51.5, -118.4
Kootenay and Pend Oreille, Grand Coulee, 3, 3370, 12550, 107, 5, false, 48.5, -116.0
Grand Coulee, Mid-Columbia, 1, 6550, 5860, 278, 30, false, 48.0, -119.0
Mid-Columbia, Lower Columbia, 4, 7470, 240, 201, 0, true, 47.5, -119.9
Snake and Deschutes, Lower Columbia, 4, 5140, 3430, 104, 2, false, 46.0, -117.9
Lower Columbia, , 0, 6130, 350, 279, 0, true, 45.7, -120.8""").set_index("dam")  # noqa: E501
MEAN_INFLOW = pd.Series([38.9, 49.3, 13.4, 15.8, 50.3, 10.9], DAMS.index)
PRODUCTION = table("""\
dam, form, constant, flow, storage, flow2, storage2, flow_storage
Upper Columbia, quadratic, , 41.4, , , , 0.000492
Upper Columbia, linear, -142, 47.8, 0.0105
Upper Columbia, flow, , 47.5
Kootenay and Pend Oreille, quadratic, , 27.5, , , , 0.0003
Kootenay and Pend Oreille, linear, -90, 30.2, 0.009
Kootenay and Pend Oreille, flow, , 29.9
Grand Coulee, quadratic, -224, 21.2, 0.0731, -0.00748, -0.00000888, 0.00094
Grand Coulee, linear, -628, 24.0, 0.126
Grand Coulee, flow, , 23.6
Mid-Columbia, quadratic, , 41.8, , -0.0436
Mid-Columbia, linear, , 35.8
Mid-Columbia, flow, , 35.8
Snake and Deschutes, quadratic, -26, 48.2, 0.0229, -0.0222, -0.00000575, 0.00105
Snake and Deschutes, linear, -98, 49.2, 0.0351
Snake and Deschutes, flow, , 48.9
Lower Columbia, quadratic, , 24.8, , -0.0168
Lower Columbia, linear, , 22.0
Lower Columbia, flow, , 22.0""")
DEMO_DAYS = 56
WETNESS = (1.05, 0.8, 1.1)


def weather(random: np.random.RandomState, steps: int, memory: float) -> np.ndarray:
    """Noise of unit variance that takes about `memory` steps to forget."""
    keep = np.exp(-1 / memory)
    noise = lfilter([1], [1, -keep], random.standard_normal(steps))
    return (noise - noise.mean()) / noise.std()


def western_profiles(random: np.random.RandomState) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Load and availability. The seasons of a whole year pass in the days given, with one short heat wave."""
    times = pd.date_range(f"{FIRST_YEAR}-01-01", periods=24 * DEMO_DAYS, freq="h", name="time")
    hour, season = times.hour.to_numpy(), np.arange(len(times)) / len(times)
    summer, heat = wave(season, 0.57), bump(season, 0.62, 0.015)
    load, shares = {}, {"other_hydro": 0.18 + 0.4 * bump(season, 0.35, 0.16)}
    for node, zone in ZONES.iterrows():
        daily = 0.09 * wave(hour, 16, 24) + 0.05 * bump(hour, 19, 2.5) + 0.04 * bump(hour, 8, 2)
        shape = (
            1
            + zone["summer"] * summer
            + 0.04 * wave(season, 0.05, 0.5)
            + 0.03 * weather(random, len(times), 40)
        )
        shape *= (1 + daily * (1 + 4 * max(zone["summer"], 0) * summer)) * (1 + 0.2 * heat)
        load[node] = zone["mean_mw"] * shape / shape.mean()
        sun = (wave(hour, 12.5, 24) + 0.1 + 0.25 * summer).clip(0) / (1.1 + 0.25 * summer)
        clear = (0.75 + 0.12 * summer + 0.12 * weather(random, len(times), 20)).clip(0.1, 0.95)
        shares[f"{node} solar"] = sun**0.7 * clear
        gust = 1.3 * weather(random, len(times), 22) + 0.3 * wave(season, 0.3) + 0.2 * wave(hour, 22, 24)
        shares[f"{node} wind"] = 0.9 / (1 + np.exp(0.9 - gust + 2 * heat))
    return pd.DataFrame(load, times).round(), pd.DataFrame(shares, times).round(2)


def western_inflows(random: np.random.RandomState) -> pd.DataFrame:
    """A snowmelt flood whose size and timing differ by year."""
    season, years = np.arange(DEMO_DAYS) / DEMO_DAYS, []
    for year, wetness in enumerate(WETNESS, FIRST_YEAR):
        flood = 0.3 + 2.6 * bump(season, 0.42 + 0.03 * random.standard_normal(), 0.12)
        shapes = {dam: flood * np.exp(0.15 * weather(random, DEMO_DAYS, 3)) for dam in DAMS.index}
        flows = pd.DataFrame(shapes, pd.date_range(f"{year}-01-01", periods=DEMO_DAYS, name="time"))
        years.append(wetness * MEAN_INFLOW * flows / flows.mean())
    return pd.concat(years).round(1)


def western_demo() -> Case:
    random = np.random.RandomState(2019)  # unlike Generator, its stream is the same in every version of NumPy
    load, availability = western_profiles(random)
    fleet = {
        (node, kind): zone.get(kind, 0)
        for node, zone in ZONES.iterrows()
        for kind in technologies.TECHNOLOGIES
    }
    generators = technologies.generators(fleet, list(ZONES.index))
    generators.loc[generators["technology"] == "nuclear", "ramp"] = np.nan
    prices = {f"{node} gas": price for node, price in ZONES["gas_price"].items()}
    prices |= {f"{node} coal": 1.9 for node in ZONES.index[ZONES["coal"] > 0]}
    fill = DAMS["run_of_river"].map({True: river.POND_FILL, False: river.RESERVOIR_FILL})
    dams = DAMS.assign(
        node="Northwest", ramp=technologies.RAMP, initial_storage=(fill * DAMS["max_storage"]).round()
    )
    last = FIRST_YEAR + YEARS - 1
    return build_case(
        {
            "format": 1,
            "name": "Western demo",
            "description": "For demonstration only. Capacities, costs and dams are rounded published "
            "figures, but load, wind, sun and inflows are generated from a seed, not measured. Eight weeks "
            "stand for each year.",
            "years": {"first": FIRST_YEAR, "count": YEARS},
            "carbon_price": technologies.CARBON_PRICE,
            "units": river.UNITS,
        },
        nodes=ZONES[["latitude", "longitude"]],
        nodes_by_year=load_growth(list(ZONES.index), 1.04),
        generators=generators,
        fuels=pd.DataFrame({"fuel": list(prices), "price_per_mmbtu": list(prices.values())}),
        lines=LINES.assign(**technologies.LINE),
        dams=dams,
        production=PRODUCTION,
        standards=technologies.standards(range(last, last + 1), {"wind": 0.1}),
        load=load,
        availability=availability,
        inflow=western_inflows(random),
    )


CASES = {"tutorial": tutorial, "western-demo": western_demo, "river-tutorial": river_tutorial}


def main(folder: Path) -> None:
    for name, make in CASES.items():
        case, extra = make(), {"prices.csv": river_prices()} if make is river_tutorial else {}
        if folder == BUNDLED and (folder / name).exists():
            shutil.rmtree(folder / name)
        write_case(case, folder / name, extra)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else BUNDLED)
