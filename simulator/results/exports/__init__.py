"""Results, for other tools. `features.py` says what is on a map, and each format has a file."""
