"""The inputs that a release is recorded with: a small case with many features, a study and a dam's record."""

import numpy as np
import pandas as pd

CASE = {
    "case.yaml": """format: 1
name: Côte
years: {first: 2025, count: 4}
periods: [2025, 2027]
weather: {usual: {weight: 3}, dry: {weight: 1}}
carbon_price: {2025: 10, 2028: 40}
value_of_lost_load: 2000
units: {volume: hm3, flow: m3/s}
""",
    "nodes.csv": "node,latitude,longitude\nCôte,46,-120\nTown,45.5,-122\n",
    "nodes_by_year.csv": "node,year,load_scale\nTown,2025,1\nTown,2028,1.3\n",
    "generators.csv": """generator,node,technology,initial_mw,annual_cost_per_mw,capital_cost_per_kw,\
lifetime_years,fuel,heat_rate,emissions_t_per_mwh,ramp,availability,max_mw
Steam,Town,gas,60,40000,,,gas,7.5,0.4,0.5,,
Peaker,Town,oil,0,25000,,,oil,11,0.8,,,
Mill,Côte,wind,10,,1300,25,,,,,breeze,150
""",
    "generators_by_year.csv": "generator,year,capital_cost_per_kw\nMill,2025,1300\nMill,2028,1100\n",
    "fuels.csv": "fuel,price_per_mmbtu\ngas,hub\noil,12.5\n",
    "fuel_price.csv": "time,hub\n2025-03-01,4\n2025-03-02,5.5\n",
    "lines.csv": "line,from,to,initial_mw,annual_cost_per_mw,loss_at_capacity\nLink,Côte,Town,50,9000,0.04\n",
    "storage.csv": """storage,node,annual_cost_per_mw,duration_hours,annual_cost_per_mwh,charge_efficiency
Cell,Town,30000,4,,0.85
Tank,Côte,8000,,2500,0.7
""",
    "dams.csv": """dam,node,downstream,travel_hours,max_mw,max_storage,initial_storage,max_turbine_flow,\
min_release,run_of_river
Top,Côte,Foot,2,30,4,2,40,2,false
Foot,Côte,,,20,0.5,0.25,50,,true
""",
    "production.csv": "dam,form,flow,storage\nTop,linear,0.7,0.5\nTop,flow,0.75,\n",
    "segments.csv": "dam,from_flow,mw_per_flow\nFoot,0,0.45\nFoot,30,0.3\n",
    "pumps.csv": "pump,node,from,to,max_flow,mw_per_flow\nLift,Côte,Foot,Top,10,1\n",
    "inflow.csv": "time,Top,Top@dry,Foot\n2025-03-01,20,9,2\n2025-03-02,24,11,3\n",
    "limits.csv": "time,Foot:min_release\n2025-03-01,4\n2025-03-02,6\n",
    "standards.csv": "standard,technologies,year,share\nClean,wind+hydro,2027,0.5\n",
    "carbon_caps.csv": "cap,max_t\nState,150000\n",
    "credits.csv": "credit,technologies,per_mwh\nOutput,wind,5\n",
    "margins.csv": "margin,share\nWinter,0.1\n",
    "operating_reserves.csv": "operating_reserve,load_share\nSpin,0.03\n",
    "flexible_demand.csv": """demand,node,share,cost_per_mwh,shift_hours
Smelter,Town,0.1,300,
Cars,Town,0.05,2,6
""",
}
STUDY = """name: Growth
case: case
years: 1
reduce: [hours:12]
scenarios:
  - name: high
    changes: {series: load, scale: 1.2}
"""
GAUGE = """ ID,PARAM,Date,Value,SYM
08XX001,1,2025/05/12,44.5,
08XX001,1,2025/05/13,47,
"""


def write_inputs(folder):
    (folder / "case").mkdir(parents=True)
    for name, text in CASE.items():
        (folder / "case" / name).write_text(text, encoding="utf-8")
    (folder / "study.yaml").write_text(STUDY, encoding="utf-8")
    (folder / "gauge.csv").write_text(GAUGE, encoding="utf-8")
    hour = np.arange(48)
    day = np.sin((hour - 10) * np.pi / 12)
    flow, storage = 25 + 12 * day, 3 - hour / 30
    series = {
        "case/load.csv": {"Côte": 15 + 3 * day, "Town": 90 + 30 * day + hour / 4},
        "case/availability.csv": {"breeze": 0.4 + 0.3 * np.cos(hour / 5)},
        "Top.csv": {
            "power": flow * (0.6 + 0.05 * storage) + np.cos(hour) / 5,
            "flow": flow,
            "storage": storage,
        },
    }
    for name, columns in series.items():
        table = pd.DataFrame(columns, pd.date_range("2025-03-01", periods=48, freq="h", name="time"))
        table.round(2).to_csv(folder / name)
