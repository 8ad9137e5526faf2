"""The Gymnasium environment `Relays-v0`, in which an agent chooses the relays' places."""

import math
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from placement.network import Floats
from simulator.engine.policy import View
from simulator.inputs.errors import InputError
from simulator.scenario.ground import reseeded
from simulator.scenario.load import load_scenario
from simulator.scenario.model import Scenario
from simulator.stepping import Simulation

__all__ = ["RelaysEnv", "as_policy", "default_reward"]

Observation = dict[str, NDArray[np.float32]]
Metrics = dict[str, float]

DRAWN_SEEDS = 1_000_000, 2**31
"""The range of the seeds that `reset` draws. Lower ones stay fresh, for judging an agent."""


def default_reward(metrics: Metrics) -> float:
    """1 / (1 + mean congestion) if a period served all demand, or else minus the unserved share.

    Dropping a small demand can relieve much congestion, so any weighted sum could pay for it.
    """
    unserved = metrics["unserved_share"]
    return -unserved if unserved > 0 else 1 / (1 + metrics["mean_congestion"])


class RelaysEnv(gymnasium.Env[Observation, NDArray[np.float32]]):
    """A scenario as an environment: an episode is a run, and a step is a period.

    `scenario` is a `Scenario`, or what `load_scenario` takes with its `overrides`. `bounds` is the
    ((left, bottom), (right, top)) that actions span, in metres.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario | str | os.PathLike[str] | Mapping[str, Any] = "demo",
        overrides: Mapping[str, Any] | None = None,
        *,
        reward: Callable[[Metrics], float] = default_reward,
        bounds: ArrayLike | None = None,
        render_mode: str | None = None,
    ) -> None:
        if not isinstance(scenario, Scenario):
            scenario = load_scenario(scenario, overrides)
        elif overrides:
            raise InputError(
                "overrides: the scenario is already loaded; give them to load_scenario"
            )
        if not scenario.settings.relays.count:
            raise InputError("relays.count: an agent needs at least 1 relay to place")
        if render_mode not in (None, "rgb_array"):
            raise InputError(f'render_mode: expected "rgb_array" or None, got {render_mode!r}')
        self.scenario, self.render_mode, self._reward = scenario, render_mode, reward
        self._scales = _Scales(scenario, _extent(scenario) if bounds is None else bounds)
        self.observation_space = self._scales.observation_space()
        self.action_space = spaces.Box(-1, 1, (2 * scenario.settings.relays.count,))
        self._simulation: Simulation | None = None

    @property
    def simulation(self) -> Simulation:
        """The episode's `Simulation`, with its `view` and, at the end, its `result()`."""
        if self._simulation is None:
            raise gymnasium.error.ResetNeeded("no episode has begun; call reset")
        return self._simulation

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin a run with this seed, or with one that is drawn from the last seed given."""
        super().reset(seed=seed)
        self.close()
        seed = int(self.np_random.integers(*DRAWN_SEEDS)) if seed is None else seed
        self._simulation = Simulation(reseeded(self.scenario, seed))
        return self._scales.observation(self._simulation.view), {"seed": seed}

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Run one period. The info holds those of its metrics that have a value."""
        simulation = self.simulation
        period = simulation.step(self._scales.places(simulation.view, action))
        metrics = {key: value for key, value in period.items() if value is not None}
        observation = self._scales.observation(simulation.view)
        return observation, float(self._reward(metrics)), simulation.done, False, metrics

    def render(self) -> Any:
        """The map of this moment, as an array of (row, column, colour)."""
        if self.render_mode is None:
            return None
        return _picture(self.scenario, self.simulation.view, self._scales.bounds)

    def close(self) -> None:
        if self._simulation:
            self._simulation.close()


def as_policy(agent: Any, env: gymnasium.Env[Any, Any]) -> Callable[[View], Floats]:
    """The policy, for `load_scenario(policies=...)`, of an agent that was trained in `env`.

    The agent is a function from an observation to an action, or has Stable-Baselines3's `predict`.
    It is shown the bare environment's observations, without the work of any wrapper.
    """
    if not isinstance(bare := getattr(env, "unwrapped", env), RelaysEnv):
        raise InputError(f"env: expected one Relays-v0 environment, got {env!r:.80}")
    return partial(_decide, agent, bare._scales)


def _decide(agent: Any, scales: "_Scales", view: View) -> Floats:
    observation = scales.observation(view)
    if hasattr(agent, "predict"):
        return scales.places(view, agent.predict(observation, deterministic=True)[0])
    return scales.places(view, agent(observation))


class _Scales:
    """Turns a view into an observation, and an action into places, alike for every seed."""

    def __init__(self, scenario: Scenario, bounds: ArrayLike) -> None:
        self.bounds = box = np.array(bounds, dtype=float)
        if box.shape != (2, 2) or not np.isfinite(box).all() or (box[0] >= box[1]).any():
            raise InputError(f"bounds: expected ((left, bottom), (right, top)), got {bounds!r:.80}")
        settings = scenario.settings
        self._middle, self._half = box.mean(axis=0), (box[1] - box[0]) / 2
        self._nodes, self._relays = len(scenario.nodes), settings.relays.count
        self._range, self._capacity = settings.links.range, settings.links.capacity
        self._duration, self._endurance = settings.duration, settings.relays.endurance or 1

    def observation_space(self) -> spaces.Space[Any]:
        shapes = {
            "conditions": (5,),
            "demands": (self._nodes, self._nodes),
            "links": (self._nodes, self._nodes),
            "nodes": (self._nodes, 5),
            "relays": (self._relays, 4),
        }
        return spaces.Dict({name: spaces.Box(-1, 1, shape) for name, shape in shapes.items()})

    def observation(self, view: View) -> Observation:
        if len(view.ids) != self._nodes or len(view.relays) > self._relays:
            raise InputError(
                f"the agent knows {self._nodes} nodes and up to {self._relays} relays, "
                f"but this scenario has {len(view.ids)} and {len(view.relays)}"
            )
        relays, ready = np.zeros((self._relays, 4)), len(view.relays)
        charge = view.charge / self._endurance
        relays[:ready] = np.column_stack([self._scaled(view.relays), charge, np.ones(ready)])
        drift = np.tanh(view.velocities * view.period / self._range)
        wind, bearing = np.tanh(view.wind[0] / (view.speed or math.inf)), view.wind[1]
        source = 0j if bearing is None else np.exp(1j * math.radians(bearing))
        time, reach = view.time / self._duration, view.range / self._range
        parts = {
            "conditions": np.array([time, reach, wind, source.imag, source.real]),
            "demands": self._matrix(list(view.demands), list(view.demands.values())),
            "links": self._matrix(view.links, view.capacities),
            "nodes": np.column_stack([self._scaled(view.nodes), drift, view.working]),
            "relays": relays,
        }
        return {name: part.clip(-1, 1).astype(np.float32) for name, part in parts.items()}

    def places(self, view: View, action: ArrayLike) -> Floats:
        """An allowed place for each relay that can be sent, from the action's first pairs."""
        pairs = np.asarray(action, dtype=float)
        if pairs.shape not in ((2 * self._relays,), (self._relays, 2)):
            raise InputError(
                f"action: expected {2 * self._relays} numbers, got shape {pairs.shape}"
            )
        if np.isnan(pairs).any():
            raise InputError("action: holds a NaN")
        wanted = self._middle + self._half * pairs.reshape(-1, 2)[: len(view.relays)].clip(-1, 1)
        places = [
            place if is_allowed else _nearest_allowed(view, place, self.bounds)
            for place, is_allowed in zip(wanted, view.allows(wanted), strict=True)
        ]
        return np.reshape([place for place in places if place is not None], (-1, 2))

    def _scaled(self, places: Floats) -> Floats:
        scaled: Floats = (places.reshape(-1, 2) - self._middle) / self._half
        return scaled

    def _matrix(self, pairs: ArrayLike, rates: ArrayLike) -> Floats:
        """The rate from each node (a row) to each other, as rate / (rate + `links.capacity`)."""
        matrix = np.zeros((self._nodes, self._nodes))
        tails, heads = np.array(pairs, dtype=int).reshape(-1, 2).T
        np.add.at(matrix, (tails, heads), np.asarray(rates))
        return matrix / (matrix + self._capacity)


def _extent(scenario: Scenario) -> Floats:
    """The corners of a box round the area and the nodes' paths, at least one range across."""
    settings, fixed = scenario.settings, reseeded(scenario, 0)
    points: list[Any] = [(0, 0), settings.area] if settings.area else []
    for node in fixed.nodes:
        for time, x, y, *_ in fixed.waypoints(node):
            points.append((x, y))
            if time >= settings.duration:
                break
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    margin = np.maximum(settings.links.range - (high - low), 0) / 2
    return np.array([low - margin, high + margin])


def _nearest_allowed(view: View, wanted: Floats, bounds: Floats) -> Floats | None:
    """The allowed place nearest to a forbidden one, by ever finer grids; None if none is found."""

    def nearest(*groups: Floats) -> Floats | None:
        points = np.vstack(groups)
        allowed = points[view.allows(points)]
        return allowed[np.hypot(*(allowed - wanted).T).argmin()] if len(allowed) else None

    # A short battery's reach can slip through the grid, but it holds the relays themselves.
    best = nearest(_grid(bounds[0], bounds[1], 33), view.relays, view.nodes)
    if best is None:
        return None
    span = math.dist(best, wanted)
    best = nearest(best, _grid(wanted - span, wanted + span, 33))
    while best is not None and (span := span / 2) > 0.01:
        best = nearest(best, _grid(best - span, best + span, 13))
    return best


def _grid(low: Floats, high: Floats, count: int) -> Floats:
    return np.stack(np.meshgrid(*np.linspace(low, high, count).T), axis=-1).reshape(-1, 2)


def _picture(scenario: Scenario, view: View, bounds: Floats) -> NDArray[np.uint8]:
    """A map of the nodes, their direct links, the relays that can be sent, and the zones."""
    import shapely
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    from simulator.results.plots.map import Scene, draw_scene, frame
    from simulator.results.plots.style import styled

    neither, nowhere = [False] * len(view.links), np.empty((0, 2))
    rings = shapely.get_rings(shapely.get_parts(np.array(scenario.zones, dtype=object)))
    scene = Scene(
        title=f"t = {view.time:.8g} s",
        ids=view.ids,
        nodes=view.nodes,
        states=["ok" if works else "failed" for works in view.working],
        relays=view.relays,
        links=[view.nodes[list(link)] for link in view.links],
        loads=np.zeros(len(view.links)),
        bottleneck=neither,
        yielded=[],
        fibre=neither,
        depots=nowhere,
        landed=nowhere,
        zones=[shapely.get_coordinates(ring) for ring in rings],
    )
    with styled():
        drawing = Figure((6.4, 6.4), dpi=100)
        draw_scene(drawing.subplots(), scene, frame(bounds), 1, None)
        pixels, (width, height) = FigureCanvasAgg(drawing).print_to_buffer()  # type: ignore[no-untyped-call]
    return np.frombuffer(pixels, np.uint8).reshape(height, width, 4)[..., :3].copy()


gymnasium.register("Relays-v0", entry_point="simulator.gym:RelaysEnv")
