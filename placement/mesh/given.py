"""A mesh whose places someone else has chosen: its hops are wired here, or checked."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from placement.mesh.hardware import Hardware, Mesh, MeshRules
from placement.mesh.search import Search
from placement.mesh.spine import spine_through
from placement.mesh.survey import Survey
from placement.network import Floats, Link, Network, Plan, Post, checked_links
from placement.routing import Demands, Profile


def mesh_at(
    network: Network,
    demands: Demands,
    places: Floats,
    rules: MeshRules,
    hops: Iterable[Link] | None = None,
) -> Plan:
    """The plan with a relay at each place, and these hops or else the best that are found.

    Place k is numbered n + k. Raises `ValueError` for hops that cannot be built.
    """
    hardware, profile = Hardware(network, len(places), rules), Profile.of(demands)
    survey = Survey(network.sight, network.positions[None], hardware.unusable, len(places))
    choices = survey.at(places)
    sites = tuple(choices.site(row) for row in range(len(places)))
    if hops is not None:
        links = hardware.filled(_checked(hops, hardware, survey.hops(sites)), hardware.takeable)
    elif len(places) and len(profile.rates) and rules.interfaces:
        search = Search(spine_through(hardware, profile, survey, sites), survey)
        links = list(hardware.pruned(search.wired(search.layout(sites))).links)
    else:
        links = list(hardware.takeable)
    displaced, takes = hardware.displaced_by(Mesh(sites, tuple(links)))
    plan = Plan(
        [],
        [],
        0,
        0,
        posts=[Post(place) for place in places],
        groups=sorted(filter(hardware.is_hop, links)),
        is_mesh=True,
        displaced=displaced,
        takes=takes,
    )
    score = rules.routing.guide.meter(hardware.vertices, profile).measure(plan.wires(network))
    return replace(plan, unserved=score.unserved, congestion=score.congestion)


def _checked(hops: Iterable[Link], hardware: Hardware, in_sight: list[Link]) -> list[Link]:
    listed = checked_links(hops, hardware.vertices)
    for (tail, head), copies in Counter(listed).items():
        faults = {
            f"has no relay at either end; place k is number {hardware.nodes} + k": (
                not hardware.is_hop((tail, head))
            ),
            "is listed twice": copies > 1,
            "is not in sight": (tail, head) not in in_sight,
            "lacks its way back, which relays.duplex needs": (
                hardware.rules.duplex and (head, tail) not in listed
            ),
        }
        for fault in (fault for fault, holds in faults.items() if holds):
            raise ValueError(f"the hop {tail} -> {head} {fault}")
    for side, end in np.argwhere(hardware.used_by(listed) > hardware.limits).tolist():
        kind, most = ("transmitters", "receivers")[side], hardware.limits[side, end]
        raise ValueError(f"the hops need more {kind} at {end} than the {most} that they may have")
    return listed
