"""From the solution of a relaxation to a discrete one, by rounding and local search."""
