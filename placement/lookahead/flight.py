"""How a relay meets a moving post and then keeps station on it."""

import numpy as np

from placement.network import Floats


def intercept(start: Floats, post: Floats, drift: Floats, speed: float) -> tuple[Floats, Floats]:
    """The seconds of straight flight to meet the post, and the velocity from then on.

    The post is at `post` now and moves with velocity `drift`; the last axis of each is (x, y).
    A post that would outrun the relay is taken to move just slowly enough to be caught.
    """
    if speed == np.inf:
        return np.zeros(post.shape[:-1]), drift
    pace = np.linalg.norm(drift, axis=-1, keepdims=True)
    drift = drift / np.maximum(1, pace / (0.99 * speed))
    gap = post - start
    room, closing = speed**2 - (drift**2).sum(axis=-1), (gap * drift).sum(axis=-1)
    return (closing + np.sqrt(closing**2 + room * (gap**2).sum(axis=-1))) / room, drift
