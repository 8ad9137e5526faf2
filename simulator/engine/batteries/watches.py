"""Who is at each post, and which relays with batteries take the posts of a new plan."""

from dataclasses import dataclass

import numpy as np

from placement.network import Bools, Floats, Post, distances, least_total
from simulator.engine.batteries.airframe import Airframe
from simulator.engine.fleet import ON_THE_SPOT
from simulator.scenario.batteries import Batteries


@dataclass(eq=False)
class Watch:
    """A post, the relay that has its hops, and those that have been sent to relieve it."""

    post: Post
    holder: Airframe
    reliefs: list[Airframe]
    moves: bool = False

    @property
    def team(self) -> list[Airframe]:
        """The relays that are at the post or on their way there, in their turn."""
        return [each for each in (self.holder, *self.reliefs) if each.is_out]


def choose_crew(
    posts: Floats, airframes: list[Airframe], favoured: list[list[Airframe]], batteries: Batteries
) -> list[Airframe]:
    """A relay for each post: first one that can serve, then one it favours, then the nearest."""
    seconds, can_serve = _flights(posts, airframes, batteries)
    # Of relays at one place, each keeps its own post.
    seconds -= ON_THE_SPOT * np.eye(*seconds.shape)
    is_favoured = np.array([[each in own for each in airframes] for own in favoured], dtype=bool)
    ranks = np.where(is_favoured.reshape(seconds.shape), 0, 1)
    ranks[~can_serve] += len(posts) + 1
    above_all_flights = (seconds.max(initial=0) + 1) * len(posts)
    return [airframes[index] for index in least_total(seconds + above_all_flights * ranks)]


def able_to_serve(post: Post, airframes: list[Airframe], batteries: Batteries) -> list[Airframe]:
    """The relays among these whose charge takes them to the post and home."""
    _, (can_serve,) = _flights(post.position[None], airframes, batteries)
    return [each for each, is_able in zip(airframes, can_serve, strict=True) if is_able]


def _flights(
    posts: Floats, airframes: list[Airframe], batteries: Batteries
) -> tuple[Floats, Bools]:
    """For each post and relay: the seconds of flight, and whether it can serve and return."""
    places = np.array([each.place for each in airframes]).reshape(-1, 2)
    seconds = distances(posts, places) / batteries.speed
    needed = seconds + batteries.seconds_home(posts)[:, None]
    needed += np.where(seconds > ON_THE_SPOT, batteries.acquisition_time, -ON_THE_SPOT)
    return seconds, needed < [each.charge for each in airframes]
