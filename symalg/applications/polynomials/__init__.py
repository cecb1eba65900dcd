"""Bounds from sums of squares: the least value of a polynomial, and kissing numbers."""
