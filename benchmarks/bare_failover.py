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

#: The service id of the twin lightpath.
NAME = "floor"
#: Marks the twin's flows, so that they can be deleted together.
_COOKIE = 0xF100
#: Above any wavelength or group in use.
_FIRST_TAG, _FIRST_GROUP = 3000, 0xFFFF0000
#: OpenFlow 1.3 wants this bit in a VLAN id that is set (OFPVID_PRESENT).
_VLAN_PRESENT = 0x1000


class _TwinRules:
    """The twin's flows and groups by node, in the syntax of ovs-ofctl. Port 1 is the client's."""

    def __init__(self, network: Network) -> None:
        self.flows = defaultdict[str, list[str]](list)
        self.groups: dict[str, str] = {}
        self._network = network
        self._wiring = wire(network)
        self._tags = count(_FIRST_TAG)

    def add_direction(self, lightpath: Lightpath, link: str, *, onward: bool) -> None:
        """Add the rules towards the target if `onward`, and otherwise towards the source.

        The node before `link` gets the failover group. Its first bucket goes on along the working
        path. Its second takes the detour, and then the working path from where the detour ends.
        """
        step = 1 if onward else -1
        nodes, hops = lightpath.nodes[::step], lightpath.working[::step]
        at = [hop.link for hop in hops].index(link)
        detour = lightpath.detours[link, nodes[at]]
        working = hops[at:]
        backup = (*detour.hops, *hops[nodes.index(detour.end) :])
        buckets = [
            f"bucket=watch_port:{self._wiring[nodes[at]].ports[route[0].link]},"
            f"actions={self._add_route(nodes[at], route, 'pop_vlan,output:1')}"
            for route in (working, backup)
        ]
        group = _FIRST_GROUP + int(onward)
        self.groups[nodes[at]] = f"group_id={group},type=ff,{','.join(buckets)}"
        first = self._add_route(nodes[0], hops[:at], f"group:{group}")
        client = f"in_port=1,dl_dst={client_mac(NAME, at_target=onward)}"
        self.flows[nodes[0]].append(f"{client},actions=push_vlan:0x8100,{first}")

    def _add_route(self, node: str, hops: Sequence[Channel], last: str) -> str:
        """Add the flows along some hops from a node, ending with the actions `last`.

        Returns the actions with which that node starts a frame on them.
        """
        if not hops:
            return last
        link, tag = hops[0].link, next(self._tags)
        far = self._network.graph.across(link, node)
        self.flows[far].append(f"dl_vlan={tag},actions={self._add_route(far, hops[1:], last)}")
        # With its ingress port forgotten, a frame may leave the way that it came.
        forget = "load:0->NXM_OF_IN_PORT[]"
        port = self._wiring[node].ports[link]
        return f"{forget},set_field:{_VLAN_PRESENT | tag}->vlan_vid,output:{port}"


@contextmanager
def installed(testbed: Testbed, lightpath: Lightpath, link: str) -> Iterator[None]:
    """Install for the block a twin of the lightpath, which survives the cut of this one link."""
    rules = _TwinRules(testbed.network)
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
