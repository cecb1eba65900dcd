"""Upper bounds on A_q(n, d), the most words of length n at distance d or more from each other."""
