"""Optimal routing: the least congestion that any paths allow, by the paper's equation 3."""
