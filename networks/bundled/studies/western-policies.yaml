name: Western policies
description: One scenario from each of the six examples, side by side.
case: west
include: [carbon-ladder, renewable-standard, dry-decade, fast-growth, no-new-lines, lower-snake]
run: [base, carbon 200, higher standard, dry decade, fast growth, no new lines, no lower Snake]
reduce: [days:10, days:30]
futures: [base, dry decade, fast growth]
