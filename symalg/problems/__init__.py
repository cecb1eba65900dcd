"""Semidefinite programs, their solutions and the error measures."""
