"""Small systems for the tests of charts and reports, and a way to look inside a report."""

import json
import re

import pandas as pd
from builders import make_case
from pytest import approx

import tailrace

HERE = {"workers": 0, "store": False, "quiet": True, "gap": 1e-7}
DAY = [40] * 6 + [60] * 12 + [80] * 2 + [40] * 4  # MW: 1,280 MWh


def system(name=str):
    """Two nodes, a line and a river, for two years of three days. `name` makes each name from a plain one.

    Town's load is DAY, but for 100 MW more at 18:00 on the third day and 50 MW more at 19:00: 3,990 MWh.
    Wind and water each give a steady 10 MW. A MW of gas costs 150, and saves 90 in each hour that it runs in
    place of lost load. So the best plan has 110 MW, burns 2,500 MWh a year and sheds 50: $93,000 in all.
    `days:1` sees no peak, so it has 60 MW, burns 2,400 MWh and sheds 150: $96,000.
    """
    hill, town, lake, weir = map(name, ("Hill", "Town", "Lake", "Weir"))
    peak = [mw + {18: 100, 19: 50}.get(hour, 0) for hour, mw in enumerate(DAY)]
    gas = {"node": town, "technology": name("gas"), "annual_cost_per_mw": 150, "variable_cost_per_mwh": 10}
    dam = {"node": hill, "max_storage": 50, "initial_storage": 25, "max_mw": 5}
    return make_case(
        {hill: 0, town: DAY * 2 + peak},
        [
            gas | {"generator": name("Gas 1"), "emissions_t_per_mwh": 0.5},
            {"generator": name("Mill"), "technology": name("wind"), "initial_mw": 10, "max_mw": 10},
        ],
        years=2,
        name=name("Valley"),
        value_of_lost_load=100,
        nodes=[
            {"node": hill, "latitude": 46, "longitude": -120},
            {"node": town, "latitude": 45, "longitude": -122},
        ],
        lines=[{"line": name("Link"), "from": hill, "to": town, "initial_mw": 30, "max_mw": 30}],
        dams=[dam | {"dam": lake, "downstream": weir}, dam | {"dam": weir}],
        production=[{"dam": each, "flow": 1} for each in (lake, weir)],
        inflow={lake: 5},
    )


def swept(name=str, reduce="hours:2", out=None, **keys):
    """A sweep of one year of two hours, whose load is 60 and then 100 MW, and 1.5 times that in `high`.

    Gas costs $10 a MW and $1 a MWh, and lost load $50 a MWh. So the best plans hold 100 MW at $1,160, and
    150 MW at $1,740. Swapped, they cost 1,000 + 190 + 2,500 = $3,690 and 1,500 + 160 = $1,660.
    `hours:2` sees the mean load, so it holds 80 and 120 MW, which cost $1,940 and $2,910.
    """
    gas = {"technology": name("gas"), "annual_cost_per_mw": 10, "variable_cost_per_mwh": 1}
    case = make_case({"A": [60, 100]}, [gas | {"emissions_t_per_mwh": 0.5}], value_of_lost_load=50)
    study = {"scenarios": [{"name": name("high"), "changes": {"series": "load", "scale": 1.5}}], **keys}
    return tailrace.sweep(study, case, reduce, out=out, **HERE)


def fitted(name=str, out=None):
    """One reservoir in place of the river of `system`, scored on its second year."""
    case = system(name)
    prices = pd.DataFrame({"time": case.hours["time"].to_numpy(), "price": DAY * 6})
    return tailrace.equivalent(case, "composite", prices=prices, out=out, workers=0, store=False, quiet=True)


def charts_in(path):
    """Each chart of a report by name, with its `data`, `layout` and `csv`."""
    page = path.read_text(encoding="utf-8")
    return json.loads(re.search(r'<script type="application/json" id="charts">(.*?)</script>', page, re.S)[1])


def drawn(chart, key="y"):
    return {trace.name: list(trace[key]) for trace in chart.figure.data}


def near(expected):
    return approx(expected, abs=1e-3)


def check_units(charts):
    """Every axis of numbers has a title that ends in its unit."""
    for name, chart in charts.items():
        for key, axis in chart.spec()["layout"].items():
            if key[1:5] == "axis" and axis.get("visible", True) and "ticktext" not in axis:
                title = axis["title"]["text"]
                assert title in ("Year", "Time") or title.endswith(")"), name


def answer_in(path):
    return re.search(r'<p class="answer">(.*?)</p>', path.read_text(encoding="utf-8"), re.S)[1]
