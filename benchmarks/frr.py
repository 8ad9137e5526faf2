"""Next hops and loads of `route`, against FRRouting's OSPF on network namespaces of our own.

It needs root and Debian's `frr` and `iproute2`, and runs only when named. Each link is a veth pair
with our cost. OSPF needs both directions, so the way back has a cost that no path would pay.
"""

import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import table
from benchmarks.plans import case
from placement import Network, place, route
from placement.network import Link

DAEMONS = Path("/usr/lib/frr")
UNUSED = 65_535
QUIET, PATIENCE = 12, 120
"""The seconds without a change after which routes count as settled, and the most to wait."""
SNAPSHOTS = [
    ("Chains", "rollout-etbga", "ecmp", False),
    ("Chains, unequal and parallel links", "rollout-etbga", "ecmp", True),
    ("Chains, unequal and parallel links", "rollout-etbga", "tuned", True),
    ("Mesh", "mesh", "ecmp", False),
    ("Mesh", "mesh", "tuned", False),
]
NextHops = dict[Link, set[int]]
"""For each (router, target), the indices of the links on which it forwards."""


def ip(*words: str) -> str:
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


def configuration(router: int, links: list[Link], costs: list[int]) -> str:
    lines = []
    for index, link in enumerate(links):
        if router in link:
            cost = costs[index] if router == link[0] else UNUSED
            options = "network point-to-point", "hello-interval 1", f"cost {cost}"
            lines += [f"interface link{index}", *(f" ip ospf {option}" for option in options)]
    lines += ["router ospf", f" ospf router-id 10.0.0.{router + 1}", " network 10.0.0.0/8 area 0"]
    return "\n".join(lines) + "\n"


def start(stack: ExitStack, space: str, ospf: str) -> None:
    """Start one router's daemons, which `stack` stops."""
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    shutil.chown(folder, "frr")
    for name, text in (("zebra", ""), ("ospfd", ospf)):
        (folder / name).write_text(text)
        files = ["-f", folder / name, "-i", folder / f"{name}.pid", "-z", folder / "zserv"]
        command = [DAEMONS / name, *files, "--vty_socket", folder, "-P", "0", "--log", "stdout"]
        daemon = subprocess.Popen(
            ["ip", "netns", "exec", space, *command],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        stack.callback(daemon.wait)
        stack.callback(daemon.terminate)
        while not (folder / "zserv").exists():
            if daemon.poll() is not None:
                raise ChildProcessError(f"{name} ended with code {daemon.returncode}")
            time.sleep(0.02)


def installed(spaces: list[str]) -> NextHops:
    """The next hops that FRRouting has put in the kernel."""
    found = {}
    for router, space in enumerate(spaces):
        for entry in json.loads(ip("-n", space, "-json", "route")):
            if entry["dst"].startswith("10.0.0."):
                target, hops = int(entry["dst"].split(".")[3]) - 1, entry.get("nexthops", [entry])
                found[router, target] = {int(hop["dev"].removeprefix("link")) for hop in hops}
    return found


def played(routers: int, links: list[Link], costs: list[int]) -> NextHops:
    """The next hops on which FRRouting settles."""
    spaces = [f"relaysim-{os.getpid()}-{router}" for router in range(routers)]
    with ExitStack() as stack:
        for router, space in enumerate(spaces):
            ip("netns", "add", space)
            stack.callback(ip, "netns", "delete", space)
            ip("-n", space, "address", "add", f"10.0.0.{router + 1}/32", "dev", "lo")
            ip("-n", space, "link", "set", "lo", "up")
        for index, link in enumerate(links):
            name, (tail, head) = f"link{index}", (spaces[end] for end in link)
            ip("-n", tail, "link", "add", name, "type", "veth", "peer", "name", name, "netns", head)
            for host, space in enumerate((tail, head), 1):
                ip("-n", space, "address", "add", f"10.1.{index}.{host}/30", "dev", name)
                ip("-n", space, "link", "set", name, "up")
        for router, space in enumerate(spaces):
            start(stack, space, configuration(router, links, costs))
        last = None
        for _ in range(PATIENCE // QUIET):
            time.sleep(QUIET)
            if (found := installed(spaces)) and found == last:
                return found
            last = found
    raise TimeoutError("FRRouting's routes did not settle")


def loads_along(hops: NextHops, links: list[Link], demands: dict[Link, float]) -> np.ndarray:
    """The loads if each router splits its traffic evenly among these next hops."""
    loads = np.zeros(len(links))

    def forward(router: int, target: int, rate: float) -> None:
        onward = hops.get((router, target), ())
        for index in onward:
            loads[index] += rate / len(onward)
            forward(links[index][1], target, rate / len(onward))

    for (source, target), rate in demands.items():
        forward(source, target, rate)
    return loads


def uneven(network: Network, seed: int) -> Network:
    """The network with every fifth link doubled, and capacities of 1, 0.5 and 0.3."""
    links = network.links + network.links[::5]
    capacities = np.random.default_rng(seed).choice([1, 0.5, 0.3], len(links))
    return Network(network.positions, links, network.link_range, 10, capacities=capacities)


def row(seed: int, label: str, algorithm: str, routing: str, is_uneven: bool) -> list[Any]:
    network, demands, relays = case(20, seed)
    network = uneven(network, seed) if is_uneven else network
    plan = place(network, demands, relays, algorithm, routing=routing)
    wires = plan.wires(network)
    links, capacities = [wire[:2] for wire in wires], [wire[2] for wire in wires]
    ours, routers = route(links, demands, capacities, routing=routing), 1 + int(np.max(links))
    theirs = played(routers, links, ours.costs.tolist())
    pairs, equal = list(permutations(range(routers), 2)), 0
    for pair in pairs:
        used = route(links, {pair: 1}, routing="ecmp", costs=ours.costs).loads.nonzero()[0]
        equal += theirs.get(pair, set()) == {link for link in used if links[link][0] == pair[0]}
    split = sum(len(hops) > 1 for hops in theirs.values())
    error = np.abs(loads_along(theirs, links, demands) - ours.loads).max()
    return [
        label,
        f"`{routing}`",
        routers,
        len(links),
        f"{equal} of {len(pairs)}",
        split,
        f"{error:.0e}",
    ]


def rows(quick: bool) -> Iterator[list[Any]]:
    for seed, snapshot in enumerate(SNAPSHOTS[: 1 if quick else None], 2001):
        yield row(seed, *snapshot)


def main(quick: bool) -> None:
    if not (DAEMONS / "ospfd").exists() or os.geteuid():
        print("Skipped: this needs root and FRRouting.\n")
        return
    header = ["Snapshot", "Costs", "Routers", "Links", "Equal next hops", "With several"]
    table([*header, "Greatest difference in load"], rows(quick))
