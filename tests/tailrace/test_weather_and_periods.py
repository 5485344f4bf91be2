"""Weather years and investment periods, from a user's files to each command."""

import json

import pandas as pd
import pytest
from worked import RESERVOIR, fixed, system

import tailrace
from networks import InputError
from tailrace.cli import run


@pytest.fixture
def folder(tmp_path):
    """Each of three years of weather has one peak: 100, 120 and 150 MW. The rest of the year is 50 MW."""
    times = pd.date_range("2001-01-01", "2003-12-31 23:00", freq="h")
    load = pd.Series(50, times, name="A").rename_axis("time")
    load[["2001-07-01 12:00", "2002-07-01 12:00", "2003-07-01 12:00"]] = 100, 120, 150
    load.to_csv(tmp_path / "load.csv")
    (tmp_path / "nodes.csv").write_text("node\nA\n")
    (tmp_path / "generators.csv").write_text("generator,node,technology,annual_cost_per_mw\nGas,A,gas,10\n")
    (tmp_path / "case.yaml").write_text(
        "format: 1\nyears: {first: 2030, count: 1}\n"
        "weather:\n  mild: {year: 2001, weight: 3}\n  hot: {year: 2002}\n"
    )
    return tmp_path


@pytest.mark.slow
def test_a_plan_is_tried_on_a_year_that_it_has_not_seen(folder, capsys):
    def command(*words):
        assert run([*map(str, words), "--workers", "0", "--json", "--solver", "highs"]) == 0
        return json.loads(capsys.readouterr().out)

    assert command("plan", folder, "--out", folder / "best")["cost"] == pytest.approx(1200)
    tried = command("evaluate", folder, folder / "best", "--weather", "2003", "--weather", "mild")
    assert tried["cost"] == pytest.approx(1200 + 0.5 * 30 * 5000)
    rows = [(row["weather"], row["lost_load_mwh"], row["loss_of_load_hours"]) for row in tried["weather"]]
    assert rows == [("2003", pytest.approx(30), 1), ("mild", pytest.approx(0), 0)]
    assert run(["plan", str(folder), "--workers", "0", "--weather", "1990"]) == 2
    assert "has 2001 to 2003" in capsys.readouterr().err


def river(**given):
    water = {"dams": [RESERVOIR], "production": [{"flow": 1}], "inflow": {"d0": 10} | given.pop("inflow", {})}
    return system([0, 0], [fixed(1)], **water, **given)


def prices(case):
    return pd.DataFrame({"time": case.hours["time"], "price": 3.0})


def test_a_schedule_says_which_weather_it_is_for_and_leaves_policies_out():
    policies = {"margins": [{"share": 0, "peak_mw": 1e4}], "carbon_caps": [{"max_t": -1}]}
    case = river(weather={"wet": {}, "dry": {}}, inflow={"d0@dry": 1}, **policies)
    result = tailrace.schedule(case, prices(case))
    assert (result.revenue, result.objective) == pytest.approx((60, 60))
    assert "the first, 'wet'" in result.warnings[0]


def test_a_schedule_keeps_to_one_period():
    case = river(years=5, periods=[2025, 2028])
    with pytest.raises(InputError, match="Keep to one period"):
        tailrace.schedule(case, prices(case))
    assert tailrace.schedule(case, prices(case)[2:], start="2028-01-01").revenue == pytest.approx(60)


def test_a_solve_in_this_process_prints_nothing(capfd):
    assert tailrace.plan(system([5], [fixed(10, 2)]), workers=0, quiet=True).cost == pytest.approx(10)
    assert capfd.readouterr().out == ""
