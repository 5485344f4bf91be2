import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from builders import make_case, make_plan

import planner
from networks import InputError
from networks.digest import digest
from planner.execution.tasks import OutOfTime, SolveError
from planner.results.result import Result
from reductions import parse
from reductions.temporal.day_features import DayFeatures

SCALINGS = ("linear", "peaks", "rescale", "capacity")
GAS = {"generator": "gas", "annual_cost_per_mw": 900, "variable_cost_per_mwh": 40, "ramp": 0.2}
WIND = {"generator": "wind", "annual_cost_per_mw": 700, "availability": "wind"}
DAM = {"max_mw": 30, "max_storage": 200, "initial_storage": 100, "max_turbine_flow": 30}


class Scripted:
    """A context whose solves all end the same way."""

    def __init__(self, status="optimal", **capacities):
        self.status, self.capacities, self.asked = status, capacities, []

    def solve(self, case, plan=None, gap=None):
        self.asked.append((case, gap))
        found = make_plan(case, **self.capacities) if self.status == "optimal" else None
        return Result(self.status, None, None, found, "whole", 0.0, "It stopped.")


def daily(*levels):
    return np.repeat(np.array(levels, float), 24, axis=-1)


def weather(hours, years=1, seed=0, **given):
    random = np.random.default_rng(seed)
    return make_case(
        {"A": random.uniform(50, 100, (years, hours))},
        [GAS, WIND],
        years=years,
        availability={"wind": random.uniform(0, 1, (years, hours))},
        dams=[DAM],
        production=[{"flow": 1}],
        inflow={"d0": random.uniform(-2, 20, (years, hours))},
        **given,
    )


def chosen(case, spec, context=None, year="2025"):
    return parse(spec).apply(case, context or Scripted(wind=50)).details["days"]["years"][year]


def totals(case, table):
    return table.mul(case.hours["weight"], axis=0).groupby(case.hours["year"]).sum().to_numpy()


def test_prototypes_are_real_days_in_calendar_order_weighted_by_their_clusters():
    case = make_case({"A": daily(10, 52, 11, 50, 12, 51, 13.5)}, [GAS], year_hours=2 * 7 * 24)
    reduced = parse("days:2,scaling=linear").apply(case)
    assert reduced.case.load["A"].tolist() == daily(12, 51).tolist()
    assert reduced.case.hours["weight"].tolist() == daily(8, 6).tolist()
    assert json.loads(json.dumps(reduced.details))["days"]["years"]["2025"] == {
        "prototypes": ["2025-01-05", "2025-01-06"],
        "weights": [8, 6],
        "dates": [f"2025-01-0{day}" for day in range(1, 8)],
        "clusters": [0, 1, 0, 1, 0, 1, 0],
    }


def test_each_year_is_clustered_on_its_own():
    case = make_case({"A": daily([1, 2, 3, 9], [900, 100, 200, 300])}, [GAS], years=2)
    reduced = parse("days:2").apply(case).case
    assert reduced.load["A"].tolist() == daily(2, 9, 900, 200).tolist()
    assert reduced.hours["weight"].tolist() == daily(3, 1, 1, 3).tolist()


@pytest.mark.parametrize(("scaling", "count"), [*product(SCALINGS, [3]), ("capacity", 400)])
def test_with_every_day_its_own_cluster_the_case_is_unchanged(scaling, count):
    case, context = weather(72, years=2, water_shortfall_cost=9), Scripted()
    assert digest(parse(f"days:{count},scaling={scaling}").apply(case, context).case) == digest(case)
    assert not context.asked


def test_with_every_day_its_own_cluster_there_is_no_regret():
    case = weather(72, years=2)
    full, reduced = planner.solve(case), planner.solve(parse("days:3").apply(case).case)
    assert reduced.cost == pytest.approx(full.cost, rel=1e-7)
    assert planner.solve(case, reduced.plan).cost == pytest.approx(full.cost, rel=1e-6)


@pytest.mark.parametrize(
    ("method", "scaling"), [*product(["minimax"], SCALINGS), ("kmeans", "linear"), ("kmedoids", "peaks")]
)
@pytest.mark.parametrize("levels", [[5] * 8, [5, 9] * 4])
def test_identical_days_and_constant_features_leave_no_empty_cluster(method, scaling, levels):
    case = make_case(
        {"A": daily(*levels), "B": 0},
        [WIND],
        availability={"wind": [0.3] * 192},
        dams=[DAM],
        production=[{"flow": 1}],
        year_hours=8760,
    )
    reduced = parse(f"days:4,scaling={scaling},method={method}").apply(case, Scripted()).case
    assert len(reduced.hours) == 4 * 24
    assert reduced.hours["weight"].min() > 0
    assert reduced.hours["weight"].sum() == pytest.approx(8760)
    assert totals(reduced, reduced.load) == pytest.approx(totals(case, case.load))
    assert (reduced.inflow == 0).all(axis=None)


@pytest.mark.parametrize(
    ("hours", "scaling"),
    [(1, "capacity"), (23, "rescale"), (25, "linear"), (71, "rescale"), (100, "capacity")],
)
def test_hours_after_the_last_whole_day_are_kept(hours, scaling):
    case = weather(hours, years=2, year_hours=8760)
    reduced = parse(f"days:1,scaling={scaling}").apply(case, Scripted()).case
    assert len(reduced.hours) == 2 * (24 * (hours >= 24) + hours % 24)
    assert reduced.hours.groupby("year")["weight"].sum().tolist() == pytest.approx([8760, 8760])
    assert reduced.hours.iloc[-1].equals(case.hours.iloc[-1])


def test_days_run_from_the_first_hour_given():
    case = make_case({"A": [0] * 6 + [*daily(1, 2, 3)]}, [GAS]).take_hours(np.arange(6, 78))
    reduced = parse("days:1").apply(case).case
    assert reduced.hours["time"].iloc[0] == pd.Timestamp("2025-01-02 06:00")
    assert reduced.load["A"].tolist() == [2] * 24


def test_chained_days_add_up_their_members_weights():
    case = make_case({"A": daily(1, 1, 1, 2, 2, 9)}, [GAS])
    assert parse("days:3+days:2").apply(case).case.hours["weight"].tolist() == daily(5, 1).tolist()


@pytest.mark.parametrize("year", [2025, 2028])
def test_peaks_keeps_the_summer_and_winter_days_of_highest_system_load(year):
    a, b = np.random.default_rng(1).uniform(10, 20, (2, 365, 24))
    a[200, 17], a[201, 17], b[201, 17] = 90, 50, 50  # 21 July has the higher sum, though A peaks a day before
    a[350, 8], a[20] = 60, 35  # 17 December has the higher hour, though 21 January has more energy
    case = make_case({"A": a.ravel(), "B": b.ravel()}, [GAS], first_year=year)
    found = chosen(case, "days:5,scaling=peaks", year=str(year))
    weights = dict(zip(found["prototypes"], found["weights"], strict=True))
    assert (weights[f"{year}-07-21"], weights[f"{year}-12-17"]) == (1, 1)
    assert (len(weights), sum(weights.values())) == (5, 365)
    with pytest.raises(InputError, match="at least 3 days"):
        parse("days:2,scaling=peaks").check(case)


def test_peaks_keeps_one_day_of_a_year_given_in_one_season():
    found = chosen(make_case({"A": daily(1, 2, 3, 4)}, [GAS]), "days:2,scaling=peaks")
    assert (found["prototypes"], found["weights"]) == (["2025-01-02", "2025-01-04"], [3, 1])


def test_rescale_is_the_linear_choice_times_a_factor_for_each_year():
    case = weather(240, years=2)
    linear, rescaled = (parse(f"days:3,scaling={name}").apply(case).case for name in ("linear", "rescale"))
    assert rescaled.hours.equals(linear.hours)
    assert rescaled.availability.equals(linear.availability)
    factors = (totals(case, case.load) / totals(linear, linear.load)).repeat(72, axis=0)
    assert rescaled.load.to_numpy() == pytest.approx(linear.load.to_numpy() * factors)
    assert totals(rescaled, rescaled.inflow) == pytest.approx(totals(case, case.inflow))


@pytest.mark.parametrize(
    "inflow",
    [
        daily(-1, -2, -6),
        daily(0, 0, 3),
        daily(-3, 1, 2),
        daily(-5, 1, 2),
        np.tile([1, -1], 36) + daily(0, 0, 1),
        np.tile([1, -1], 36) + daily(0, 1e-9, 1),
    ],
)
def test_rescale_keeps_negative_and_zero_inflow_totals(inflow):
    dams = {"dams": [DAM], "production": [{"flow": 1}], "inflow": {"d0": inflow}}
    case = make_case({"A": daily(1, 2, 3)}, [GAS], **dams)
    reduced = parse("days:1,scaling=rescale").apply(case).case
    assert totals(reduced, reduced.inflow).item() == pytest.approx(inflow.sum(), abs=1e-9)
    assert reduced.inflow["d0"].abs().max() <= np.abs(inflow).max()


def test_calendar_features_put_the_day_of_the_year_in_place_of_inflow():
    dams = {"dams": [DAM], "production": [{"flow": 1}], "inflow": {"d0": daily(1, 9, 1, 9)}}
    case = make_case({"A": daily(5, 5, 5, 5.0)}, [GAS], **dams)
    assert chosen(case, "days:2,scaling=linear")["clusters"] == [0, 1, 0, 1]
    clusters = chosen(case, "days:2,scaling=linear,features=calendar")["clusters"]
    assert clusters == sorted(clusters)


def test_without_dams_the_calendar_counts_as_one_average_series():
    features = DayFeatures(make_case({"A": daily(5, 5, 5), "B": 15}, [GAS]), calendar=True)
    vectors = features.by_capacity(np.arange(72).reshape(3, 24), 2025, None)
    assert vectors == pytest.approx(np.tile([[0, 0, 0], [0, 0, 5], [0, 0, 10]], 24))


def test_feature_vectors_by_hand():
    case = make_case(
        {"A": daily(40, 50, 80)},
        [WIND, WIND | {"generator": "more wind"}, GAS | {"availability": 0.8}],
        nodes=[{"node": "A", "load_scale": 2}],
        availability={"wind": daily(0.6, 0.2, 0.3)},
        dams=[DAM],
        production=[{"flow": 1}],
        inflow={"d0": daily(-4, 6, 1)},
    )
    days, plan = np.arange(72).reshape(3, 24), make_plan(case, wind=7, **{"more wind": 3})
    unit = np.array([[0, 1, 0], [0.25, 0, 1], [1, 0.25, 0.5]])
    features = DayFeatures(case, calendar=False)
    assert features.linear(days) == pytest.approx(np.tile(unit, 24))
    assert features.by_capacity(days, 2025, plan) == pytest.approx(np.tile(unit * [160, 10, 30], 24))
    unit[:, 2] = [0, 0.5, 1]
    assert DayFeatures(case, calendar=True).linear(days) == pytest.approx(np.tile(unit, 24))


def test_capacity_scaling_follows_each_years_capacity_in_a_thirty_day_solve():
    load, wind = daily(*[50, 50, 100, 100] * 10), daily(*[0, 1] * 20)
    case = make_case({"A": load}, [GAS, WIND], years=2, availability={"wind": wind})
    context = Scripted(wind=[1, 1000])
    years = parse("days:2").apply(case, context).details["days"]["years"]
    assert years["2025"]["clusters"] == [0, 0, 1, 1] * 10
    assert years["2026"]["clusters"] == [0, 1] * 20
    ((first, gap),) = context.asked
    assert digest(first) == digest(parse("days:30,scaling=linear").apply(case).case)
    assert gap == 0.005


def test_capacity_scaling_solves_in_process_by_default():
    case = weather(96)
    wind = planner.solve(case).plan.generators.loc[2025, "wind"]
    assert parse("days:2").apply(case).details == parse("days:2").apply(case, Scripted(wind=wind)).details


@pytest.mark.parametrize(("status", "error"), [("time_limit", OutOfTime), ("failed", SolveError)])
def test_a_first_solve_without_a_plan_is_an_error(status, error):
    with pytest.raises(error, match=r"capacity scaling.*It stopped"):
        parse("days:2").apply(weather(96), Scripted(status))


def test_a_day_that_stands_out_in_any_weather_is_kept():
    load = {"A": daily(5, 5, 5, 5), "A@hot": daily(5, 5, 9, 5)}
    case = make_case(load, [GAS], nodes=[{"node": "A"}], weather={"mild": {"weight": 9}, "hot": {}})
    for scaling in ("linear", "peaks", "capacity"):
        chosen = parse(f"days:2,scaling={scaling}").apply(case).details["days"]["years"]["2025"]
        assert dict(zip(chosen["prototypes"], chosen["weights"], strict=True))["2025-01-03"] == 1
