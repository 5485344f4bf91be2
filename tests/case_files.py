"""A small case that uses every table, as text for tests to edit."""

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
