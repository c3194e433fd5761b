"""Spectrum, rings and shared spare, with no scheme or controller round them."""

import random
from collections import Counter
from itertools import combinations
from math import ceil, inf

import pytest

from halo_sdn.controller.cycles.cycle import Cycle
from halo_sdn.controller.errors import Reason
from halo_sdn.controller.model.channels import Channel
from halo_sdn.controller.model.failures import FailureModel, cut_of, death_of
from halo_sdn.controller.model.service import ServiceClass
from halo_sdn.controller.resources.domain_resources import (
    Backup,
    DomainResources,
    OnCycle,
    RingPolicy,
)
from halo_sdn.controller.resources.rings import Rings
from halo_sdn.controller.resources.shared_spare import DEDICATED, LABELS, Risks
from halo_sdn.controller.resources.spectrum import Spectrum, Stuck
from tests.plans import network_of

#: A square, and a chord that straddles it.
GRAPH = network_of("a-b b-c c-d d-a a-c").graph
SQUARE = Cycle(tuple("abcd"), ("a-b", "b-c", "c-d", "d-a"))
TRIANGLE = Cycle(tuple("abc"), ("a-b", "b-c", "a-c"))
BY_D = GRAPH.walk("a", ["d-a", "c-d"])


def resources_of(size=16, **policy):
    sizes = dict.fromkeys(GRAPH.ends, size)
    return DomainResources(GRAPH, Spectrum(sizes), FailureModel(), RingPolicy(**policy))


def on_cycle(resources, link, cycle=SQUARE):
    path = GRAPH.walk(GRAPH.ends[link][0], [link])
    return resources.book("owner", path, [OnCycle(link, cycle)], ServiceClass())


def risks_of(*links, external=False):
    return Risks.of(map(cut_of, links), external=external)


@pytest.mark.parametrize("both_ways", [True, False])
def test_a_cycle_has_as_many_rings_as_the_formula_says_and_no_label_twice_on_one(both_ways):
    resources, dice, booked = resources_of(64, both_ways=both_ways), random.Random(0), []
    for _ in range(200):
        if booked and dice.random() < 0.45:
            resources.cancel(booked.pop(dice.randrange(len(booked))))
            resources.repack()
        else:
            booked.append(on_cycle(resources, dice.choice([*GRAPH.ends, "a-c"])))
        load = Counter(booking.path.links[0] for booking in booked)
        load["a-c"] = ceil(load["a-c"] / 2) if both_ways else load["a-c"]
        rings = resources.rings_of(SQUARE)
        assert len(rings.copies) == max(load.values())
        places = [rings.place(s.link, s.position) for b in booked for s in b.cycle_shares]
        assert len({(ring, label) for ring, _, label in places}) == len(booked)
        assert all(label >= 1 for *_, label in places)


def test_a_ring_refuses_a_link_whose_labels_would_be_no_vlan_ids():
    numbers = {"a-c": LABELS // 2 - 1, "a-b": LABELS // 2}
    rings = Rings(
        "r", SQUARE, {"a-c": 2, "a-b": 1}, SQUARE.links, resources_of().shared_spare, numbers
    )
    rings.grow()
    shares = [rings.take("owner", "a-c") for _ in range(2)]
    assert [rings.place("a-c", share.position).label for share in shares] == [4093, 4094]
    with pytest.raises(Stuck) as stuck:
        rings.take("owner", "a-b")
    assert stuck.value.reason is Reason.LABELS
    assert rings.free_shares("b-c") == 0


@pytest.mark.parametrize("mix_cycles", [True, False])
def test_a_share_moves_to_another_cycle_only_if_cycles_may_mix(mix_cycles):
    resources = resources_of(mix_cycles=mix_cycles)
    moving, _ = on_cycle(resources, "a-b", TRIANGLE), on_cycle(resources, "c-d", SQUARE)
    resources.repack()
    assert ("a-c" not in resources.spectrum.spare()) == mix_cycles
    assert resources.rings[moving.cycle_shares[0].cycle].cycle == (
        SQUARE if mix_cycles else TRIANGLE
    )


def test_a_share_stays_on_its_cycle_if_the_other_has_no_room_for_it():
    resources = resources_of(mix_cycles=True)
    on_cycle(resources, "a-b", TRIANGLE), on_cycle(resources, "a-b", SQUARE)
    resources.repack()
    assert [len(rings.copies) for rings in resources.rings.values()] == [1, 1]


def test_a_booking_that_fails_half_way_takes_nothing_and_names_a_working_link():
    resources = resources_of(size=1)
    resources.spectrum.take_working("c-d")
    with pytest.raises(Stuck) as stuck:
        resources.book("owner", GRAPH.walk("a", ["a-b", "b-c"]), [Backup(BY_D)], ServiceClass())
    assert (stuck.value.reason, stuck.value.link) == (Reason.SPARE, "a-b")
    assert [link for link, fibre in resources.spectrum.fibres.items() if not fibre.free] == ["c-d"]


def test_no_failure_lights_a_channel_twice_as_backups_come_go_and_move():
    resources, dice, backups, moves = resources_of(64), random.Random(0), [], 0
    for _ in range(300):
        if backups and dice.random() < 0.47:
            resources.close(backups.pop(dice.randrange(len(backups))))
            before = [(backup.channels[0], backup.labels[0]) for backup in backups]
            resources.repack()
            for backup, (channel, label) in zip(backups, before, strict=True):
                moved = backup.channels[0] != channel
                assert (backup.labels[0] - label) % 2 == moved, "the parity flips with each move"
                moves += moved
        else:
            risks = risks_of(*dice.sample("pqrstuvw", dice.randint(1, 2)))
            risks = DEDICATED if dice.random() < 0.1 else risks
            backups.append(resources.shared_spare.open("owner", BY_D, risks))
        for one, other in combinations(backups, 2):
            if one.channels[0] == other.channels[0]:
                assert DEDICATED not in (one.risks, other.risks)
                assert set(one.risks.onward).isdisjoint(other.risks.onward)
                assert one.labels[0] != other.labels[0]
        used = {backup.channels[0].wavelength for backup in backups}
        assert set(resources.spectrum.spare().get("d-a", ())) == used
    assert moves > 10


def test_a_link_costs_a_backup_nothing_if_it_can_share_one_channel_if_not_and_inf_if_full():
    resources = resources_of(size=1)
    spare = resources.shared_spare
    spare.open("owner", GRAPH.walk("a", ["a-b"]), risks_of("p"))
    ends = {link: GRAPH.ends[link] for link in ("a-b", "b-c")}
    assert spare.prices(ends, risks_of("q")) == {"a-b": 0, "b-c": 1}
    assert spare.prices(ends, risks_of("p", "q")) == {"a-b": inf, "b-c": 1}
    assert [spare.load(GRAPH.walk("a", ["a-b"]), cut_of(link)) for link in "pq"] == [1, 0]


@pytest.mark.parametrize("ring_first", [True, False])
@pytest.mark.parametrize("external", [True, False])
def test_only_a_backup_for_failures_elsewhere_shares_a_channel_with_a_ring(external, ring_first):
    """A cut within the domain may light the ring at the same time."""
    resources = resources_of()
    if ring_first:
        on_cycle(resources, "a-b")
    resources.shared_spare.open("owner", BY_D, risks_of("p", external=external))
    if not ring_first:
        on_cycle(resources, "a-b")
    assert len(resources.spectrum.spare()["c-d"]) == (1 if external else 2)


def test_when_a_ring_goes_its_channel_may_be_shared_and_those_of_other_rings_may_not():
    resources = resources_of()
    spare, risks = resources.shared_spare, risks_of("p")
    staying, leaving = spare.pin("a-b"), spare.pin("a-b")
    spare.open("owner", GRAPH.walk("a", ["a-b"]), risks_of("q", external=True))
    assert (staying, leaving) == (Channel("a-b", 16), Channel("a-b", 15))
    spare.unpin(leaving)
    assert spare.shareable("a-b", "a", "b", risks) == 0
    spare.unpin(staying)
    assert spare.shareable("a-b", "a", "b", risks) == staying.mask


def test_light_leaves_a_link_for_the_death_of_the_node_ahead_but_not_of_the_node_behind():
    model, path = FailureModel(frozenset("b")), GRAPH.walk("a", ["a-b", "b-c"])
    assert model.diverting(path, ["a-b"], onward=True) == [cut_of("a-b"), death_of("b")]
    assert model.diverting(path, ["a-b"], onward=False) == [cut_of("a-b")]
    assert model.hitting("b-c", "bc") == [cut_of("b-c"), death_of("b")]


def test_a_wavelength_that_is_asked_for_is_given_only_if_it_is_free():
    spectrum = resources_of().spectrum
    assert spectrum.take_working("a-b", 3) == Channel("a-b", 3)
    with pytest.raises(Stuck):
        spectrum.take_working("a-b", 3)
    assert spectrum.take_working("a-b") == Channel("a-b", 1)


def test_a_link_costs_more_as_it_fills_and_inf_when_it_is_full_or_down():
    spectrum, costs = resources_of(size=2).spectrum, []
    for _ in range(2):
        costs.append(spectrum.costs["a-b"])
        spectrum.take_working("a-b")
    assert [*costs, spectrum.costs["a-b"]] == [1 / 2, 2 / 2, inf]
    spectrum.set_failed(["b-c"])
    assert (spectrum.costs["b-c"], spectrum.costs["c-d"]) == (inf, 1 / 2)
