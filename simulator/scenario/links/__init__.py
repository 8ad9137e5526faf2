"""The readers of the links that a scenario lists, in its own text or in a table."""
