"""The least number of relays that meets the scenario's target, or what stands in the way."""

from simulator.studies.sizing.result import SizeResult
from simulator.studies.sizing.search import size

__all__ = ["SizeResult", "size"]
