"""Greedy binary codes, whose sizes no upper bound may fall below."""

import numpy as np


def lexicode_size(n, d):
    """Count the words that a greedy pass in numerical order takes."""
    words = np.arange(2**n)
    ball, free, size = words[np.bitwise_count(words) < d], np.ones(2**n, dtype=bool), 0
    for word in range(2**n):
        if free[word]:
            free[word ^ ball], size = False, size + 1
    return size
