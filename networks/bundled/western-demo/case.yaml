format: 1
name: Western demo
years: {first: 2025, count: 3}
carbon_price: 58.0
units: {volume: kaf, flow: kcfs}
description: For demonstration only. Capacities, costs and dams are rounded published figures, but load, wind, sun
  and inflows are generated from a seed, not measured. Eight weeks stand for each year.
