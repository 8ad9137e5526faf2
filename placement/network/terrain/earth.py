"""The earth's curvature under a beam.

Air bends a beam towards the ground, as if the earth were larger and the beam straight.
"""

from typing import TypeVar

from placement.network.arrays import Floats

RADIUS = 6_371_000 * 7 / 6

Share = TypeVar("Share", float, Floats)


def bulge(length: float, share: Share) -> Share:
    """The metres by which the earth rises under a beam, this share of the way along it."""
    return length**2 / (2 * RADIUS) * share * (1 - share)
