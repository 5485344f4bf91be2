from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from reported import DAY, HERE, check_units, drawn, near, system

import tailrace
from networks.outline import Outline
from tailrace import figures
from tailrace.figures import colours
from tailrace.figures.prices import SHARES, duration_curve
from tailrace.figures.regret import ShareScale
from tailrace.figures.river import dam_places
from tailrace.figures.timeline import Timeline


@pytest.fixture(scope="module")
def report():
    return tailrace.regret(system(), ["days:1", "zero-travel"], **HERE)


def column(chart, by, values, **where):
    rows = chart.table.loc[(chart.table[list(where)] == pd.Series(where)).all(axis=1)]
    return dict(zip(rows[by], rows[values], strict=True))


@pytest.mark.slow
def test_the_years_are_those_worked_by_hand(report):
    capacity, energy, emissions = figures.capacity(report), figures.energy(report), figures.emissions(report)
    assert column(capacity, "technology", "capacity_mw", year=2026) == near(
        {"hydro": 10, "gas": 110, "wind": 10}
    )
    assert drawn(capacity)["gas"] == near([110, 110])
    made = {"hydro": 720, "gas": 2500, "wind": 720, "lost load": 50, "load": 3990}
    assert column(energy, "technology", "energy_mwh", year=2025) == near(made)
    assert {name: values[0] for name, values in drawn(energy).items()} == near(made)
    assert drawn(emissions) == {"gas": near([1250, 1250])}
    assert emissions.table["emissions_t"].sum() == approx(report.reference.totals["emissions_t"])
    costs = figures.costs(report)
    assert costs.figure.layout.yaxis.title.text == "Discounted cost (&#36; thousand)"
    assert drawn(costs) == {
        "generation capacity": near([16.5] * 2),
        "operation": near([25] * 2),
        "lost load": near([5] * 2),
    }


def test_the_regret_is_that_worked_by_hand(report):
    parts = figures.regret_by_part(report)
    changes = {"generation capacity": -15, "operation": -2, "lost load": 20, "regret: their sum": 3}
    assert {name: x[0] for name, x in drawn(parts, "x").items()} == near(
        {n: 100 * c / 93 for n, c in changes.items()}
    )
    differences = figures.plan_differences(report)
    assert differences.table.to_numpy().tolist() == [
        ["days:1", "generator", "Gas 1", year, near(-50)] for year in (2025, 2026)
    ]
    assert drawn(differences, "x") == {"gas": near([-50, 0])}
    assert column(figures.error_against_regret(report), "name", "objective_error")["days:1"] == near(
        66 / 93 - 1
    )


def test_an_interval_is_drawn_from_its_proven_ends(report):
    row = replace(report.reductions[0], regret=0.01, regret_low=0.004, regret_high=0.012)
    point = figures.regret_against_time(replace(report, reductions=(row,))).figure.data[0]
    assert (point.x[0], point.y[0]) == approx((row.seconds, 1))
    assert (point.error_y.arrayminus[0], point.error_y.array[0]) == approx((0.6, 0.2))
    figure = figures.regret_against_time(replace(report, reductions=(replace(row, regret_high=None),))).figure
    assert figure.data[0].y[0] + figure.data[0].error_y.array[0] > figure.layout.yaxis.range[1]


def test_a_wide_scale_labels_its_ticks_with_the_shares_that_they_stand_for():
    scale = ShareScale.of([0.0, -0.05, 0.175])
    axis = scale.axis("Regret")
    ticks = dict(zip(axis["ticktext"], axis["tickvals"], strict=True))
    assert (ticks["0"], ticks["10"], ticks["-1"]) == approx((0, scale(0.1), scale(-0.01)))
    assert axis["range"][0] < scale(-0.05) < ticks["-1"] < 0 < ticks["10"] < scale(0.175) < axis["range"][1]


def test_where_and_when_load_is_shed(report):
    shed = column(figures.lost_load(report), "plan", "lost_load_mwh", node="Town", year=2026)
    assert shed == near({"best plan": 50, "days:1": 150, "zero-travel": 50})
    assert figures.lost_load_hours(report).table.to_numpy().tolist() == [near([1, 18, 100])]


def test_a_solvers_dust_is_not_shown_as_lost_load(report):
    result = report.reference
    dusty = result.dataset.assign(unserved=result.dataset["unserved"] * 0 + 0.02)
    result = replace(result, dataset=dusty, shortfalls=result.shortfalls[:0])
    for draw in (figures.lost_load, figures.lost_load_hours):
        with pytest.raises(figures.NothingToDraw, match="No load is shed"):
            draw(result)


def test_the_week_balances_and_stays_in_its_year(report):
    table = figures.week_dispatch(report, "2026-01-02").table.set_index("time")
    assert (table.index[0], len(table)) == (pd.Timestamp("2026-01-02"), 48)
    assert table.drop(columns="load (MW)").sum(axis=1).tolist() == near(table["load (MW)"].tolist())
    assert table.loc["2026-01-03 18:00"].tolist() == near([10, 110, 10, 50, 180])
    for start, words in (("2026-02-01", "no hours in the week"), ("soon", "not a date")):
        with pytest.raises(tailrace.InputError, match=words):
            figures.week_dispatch(report, start)


def test_a_duration_curve_counts_each_hour_by_its_weight():
    curve = duration_curve(np.array([[10.0, 1], [30, 1], [20, 2]]), np.array([7.0, 1, 2]))
    at = dict(zip(SHARES, curve.tolist(), strict=True))
    assert [at[share] for share in (0, 10, 11, 21, 30, 31, 100)] == [
        *([30, 2], [30, 2], [20, 2], [20, 1], [20, 1], [10, 1], [10, 1])
    ]


def test_prices_are_lost_load_for_one_hour_and_the_rent_for_another(report):
    """The rent of 150 is earned as 90 in the hour that sheds load, and 60 in the next."""
    curve = column(figures.price_duration(report), "per_cent_of_time", "Town ($/MWh)", year=2025)
    assert [curve[share] for share in (1, 2, 3, 100)] == near([100, 70, 10, 10])


def test_the_calendar_and_the_map(report):
    [calendar] = figures.cluster_calendars(report)
    assert column(calendar, "date", "stood_for_by")["2026-01-03"] == "2026-01-01"
    assert list(calendar.figure.data[1].customdata) == [3, 3]
    network = figures.network_map(report)
    assert column(network, "name", "capacity_mw") == near({"Hill": 20, "Town": 110, "Link": 30})
    assert (drawn(network, "x")["node"], drawn(network)["node"]) == ([-120, -122], [46, 45])


def test_long_series_are_thinned_to_means_and_a_leap_day_is_no_gap():
    times = pd.date_range("2027-01-01", "2028-12-31 23:00", freq="h")
    times = times[(times.month != 2) | (times.day != 29)].to_numpy()
    timeline = Timeline.of(times)
    means = timeline.mean(np.arange(len(times), dtype=float)[:, None], ["a"])["a"]
    assert (timeline.span, timeline.unbroken, len(means), means["2027-01-02"]) == ("a day", True, 730, 35.5)
    assert not Timeline.of(times[np.r_[:24, 48:72]]).unbroken


def test_linked_days_show_the_storage_of_the_calendar():
    result = tailrace.plan(system(), "days:1,storage=linked", **HERE)
    table = figures.reservoir_levels(result).table
    assert table["day"].tolist() == [1, 2, 3, 4, 5, 6]
    assert Timeline.of_days(pd.Index([2028, 2029]), 730).times[59] == np.datetime64("2028-03-01")
    assert table["Lake (acre-ft)"].tolist() == near(
        result.dataset["day_storage"].sel(dam="Lake").values.tolist()
    )


def test_a_reduced_plan_in_memory_is_drawn_and_named_as_reduced():
    result = tailrace.plan(system(), "dams:1+days:1", **HERE)
    assert "The model reduced by dams:1+days:1 puts the cost" in result._repr_html_()
    found = figures.charts(result)
    assert len(found["river_diagram"].table) == 1 and "cluster_calendar" in found
    assert column(found["capacity"], "technology", "capacity_mw", year=2025)["hydro"] == near(10)


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=40))
def test_water_runs_down_the_page_and_crosses_no_dam(choices):
    names = [str(place) for place in range(len(choices))]
    below = [["", *names[:place]][choice % (place + 1)] for place, choice in enumerate(choices)]
    places = dam_places(pd.DataFrame({"downstream": below, "draws_from": ""}, names))
    assert sorted(row for _, row in places.values()) == list(range(len(names)))
    for dam, target in zip(names, below, strict=True):
        if target:
            (lane, row), (_, end) = places[dam], places[target]
            assert end > row
            assert not [other for other, at in places.items() if at[0] == lane and row < at[1] < end]


def test_a_schedule_has_the_same_charts_from_memory_and_from_its_folder(tmp_path):
    case = system(lambda name: {"Weir": "time", "Lake": "=NA"}.get(name, name))
    prices = pd.DataFrame({"time": case.hours["time"][:72], "price": DAY * 3})
    result = tailrace.schedule(case, prices, end="2025-01-02", step=5, out=tmp_path / "out")
    memory, folder = figures.charts(result), figures.charts(tmp_path / "out")
    assert list(memory) == list(folder) and len(folder) == 7
    for name, chart in memory.items():
        pd.testing.assert_frame_equal(chart.table, folder[name].table, check_dtype=False, atol=1e-6)
    # Each dam runs at 5 MW throughout, and the prices sum to 1,280.
    assert column(folder["station_revenue"], "dam", "revenue") == near({"time": 6400, "=NA": 6400})


def test_a_technology_has_one_look_throughout_and_every_axis_a_unit(report):
    looks = {}
    check_units(charts := figures.charts(report))
    for chart in charts.values():
        for trace in chart.figure.data:
            if trace.name in ("gas", "wind", "hydro", "lost load"):
                looks.setdefault(trace.name, set()).add(trace.marker.color or trace.fillcolor)
    assert sorted(map(len, looks.values())) == [1] * 4 and len(set.union(*looks.values())) == 4


def test_no_two_technologies_look_alike_and_the_usual_ones_never_change():
    usual = ["coal", "gas_cc", "gas_ct", "gas_steam", "hydro", "other_hydro", "nuclear", "solar", "wind"]
    odd = ["Offshore Wind", "tidal", "fusion", "gas", "Coal Creek wind", "hydrogen", "=1", "水"]
    fills = colours.technology_fills(usual + odd)
    assert len(set(fills.values())) == len(usual + odd)
    assert all(colours.technology_fills([name])[name] == fills[name] for name in usual)
    assert fills["Coal Creek wind"].colour == fills["wind"].colour != fills["hydrogen"].colour


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHTS = {
    "normal": np.eye(3),
    "protan": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deutan": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritan": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}


def lab(colour, sight):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    seen = (np.array(sight) @ np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)).clip(0, 1)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    xyz = to_xyz @ seen / to_xyz.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("sight", SIGHTS)
def test_colour_blind_readers_can_tell_the_colours_apart(sight):
    """A CIE76 distance of 10 is about four times the least that can be seen."""

    def least(palette):
        pairs = combinations([lab(colour, SIGHTS[sight]) for colour in palette], 2)
        return min(np.linalg.norm(one - other) for one, other in pairs)

    technologies = {fill.colour for fill in colours.technology_fills("abcdefghijkl").values()}
    assert least([*technologies, colours.LOST_LOAD.colour]) > 10 and least(colours.MUTED) > 10
    assert (least(["#d62728", "#2ca02c"]) < 10) == (sight == "deutan")


def test_the_smallest_case_has_its_charts():
    case = make_case({"only": [5]}, [{"annual_cost_per_mw": 1, "technology": ""}])
    found = figures.charts(tailrace.plan(case, **HERE))
    assert list(found) == ["capacity", "energy", "costs", "week_dispatch", "price_duration"]
    assert drawn(found["capacity"]) == {"g0": near([5])}


def test_an_outline_keeps_names_as_text_and_blanks_as_blanks():
    outline = Outline.from_json(
        Outline.of(system(lambda name: {"Hill": "001", "Town": "NA"}.get(name, name))).to_json()
    )
    assert outline.column("lines", "to", pd.Index(["Link"])).tolist() == ["NA"]
    assert outline.column("nodes", "latitude", pd.Index(["001"])).tolist() == [46]
    assert outline.column("generators", "max_mw", pd.Index(["Gas 1", "unknown"])).isna().all()
