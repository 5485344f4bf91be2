name: Fast load growth
case: west
reduce: [days:30]

scenarios:
  - name: fast growth
    description: Load grows each year by 3% of the first year's, in place of 1%.
    changes:
      - table: nodes
        set: {load_scale: {2020: 1.0, 2050: 1.9}}
