"""The report's charts, one kind to a file.

Each function takes a result and gives a `Chart`, whose `figure` is plotly's and whose `table` is pandas'.
`charts` gives them all, for a result or a folder of results.
"""

from tailrace.figures.catalogue import charts
from tailrace.figures.chart import Chart, NothingToDraw
from tailrace.figures.clusters import cluster_calendar, cluster_calendars
from tailrace.figures.dispatch import week_dispatch, week_storage
from tailrace.figures.network import network_map
from tailrace.figures.policies import policy_prices
from tailrace.figures.prices import price_duration
from tailrace.figures.regret import (
    error_against_regret,
    plan_differences,
    regret_against_time,
    regret_by_part,
)
from tailrace.figures.reservoirs import reservoir_levels
from tailrace.figures.river import river_diagram
from tailrace.figures.schedule import river_flows, river_power, station_revenue, water_values
from tailrace.figures.shedding import lost_load, lost_load_hours
from tailrace.figures.yearly import capacity, costs, emissions, energy, storage_energy

__all__ = [
    "Chart",
    "NothingToDraw",
    "capacity",
    "charts",
    "cluster_calendar",
    "cluster_calendars",
    "costs",
    "emissions",
    "energy",
    "error_against_regret",
    "lost_load",
    "lost_load_hours",
    "network_map",
    "plan_differences",
    "policy_prices",
    "price_duration",
    "regret_against_time",
    "regret_by_part",
    "reservoir_levels",
    "river_diagram",
    "river_flows",
    "river_power",
    "station_revenue",
    "storage_energy",
    "water_values",
    "week_dispatch",
    "week_storage",
]
