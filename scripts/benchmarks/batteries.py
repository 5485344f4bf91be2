"""The row that sets a case with batteries and a carbon cap against the same case without them."""

import shutil
from pathlib import Path

import pandas as pd

from networks import read_case

from ..common import Record
from .bench import Bench
from .table import failure, hardware

ROW = "batteries"
BATTERY = {
    "technology": "battery",
    "capital_cost_per_kw": 250,
    "capital_cost_per_kwh": 150,
    "fixed_cost_per_kw_year": 10,
    "lifetime_years": 15,
    "charge_efficiency": 0.92,
    "discharge_efficiency": 0.92,
    "max_retirement": 0,
}
CAP = {2020: 260e6, 2039: 60e6}  # tonnes, in a straight line between


def _add(source: Path, folder: Path) -> None:
    shutil.copytree(source, folder)
    tables = {
        "storage": [
            {"storage": f"{node} battery", "node": node} | BATTERY for node in read_case(source).nodes.index
        ],
        "carbon_caps": [{"cap": "West", "max_t": max(CAP.values())}],
        "carbon_caps_by_year": [{"cap": "West", "year": year, "max_t": most} for year, most in CAP.items()],
    }
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)


def run(bench: Bench) -> Record:
    bench.clear("cases", ROW)
    _add(bench.case("small"), bench.path("cases", ROW))
    without = bench.tailrace("no-batteries", "plan", bench.case("small"), out=True)
    found = bench.tailrace(ROW, "plan", bench.path("cases", ROW), out=True) | {"without": without}
    if not found["exit"]:
        plan = pd.read_csv(bench.path("out", ROW) / "plan.csv").query("year == year.max()")
        found["last_year"] = plan.groupby("kind")["capacity_mw"].sum().to_dict()
    return found


def report(found: Record) -> str:
    if why := failure(found["without"]) or failure(found):
        return f"**Failed**: {why}."
    times, work = (found[name] / found["without"][name] for name in ("seconds", "cpu_seconds"))
    price = [each["price"] for each in found["output"]["shadow_prices"] if each["name"] == "West"][-1]
    held = found["last_year"]
    return (
        f"With them, the small case's `plan` takes {times:.2f} times as long and {work:.2f} times the CPU "
        f"time, in {found['peak_gb']:.1f} GB and to a gap of {found['output']['gap']:.3%}. The plan ends "
        f"with {held['storage'] / 1e3:,.1f} GW and {held['storage_energy'] / 1e3:,.0f} GWh of batteries, and "
        f"the cap's price at ${price:,.0f} a tonne.\n\n{hardware([found])}"
    )
