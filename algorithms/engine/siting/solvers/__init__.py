"""Each model, set up for the solvers in `location`, and the curve over numbers of sites."""
