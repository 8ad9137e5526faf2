"""A scenario's `weather` section: visibility and rain set the range, through the link budget."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from statistics import NormalDist
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, WithJsonSchema, model_validator

from simulator.inputs import values
from simulator.inputs.errors import BadValue, quoted
from simulator.inputs.fields import (
    Amount,
    Coordinate,
    File,
    Length,
    Name,
    Number,
    Positive,
    Section,
    Speed,
    Time,
    rule,
)
from simulator.inputs.table.keys import ColumnName, Roles, TableKeys
from simulator.weather.units import unit_of

KIM_CONTRAST = 0.02
INSTRUMENT_CONTRAST = 0.05
OUTAGE = 0.001
UNIT_KEYS = ("visibility_unit", "wind_unit", "ceiling_unit", "temperature_unit", "rain_unit")
_SPELLINGS = {"sm": "mi", "statutemile": "mi", "statutemiles": "mi", "nauticalmiles": "nmi"}
Bearing = Annotated[Number, rule(lambda value: 0 <= value <= 360, "must be from 0 to 360 degrees")]
Celsius = Annotated[Number, rule(lambda c: -90 <= c <= 60, "must be from -90 to 60 degrees C")]
Shear = Annotated[Number, rule(lambda value: 0 <= value <= 1, "must be from 0 to 1, such as 0.143")]


def _share(value: object) -> float:
    share = values.share(value)
    if not 0 < share < 1:
        raise BadValue(f"expected a share such as 5% or 0.05, got {quoted(value)}")
    return share


_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})
_Share = Annotated[float, BeforeValidator(_share), _NUMBER_OR_TEXT]


class Budget(Section):
    """The optics of a link."""

    margin_db: Positive = 47.0
    """What beam spread and weather together may cost."""
    divergence_mrad: Positive = 2.0
    aperture_m: Length = 0.1
    wavelength_nm: Positive = 1550.0
    cn2: Annotated[Amount, rule(lambda c: c <= 1e-10, "must be at most 1e-10")] | None = None
    """The strength of turbulence in m^(-2/3), such as 1e-14."""
    jitter_mrad: Amount | None = None
    """The standard deviation of the pointing error about each axis."""
    outage: Annotated[_Share, rule(lambda p: p <= 0.5, "must be at most 50%")] | None = None
    """The share of time for which each of these two may fade a link out; 0.1% by default."""

    @model_validator(mode="after")
    def _leaves_a_margin(self) -> Self:
        if (fade := self.fade(1e-6)) >= self.margin_db and self.jitter_mrad:
            message = f"costs {fade:.3g} dB, which is all of margin_db; widen divergence_mrad"
            raise BadValue(message, "jitter_mrad")
        return self

    def fade(self, metres: float) -> float:
        """The dB that turbulence and pointing take from a path, for all but `outage` of the time.

        Turbulence is after Andrews and Phillips (2005), for a spherical wave that an aperture
        averages, and log-normal. Pointing is after Farid and Hranilovic (2007).
        """
        outage = self.outage or OUTAGE
        wander = 4 * (self.jitter_mrad or 0) / self.divergence_mrad
        pointing = -10 * math.log10(outage) * wander**2
        if not self.cn2:
            return pointing
        k = 2 * math.pi / (self.wavelength_nm * 1e-9)
        rytov = 0.4 * 1.23 * self.cn2 * k ** (7 / 6) * metres ** (11 / 6)
        d, strong = k * self.aperture_m**2 / (4 * metres), rytov**1.2
        large = 0.49 * rytov / (1 + 0.18 * d + 0.56 * strong) ** (7 / 6)
        small = 0.51 * rytov * (1 + 0.69 * strong) ** (-5 / 6) / (1 + 0.9 * d + 0.62 * d * strong)
        depth: float = (large + small) / 2 - NormalDist().inv_cdf(outage) * math.sqrt(large + small)
        return pointing + 10 / math.log(10) * depth

    def attenuation(self, visibility: float, rain_mm_h: float) -> float:
        """The loss in dB/km, with fog after Kim, McArthur and Korevaar (2001).

        Rain is after Carbonneau. `visibility` is in metres.
        """
        v = visibility / 1000
        q = 1.6 if v > 50 else 1.3 if v > 6 else 0.16 * v + 0.34 if v > 1 else max(v - 0.5, 0)
        fog = 10 / math.log(10) * 3.91 / v * math.pow(self.wavelength_nm / 550, -q)
        return fog + 1.076 * math.pow(rain_mm_h, 0.67)

    def range(self, attenuation: float, most: float) -> float:
        """The distance in metres, up to `most`, at which the losses use up `margin_db`."""

        def works(metres: float) -> bool:
            spread = max(1, self.divergence_mrad * metres / 1000 / self.aperture_m)
            loss = 20 * math.log10(spread) + attenuation * metres / 1000
            return loss + self.fade(metres) <= self.margin_db

        near, far = (most, most) if works(most) else (0.0, most)
        while near < (middle := (near + far) / 2) < far:
            near, far = (middle, far) if works(middle) else (near, middle)
        return near


class Change(Section):
    """The weather from `time` on. What is left out stays as it was."""

    time: Time
    visibility: Length | None = None
    rain_mm_h: Amount | None = None
    wind: Speed | None = None
    """The steady wind 10 m above the ground."""
    wind_from: Bearing | None = None
    """The direction that the wind blows from, in degrees clockwise from north."""
    gust: Speed | None = None
    """The strongest gust 10 m above the ground. It ends with the next change of `wind`."""
    ceiling: Annotated[Coordinate, rule(lambda m: m >= 0, "must not be negative")] | None = None
    """The height of the cloud's base above the ground."""
    temperature: Celsius | None = None
    """The temperature at the ground, in degrees Celsius."""


def moment_or_offset(text: str) -> datetime | float:
    """The date, or the seconds, that a `start` gives.

    A bare number is refused, since 2013 could be either.
    """
    is_bare = re.fullmatch(values.NUMBER, text) and float(text) != 0
    try:
        if re.match("[0-9]{4}[-/]", text):
            return values.date(text)
        if not is_bare and (offset := values.quantity(text, "time")) >= 0:
            return offset
    except BadValue:
        pass
    raise BadValue(
        "expected a date such as 2013-01-01 or 2013-01-01 06:00, or a time after the first "
        f"report such as 30 d, got {quoted(text)}"
    )


def _start(value: object) -> str:
    text = str(value).strip()
    moment_or_offset(text)
    return text


def length_unit(text: str) -> str | None:
    """A unit of length in a spelling that `values` knows, or None if the text names none."""
    letters = re.sub(r"[\s_.]+", "", text.lower()).removeprefix("in")
    unit = _SPELLINGS.get(letters, letters)
    return unit if values.is_unit(unit, "length") else None


def _unit(value: object) -> str:
    if unit := length_unit(str(value)):
        return unit
    raise BadValue(f"expected mi (statute miles), km, m, ft or nmi, got {quoted(value)}")


class WeatherRoles(Roles):
    """Which column has which role, by heading or by number from 1."""

    visibility: ColumnName | None = None
    station: ColumnName | None = None
    wind: ColumnName | None = None
    wind_from: ColumnName | None = None
    gust: ColumnName | None = None
    ceiling: ColumnName | None = None
    temperature: ColumnName | None = None
    rain: ColumnName | None = None


class Weather(TableKeys):
    """Fog and rain over the whole area: from a record, or clear until the first change."""

    file: File | None = None
    """A record of visibility."""
    start: Annotated[str, BeforeValidator(_start), _NUMBER_OR_TEXT] | None = None
    """The date at which the run begins, or a time after the first report."""
    station: Name | None = None
    """The station whose reports are used, in a file that has several."""
    columns: WeatherRoles | None = None
    visibility_unit: Annotated[str, BeforeValidator(_unit)] | None = None
    """The unit of the file's visibility, where its heading names none."""
    wind_unit: Annotated[str, unit_of("wind")] | None = None
    """The unit of the file's wind and gusts, where its heading names none."""
    ceiling_unit: Annotated[str, unit_of("ceiling")] | None = None
    """The unit of the file's ceiling, where its heading names none."""
    temperature_unit: Annotated[str, unit_of("temperature")] | None = None
    """The unit of the file's temperature, where its heading names none."""
    rain_unit: Annotated[str, unit_of("rain")] | None = None
    """The unit of the file's rain in an hour, where its heading names none."""
    night: Literal["lamps", "as_reported"] | None = None
    """Whether reports after dark tell how far a lamp is seen, and are converted."""
    contrast: _Share | None = None
    """The contrast at which visibility is given: by default 5% for a file, and 2% for changes."""
    shear: Shear | None = None
    """The exponent by which wind grows with height; 1/7 by default."""
    budget: Budget = Budget()
    changes: tuple[Change, ...] = ()

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file and self.changes:
            message = "cannot go with file, whose visibility already includes fog and rain"
            raise BadValue(f"{message}; keep one of the two", "changes")
        of_files = [key for key in ("start", "station", "night", *UNIT_KEYS) if getattr(self, key)]
        if not self.file and (stray := of_files + self.table_keys()):
            raise BadValue("is for a record, but weather has no file", stray[0])
        return self

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for index, (before, after) in enumerate(pairwise(self.changes), start=1):
            if after.time <= before.time:
                message = f"must be after the change at {before.time:.8g} s, got {after.time:.8g} s"
                raise BadValue(message, "changes", index, "time")
        return self

    @property
    def factor(self) -> float:
        """The factor from visibility as given to Kim's, by Koschmieder's law: 1.31 from 5%."""
        contrast = self.contrast or (INSTRUMENT_CONTRAST if self.file else KIM_CONTRAST)
        return float(f"{math.log(KIM_CONTRAST) / math.log(contrast):.3g}")

    def range(self, visibility: float, most: float, rain_mm_h: float = 0) -> float:
        """The links' range in metres in this weather, where `most` is that in clear air."""
        return self.budget.range(self.budget.attenuation(visibility * self.factor, rain_mm_h), most)

    def ranges(self, most: float) -> Iterator[tuple[float, float]]:
        """The (time, range) at time 0 and at each of the `changes`."""
        visibility, rain = math.inf, 0.0
        for change in (Change(time=0), *self.changes):
            visibility = change.visibility or visibility
            rain = rain if change.rain_mm_h is None else change.rain_mm_h
            yield change.time, self.range(visibility, most, rain)
