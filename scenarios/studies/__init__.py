"""Studies: scenarios × reductions, and regret across futures."""
