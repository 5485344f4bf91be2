"""The pieces of an equivalent, each against hand arithmetic or a second implementation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from equivalent_cases import dam, lake_and_pond, pumped, river, training, two_paths
from pytest import approx

import planner
from networks import InputError
from reductions import LocalContext
from reductions.hydro.equivalents import periods
from reductions.hydro.equivalents.conversion import Conversion
from reductions.hydro.equivalents.greedy import by_price, greedy_power
from reductions.hydro.equivalents.inner import InnerLP, squared_errors
from reductions.hydro.equivalents.methods import Recipe, build
from reductions.hydro.equivalents.parts import rivers, topology
from reductions.hydro.equivalents.replacing import Equivalent, with_equivalents
from reductions.hydro.equivalents.runoff import with_runoff
from reductions.hydro.equivalents.schedules import without_ties
from reductions.hydro.equivalents.scoring import measure
from reductions.hydro.equivalents.station import Station
from reductions.hydro.equivalents.swarm import swarm
from reductions.hydro.equivalents.training import Target
from reductions.hydro.equivalents.work import Work


def built(case, method, prices=(1,), **options):
    return build(Recipe(method, **options), training(case, prices))


def sizes(station):
    return station.capacity, station.storage, station.start, station.inflow.mean()


def plant(name, to="", **more):
    return dam(name, 1, 1, to=to, **more)


CLASSES = {
    "one-stage": [plant("a")],
    "serial": [plant("a", "b"), plant("b", "c"), plant("c")],
    "branched": [plant("a", "c"), plant("b", "c"), plant("c")],
    "parallel": [plant("a", "b"), plant("x", "c", draws_from="a"), plant("b", "c"), plant("c")],
    "parallel-branched": [plant("a", "c"), plant("x", "c", draws_from="a"), plant("b", "c"), plant("c")],
}


@pytest.mark.parametrize("name", CLASSES)
def test_a_river_has_its_class(name):
    case = river(*CLASSES[name])
    assert topology(case, np.ones(len(case.dams), bool)) == name


def test_pumped_storage_is_no_second_path():
    assert topology(pumped(), np.ones(2, bool)) == "serial"


def test_rivers_are_what_water_joins_and_are_named_after_their_mouths():
    case = river(plant("a", "c"), plant("z"), plant("b", "c"), plant("c"))
    assert rivers(case) == {"c river": ["a", "b", "c"], "z river": ["z"]}


def test_water_is_worth_what_it_gives_on_its_way_to_the_sea():
    conversion, both = Conversion.of(lake_and_pond()), np.ones(2, bool)
    assert conversion.worth(both) == approx([3, 1])
    assert conversion.worth(np.array([False, True])) == approx([1, 1])
    assert sizes(conversion.station(both)) == approx((40, 310, 154, 11))


def test_paths_share_water_as_in_the_schedule_of_most_generation():
    # By size the water is worth 0.2 x 3 + 0.8 x 1, and by that schedule (2 x 3 + 3 x 1) / 5.
    assert Conversion.of(two_paths()).worth(np.ones(2, bool))[0] == approx(1.4)
    (only,) = built(two_paths(), "energy").equivalents
    assert (only.kind, sizes(*only.stations)) == ("basic", approx((14, 18, 9, 9), rel=1e-5))


def test_spill_that_cannot_be_avoided_is_taken_off_the_inflow():
    # Of 6, 2 go past the upper plant: 4 x 2 + 6 x 1.
    case = river(dam("a", 2, 4, to="b"), dam("b", 1, 20), inflow={"a": 6})
    assert built(case, "energy").equivalents[0].stations[0].inflow == approx([14] * 4, rel=1e-5)


@pytest.mark.parametrize(
    ("below", "inflow", "kind", "stations"),
    [
        (0, 0, "pump-only without inflow", [(10, 40, 0, 0)]),
        (0, 1, "pump-only with inflow", [(10, 40, 0, 2)]),
        (1, 1, "extended", [(10, 120, 50, 1), (10, 40, 0, 2)]),
    ],
)
def test_pumps_give_the_other_three_types(below, inflow, kind, stations):
    (only,) = built(pumped(below, inflow={"High": inflow}), "energy").equivalents
    assert only.kind == kind
    assert np.array([sizes(each) for each in only.stations]) == approx(np.array(stations), abs=1e-4)
    assert (only.stations[-1].pump_mw, only.stations[-1].pump_yield) == approx((10, 0.8))


def test_an_equivalent_of_pumped_storage_earns_the_same():
    # It buys 20 MWh at 10, and sells 16 at 50.
    result = planner.schedule(built(pumped(), "energy").case, np.array([[10.0], [10], [50], [50]]))
    assert result.revenue == approx(600, rel=1e-5)


@pytest.mark.parametrize("clusters", [2, None])
def test_rivers_that_are_alike_are_added_up(clusters):
    storage = {"a": 1000, "b": 2, "c": 1100, "d": 3, "e": 2.5}
    dams = [dam(name, 1, 20, size, size / 2) for name, size in storage.items()]
    dams += [dam("tiny", 1, 1, 50, 25), dam("far", 1, 20, 1000, 500, node="m")]
    inflow = dict.fromkeys([*storage, "far"], 10) | {"tiny": 0.5}
    case = river(*dams, load={"n": [0] * 4, "m": [0] * 4}, inflow=inflow)
    found = built(case, "clustered", clusters=clusters)
    assert [each["replaces"] for each in found.details(case)] == [
        ["a", "c", "tiny"],
        ["b", "d", "e"],
        ["far"],
    ]
    assert sizes(*found.equivalents[0].stations) == approx((41, 2150, 1075, 20.5), rel=1e-5)


def test_direct_aggregation_takes_the_extremes_on_record():
    # The weir must pass 2 in each hour. The lake's 8 go in the two dear hours, which is less than it could.
    dams = dam("Lake", 1, 4, 100, 50), dam("Weir", 1, 10)
    case = river(*dams, inflow={"Lake": 2, "Weir": 2})
    (station,) = built(case, "direct", (1, 2, 9, 8), groups="all").equivalents[0].stations
    assert sizes(station) == approx((6, 100, 50, 4), rel=1e-4)
    assert (station.least, station.ramps["ramp"]) == approx((2, 4 / 6), rel=1e-4)


def test_two_composite_stations_keep_the_energy_and_the_power_of_the_flow():
    case = lake_and_pond()
    new = built(case, "composite-2").case
    assert new.dams["downstream"].tolist() == ["Pond river 2", ""]
    assert sizes(Conversion.of(new).station(np.ones(2, bool))) == approx((40, 310, 154, 11))


def test_a_dam_below_a_replaced_group_keeps_its_water():
    new = built(lake_and_pond(), "composite", groups=["Lake"]).case
    assert new.dams.loc["Above Pond", ["downstream", "max_mw", "max_storage"]].tolist() == ["Pond", 0, 100]
    assert sizes(Conversion.of(new).station(np.ones(3, bool))) == approx((40, 310, 154, 11))


def test_a_reserve_passes_to_the_equivalent():
    case = lake_and_pond(reserves=[{"reserve": "r", "dams": "Lake+Pond", "up_mw": 15}])
    new = built(case, "composite").case
    assert new.reserves.loc["r", ["dams", "up_mw"]].tolist() == ["Pond river", 15]
    power = planner.schedule(new, np.array([[1.0], [2], [3], [9]])).dataset["hydro"].to_numpy().ravel()
    assert power == approx([0, 0, 19, 25], abs=1e-3)


PART_OF_A_RESERVE = {"reserves": [{"reserve": "r", "dams": "Lake", "up_mw": 1}]}


@pytest.mark.parametrize(
    ("case", "method", "options", "text"),
    [
        (pumped, "n1", {}, "has pumped storage, which the method n1 cannot.*Use default or energy"),
        (pumped, "direct", {}, "has pumped storage"),
        (two_paths, "composite", {}, "several paths.*Use default or energy"),
        (lambda: river(plant("a")), "two-station", {}, "no plant below another.*Use default or composite"),
        (pumped, "energy", {"groups": ["High"]}, "only one of them is in a group"),
        (lake_and_pond, "energy", {"groups": ["Lake", "Sea"]}, "no dam 'Sea'"),
        (lambda: lake_and_pond(**PART_OF_A_RESERVE), "energy", {}, "held by only some plants"),
        (lake_and_pond, "n4", {}, "no method 'n4'"),
        (lake_and_pond, "n1", {"stations": 2}, "only for the method default"),
        (lake_and_pond, "default", {"stations": 0}, "Give 1 or more"),
        (lake_and_pond, "default", {"budget": 0}, "is not a time"),
        (lake_and_pond, "default", {"seed": -1}, "is not a seed"),
    ],
)
def test_what_cannot_be_built_is_refused_with_the_reason(case, method, options, text):
    with pytest.raises(InputError, match=f"(?s){text}"):
        Recipe(method, **options).parts(case())


def test_runoff_is_scaled_to_the_annual_energy():
    # 8.76 GWh is 1 MW all year. So the lake needs a flow of 3, and the pond 5, of which 3 come from above.
    case = lake_and_pond()
    runoff = pd.DataFrame({"time": case.hours["time"], "Lake": [1, 3, 1, 3], "Pond": [0, 0, 0, 7]})
    inflow = with_runoff(case, runoff, {"Lake": 6 * 8.76, "Pond": 5 * 8.76}).inflow
    assert approx(np.array([[1.5, 4.5, 1.5, 4.5], [0, 0, 0, 8]])) == inflow.to_numpy().T
    less = with_runoff(case, runoff, {"Lake": 6 * 8.76, "Pond": 1.5 * 8.76})
    assert less.inflow["Pond"].tolist() == approx([-0.75, -2.25, -0.75, -2.25])
    assert "Pond 0.500" in less.notes[-1]
    with pytest.raises(InputError, match="no plant"):
        with_runoff(case, runoff, {"Lakes": 1})


def test_the_metrics_are_the_papers():
    hours = pd.DataFrame(
        {
            "scenario": [1, 1, 1, 1, 2, 2],
            "weight": 1.0,
            "original_mw": [100, 92, 85, 23, 50, 10],
            "equivalent_mw": [96, 82, 91, 1, 46, 26],
            "original_revenue": 10.0,
            "equivalent_revenue": 11.0,
        }
    )
    expected = {
        "mean_error_mw": 62 / 6,
        "hourly_error": 62 / 6 / 100,
        "hourly_error_of_mean": 62 / 360,
        "energy_error": (30 / 300 + 12 / 60) / 2,
        "peak_capture_80": 1,
        "peak_capture_90": 2 / 3,
        "peak_capture_95": 1 / 2,
        "false_peaks_90": 1 / 3,
        "revenue_error": 0.1,
    }
    assert {name: measure(hours)[name] for name in expected} == approx(expected)
    assert np.isnan(measure(hours.assign(original_mw=0.0))["peak_capture_90"])


def starts(case, scenarios):
    return [(f"{case.hours['time'].iloc[rows[0]]:%Y-%m-%d}", len(rows)) for rows in scenarios]


def test_the_last_third_is_held_out_unless_periods_are_given():
    case = lake_and_pond(72, years=3)
    assert [starts(case, each) for each in periods.split(case)] == [
        [("2025-01-01", 72), ("2026-01-01", 72)],
        [("2027-01-01", 72)],
    ]
    train, test = periods.split(case, ["2026-01-02..2026-01-03"], ["2025"], length=30)
    assert starts(case, train + test) == [("2026-01-02", 30), ("2025-01-01", 30), ("2025-01-02", 30)]
    assert [len(rows) for (rows,) in periods.split(lake_and_pond(72))] == [48, 24]


@pytest.mark.parametrize(
    ("given", "text"),
    [
        (
            {"train": ["2025..2026"], "test": ["2026-01-02"]},
            "overlap from 2026-01-02 00:00 to 2026-01-02 23:00",
        ),
        ({"train": ["2025..2027"]}, "^test.*has no hours"),
        ({"test": ["2031"]}, "no hours in 2031"),
        ({"train": ["spring"]}, "is not a period"),
        ({"train": ["2025-13"]}, "is not a period"),
        ({"months": [13]}, "is not a month"),
        ({"months": [8]}, "has no hours"),
        ({"length": 1}, "too few"),
    ],
)
def test_periods_that_cannot_be_used_are_refused(given, text):
    with pytest.raises(InputError, match=text):
        periods.split(lake_and_pond(72, years=3), **given)


def scenario(prices, weight=1.0, **reserves):
    count = len(prices)
    hourly = np.asarray(prices, float), np.full(count, weight), np.zeros(count)
    return Target(np.arange(count), np.array([0, count]), *hourly, **reserves)


def random_station(random, hours):
    count, storage = random.integers(1, 4), random.choice([0, 5, 40, 400])
    start, widths = storage * random.random(), random.uniform(1, 6, count)
    levels = {"storage": storage, "start": start, "end": start * random.choice([0, 1])}
    return Station(
        random.uniform(0, 10, hours),
        widths,
        np.sort(random.uniform(0.5, 1, count))[::-1],
        value=random.choice([0, 15]),
        least=random.choice([0, 3]),
        **levels,
    )


@pytest.mark.slow
def test_the_greedy_schedule_is_the_lps():
    random = np.random.default_rng(0)
    for _ in range(60):
        station = random_station(random, 50)
        target = scenario(random.normal(25, 15, 50), random.choice([1.0, 3.0]))
        assert greedy_power(station, target, by_price(target)) == approx(
            InnerLP(target).power([station]), abs=1e-6
        )


@pytest.mark.parametrize("seed", range(2))
def test_the_written_stations_run_as_they_did_in_the_fit(seed):
    random, case = np.random.default_rng(seed), lake_and_pond(24)
    gone, parts = Recipe("energy").parts(case)
    upper, lower = (random_station(random, 24) for _ in range(2))
    stations = [replace(upper, feeds_next=True, ramps={"ramp": 0.3}), lower]
    prices = random.uniform(5, 50, 24)
    new = with_equivalents(case, gone, [Equivalent("e", tuple(parts), stations, 1.7)])
    written = planner.schedule(new, prices[:, None]).dataset["hydro"].sum("dam").to_numpy()
    assert written == approx(InnerLP(scenario(prices)).power(stations), abs=1e-3)


LAKE = Station(np.full(6, 5.0), np.array([10.0]), np.ones(1), 100, 50, 50)


@pytest.mark.parametrize(
    ("ramps", "reserves", "power"),
    [
        ({}, {}, [0, 0, 0, 10, 10, 10]),
        ({}, {"up": 2, "down": 1}, [1, 1, 4, 8, 8, 8]),
        ({"ramp": 0.2}, {}, [0, 2, 4, 6, 8, 10]),
        ({"ramp_4h": 0.5}, {}, [0, 0, 10, 10, 5, 5]),
    ],
)
def test_the_inner_lp_keeps_ramps_and_reserves(ramps, reserves, power):
    target = scenario([10, 11, 30, 31, 32, 33], **reserves)
    assert InnerLP(target).power([replace(LAKE, ramps=ramps)]) == approx(power, abs=1e-6)


def test_the_new_methods_count_peak_hours_twice():
    target = replace(scenario([1, 2, 3, 4, 5, 6]), power=np.array([1.0, 0, 0, 10, 10, 13]))
    errors = [squared_errors(Work(LocalContext()), [[LAKE]], target, peak)[0] for peak in (None, 0.9)]
    assert errors == approx([1 + 9, 1 + 2 * 9])


def test_ties_are_broken_without_changing_the_order_of_prices():
    prices = np.repeat([30.0, 30.01, 0, -5], 200)
    broken = without_ties(prices)
    assert len(np.unique(broken)) == len(prices)
    assert (np.diff(prices[np.argsort(broken)]) >= 0).all()
    assert len(np.unique(without_ties(np.zeros(9)))) == 9


def test_a_swarm_finds_the_least_point_and_follows_its_seed():
    def search(seed):
        allowance = Work(LocalContext()).allowance("", 1)
        return swarm(lambda x: 1 + ((x - [0.2, 0.7, 1.5]) ** 2).sum(axis=1), np.zeros(3), 60, allowance, seed)

    assert search(0) == approx([0.2, 0.7, 1], abs=0.01)
    assert search(0).tolist() == search(0).tolist() != search(1).tolist()


def test_a_search_stops_before_the_round_that_would_pass_its_budget():
    work, bars = Work(LocalContext()), []
    work.context = type("Told", (), {"tell": staticmethod(bars.append)})

    def losses(points):
        work.spent += 3
        return -work.spent * np.ones(len(points)) + 100

    swarm(losses, np.zeros(2), 500, work.allowance("Lule", 10), 0)
    assert (work.spent, work.cut_short) == (9, True)
    assert [bar.count("#") for bar in bars] == [0, 6, 12, 18]
    assert bars[1] == "fitting Lule [######..............]"
