"""Exact and symbolic questions about an algebra, answered from its structure constants."""
