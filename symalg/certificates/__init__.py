"""Exact proofs of bounds, and their checker."""
