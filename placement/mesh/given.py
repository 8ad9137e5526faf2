"""A mesh whose places someone else has chosen: its hops are wired here, or checked."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from placement.mesh.hardware import Hardware, Mesh, MeshRules
from placement.mesh.search import Search
from placement.mesh.spine import Spine, spine_through
from placement.mesh.survey import Survey
from placement.network import Floats, Link, Network, Plan, Post, checked_links
from placement.routing import Demands, EcmpMeter, Profile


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
    sites = tuple(map(survey.at(places).site, range(len(places))))
    in_sight = list(filter(hardware.allows, survey.hops(sites)))
    if hops is not None:
        own = _checked(hops, hardware, survey.hops(sites))
        direct = _busiest_first(hardware, profile, [*hardware.takeable, *own])
        options = [hardware.filled(own, direct)]
    else:
        options = [list(hardware.takeable)]
        if in_sight and len(profile.rates):
            spine = spine_through(hardware, profile, sites, in_sight)
            options = [*_wirings(spine, survey, in_sight), *options]
    meter = rules.routing.guide.meter(hardware.vertices, profile)
    links, score = options[0], meter.measure(hardware.wires(options[0]))
    for option in options[1:]:
        if (found := meter.measure(hardware.wires(option))).beats(score):
            links, score = option, found
    displaced, takes = hardware.displaced_by(Mesh(sites, tuple(links)))
    return Plan(
        [],
        [],
        congestion=score.congestion,
        unserved=score.unserved,
        posts=[Post(place) for place in places],
        groups=[link for link in sorted(links) if hardware.is_hop(link)],
        is_mesh=True,
        displaced=displaced,
        takes=takes,
    )


def _wirings(spine: Spine, survey: Survey, hops: list[Link]) -> list[list[Link]]:
    """The few sets of links that are worth a score. Each has the spine's hops.

    Under ECMP the busiest links get the interfaces: only those that the spine leaves spare, or all.
    """
    hardware, sites = spine.hardware, spine.mesh.sites
    if hardware.rules.routing.searches_by_ecmp:
        ranked = _busiest_first(hardware, spine.profile, [*hardware.takeable, *hops])
        starts = spine.mesh.links, filter(hardware.is_hop, spine.mesh.links)
        meshes = [Mesh(sites, tuple(hardware.filled(start, ranked))) for start in starts]
    else:
        search = Search(spine, survey)
        meshes = [search.wired(search.layout(sites))]
    return [list(hardware.pruned(mesh).links) for mesh in meshes]


def _busiest_first(hardware: Hardware, profile: Profile, links: list[Link]) -> list[Link]:
    """The links in the order of their loads under ECMP, were they all at work."""
    meter, wires = EcmpMeter(hardware.vertices, profile), hardware.wires(links)
    meter.measure(wires)
    loads = meter.loads[len(wires) - len(links) :]
    return [links[index] for index in np.argsort(-loads, kind="stable").tolist()]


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
