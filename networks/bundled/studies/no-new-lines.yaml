name: No new transmission
case: west
reduce: [days:30]

scenarios:
  - name: no new lines
    description: Every line stays at its initial size.
    changes:
      - table: lines
        set: {max_growth: 0, min_growth_mw: 0}
