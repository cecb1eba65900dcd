"""The numerical Wedderburn decomposition over the reals."""
