"""Places that a scenario gives in degrees."""

from typing import Annotated

from simulator.inputs.fields import (
    Number,
    Section,
    rule,
)

Latitude = Annotated[Number, rule(lambda value: abs(value) <= 90, "must be from -90 to 90")]
Longitude = Annotated[Number, rule(lambda value: abs(value) <= 180, "must be from -180 to 180")]


class Place(Section):
    """A point on Earth, in WGS84 degrees."""

    latitude: Latitude
    """The place's latitude, in degrees north."""
    longitude: Longitude
    """The place's longitude, in degrees east."""
