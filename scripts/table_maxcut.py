"""Print the published bounds and best cuts of Gset graphs beside ours."""

import sys

import numpy as np
from cases import published
from claims import SHARED
from discrete_tables import print_table, summary

import symalg


def compute(name: str) -> dict:
    path = SHARED / f"data/graphs/{name}.txt"
    bound, edges = symalg.maxcut_bound(path), np.loadtxt(path, dtype=int, skiprows=1)
    inside = np.isin(edges[:, :2], bound.feasible_solution)
    return summary(bound, edges[inside[:, 0] != inside[:, 1], 2].sum())


if __name__ == "__main__":
    sys.exit(print_table(__doc__, published("cuts")["maxcut"], compute, 1e-7))
