"""The delay of each fibre, and how it shares an interface's queue with a silent cut."""

from dataclasses import replace

import pytest

from halo_sdn.controller.errors import BadInput
from halo_sdn.controller.model.network import Link
from halo_sdn.emulation.testbed import Testbed, fibres
from halo_sdn.emulation.testbed.delay import fibre_delays
from halo_sdn.emulation.testbed.names import DeviceNames
from tests.emulation.triangle import TRIANGLE, A, B


def with_lengths(*lengths):
    links = (Link(f"l{number}", (A, B), 8, km) for number, km in enumerate(lengths))
    return replace(TRIANGLE, links=tuple(links))


def test_a_kilometre_takes_five_microseconds():
    delays = fibre_delays(with_lengths(1, 200, 463.27, 0), pytest.fail)
    assert delays == {"l0": 5, "l1": 1000, "l2": 2316, "l3": 0}


@pytest.mark.parametrize(("unknown", "named"), [(1, "l1"), (7, "l1, l2, l3, l4, l5 and 2 more")])
def test_links_with_no_length_are_named_and_not_delayed(unknown, named):
    said = []
    assert fibre_delays(with_lengths(80, *[None] * unknown), said.append) == {"l0": 400}
    assert said == [f"No length is known, and so no delay is given, for {named}"]


def test_a_network_with_no_length_is_refused_before_anything_starts(tmp_path):
    with pytest.raises(BadInput, match=r"no link of triangle has a length.*`km`"):
        Testbed.start(tmp_path, TRIANGLE, fibre_delay=True)
    assert list(tmp_path.iterdir()) == []


def test_the_repair_of_a_silent_cut_puts_each_ends_queue_back(monkeypatch):
    queues = {}

    def batch(_program, lines):
        for line in lines:
            _, verb, _, interface, _, *queue = line.split()
            if verb == "delete":
                del queues[interface]
            else:
                queues[interface] = " ".join(queue)

    monkeypatch.setattr(fibres, "batch", batch)
    monkeypatch.setattr(fibres, "wait_until", lambda *_: None)
    links = fibres.Fibres(DeviceNames(TRIANGLE), bfd=False, delays={"ab": 400})
    whole = dict.fromkeys(["s1-eth2", "s2-eth2"], "netem delay 400us limit 1000000")
    assert queues == whole
    links.cut(["ab", "bc"], silent=True)
    assert list(queues.values()) == ["pfifo limit 0"] * 4
    links.repair(["ab", "bc"])
    assert queues == whole
