"""Exact proofs of bounds. The prover may be wrong: only the checker and the statements count."""
