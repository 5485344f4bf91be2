"""A small case as text for tests to edit, and the changes that give it every other table."""

import pandas as pd
import pytest

from networks import InputError, read_case
from networks.digest import digest

YAML = "format: 1\nname: Brook\nyears: {first: 2025, count: 2}\nunits: {volume: hm3, flow: m3/s}\n"
FILES = {
    "case.yaml": YAML,
    "nodes.csv": "node,load_scale\nCôte,1.5\nTown,\n",
    "generators.csv": (
        "generator,node,technology,initial_mw,annual_cost_per_mw,fuel,heat_rate,ramp,availability,"
        "max_growth,max_retirement,max_mw\n"
        "Steam,Town,gas,100,12500.5,gas,7.5,0.25,,0.1,0.2,\n"
        "Mill,Côte,wind,,900,,,,breeze,,,50\n"
    ),
    "fuels.csv": "fuel,price_per_mmbtu\ngas,hub\noil,9.5\n",
    "lines.csv": "line,from,to,initial_mw,loss_at_capacity\nLink,Côte,Town,1200,0.05\n",
    "dams.csv": (
        "dam,node,downstream,max_mw,max_storage,min_release\nTop,Côte,Foot,30,4.5,2\nFoot,Côte,,0,,\n"
    ),
    "production.csv": "dam,form,constant,flow\nTop,linear,-1.5,0.75\n",
    "standards.csv": "standard,technologies,year,share\nClean,wind + hydro,2026,0.25\n",
    "nodes_by_year.csv": "node,year,load_scale\nTown,2024,1\nTown,2028,1.4\n",
    "generators_by_year.csv": "generator,year,annual_cost_per_mw\nMill,2026,1800.5\n",
    "lines_by_year.csv": "line,year,annual_cost_per_mw\nLink,2025,20.5\n",
    "fuels_by_year.csv": "fuel,year,price_per_mmbtu\noil,2025,10.5\n",
    "load.csv": (
        "time,Côte,Town\n2025-01-31 22:00,10,1000.5\n2025-01-31 23:00,20,1100\n2025-02-01 00:00,30,1200\n"
    ),
    "availability.csv": "time,breeze\n2025-01-31 22:00,0.5\n2025-01-31 23:00,0.25\n2025-02-01 00:00,1\n",
    "inflow.csv": "time,Top\n2025-01-31,5.5\n2025-02-01,-1\n",
    "fuel_price.csv": "time,hub\n2025-01-01,2.5\n2025-02-01,4\n",
}
FEATURES = {
    "case.yaml": YAML.replace("count: 2", "count: 10")
    + "periods: [2025, 2026, 2030]\naccounting: vintage\n"
    + "weather:\n  Usual: {weight: 3}\n  Dry: {weight: 1.5}\n",
    "load.csv": (
        "time,Côte,Town,Town@Dry\n2025-01-31 22:00,10,1000.5,1300\n2025-01-31 23:00,20,1100,1400.5\n"
        "2025-02-01 00:00,30,1200,1500\n"
    ),
    "availability.csv": "time,breeze,breeze@Dry\n2025-01-31,0.5,0.25\n2025-02-01,1,0.75\n",
    "limits.csv": "time,Top:max_release,Top:max_release@Dry\n2025-01-31,1200.5,9\n2025-02-01,30,8\n",
    "dams.csv": (
        "dam,node,downstream,max_mw,max_storage,max_turbine_flow,run_of_river\nTop,Côte,Foot,30,4.5,,false\n"
        "Foot,Côte,,1500,2.5,1250.5,true\nWeir,Town,,5,,,\nFall,Town,,7.5,,,\n"
    ),
    "pumps.csv": "pump,node,from,to,max_flow,mw_per_flow\nLift,Côte,Foot,Top,1200.5,0.75\n",
    "segments.csv": "dam,from_flow,mw_per_flow\nWeir,0,0.75\nWeir,1200,0.5\n",
    "planes.csv": "dam,constant,flow,storage\nFall,0,0.75,0\nFall,1200.5,0.25,0.5\n",
    "levels.csv": "dam,storage,level_m\nFoot,0,1100.5\nFoot,2.5,1110\n",
    "tailwater.csv": "dam,flow,level_m\nFoot,0,1000.5\nFoot,1250,1002\n",
    "efficiency.csv": "dam,flow,efficiency\nFoot,500,0.85\nFoot,1250.5,0.9\n",
    "reserves.csv": "reserve,dams,up_mw,down_mw\nRoom,Top+Foot,1000.5,2\n",
    "storage.csv": (
        "storage,node,initial_mw,duration_hours,annual_cost_per_mwh,charge_efficiency,standing_loss\n"
        "Cell,Côte,1200,4,,0.85,0.01\nTank,Town,,,1500.5,0.5,\n"
    ),
    "retirements.csv": "kind,name,year,mw\nstorage,Cell,2026,1000.5\ngenerator,Steam,2030,\n",
    "resources.csv": "resource,technologies,nodes,max_mw,max_build_mw\nLand,wind+gas,Côte,1500.5,200\n",
    "flexible_demand.csv": (
        "demand,node,share,cost_per_mwh,shift_hours\nSmelter,Town,0.15,1200.5,\nCars,Côte,0.05,2,6\n"
    ),
    "carbon_caps.csv": (
        "cap,nodes,max_t,budget_t,first_year,last_year\nState,Côte+Town,1500000.5,,2026,2030\nAll,,,9000000,,\n"
    ),
    "credits.csv": (
        "credit,technologies,nodes,per_mwh,share_of_capital,last_year\nOutput,wind,Côte,27.5,,2032\n"
        "Build,storage,,,0.3,\n"
    ),
    "margins.csv": "margin,nodes,share,peak_mw\nWinter,Côte,0.15,1250.5\nSummer,,-0.05,\n",
    "operating_reserves.csv": (
        "operating_reserve,nodes,technologies,direction,mw,load_share\nSpin,Côte,gas+storage,up,1000.5,0.03\n"
        "Foot room,,,down,5,\n"
    ),
    "storage_by_year.csv": "storage,year,annual_cost_per_mwh\nTank,2030,1200.5\n",
    "flexible_demand_by_year.csv": "demand,year,cost_per_mwh\nSmelter,2030,1500.5\n",
    "carbon_caps_by_year.csv": "cap,year,max_t\nState,2026,1500000\nState,2030,-1000.5\n",
    "credits_by_year.csv": "credit,year,per_mwh\nOutput,2030,12.5\n",
    "margins_by_year.csv": "margin,year,share,peak_mw\nWinter,2030,0.2,1400.5\n",
}
TABLES = [file for file in FILES if file.endswith(".csv")]


def write_files(folder, changes=()):
    """The case, with some files changed: to new text or bytes, by an (old, new) pair, or to None."""
    folder.mkdir(exist_ok=True)
    for file, content in (FILES | dict(changes)).items():
        if isinstance(content, tuple):
            assert content[0] in FILES[file]
            content = FILES[file].replace(*content, 1)
        if content is not None:
            (folder / file).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def faults_of(folder, changes=()):
    with pytest.raises(InputError) as caught:
        read_case(write_files(folder, changes))
    return caught.value.faults


def content(case):
    """A hash of everything but the notes."""
    return digest(case.replace(notes=()))


def hourly(start, count, **columns):
    return pd.DataFrame({"time": pd.date_range(start, periods=count, freq="h"), **columns})
