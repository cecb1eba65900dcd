"""Smaller problems, each with its way back to the original."""
