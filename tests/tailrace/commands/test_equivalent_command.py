"""`tailrace equivalent`: from end to end, and the example of Söder and Rendelius."""

import json

import numpy as np
import pandas as pd
import pytest
from equivalent_cases import bottleneck, daily_prices, lake_and_pond, priced, shorten_searches
from pytest import approx
from scipy.optimize import linprog

import tailrace
from networks import new_case, read_case, write_case
from reductions import LocalContext
from reductions.hydro.equivalents.inner import squared_errors
from reductions.hydro.equivalents.methods import Recipe, build
from reductions.hydro.equivalents.periods import split
from reductions.hydro.equivalents.training import Training
from reductions.hydro.equivalents.work import Work
from scripts.equivalents.rows import three_stations
from tailrace.cli import run
from tailrace.figures.equivalent import duration_figure, schedule_figure

pytestmark = pytest.mark.slow

RIVER = bottleneck()
PRICES = daily_prices(RIVER)


@pytest.fixture(autouse=True)
def short(monkeypatch):
    shorten_searches(monkeypatch)


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    """Fits share a store, so the original is scheduled once."""
    usual = {"prices": PRICES, "store": tmp_path_factory.mktemp("fits"), "workers": 0, "quiet": True}
    return lambda method, case=RIVER, **options: tailrace.equivalent(case, method, **usual | options)


def test_a_fit_never_sees_the_held_out_prices(fit):
    dearer = PRICES.assign(price=PRICES["price"] ** np.repeat([1, 1, 1.5], 24))
    first, again = fit("default"), fit("default", prices=dearer)
    assert again.case.dams.equals(first.case.dams)
    assert again.test["original_revenue"] > first.test["original_revenue"]
    assert max(first.train["hourly_error"], first.test["hourly_error"]) < 0.1
    (line,) = (line for line in tailrace.format_result(first).splitlines() if "highest output" in line)
    assert line.split()[-2:] == [f"{each['hourly_error']:.2%}" for each in (first.train, first.test)]


def test_a_fit_that_its_budget_ended_goes_on_from_the_store(fit, store):
    # Each model has two schedules, and the swarm a task for each of its 8 iterations.
    cut, same = (fit("o1", budget=1e-9, store=store) for _ in range(2))
    assert "ended with its budget" in cut.notes[-1]
    assert (cut.tasks["computed"], same.tasks["computed"]) == (4 + 1, 0)
    more = fit("o1", store=store)
    assert more.tasks == {"reused": 2 + 1, "computed": 2 + 7}
    assert not any("budget" in note for note in more.notes)


def test_at_flat_prices_both_models_choose_the_same_hours(fit):
    case = lake_and_pond(24, inflow={"Lake": 4})
    case = case.replace(dams=case.dams.assign(max_turbine_flow=10.0, max_mw=[20.0, 10.0]))
    result = fit("composite", case, prices=priced(case, [30]))
    assert result.schedules["original_mw"].round(1).isin([0, 30]).mean() > 0.8
    assert max(result.train["mean_error_mw"], result.test["mean_error_mw"]) < 0.01


def test_the_written_case_is_an_ordinary_one(tmp_path, capsys):
    folder, out = new_case(tmp_path / "river", "river-tutorial"), tmp_path / "small"
    prices = ["--prices", str(folder / "prices.csv")]
    given = ["equivalent", str(folder), *prices, "--method", "energy", "--head", "fixed", "--out", str(out)]
    assert run([*given, "--workers", "1", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record == json.loads((out / "fit/run.json").read_text("utf-8"))
    (built,), test = record["equivalent"]["equivalents"], record["equivalent"]["test"]
    assert (built["topology"], built["type"]) == ("parallel", "extended")
    assert (out / "report.html").is_file()
    assert (len(read_case(out).dams), len(read_case(out).pumps)) == (2, 1)

    assert run(["schedule", str(out), *prices, "--start", test["start"], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["revenue"] == approx(test["equivalent_revenue"], rel=1e-4)

    hours = pd.read_csv(out / "fit/schedules.csv").query("set == 'test'")
    assert (hours["equivalent_mw"] - hours["original_mw"]).abs().mean() == approx(test["mean_error_mw"])
    assert schedule_figure(out).data[1].y == approx(hours["equivalent_mw"], abs=1e-3)
    curve = duration_figure(out).data[0].y
    assert (curve[0], curve[-1]) == approx((hours["original_mw"].max(), hours["original_mw"].min()), abs=1e-3)

    assert run(given) == 2
    assert "holds an earlier equivalent" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["--train", "2025-01-01..2025-01-02", "--test", "2025-01-02"], "they overlap"),
        (["--months", "May"], "not a list of months"),
        (["--method", "two-station", "--groups", "Weir"], "Use default or composite"),
        (["--runoff", "runoff.csv"], "Give both"),
        (["--head", "tall"], "is unknown"),
        ([], "no load to give prices"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(flags, text, tmp_path, capsys):
    write_case(RIVER, tmp_path / "river")
    assert run(["equivalent", str(tmp_path / "river"), "--out", str(tmp_path / "out"), *flags]) == 2
    assert text in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()


def chain_output(prices, value, inflow, gamma, most, store):
    """Equation 1 of the paper, in hour equivalents, with reservoirs that start half full."""
    hours, count = len(prices), len(gamma)
    summed = np.kron(np.eye(count, k=-1) - np.eye(count), np.tri(hours))
    gain, water = np.c_[summed, summed], np.ravel(store / 2 + np.outer(np.arange(1, hours + 1), inflow), "F")
    stored = value * np.cumsum(gamma[::-1])[::-1] @ gain[hours - 1 :: hours]
    best = linprog(
        -np.r_[np.outer(gamma, prices).ravel(), np.zeros(count * hours)] - stored,
        np.r_[gain, -gain],
        np.r_[np.repeat(store, hours) - water, water],
        bounds=[(0, most)] * (count * hours) + [(0, None)] * (count * hours),
    )
    return gamma @ best.x[: count * hours].reshape(count, hours)


def test_the_three_stations_of_soder_and_rendelius(shared, fit):
    case, prices, periods = three_stations(shared / "data", 6)
    composite = fit("composite", case, prices=prices, **periods | {"test": periods["test"][:1]})

    hours, hm3 = composite.schedules.query("set == 'train'"), 1e6 / 3600
    days, value = hours["price"].to_numpy().reshape(3, 6), hours["price"].mean()
    rivers = (
        ([147, 1, 0], np.full(3, 0.2), 300, np.array([1, 1, 2]) * hm3),
        ([0.2 * (147 + 148 + 148)], np.ones(1), 180, np.array([0.6 + 0.4 + 2 * 0.2]) * hm3),
    )
    original, one = (np.ravel([chain_output(day, value, *river) for day in days]) for river in rivers)
    assert hours["original_mw"].to_numpy() == approx(original, abs=0.01)
    assert composite.train["mean_error_mw"] == approx(np.abs(one - original).mean(), abs=0.01)

    scenarios = split(case, periods["train"], periods["test"], length=6)[0]
    learning, squared = Training(case, scenarios, prices.to_numpy, Work(LocalContext())), []
    for method in ("composite-2", "two-station", "two-station-split"):
        built = build(Recipe(method), learning)
        (only,), new = built.equivalents, built.case
        squared += [*squared_errors(learning.work, [only.stations], learning.target(*only.parts))]
        # Each keeps the energy at the start, and the power as the river flows.
        upper, lower = new.segments["mw_per_flow"]
        worth = np.array([upper + lower, lower])
        assert (new.dams["initial_storage"] @ worth, new.inflow.iloc[0] @ worth) == approx((0.7, 88.6))
        if method == "composite-2":  # equation 5
            assert (upper, lower, *new.dams["initial_storage"]) == approx((0.2, 0.4, 0.5, 1))
    # Their mean errors were 7.36, about 3, and 1.14 with the split.
    assert squared[2] < squared[1] < min(squared[0], ((one - original) ** 2).sum() / 2)
