name: A dry decade
case: west
reduce: [days:30]

scenarios:
  - name: dry decade
    description: The 2020s have the mean flow of the five driest years from 1987 to 2006.
    changes:
      - series: inflow
        years: {from: 2020, to: 2029}
        scale: 0.76
      # The drought reaches the rivers outside the Columbia too.
      - series: availability
        columns: other_hydro
        years: {from: 2020, to: 2029}
        scale: 0.76
