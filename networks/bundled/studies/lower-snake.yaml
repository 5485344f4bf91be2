name: Removing the lower Snake dams
case: west
reduce: [days:30]

scenarios:
  - name: no lower Snake
    description: Lower Granite, Little Goose, Lower Monumental and Ice Harbor are gone from the first year.
    changes:
      # With 35 dams, each of the four is a row.
      - if_has: {dams: Ice Harbor}
        table: dams
        where: {dam: [Lower Granite, Little Goose, Lower Monumental, Ice Harbor]}
        remove: true

      # With 6, they are merged with five others. These figures merge the nine again, with no power or
      # storage at the four.
      - if_has: {dams: Snake and Deschutes}
        note: The four dams are part of Snake and Deschutes here, which falls from 5,141 to 2,108 MW.
        table: dams
        where: {dam: Snake and Deschutes}
        set: {max_mw: 2108.1, max_storage: 3314.97, initial_storage: 2317.3, max_turbine_flow: 87.961}
      - if_has: {dams: Snake and Deschutes}
        table: production
        where: {dam: Snake and Deschutes}
        remove: true
      - if_has: {dams: Snake and Deschutes}
        table: production
        add:
          - {dam: Snake and Deschutes, form: flow, flow: 23.402}
          - {dam: Snake and Deschutes, form: linear, constant: -97.705, flow: 23.721, storage: 0.036352}
          - {dam: Snake and Deschutes, form: quadratic, constant: -26.118, flow: 21.339, storage: 0.0237,
             flow2: -0.002744, storage2: -6.1502e-6, flow_storage: 0.001126}
