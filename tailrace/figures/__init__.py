"""The report's charts, one kind to a file.

Each function takes a result and gives a `Chart`, whose `figure` is plotly's and whose `table` is pandas'.
`charts` gives them all, for a result or a folder of results.
"""

from tailrace.figures.alternatives import alternative_amounts, alternative_differences
from tailrace.figures.catalogue import charts
from tailrace.figures.chart import Chart, NothingToDraw
from tailrace.figures.clusters import cluster_calendar, cluster_calendars
from tailrace.figures.dispatch import week_dispatch, week_storage
from tailrace.figures.equivalent import (
    equivalent_duration,
    equivalent_errors,
    equivalent_output,
    equivalent_week,
)
from tailrace.figures.futures import (
    regret_and_time_by_scenario,
    regret_by_scenario,
    regret_in_each_future,
    worst_regret,
)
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
from tailrace.figures.scenarios import (
    scenario_capacity,
    scenario_changes,
    scenario_costs,
    scenario_emissions,
    scenario_energy,
    scenario_lost_load,
    scenario_prices,
)
from tailrace.figures.schedule import river_flows, river_power, station_revenue, water_values
from tailrace.figures.shedding import lost_load, lost_load_hours
from tailrace.figures.yearly import capacity, costs, emissions, energy, storage_energy

__all__ = [
    "Chart",
    "NothingToDraw",
    "alternative_amounts",
    "alternative_differences",
    "capacity",
    "charts",
    "cluster_calendar",
    "cluster_calendars",
    "costs",
    "emissions",
    "energy",
    "equivalent_duration",
    "equivalent_errors",
    "equivalent_output",
    "equivalent_week",
    "error_against_regret",
    "lost_load",
    "lost_load_hours",
    "network_map",
    "plan_differences",
    "policy_prices",
    "price_duration",
    "regret_against_time",
    "regret_and_time_by_scenario",
    "regret_by_part",
    "regret_by_scenario",
    "regret_in_each_future",
    "reservoir_levels",
    "river_diagram",
    "river_flows",
    "river_power",
    "scenario_capacity",
    "scenario_changes",
    "scenario_costs",
    "scenario_emissions",
    "scenario_energy",
    "scenario_lost_load",
    "scenario_prices",
    "station_revenue",
    "storage_energy",
    "water_values",
    "week_dispatch",
    "week_storage",
    "worst_regret",
]
