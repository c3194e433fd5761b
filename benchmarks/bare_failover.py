"""The floor for an outage: one failover group each way, written without HALO's compiler.

It takes a lightpath's own working path and detours. Every hop has a VLAN id to itself, so it needs
no labels and no second table.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from benchmarks.lab import beside_switches
from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.network import Network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.lightpaths import Lightpath
from halo_sdn.controller.rules.clients import client_mac
from halo_sdn.emulation.testbed import Testbed

NAME = "floor"
_COOKIE = 0xF100
#: Above any wavelength or group in use.
_FIRST_TAG, _FIRST_GROUP = 3000, 0xFFFF0000


class _Rules:
    def __init__(self, network: Network) -> None:
        self.flows, self.groups = defaultdict[str, list[str]](list), dict[str, str]()
        self._network, self._wiring, self._tags = network, wire(network), count(_FIRST_TAG)

    def add_direction(self, lightpath: Lightpath, link: str, *, onward: bool) -> None:
        step = 1 if onward else -1
        nodes, hops = lightpath.nodes[::step], lightpath.working[::step]
        at = [hop.link for hop in hops].index(link)
        detour = lightpath.detours[link, nodes[at]]
        ways = hops[at:], (*detour.hops, *hops[nodes.index(detour.end) :])
        buckets = [
            f"bucket=watch_port:{self._wiring[nodes[at]].ports[way[0].link]},"
            f"actions={self._lead(nodes[at], way, 'pop_vlan,output:1')}"
            for way in ways
        ]
        group = _FIRST_GROUP + onward
        self.groups[nodes[at]] = f"group_id={group},type=ff,{','.join(buckets)}"
        first = self._lead(nodes[0], hops[:at], f"group:{group}")
        client = f"in_port=1,dl_dst={client_mac(NAME, at_target=onward)}"
        self.flows[nodes[0]].append(f"{client},actions=push_vlan:0x8100,{first}")

    def _lead(self, node: str, hops: Sequence[Channel], last: str) -> str:
        """Add the flows along some hops, and give the actions that start a frame on them."""
        if not hops:
            return last
        link, tag = hops[0].link, next(self._tags)
        far = self._network.graph.across(link, node)
        self.flows[far].append(f"dl_vlan={tag},actions={self._lead(far, hops[1:], last)}")
        # With its ingress port forgotten, a frame may leave the way that it came.
        forget = "load:0->NXM_OF_IN_PORT[]"
        return (
            f"{forget},set_field:{0x1000 | tag}->vlan_vid,output:{self._wiring[node].ports[link]}"
        )


@contextmanager
def installed(testbed: Testbed, lightpath: Lightpath, link: str) -> Iterator[None]:
    """A twin of the lightpath, called NAME, that survives the cut of this one link."""
    rules = _Rules(testbed.network)
    for onward in (True, False):
        rules.add_direction(lightpath, link, onward=onward)

    def ofctl(verb: str, node: str, argument: str, feed: str = "") -> None:
        argv = "ovs-ofctl", "-O", "OpenFlow13", verb, testbed.bridge(node), argument
        beside_switches(testbed, *argv, feed=feed)

    for node, group in rules.groups.items():
        ofctl("add-group", node, group)
    for node, flows in rules.flows.items():
        lines = (f"cookie={_COOKIE},priority=60000,{flow}\n" for flow in flows)
        ofctl("add-flows", node, "-", "".join(lines))
    yield
    for node in rules.flows:
        ofctl("del-flows", node, f"cookie={_COOKIE}/-1")
    for node, group in rules.groups.items():
        ofctl("del-groups", node, group.partition(",")[0])
