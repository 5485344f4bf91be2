name: Tutorial study
description: Which plan is safest, when growth and the river are uncertain?
case: tutorial
reduce: [days:4]

scenarios:
  - name: fast growth
    changes:
      - table: nodes
        where: {node: Harbour}
        set: {load_scale: {2025: 1.0, 2027: 1.3}}

  - name: dry
    changes:
      - series: inflow
        scale: 0.7

grid:
  - [base, fast growth]
  - [base, dry]
