"""Compare runs: the regret of reductions, studies of scenarios, and plans near the best cost."""

from networks.moved import keep_old_names

keep_old_names(__name__)
