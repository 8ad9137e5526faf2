"""Comparisons: algorithms on one snapshot, sweeps, and the paper's experiment."""
