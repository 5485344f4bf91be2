"""Small systems for the tests of charts and reports, and a way to look inside a report."""

import json
import re

from builders import make_case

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


def charts_in(path):
    """Each chart of a report by name, with its `data`, `layout` and `csv`."""
    page = path.read_text(encoding="utf-8")
    return json.loads(re.search(r'<script type="application/json" id="charts">(.*?)</script>', page, re.S)[1])


def answer_in(path):
    return re.search(r'<p class="answer">(.*?)</p>', path.read_text(encoding="utf-8"), re.S)[1]
