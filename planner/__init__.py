"""Find or cost a plan: the formulation, the solvers and the block method."""
