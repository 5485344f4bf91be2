name: Carbon price ladder
description: What each step in the price of carbon costs and saves. The base case charges $58 a tonne.
case: west
reduce: [days:30]

scenarios:
  - name: carbon $value
    values: [0, 100, 200]
    changes:
      - set: {carbon_price: $value}
