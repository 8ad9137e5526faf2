"""The keys of a scenario file. Values are in metres and seconds once validated."""

import math
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from placement import NAMES, STRATEGIES
from placement.network import POLICIES
from simulator.inputs import limits, values
from simulator.inputs.errors import BadValue
from simulator.inputs.fields import (
    Capacity,
    Count,
    Flag,
    Length,
    Name,
    Period,
    Position,
    Positive,
    Section,
    Time,
    Whole,
    chosen,
    file_keys,
    items,
    one_of,
    rule,
    within,
)
from simulator.mobility.models import Mobility
from simulator.mobility.sites.keys import Sites
from simulator.mobility.traces.keys import Trace
from simulator.scenario.keys.places import Latitude, Longitude, Place
from simulator.scenario.keys.relays import Relays
from simulator.scenario.links.kept import Keep
from simulator.terrain.keys import ALTITUDE, MAST, TerrainKeys
from simulator.traffic.base import Window
from simulator.traffic.models import Traffic
from simulator.weather.keys import Weather


def _algorithm(value: object, info: ValidationInfo) -> str:
    """A built-in one, or one of the user's own by the name that they gave it."""
    own = info.context.get("algorithms", ()) if info.context else ()
    return str(value) if str(value) in own else chosen(value, [*NAMES, *own], "algorithm")


Algorithm = Annotated[str, BeforeValidator(_algorithm), WithJsonSchema({"enum": list(NAMES)})]
Policy = Annotated[str, one_of(POLICIES, "policy"), WithJsonSchema({"enum": list(POLICIES)})]
Strategy = Annotated[
    str, one_of(STRATEGIES, "strategy"), WithJsonSchema({"enum": list(STRATEGIES)})
]
Interfaces = Annotated[Whole, within(limits.INTERFACES)]


_SHARE = (
    BeforeValidator(values.share),
    WithJsonSchema({"type": ["number", "string"], "pattern": rf"^{values.NUMBER}\s*%?$"}),
)
Margin = Annotated[
    float,
    *_SHARE,
    rule(lambda value: 0 <= value < 1, "must be a share from 0 to below 1, such as 0.1 or 10%"),
]
Availability = Annotated[
    float,
    *_SHARE,
    rule(lambda value: 0 < value <= 1, "must be a share above 0 up to 1, such as 0.999 or 99.9%"),
]


class LinksKeys(Section):
    """What holds for every link."""

    range: Length = 1000.0
    """The longest hop, in clear weather."""
    interfaces: Interfaces = 5
    """Transmitters, and as many receivers, at each node."""
    capacity: Capacity = 1.0
    """With a unit, as in 10 Gbit/s, all rates are converted to it. Bare, it is in theirs."""
    acquisition_time: Time = 0.0
    """How long a link must be in range before it carries traffic."""
    mast: Length | None = None
    """On terrain, the height of a node's terminal above the ground; 5 m by default."""


class Nodes(Section):
    """One node, a number of like ones, or those of a trace or a file of sites."""

    id: Name | None = None
    """With `count`, the ids are this and a number from 0. By default n0, n1, ..."""
    count: Annotated[Count, within(limits.NODES)] | None = None
    position: Position | None = None
    """A still node's place. With no place, mobility or trace, it is drawn from the area."""
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    mobility: Mobility | None = None
    trace: Trace | None = None
    sites: (
        Annotated[Sites, BeforeValidator(file_keys, json_schema_input_type=Sites | str)] | None
    ) = None
    """Still nodes from a table, GeoJSON points or KML placemarks."""
    interfaces: Interfaces | None = None
    """In place of links.interfaces."""
    mast: Length | None = None
    """In place of links.mast."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise BadValue("latitude and longitude go together")
        for group in (
            ("position", "latitude", "mobility", "trace", "sites"),
            ("sites", "id"),
            ("sites", "count"),
            ("trace", "id"),
            ("trace", "count"),
        ):
            given = [key for key in group if getattr(self, key) is not None]
            if len(given) > 1:
                raise BadValue(f"does not go together with {given[0]}", given[1])
        return self


class BackboneKeys(Section):
    """How the direct links are assigned."""

    policy: Policy = "rematch"
    reserve: Interfaces = 0
    """Transmitters and receivers kept free for relays at each node."""
    links: tuple[Annotated[tuple[Name, Name], items("tail", "head")], ...] | None = None
    """For the policy fixed. By default, those that rematch gives at time 0."""
    keep: Keep | None = None
    """LinksKeys that are always assigned, or a table of them; the policy fills what remains."""
    two_way: Flag = False
    """Whether each listed or kept link also stands for its reverse."""

    @model_validator(mode="after")
    def _links_are_fixed(self) -> Self:
        if self.links is not None and self.policy != "fixed":
            raise BadValue(f"needs policy: fixed, but the policy is {self.policy}", "links")
        return self


class ControllerKeys(Section):
    """What places the relays, and how often."""

    algorithm: Algorithm = "rollout-etbga"
    strategy: Strategy = "from-scratch"
    period: Period = 60.0
    time_limit: Time | None = None
    """Computing time for each plan of the algorithm optimal."""
    displace: Flag | None = None
    """In a mesh, whether a hop may take the interface of a direct link; true by default."""
    margin: Margin | None = None
    """The share of the range that a mesh's hops keep to spare, when planned from scratch."""


class FailureKeys(Window):
    """A node or a relay that is out of order."""

    node: Name | None = None
    relay: Whole | None = None
    """Counted from 0."""

    @model_validator(mode="after")
    def _one_victim(self) -> Self:
        if (self.node is None) == (self.relay is None):
            raise BadValue("expected either node or relay")
        return self


class Target(Section):
    """The service level to meet."""

    availability: Availability
    """The share of the time in which all demand is served, within the congestion below."""
    congestion: Positive = 1.0


class Sweep(Section):
    """What `relaysim sweep` runs."""

    replications: Annotated[Count, within(limits.RUNS)] = 10
    vary: dict[str, tuple[Any, ...]] = {}  # noqa: RUF012 (pydantic copies defaults)
    """Values to try for each key, such as relays.count: [0, 2, 4]."""
    against: dict[str, Any] | None = None
    """The varied values that differences are taken from; by default the first key's first."""


class Settings(Section):
    """A relaysim scenario."""

    format: Annotated[Whole, rule(lambda value: value == 1, "this relaysim reads format 1")] = 1
    name: Name = "scenario"
    """The file's stem by default."""
    seed: Whole = 0
    duration: Period
    warmup: Time = 0.0
    """The opening of the run that its summary leaves out."""
    area: Annotated[tuple[Length, Length], items("width", "height")] | None = None
    """For random places and mobility models."""
    origin: Place | None = None
    """The place at x = 0, y = 0. By default the first geographic fix, or else site or node."""
    terrain: TerrainKeys | None = None
    links: LinksKeys = LinksKeys()
    nodes: tuple[Nodes, ...]
    backbone: BackboneKeys = BackboneKeys()
    traffic: tuple[Traffic, ...] = ()
    """Layers, which add up."""
    relays: Relays = Relays()
    controller: ControllerKeys = ControllerKeys()
    weather: Weather | None = None
    failures: tuple[FailureKeys, ...] = ()
    target: Target | None = None
    sweep: Sweep | None = None
    supplied: tuple[Name, ...] = ()
    """Written with a run: the parts that came from Python code, and must again."""

    @property
    def relay_interfaces(self) -> int:
        return self.relays.interfaces or self.links.interfaces

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.nodes:
            raise BadValue("needs at least one node", "nodes")
        if self.warmup >= self.duration:
            raise BadValue(f"must be below the duration, got {self.warmup:g} s", "warmup")
        limits.TICKS.check(self.duration / self.controller.period, "controller", "period")
        return self

    @model_validator(mode="after")
    def _terminals_clear_the_ground(self) -> Self:
        clearance = self.terrain.clearance if self.terrain else 0
        masts = [entry.mast or self.links.mast or MAST for entry in self.nodes if not entry.sites]
        lowest = {
            "every mast": min(masts, default=math.inf),
            "relays.altitude": self.relays.altitude or ALTITUDE,
        }
        for name, height in lowest.items():
            if clearance >= height:
                message = f"must be less than {name} ({height:g} m), got {clearance:g} m"
                raise BadValue(message, "terrain", "clearance")
        return self


def json_schema() -> dict[str, Any]:
    """For editors. It knows names in their usual spelling only, and no rule that spans keys."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | Settings.model_json_schema() | {"patternProperties": {"^x-": {}}}
