"""Compare runs: the regret harness, its cluster and its run store."""
