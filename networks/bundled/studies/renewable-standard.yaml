name: A higher renewable standard
description: The base case asks for 30% wind and 5% solar, and only in 2039.
case: west
reduce: [days:30]

scenarios:
  - name: higher standard
    description: Wind and solar together supply 14% of the load in 2020, rising evenly to 50% in 2039.
    changes:
      - table: standards
        add: {standard: wind and solar, technologies: wind+solar, share: {2020: 14%, 2039: 50%}}
