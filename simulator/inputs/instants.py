"""Times that are equal as typed are one instant, although 3 x 0.3 is not 0.9 in floating point.

Every time is therefore rounded to a nanosecond, or past a million seconds, where floating point
is coarser, to a microsecond.
"""

import math

PER_SECOND = 10**9


def nanoseconds(time: float) -> int:
    return round(time * 1e9) if abs(time) < 1e6 else round(time * 1e6) * 1000


def instant(time: float) -> float:
    return nanoseconds(time) / PER_SECOND if math.isfinite(time) else time
