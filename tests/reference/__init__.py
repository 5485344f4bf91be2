"""A second implementation of the model, one loop to a rule, that shares no code with the planner.

`optimum` solves a case as one plain LP, or by IPOPT if a curve is quadratic. `audit` checks a result's
dataset against every constraint and works out its cost again. Both were written from the manual, and in
another form where there is one: angles for DC flow, every calendar hour for linked days, stops as well as
starts for commitment, and each build and its retirements for vintages.
"""

from reference.auditing import audit
from reference.facts import Facts
from reference.program import best_schedule, optimum

__all__ = ["Facts", "audit", "best_schedule", "optimum"]
