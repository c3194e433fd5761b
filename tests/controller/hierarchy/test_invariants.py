"""What the parent and the domains must do in a fixed order, or refuse, each on a few nodes."""

from dataclasses import replace

import pytest

from halo_sdn.controller.errors import OutOfStep, Reason
from halo_sdn.controller.parent.records import LightpathRecord
from halo_sdn.controller.protocol.messages import (
    OrderKeys,
    Reattach,
    Reattachment,
    Reserve,
    Resync,
    SegmentEnd,
    SegmentOrder,
)
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.tracer import Fate, Tracer
from halo_sdn.controller.schemes.options import Options
from tests.controller.hierarchy.world import ParentDied, World
from tests.plans import assert_empty, network_of, planned

#: Three domains of one node each, so every link is a trunk on the global cycle.
TRUNKS = network_of("a-b b-c c-a", {"A": "a", "B": "b", "C": "c"})
#: One domain. With two wavelengths, it has room for one protected lightpath from a to b.
TRIANGLE = network_of("a-b b-c c-a", {"A": "a b c"}, wavelengths=2)


class Watched(World):
    """Calls `watch` with the domain, the verb and the message, after a domain has acted on it."""

    def __init__(self, network):
        self.watch = lambda name, verb, message: None
        super().__init__(network, "mhcp", Options())

    def deliver(self, name, verb, message):
        answer = super().deliver(name, verb, message)
        self.watch(name, verb, *message or [None])
        return answer


def carries(world, service, down=()):
    """Whether the switches, as they are now, deliver the service's frames both ways."""
    tracer = Tracer(world.network, world.wiring, world.installed())
    traces = [tracer.trace(service, reverse=reverse, down=down) for reverse in (False, True)]
    ends = [(trace.fate, trace.steps[-1].node) for trace in traces]
    return ends == [(Fate.DELIVERED, service.target), (Fate.DELIVERED, service.source)]


def stored_ids(world):
    records = world.parent_disk.read().values()
    return [record.id for record in records if isinstance(record, LightpathRecord)]


def a_to_b(key):
    return SegmentOrder(key, key, SegmentEnd("a"), SegmentEnd("b"))


def lone_domain():
    """The world, its only domain, and a source of fresh sequence numbers."""
    world = Watched(TRIANGLE)
    return world, world.domains["A"], world.parent.children.next_sequence


def two_rings():
    """Two lightpaths on trunk a-b. When the first goes, the second's detour moves to ring 1."""
    world = Watched(TRUNKS)
    for _ in range(2):
        world.parent.connect(Request("a", "b"))
    assert len(world.plan().spare["b-c"]) == 2
    return world, *world.plan().services()


def test_a_detour_that_moves_to_another_ring_is_whole_after_every_message():
    """Make before break. An end that sent on a ring which the other did not hear would lose all."""
    world, leaving, staying = two_rings()
    survived = []
    world.watch = lambda name, verb, _: survived.append((verb, carries(world, staying, ["a-b"])))
    world.disconnect(leaving.id)
    assert ("reattach", True) in survived
    assert [verb for verb, whole in survived if not whole] == []
    assert len(world.plan().spare["b-c"]) == 1
    world.start_parent()  # It must have stored the move, or it would order the old ring again.
    assert carries(world, staying, ["a-b"])


@pytest.mark.parametrize("failing", "AB")
def test_a_detour_stays_on_its_ring_if_an_end_cannot_be_told_of_the_new_one(failing):
    """Otherwise the end that is up would move to a ring that the silent end does not hear."""
    world, leaving, staying = two_rings()
    survived, rings_heard = [], []

    def fail_once_released(name, verb, message):
        if verb == "reattach":
            rings_heard.extend(len(move.attachments) for move in message.reattachments)
        if (name, verb) == (failing, "release"):
            world.dead.add(failing)
        survived.append(carries(world, staying, ["a-b"]))

    world.watch = fail_once_released
    world.disconnect(leaving.id)
    assert len(world.plan().spare["b-c"]) == 2
    assert rings_heard == [2, 1]  # The other end is told to stop listening on the new ring.

    world.watch = lambda *_: survived.append(carries(world, staying, ["a-b"]))
    world.start_domain(failing)
    world.parent.recover()
    assert len(world.plan().spare["b-c"]) == 1
    assert all(survived)


@pytest.mark.parametrize("failing", "AB")
def test_an_end_that_missed_the_move_of_a_detour_follows_when_it_is_resynced(failing):
    """It would otherwise go on sending on a ring that has been taken down."""
    world, leaving, staying = two_rings()

    def fail_half_way(name, verb, _):
        if (name, verb) == (failing, "reattach"):
            world.dead.add(failing)

    world.watch = fail_half_way
    world.disconnect(leaving.id)
    assert world.dead == {failing}
    world.watch = lambda *_: None
    world.start_domain(failing)
    world.parent.recover()
    assert carries(world, staying, ["a-b"])
    assert len(world.plan().spare["b-c"]) == 1


@pytest.mark.parametrize("heard", range(1, 7))
def test_a_parent_that_dies_while_a_detour_moves_finishes_the_move_when_it_restarts(heard):
    """Both ends must come to the ring that is stored, or the lightpath is left unprotected."""
    world, leaving, staying = two_rings()
    verbs = []
    world.watch = lambda name, verb, _: verbs.append(verb)
    world.fault_at = lambda step: "parent dies" if verbs.count("reattach") == heard else None
    with pytest.raises(ParentDied):
        world.disconnect(leaving.id)
    assert carries(world, staying, ["a-b"])
    world.fault_at = lambda step: None
    world.start_parent()
    assert carries(world, staying, ["a-b"])
    assert len(world.plan().spare["b-c"]) == 1


@pytest.mark.parametrize("count", [1, 2], ids=["alone", "in a batch"])
def test_the_parent_stores_a_lightpath_only_after_every_domain_has_committed(count):
    """Stored sooner, a crash would leave on record a lightpath that some domain never built."""
    world, at_commit = Watched(TRUNKS), {}

    def note(name, verb, _):
        if verb == "commit":
            at_commit[name] = stored_ids(world)

    world.watch = note
    names = list(world.parent.connect_together([Request("a", "b")] * count))
    assert at_commit == {"A": [], "B": [], "C": []}
    assert stored_ids(world) == names


def test_the_parent_deletes_a_lightpath_before_any_domain_releases_it():
    """Deleted later, a crash would leave on record a lightpath with a piece missing."""
    world, at_release = Watched(TRUNKS), []
    name = world.parent.connect(Request("a", "b"))
    assert stored_ids(world) == [name]
    world.watch = lambda domain, verb, _: at_release.append((verb, stored_ids(world)))
    world.disconnect(name)
    assert ("release", []) in at_release
    assert not any(stored for _, stored in at_release)


def test_a_restarted_parent_sends_sequence_numbers_above_all_that_it_sent_before():
    """Otherwise the domains would refuse it, or obey a late message from before the restart."""
    world, sequences = Watched(TRIANGLE), []
    world.watch = lambda name, verb, message: sequences.append(getattr(message, "sequence", None))
    world.parent.connect(Request("a", "b"))
    before = len(sequences)
    for _ in range(2):  # Nothing but the restart itself is stored between the two.
        world.start_parent()
    assert len(list(filter(None, sequences[before:]))) == 2
    sent = list(filter(None, sequences))
    assert sent == sorted(set(sent))


@pytest.mark.parametrize("restarts", [False, True], ids=["running", "restarted"])
@pytest.mark.parametrize("age", [0, 1], ids=["repeated", "lower"])
@pytest.mark.parametrize("verb", ["reserve", "commit", "release", "reattach", "resync"])
def test_a_domain_refuses_a_sequence_number_that_is_not_new(verb, age, restarts):
    """A message that the network repeats or delays could otherwise undo a later one."""
    world, domain, sequence = lone_domain()
    domain.reserve(Reserve(sequence(), (a_to_b("k"),)))
    domain.commit(OrderKeys(last := sequence(), ("k",)))
    if restarts:
        world.start_domain("A")

    def send(number):
        messages = {
            "reserve": Reserve(number, ()),
            "commit": OrderKeys(number, ()),
            "release": OrderKeys(number, ("k",)),
            "reattach": Reattach(number, ()),
            "resync": Resync(number, (), ()),
        }
        getattr(world.domains["A"], verb)(messages[verb])

    with pytest.raises(OutOfStep):
        send(last - age)
    (service,) = world.plan().services()
    assert carries(world, service)
    send(last + 1)


def test_a_reservation_outlives_one_call_of_expire():
    """The call may come just after the reservation, and would then fail a healthy set-up."""
    world, domain, sequence = lone_domain()
    domain.expire()
    domain.reserve(Reserve(sequence(), (a_to_b("k"),)))
    domain.expire()
    domain.commit(OrderKeys(sequence(), ("k",)))
    domain.expire()
    (service,) = world.plan().services()
    assert carries(world, service)


def test_a_reservation_is_gone_after_two_calls_of_expire():
    """A parent that died before its commit would otherwise hold the channels for ever."""
    world, domain, sequence = lone_domain()
    assert not domain.reserve(Reserve(sequence(), (a_to_b("k"),))).refusal
    domain.expire()
    domain.expire()
    assert_empty(world)
    with pytest.raises(OutOfStep):
        domain.commit(OrderKeys(sequence(), ("k",)))


def test_a_refused_reserve_gives_back_the_orders_before_the_one_that_failed():
    """The parent sends no release to a domain that refused, so those channels would leak."""
    world, domain, sequence = lone_domain()
    reply = domain.reserve(Reserve(sequence(), tuple(map(a_to_b, "klm"))))
    assert reply.refusal.key != "k"
    assert reply.refusal.reason in (Reason.WORKING, Reason.SPARE)
    assert_empty(world)
    assert not domain.reserve(Reserve(sequence(), (a_to_b("k"),))).refusal


@pytest.mark.parametrize("verb", ["release", "resync"])
def test_the_parent_cannot_take_down_a_lightpath_that_a_domain_set_up_itself(verb):
    """The parent does not know of it, so every restart of the parent would cut its client off."""
    world, domain, sequence = lone_domain()
    domain.connect(Request("a", "b"))
    (service,) = world.plan().services()
    if verb == "release":
        domain.release(OrderKeys(sequence(), tuple(world.disks["A"])))
    else:
        domain.resync(Resync(sequence(), (), ()))
    assert carries(world, service, ["a-b"])


def test_the_detour_of_a_trunk_shares_no_channel_with_a_detour_round_the_node_at_its_end():
    """The death of that node fires both, and their light would collide.

    p -- g -- x     Domain B is b alone. The bridge g-x is a trunk of the global cycle.
    |    |    |     If g dies, x sends the light for g round by b, r and p,
    |    q    |     while the lightpath from q to p goes round g by s, r and p.
    |    |    |
    r -- s    |     The global cycle's rings know only of cuts,
    +-------- b     so the trunk's detour cannot be on one of them.
    """
    network = network_of("p-g g-q q-s s-r r-p g-x x-b b-r", {"A": "p g q s r x", "B": "b"})
    plan = planned(network, [("p", "q"), ("x", "g")], "nepc").plan()
    passing, ending = plan.lightpaths
    assert (passing.nodes, ending.nodes) == (("p", "g", "q"), ("x", "g"))
    round_the_node = {
        hop for start in [("p-g", "p"), ("g-q", "q")] for hop in passing.detours[start].hops
    }
    round_the_trunk = set(ending.detours["g-x", "x"].hops)
    assert {hop.link for hop in round_the_node} & {hop.link for hop in round_the_trunk}
    assert not round_the_node & round_the_trunk


def test_a_resync_moves_every_detour_that_the_domain_missed_and_passes_over_what_it_lacks():
    """With a second trunk behind it, a move that is not the last in the message must count too."""
    world, leaving, staying = two_rings()
    world.parent.connect(Request("a", "c"))

    def fail_half_way(name, verb, _):
        if (name, verb) == ("A", "reattach"):
            world.dead.add("A")

    world.watch = fail_half_way
    world.disconnect(leaving.id)
    world.watch = lambda *_: None
    world.start_domain("A")

    def with_a_stranger(message, resync=world.domains["A"].resync):
        stranger = Reattachment("lost", "a-b", ())
        return resync(replace(message, reattachments=(stranger, *message.reattachments)))

    world.domains["A"].resync = with_a_stranger
    world.parent.recover()
    assert carries(world, staying, ["a-b"])


def test_a_segment_follows_its_backup_segment_to_another_channel():
    """A's part of each detour lies on a-p. When the first goes, the second joins the third there.

    The segment's own record does not change, but its failover group names that channel.
    """
    network = network_of("a-p p-q q-a a-b p-b a-c p-c", {"A": "a p q", "B": "b", "C": "c"})
    world = World(network, "spavt", Options())
    names = [world.parent.connect(Request("a", target)) for target in "bbc"]
    assert world.plan().spare["a-p"] == [7, 8]
    staying = world.plan().services()[1]
    world.disconnect(names[0])
    assert world.plan().spare["a-p"] == [8]
    assert world.installed() == world.plan().tables(world.wiring)
    assert carries(world, staying, ["a-b"])


def test_no_two_global_cycles_have_a_label_in_common():
    """They may share a spare channel within a domain, where only the label tells them apart."""
    triangles = [f"hub-{a} {a}-{b} {b}-hub" for a, b in ("ab", "cd", "ef", "gh")]
    network = network_of(" ".join(triangles), {node: node for node in ["hub", *"abcdefgh"]})
    parent = planned(network, [(a, b) for a, b in ("ab", "cd", "ef", "gh")]).parent
    blocks = [next(cycle.orders(0))[1].block for cycle in parent.resources.cycles.values()]
    labels = [[label for label in range(4096) if label & mask == value] for value, mask in blocks]
    assert len(blocks) == 4
    assert all(len(block) > 2 * 3 for block in labels)
    assert len(set().union(*labels)) == sum(map(len, labels))
