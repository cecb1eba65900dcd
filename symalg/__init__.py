"""Solve large semidefinite programs through their symmetry, and prove the bounds."""

__version__ = "0.1.0"
