"""Hosts' lightpaths in a network that is found bit by bit, with parent and domains in memory."""

import random
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace

import pytest

from halo_sdn.controller.domain.abstraction import ClientPort
from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.domain.growth import grown
from halo_sdn.controller.domain.records import COUNTERS_KEY
from halo_sdn.controller.domain.topology import split
from halo_sdn.controller.domain.validation import validate_orders, validate_reattachments
from halo_sdn.controller.domain.view import view_of
from halo_sdn.controller.errors import Blocked, Reason
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.parent.children import Children
from halo_sdn.controller.parent.growth import outdated, protect_former_bridges, relearnt
from halo_sdn.controller.parent.parent import Parent, learn_topology
from halo_sdn.controller.planning.plan import Plan
from halo_sdn.controller.protocol.clients import FoundClient, between_clients
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.clients import Client
from halo_sdn.controller.rules.model import ARP, BROADCAST, CONTROLLER
from halo_sdn.controller.rules.pipeline import Frame, Pipeline
from halo_sdn.controller.rules.verifier import verify
from halo_sdn.controller.schemes.options import Options
from halo_sdn.controller.schemes.registry import GROOMING, scheme_names
from tests.plan_checker import check_plan
from tests.plans import network_of, untidy_network

#: Each node has two hosts, and two ports for wires.
HOST_PORTS, WIRE_PORTS = (101, 102), (103, 104)


class Validating:
    """A domain that checks the parent's messages, as its process does."""

    def __init__(self, domain):
        self.domain = domain

    def __getattr__(self, name):
        return getattr(self.domain, name)

    def reserve(self, message):
        validate_orders(self.domain, message.orders)
        return self.domain.reserve(message)

    def reattach(self, message):
        validate_reattachments(self.domain, message.reattachments)
        self.domain.reattach(message)


class GrowingNetwork:
    """Controllers that have found only some links of a network so far."""

    def __init__(self, whole, scheme, links=()):
        self.whole, self.scheme = whole, scheme
        self.options = Options(protect="mhcp" if scheme in GROOMING else None)
        self.wiring = {n: replace(switch, client_port=None) for n, switch in wire(whole).items()}
        self.network, self.store = self._with(links), {}
        self.domains = {t.name: Domain(t, scheme, self.options) for t in split(self.network)}
        self._start_parent(learn_topology(Children(self.domains), self.options))

    def find(self, links):
        self.network = self._with([*self.network.link, *links])
        for topology in split(self.network):
            self.domains[topology.name] = grown(self.domains[topology.name], topology)
        shown = [domain.abstract_topology() for domain in self.domains.values()]
        topology = relearnt(self.parent, shown, self.options)
        assert outdated(self.parent, topology, self.store) == []
        self._start_parent(topology)
        protect_former_bridges(self.parent)

    def connect(self, source, target):
        """Each end is a node and a port."""
        ends = [self.client(ClientPort(*end)) for end in (source, target)]
        units = self.whole.units if self.scheme in GROOMING else None
        return self.parent.connect(between_clients(Request("", ""), *ends, units))

    def client(self, at):
        if at.port in WIRE_PORTS:
            return FoundClient(str(at), Client())
        number = self.whole.nodes.index(at.node)
        mac = f"02:00:00:00:{number:02x}:{at.port:02x}"
        return FoundClient(mac, Client(mac, f"10.0.{number}.{at.port}"))

    def plan(self):
        views = [view_of(domain) for domain in self.domains.values()]
        cycles = [layout.nodes for layout in self.parent.parent_topology.layouts]
        return Plan(self.scheme, self.network, views, cycles, self.options)

    def assert_sound(self):
        plan = self.plan()
        assert {each.id for each in plan.services()} == set(self.parent.services())
        wiring = {
            node: replace(
                each, ports={k: n for k, n in each.ports.items() if k in plan.network.link}
            )
            for node, each in self.wiring.items()
        }
        assert verify(plan.network, wiring, plan.tables(wiring), plan.services()).faults == []
        # The checker's count of power takes only bridges for trunks within a domain.
        if not plan.grooms:
            check_plan(plan.document(), partial=True)
        for domain in self.domains.values():
            assert restarted(domain).cross_connects() == domain.cross_connects()
        return plan

    def _with(self, links):
        return replace(self.whole, links=tuple(e for e in self.whole.links if e.id in links))

    def _start_parent(self, topology):
        for domain in self.domains.values():
            ports = [
                ClientPort(n, p) for n in domain.topology.nodes for p in HOST_PORTS + WIRE_PORTS
            ]
            domain.abstraction.client_ports = {self.client(at).name: at for at in ports}
        as_over_http = {name: Validating(domain) for name, domain in self.domains.items()}
        self.parent = Parent(Children(as_over_http), topology, self.options)
        self.parent.lightpaths.store = self._write
        self.parent.resume(deepcopy(self.store))
        self.parent.recover()

    def _write(self, changes):
        self.store = {k: each for k, each in (self.store | deepcopy(changes)).items() if each}


def restarted(domain):
    keys = COUNTERS_KEY, *domain.resources.rings, *domain.lightpaths.held
    records = {key: record for key in keys if (record := domain.lightpaths.record(key))}
    again = Domain(
        domain.topology, domain.scheme_name, domain.scheme.options, domain.abstraction.zoning
    )
    again.adopt(deepcopy(records))
    assert again.abstract_topology() == domain.abstract_topology()
    return again


@pytest.mark.parametrize("scheme", scheme_names())
@pytest.mark.parametrize("seed", range(15))
def test_lightpaths_keep_their_routes_and_protection_as_links_appear(scheme, seed):
    dice, whole = random.Random(seed), untidy_network(seed)
    whole = replace(whole, links=tuple(replace(link, wavelengths=24) for link in whole.links))
    hidden = dice.sample(list(whole.link), len(whole.links))
    growing = GrowingNetwork(whole, scheme)
    while hidden:
        before = {path.id: path for path in growing.plan().lightpaths}
        growing.find([hidden.pop() for _ in range(min(dice.randint(1, 5), len(hidden)))])
        after = {path.id: path for path in growing.assert_sound().lightpaths}
        assert after.keys() == before.keys()
        for name, path in before.items():
            assert after[name].working == path.working
            assert set(after[name].unprotected) <= set(path.unprotected)
        for _ in range(5):
            ports = dice.choice([HOST_PORTS, HOST_PORTS, WIRE_PORTS])
            ends = dice.sample([(node, port) for node in whole.nodes for port in ports], 2)
            with suppress(Blocked):
                growing.connect(*ends)
        if services := sorted(growing.parent.services()):
            growing.parent.disconnect(dice.choice(services))
        growing.assert_sound()
    for name in list(growing.parent.services()):
        growing.parent.disconnect(name)
    assert not any(domain.cross_connects() for domain in growing.domains.values())


TRIANGLES = network_of(
    "a1-a2 a2-a3 a3-a1 b1-b2 b2-b3 b3-b1 a1-b1 a2-b2", {"A": "a1 a2 a3", "B": "b1 b2 b3"}, 16
)
PROTECTING = [scheme for scheme in scheme_names() if scheme != "none"]


@pytest.mark.parametrize("scheme", PROTECTING)
def test_a_lightpath_on_a_tree_gets_protection_once_fibres_close_loops(scheme):
    late = ["a2-a3", "b2-b3", "a2-b2"]
    growing = GrowingNetwork(TRIANGLES, scheme, TRIANGLES.link.keys() - late)
    growing.connect(("a3", 101), ("b3", 101))
    (service,) = growing.assert_sound().services()
    assert service.unprotected == {"a3-a1", "a1-b1", "b3-b1"}
    growing.find(late)
    (service,) = growing.assert_sound().services()
    assert service.unprotected == set()


@pytest.mark.parametrize("scheme", PROTECTING)
def test_new_lightpaths_are_protected_past_a_bridge_that_had_to_stay_inside(scheme):
    whole = network_of("a1-a2 a2-b1 b1-b2 b2-b3 b3-b1 b2-a1", {"A": "a1 a2", "B": "b1 b2 b3"}, 16)
    growing = GrowingNetwork(whole, scheme, whole.link.keys() - {"b2-a1"})
    growing.connect(("a1", 101), ("a2", 101))
    growing.find(["b2-a1"])
    name = growing.connect(("a2", 101), ("b3", 101))
    unprotected = {each.id: each.unprotected for each in growing.assert_sound().services()}
    assert unprotected == {"1": {"a1-a2"}, name: set()}


def test_a_wire_has_its_ports_alone_and_two_hosts_have_one_lightpath():
    growing = GrowingNetwork(TRIANGLES, "mhcp", TRIANGLES.link)
    growing.connect(("a3", 103), ("b3", 103))
    growing.connect(("a3", 101), ("b3", 101))
    for ends in [(("a1", 103), ("b3", 103)), (("b3", 101), ("a3", 101))]:
        with pytest.raises(Blocked) as refusal:
            growing.connect(*ends)
        assert refusal.value.reason is Reason.CLIENT
    assert len(growing.assert_sound().services()) == 2


def test_arp_for_a_peer_goes_down_the_lightpath_and_to_the_controller():
    growing = GrowingNetwork(TRIANGLES, "none", TRIANGLES.link)
    growing.connect(("a3", 101), ("a1", 102))
    asker, peer = (growing.client(ClientPort(*at)).client for at in (("a3", 101), ("a1", 102)))
    switch = Pipeline(growing.plan().tables(growing.wiring)["a3"])
    fibre = growing.wiring["a3"].ports["a3-a1"]

    def ports(ip):
        frame = Frame(BROADCAST, (), ARP, asker.mac, ip)
        return [port for port, _ in switch.run(101, frame, {fibre}).outputs]

    assert (ports(peer.ip), ports("10.9.9.9")) == ([CONTROLLER, fibre], [])


def test_the_parent_drops_just_what_relied_on_a_domain_that_has_lost_its_network():
    growing = GrowingNetwork(TRIANGLES, "mhcp", TRIANGLES.link)
    across = growing.connect(("a3", 101), ("b3", 101))
    growing.connect(("a3", 101), ("a1", 101))
    emptied = replace(growing.domains["B"].topology, nodes=(), links=(), outward=())
    shown = [growing.domains["A"], Domain(emptied, "mhcp", growing.options)]
    topology = relearnt(growing.parent, [d.abstract_topology() for d in shown], growing.options)
    lost = outdated(growing.parent, topology, growing.store)
    assert set(lost) == {f"lightpath {across}", "global cycle 1"}
