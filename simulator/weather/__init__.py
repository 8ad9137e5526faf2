"""Fog and rain, typed in or from a record, and the range that they leave."""
