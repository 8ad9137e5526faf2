"""The ground and what stands on it: generated, or read from files into arrays."""
