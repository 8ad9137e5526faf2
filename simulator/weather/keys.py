"""Visibility and rain set the range, through the optical link budget."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Self

from pydantic import model_validator

from simulator.inputs.errors import BadValue
from simulator.inputs.fields import Amount, File, Length, Positive, Section, Time


class Budget(Section):
    """The optics of a link."""

    margin_db: Positive = 47.0
    """What beam spread and weather together may cost."""
    divergence_mrad: Positive = 2.0
    aperture_m: Length = 0.1
    wavelength_nm: Positive = 1550.0

    def attenuation(self, visibility: float, rain_mm_h: float) -> float:
        """In dB/km: fog after Kim, McArthur and Korevaar (2001), and rain after Carbonneau."""
        v = visibility / 1000
        q = 1.6 if v > 50 else 1.3 if v > 6 else 0.16 * v + 0.34 if v > 1 else max(v - 0.5, 0)
        fog = 10 / math.log(10) * 3.91 / v * math.pow(self.wavelength_nm / 550, -q)
        return fog + 1.076 * math.pow(rain_mm_h, 0.67)

    def range(self, attenuation: float, most: float) -> float:
        """The distance in metres, up to `most`, at which the losses use up the margin."""

        def works(metres: float) -> bool:
            spread = max(1, self.divergence_mrad * metres / 1000 / self.aperture_m)
            return 20 * math.log10(spread) + attenuation * metres / 1000 <= self.margin_db

        near, far = (most, most) if works(most) else (0.0, most)
        while near < (middle := (near + far) / 2) < far:
            near, far = (middle, far) if works(middle) else (near, middle)
        return near


class Change(Section):
    """The weather from `time` on. What is left out stays as it was."""

    time: Time
    visibility: Length | None = None
    rain_mm_h: Amount | None = None


class Weather(Section):
    """Fog and rain over the whole area. The air is clear until the first change."""

    file: File | None = None
    """A record of visibility."""
    budget: Budget = Budget()
    changes: tuple[Change, ...] = ()

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for index, (before, after) in enumerate(pairwise(self.changes), start=1):
            if after.time <= before.time:
                message = f"must be after the change at {before.time:g} s, got {after.time:g} s"
                raise BadValue(message, "changes", index, "time")
        return self

    def ranges(self, most: float) -> Iterator[tuple[float, float]]:
        """(time, range), from time 0."""
        visibility, rain = math.inf, 0.0
        for change in (Change(time=0), *self.changes):
            visibility = change.visibility or visibility
            rain = rain if change.rain_mm_h is None else change.rain_mm_h
            yield change.time, self.budget.range(self.budget.attenuation(visibility, rain), most)
