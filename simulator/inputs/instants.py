"""Times that are equal as typed are one instant, although 3 x 0.3 is not 0.9 in floating point.

Every time is therefore rounded to a nanosecond, or past a million seconds, where floating point
is coarser, to a microsecond.
"""

import math

PER_SECOND = 10**9


def nanoseconds(time: float) -> int:
    """A time in seconds as whole nanoseconds, rounded so that times equal as typed are equal."""
    return round(time * 1e9) if abs(time) < 1e6 else round(time * 1e6) * 1000


def instant(time: float) -> float:
    """A time in seconds, rounded as by `nanoseconds`. An infinite time stays as it is."""
    return nanoseconds(time) / PER_SECOND if math.isfinite(time) else time


def counts_from(first: float, last: float, own_zero: float | None, asked: float) -> float:
    """The date from which a dated file's `start` counts, given the seconds `asked` for.

    That is its earliest time, unless `asked` is plainly one of the file's own numbers.
    """
    if own_zero is None:
        return first
    own_first = first - own_zero
    is_own = asked > last - first and asked >= own_first / 2
    return own_zero if is_own or abs(asked - own_first) < 1e-3 else first
