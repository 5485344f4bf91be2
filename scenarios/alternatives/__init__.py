"""Plans within a budget, with the most or the least of a technology."""
