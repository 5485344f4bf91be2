"""The report's charts, one kind to a file.

Each function takes a result and gives a `Chart`, whose `figure` is plotly's and whose `table` is pandas'.
`charts` gives them all, for a result or a folder of results.
"""

from networks.exports import exports
from tailrace.figures.alternatives import alternative_amounts as alternative_amounts
from tailrace.figures.alternatives import alternative_differences as alternative_differences
from tailrace.figures.catalogue import charts as charts
from tailrace.figures.chart import Chart as Chart
from tailrace.figures.chart import NothingToDraw as NothingToDraw
from tailrace.figures.clusters import cluster_calendar as cluster_calendar
from tailrace.figures.clusters import cluster_calendars as cluster_calendars
from tailrace.figures.dispatch import week_dispatch as week_dispatch
from tailrace.figures.dispatch import week_storage as week_storage
from tailrace.figures.equivalent import equivalent_duration as equivalent_duration
from tailrace.figures.equivalent import equivalent_errors as equivalent_errors
from tailrace.figures.equivalent import equivalent_output as equivalent_output
from tailrace.figures.equivalent import equivalent_week as equivalent_week
from tailrace.figures.futures import regret_and_time_by_scenario as regret_and_time_by_scenario
from tailrace.figures.futures import regret_by_scenario as regret_by_scenario
from tailrace.figures.futures import regret_in_each_future as regret_in_each_future
from tailrace.figures.futures import worst_regret as worst_regret
from tailrace.figures.network import network_map as network_map
from tailrace.figures.policies import policy_prices as policy_prices
from tailrace.figures.prices import price_duration as price_duration
from tailrace.figures.regret import error_against_regret as error_against_regret
from tailrace.figures.regret import plan_differences as plan_differences
from tailrace.figures.regret import regret_against_time as regret_against_time
from tailrace.figures.regret import regret_by_part as regret_by_part
from tailrace.figures.reservoirs import reservoir_levels as reservoir_levels
from tailrace.figures.river import river_diagram as river_diagram
from tailrace.figures.scenarios import scenario_capacity as scenario_capacity
from tailrace.figures.scenarios import scenario_changes as scenario_changes
from tailrace.figures.scenarios import scenario_costs as scenario_costs
from tailrace.figures.scenarios import scenario_emissions as scenario_emissions
from tailrace.figures.scenarios import scenario_energy as scenario_energy
from tailrace.figures.scenarios import scenario_lost_load as scenario_lost_load
from tailrace.figures.scenarios import scenario_prices as scenario_prices
from tailrace.figures.schedule import river_flows as river_flows
from tailrace.figures.schedule import river_power as river_power
from tailrace.figures.schedule import station_revenue as station_revenue
from tailrace.figures.schedule import water_values as water_values
from tailrace.figures.shedding import lost_load as lost_load
from tailrace.figures.shedding import lost_load_hours as lost_load_hours
from tailrace.figures.yearly import capacity as capacity
from tailrace.figures.yearly import costs as costs
from tailrace.figures.yearly import emissions as emissions
from tailrace.figures.yearly import energy as energy
from tailrace.figures.yearly import storage_energy as storage_energy

__all__, _ = exports(__name__)
