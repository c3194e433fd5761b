"""Whatever dies, and whatever becomes of messages: nothing acknowledged is lost, nothing leaks."""

import os
import random
from contextlib import suppress

import pytest

from halo_sdn.controller.errors import BadInput, Blocked, OutOfStep, Reason
from halo_sdn.controller.formats.demands import load_demands
from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.protocol.messages import OrderKeys, Reserve, SegmentEnd, SegmentOrder
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.verifier import verify
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import FAULTS, DomainDied, ParentDied, World
from tests.plans import assert_empty, assert_sound, assert_spectrum_matches, untidy_network

SCHEDULES = int(os.environ.get("HALO_TEST_SCHEDULES", 200))
SETTINGS = [
    ("mhcp", Options()),
    ("mhcp", Options()),
    ("mhcp", Options(reserve="exact")),
    ("msp", Options()),
    ("spavt", Options()),
    ("green", Options(protect="mhcp")),
]
THREE = load_network("three-domains")


class Client:
    """Knows what was acknowledged, and repeats with its key each request that was not."""

    def __init__(self, world):
        self.world, self.have, self.unsure, self.leaving, self.count = world, {}, [], [], 0

    def connect(self, a, b, at_domain=False):
        self.count += 1
        request = Request(a, b, 7, key=str(self.count))
        domain = self.world.network.domain_of[a]
        at_domain = at_domain and self.world.network.domain_of[b] == domain
        self._ask(request, domain if at_domain else None)

    def connect_together(self, pairs):
        requests = [Request(a, b, 7, key=f"{self.count}.{n}") for n, (a, b) in enumerate(pairs)]
        self.count += 1
        outcomes = []
        self._survive(lambda: outcomes.extend(self.world.parent.connect_together(requests)))
        self.have |= {name: None for name in outcomes if isinstance(name, str)}
        self.unsure += [(request, None) for request in requests[len(outcomes) :]]

    def disconnect(self, name):
        asked = self.have.pop(name)
        self.leaving.append((name, asked))
        self._survive(lambda: self._server(asked).disconnect(name))

    def heal(self):
        world = self.world
        world.fault_at = lambda step: None
        self.revive()
        while world.delayed:
            world.deliver_late()
        for domain in world.domains.values():
            domain.expire()
            domain.expire()
        world.parent.recover()
        assert not world.parent.children.out_of_sync
        for request, domain in self.unsure:
            self._ask(request, domain)
        for name, asked in self.leaving:
            with suppress(BadInput):
                self._server(asked).disconnect(name)

    def revive(self):
        for name in sorted(self.world.dead):
            self.world.start_domain(name)
            self.world.parent.children.out_of_sync[name] = "it has restarted"
        self._survive(lambda: self.world.parent.recover())

    def _server(self, domain):
        if domain in self.world.dead:
            raise DomainDied
        return self.world.domains[domain] if domain else self.world.parent

    def _ask(self, request, domain):
        try:
            name = self._survive(lambda: self._server(domain).connect(request))
        except Blocked:
            return
        if name is None:
            self.unsure.append((request, domain))
        else:
            assert name not in self.have
            self.have[name] = domain

    def _survive(self, action):
        try:
            return action()
        except DomainDied:
            return None
        except ParentDied:
            return self._survive(self.world.start_parent)


def assert_whole_and_no_more(client):
    world = client.world
    client.heal()
    plan = world.plan()
    assert sorted(service.id for service in plan.services()) == sorted(client.have)
    assert all(service.unprotected <= world.network.graph.bridges for service in plan.services())
    assert world.installed() == plan.tables(world.wiring)
    report = verify(world.network, world.wiring, world.installed(), plan.services(), pairs=False)
    assert not report.faults
    assert_spectrum_matches(world, plan)
    for name in list(client.have):
        client.disconnect(name)
    assert_empty(world)
    assert not any(tables.rules() for tables in world.installed().values())
    assert all(len(disk) <= 1 for disk in world.disks.values())
    assert set(world.parent_disk) == {"atlas", "serials"}


def story(client):
    """Rings are added, a detour moves to another ring, and a ring is dropped."""
    for ends in [("A2", "B1"), ("A1", "B2")]:
        client.connect(*ends)
    if client.have:
        client.disconnect(min(client.have))


def story_of_a_batch(client):
    client.connect_together([("A2", "B1"), ("A1", "B2")])
    if client.have:
        client.disconnect(min(client.have))


@pytest.mark.parametrize("story", [story, story_of_a_batch])
@pytest.mark.parametrize("fault", FAULTS)
def test_one_fault_at_every_step_of_a_set_up_and_a_release(fault, story):
    calm = World(THREE, "mhcp", Options())
    first = calm.steps
    story(Client(calm))
    assert calm.parent.children.calls["retap"]
    for step in range(first + 1, calm.steps + 1):
        world = World(THREE, "mhcp", Options())
        world.fault_at = {step: fault}.get
        story(client := Client(world))
        assert_whole_and_no_more(client)


def test_a_domain_that_dies_between_a_circuit_and_its_carrier_leaves_no_ring_stored():
    for steps in range(1, 9):
        client = Client(world := World(THREE, *SETTINGS[-1]))
        client.connect("B1", "B2", at_domain=True)
        world.fault_at = {world.steps + steps: "domain dies"}.get
        client.disconnect(*client.have)
        assert_whole_and_no_more(client)


@pytest.mark.timeout(0)
def test_random_schedules():
    faults = 0
    for seed in range(SCHEDULES):
        print("seed", seed)
        dice = random.Random(seed)
        network = THREE if seed % 3 == 0 else untidy_network(seed)
        world = World(network, *dice.choice(SETTINGS), seed)
        schedule = {dice.randrange(400): dice.choice(FAULTS) for _ in range(dice.randint(1, 25))}
        world.fault_at, client = schedule.get, Client(world)
        for _ in range(14):
            if client.have and dice.random() < 0.35:
                client.disconnect(dice.choice(sorted(client.have)))
            elif dice.random() < 0.15:
                client.connect_together([dice.sample(network.nodes, 2) for _ in range(3)])
            else:
                client.connect(*dice.sample(network.nodes, 2), at_domain=dice.random() < 0.5)
            if dice.random() < 0.5:
                world.deliver_late()
            if dice.random() < 0.6:
                client.revive()
        faults += sum(step <= world.steps for step in schedule)
        assert_whole_and_no_more(client)
    assert faults > 2 * SCHEDULES


@pytest.mark.parametrize(("scheme", "options"), SETTINGS[1:])
def test_a_batch_gives_the_plan_of_one_request_after_another(scheme, options):
    network = load_network("us-regions", wavelengths=6)
    demands = load_demands("random:40", network, seed=2)
    apart, together = World(network, scheme, options), World(network, scheme, options)
    apart.carry(demands)
    outcomes = list(
        together.parent.connect_together([Request.for_demand(demand) for demand in demands])
    )
    refusals = [outcome.reason for outcome in outcomes if isinstance(outcome, Blocked)]
    assert refusals == [refused.reason for refused in apart.blocked]
    assert together.plan().document()["lightpaths"] == apart.plan().document()["lightpaths"]
    assert together.installed() == together.plan().tables(together.wiring)
    if scheme != "green":
        assert refusals
        assert together.parent.children.calls["commit"] <= len(network.domains)


def test_a_reservation_that_is_never_committed_expires():
    world = World(THREE, "mhcp", Options())
    domain, sequence = world.domains["A"], world.parent.children.next_sequence
    order = SegmentOrder("k", "1", SegmentEnd("A1"), SegmentEnd("A2"))
    assert not domain.reserve(Reserve(sequence(), (order,))).refusal
    domain.expire()
    assert domain.resources.spectrum.spare()
    domain.expire()
    assert_empty(world)
    with pytest.raises(OutOfStep):
        domain.commit(OrderKeys(sequence(), ("k",)))


def test_routes_go_round_a_dead_domain_and_requests_for_it_say_why():
    world = World(load_network("europe-regions"), "mhcp", Options())
    world.dead.add("Rhine")
    world.parent.connect(Request("London", "Berlin"))
    (path,) = world.plan().lightpaths
    links = {hop.link for detour in path.detours.values() for hop in (*path.working, *detour.hops)}
    touched = {
        world.network.domain_of[end] for link in links for end in world.network.link[link].ends
    }
    assert "Rhine" not in touched
    assert not path.unprotected
    with pytest.raises(Blocked) as refusal:
        world.parent.connect(Request("London", "Hamburg"))
    assert refusal.value.reason is Reason.UNREACHABLE


def test_a_key_cannot_be_used_for_another_request():
    parent = World(THREE, "mhcp", Options()).parent
    assert parent.connect(Request("A1", "B2", key="k")) == parent.connect(
        Request("A1", "B2", key="k")
    )
    with pytest.raises(BadInput, match="another request"):
        parent.connect(Request("A1", "B3", key="k"))


@pytest.mark.parametrize("scheme", ["mhcp", "spavt"])
def test_a_domain_that_lost_its_store_leaves_no_lightpath_silently_unprotected(scheme):
    world = World(THREE, scheme, Options())
    passing_by, ending_there = (world.parent.connect(Request("A1", b)) for b in ("B2", "C2"))
    world.disks["C"].clear()
    world.start_domain("C")
    world.start_parent()
    assert ending_there not in world.parent.services()
    assert scheme != "mhcp" or passing_by in world.parent.services()
    world.parent.connect(Request("A3", "C3"))
    assert_sound(world)


@pytest.mark.parametrize("lost", "ABC")
@pytest.mark.parametrize("protect", [None, "mhcp", "spavt"])
def test_a_carrier_that_a_lost_store_has_broken_takes_its_circuits_with_it(protect, lost):
    """Under spavt, C has no part of the circuit from A to B, but a part of its carrier's backup."""
    world = World(THREE, "green", Options(protect=protect))
    name = world.parent.connect(Request("A1", "B2", 3))
    world.disks[lost].clear()
    world.start_domain(lost)
    world.start_parent()
    survives = lost == "C" and protect != "spavt"
    assert list(world.parent.services()) == [name] * survives
    assert_sound(world, partial=not protect)
    if survives:
        world.disconnect(name)
    assert_empty(world)
