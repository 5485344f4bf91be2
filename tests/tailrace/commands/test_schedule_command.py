import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from worked import fixed, system

import tailrace
from tailrace.cli import run

pytestmark = pytest.mark.slow

DAYS = (
    "river",
    "--prices",
    "river/prices.csv",
    "--start",
    "2025-05-14",
    "--end",
    "2025-05-16",
    "--step",
    "4",
)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments, status=0):
        code = run(list(arguments))
        out, err = capfd.readouterr()
        assert code == status, err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out + err

    command("new", "river", "--from", "river-tutorial")
    return command


def test_the_files_add_up_to_the_revenue_and_simulate_the_same(cli):
    found = cli("schedule", *DAYS, "--json", "--out", "out")
    assert (found["status"], found["head"], found["hours"]) == ("local", "successive", 48)
    power, pumped, price, spill = (
        pd.read_csv(f"out/{name}.csv", index_col="time") for name in ("power", "pump_power", "price", "spill")
    )
    hourly = pd.read_csv("river/prices.csv")["price"].to_numpy()[48:96]
    assert price["Valley"].to_numpy() == approx(hourly.reshape(-1, 4).mean(axis=1))
    assert 4 * (power.sum(axis=1) - pumped.sum(axis=1)) @ price["Valley"] == approx(found["revenue"])
    assert spill["Salmon Weir"].to_numpy() == approx(np.repeat([0, 6], 6), abs=1e-6)
    again = cli("simulate", DAYS[0], "out", *DAYS[1:], "--json")
    assert (again["revenue"], again["rmse_mw"]) == approx(
        (found["simulation"]["revenue"], found["simulation"]["rmse_mw"]), rel=1e-4
    )
    assert "earlier results" in cli("schedule", *DAYS, "--out", "out", status=2)


def test_progress_is_shown_unless_quiet_and_notes_always(cli):
    loud, quiet = (cli("schedule", *DAYS, "--head", "fixed", *flag) for flag in ((), ("--quiet",)))
    assert ("schedule: linear model 1" in loud, "schedule: linear model" in quiet) == (True, False)
    assert "Note: " in quiet


def test_the_text_has_the_revenue_and_the_ranking(cli):
    text = cli("schedule", *DAYS, "--head", "fixed")
    assert all(words in text for words in ("optimal, with fixed head", "Revenue", "Head dependence", "pumps"))
    assert "time limit" in cli("schedule", *DAYS, "--time-limit", "1e-9", status=1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--price-year", "2001"), "does not cover the period"),
        (("--start", "2025-06-01"), "outside the case's period"),
        (("--end", "soon"), "not a time"),
        (("--step", "0"), "not a step"),
        (("--prices", "none.csv"), "cannot be read"),
        (("--head-stations", "Salmon Weir"), "no head data"),
    ],
)
def test_bad_input_is_explained_and_nothing_is_written(cli, flags, words):
    assert words in cli("schedule", *DAYS, *flags, "--out", "out", status=2)
    assert not Path("out").exists()


def test_pumped_storage_and_a_fish_spill_go_through_regret(cli):
    # At night, 20 MW to spare lift water for the evening, which still lacks
    # 80 - 40 base - 20 x 0.8 pumped - (10 - 4 spilt) = 18 MW.
    dams = [
        {"dam": "Upper", "downstream": "Lower", "max_storage": 99},
        {"dam": "Lower", "max_mw": 0, "max_storage": 99, "initial_storage": 50},
        {"dam": "Weir", "max_storage": 0},
    ]
    case = system(
        [30, 80],
        [fixed(40, 1), {"annual_cost_per_mw": 100, "variable_cost_per_mwh": 5}],
        dams=dams,
        production=[{"dam": "Upper", "flow": 0.8}, {"dam": "Weir", "flow": 1}],
        pumps=[{"from": "Lower", "to": "Upper", "max_flow": 20, "mw_per_flow": 1}],
        inflow={"Weir": 10},
        limits={"Weir:min_spill": [0, 4]},
    )
    tailrace.write_case(case, "grid")
    flags = ("--workers", "0", "--gap", "1e-7", "--json", "--out", "out")
    found = cli("regret", "grid", "--reduce", "hours:2", *flags)
    # The steps see a mean load of 55 against 40 + 8, so they buy 7 MW, and 11 MWh are lost at 1,000.
    best, short = 80 + 18 * 105, 80 + 7 * 105 + 11 * 1000
    assert (found["reference"]["cost"], found["reductions"][0]["regret"]) == approx((best, short / best - 1))
    assert "pump_power,p0,2025,20.0" in Path("out/energy.csv").read_text()
