"""Permutation groups, graphs and their automorphisms."""
