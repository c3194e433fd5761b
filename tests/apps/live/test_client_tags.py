"""What becomes of a client's VLAN tag, seen byte for byte in real frames."""

import select
import struct
from contextlib import ExitStack, contextmanager
from itertools import count

import pytest

from halo_sdn.controller.formats.load import load_network
from halo_sdn.controller.model.wiring import wire
from halo_sdn.controller.planning.planner import Planner
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.clients import client_mac
from halo_sdn.controller.rules.model import IN_PORT, Flow, Match, Output, Tables
from halo_sdn.controller.rules.pipeline import Tag
from halo_sdn.controller.rules.tracer import Tracer, client_frame
from halo_sdn.controller.schemes.options import Options
from halo_sdn.emulation.kernel import in_network_of
from halo_sdn.emulation.probe.frames import open_port, received_frames
from halo_sdn.emulation.testbed import Testbed
from halo_sdn.emulation.testbed.names import HOST_INTERFACE
from tests.live import until
from tests.ovs import assert_traces_agree, beside_switches, load_tables

pytestmark = pytest.mark.testbed

NETWORK = load_network("three-domains", wavelengths=8)
WIRING = wire(NETWORK)
VLAN = 100
EXPERIMENTAL = b"\x88\xb5"

_serials = count()


def tag(vlan, priority=0, *, dei=0, tpid=0x8100):
    return struct.pack("!HH", tpid, priority << 13 | dei << 12 | vlan)


#: Tags that select nothing. The first two are priority tags, which have the VLAN id 0.
OWN_TAGS = tag(0, 5), tag(0), tag(7, 5), tag(7, tpid=0x88A8)


def frame(service, tags, *, reverse=False, size=1496):
    """It ends in a serial number. By default it fills a tagged frame of the hosts' MTU."""
    macs = client_mac(service.id, at_target=not reverse) + client_mac(service.id, at_target=reverse)
    payload = next(_serials).to_bytes(8).rjust(size, b".")
    return bytes.fromhex(macs.replace(":", "")) + tags + EXPERIMENTAL + payload


@contextmanager
def client_ports(testbed, *nodes):
    with ExitStack() as stack:
        ports = []
        for node in nodes:
            with in_network_of(testbed._hosts()[node]):
                ports.append(stack.enter_context(open_port(HOST_INTERFACE)))
        yield ports


def arrivals(near, far, frames, *, doubtful=()):
    """The forms in which these frames arrive. They are sent until all but the doubtful have.

    Just after a cut some are lost. None overtakes another, so the doubtful have had their chance.
    """
    sent = [*doubtful, *frames]
    serials, arrived = {each[-8:] for each in sent}, set()

    def all_arrived():
        for each in sent:
            near.send(each)
        select.select([far], [], [], 1)
        arrived.update(got.frame for got in received_frames(far) if got.frame[-8:] in serials)
        return {each[-8:] for each in frames} <= {each[-8:] for each in arrived}

    until(all_arrived)
    return arrived


def assert_priorities_arrive(testbed, service):
    with client_ports(testbed, service.source, service.target) as ports:
        for reverse in (False, True):
            frames = {frame(service, tag(VLAN, pcp), reverse=reverse) for pcp in range(8)}
            assert arrivals(*(ports[::-1] if reverse else ports), frames) == frames


def test_priorities_cross_the_controllers_own_rules_on_a_detour_and_when_restored(shared_lab):
    operator = shared_lab.operator
    request = {"source": "A1", "target": "B1", "vlan": VLAN}
    name = shared_lab.api("parent", "lightpaths", "POST", request)[1]["id"]
    (service,) = operator.plan().services()
    assert_priorities_arrive(operator.testbed, service)
    for link, state in (("A1-A2", "detour"), ("A2-A3", "restored")):
        operator.cut([link])
        until(lambda state=state: shared_lab.states() == {name: state})
        assert_priorities_arrive(operator.testbed, service)


@pytest.fixture(scope="module")
def testbed(tmp_path_factory):
    """It has no controllers, so a test may load the rules of any scheme."""
    with Testbed.start(tmp_path_factory.mktemp("switches"), NETWORK, datapath="user") as testbed:
        yield testbed


def load(testbed, folder, scheme, request, **options):
    planner = Planner(NETWORK, scheme, Options(**options))
    planner.parent.connect(request)
    plan = planner.plan()
    tables = plan.tables(WIRING)
    load_tables(testbed, tables, folder)
    # Or the flows that the switches have cached from the last test's rules would act for a while.
    beside_switches(testbed, ("ovs-appctl", "revalidator/purge"))
    return plan.services()[0], Tracer(NETWORK, WIRING, tables)


@pytest.mark.parametrize(
    ("scheme", "outer_pcps"),
    [("mhcp", {0, 1, 2, 5, 6}), ("spp", {0, 3})],
    ids=["rings, before and after their lap counters", "turned back onto a backup path"],
)
def test_priorities_arrive_under_each_cut_as_the_tracer_says(testbed, tmp_path, scheme, outer_pcps):
    service, tracer = load(testbed, tmp_path, scheme, Request("A1", "B3", vlan=VLAN))
    working = [step.link for step in tracer.trace(service).steps[:-1]]
    sent = client_frame(service)._replace(tags=(Tag(VLAN, 5),))
    seen = set()
    for down in [[], *([link] for link in working)]:
        testbed.cut(down)
        try:
            assert_priorities_arrive(testbed, service)
            traces = [tracer.follow(end, sent, down) for end in (service.source, service.target)]
            assert_traces_agree(testbed, traces)
        finally:
            testbed.repair()
        seen |= {step.tags_out[0].pcp for trace in traces for step in trace.steps[:-1]}
    assert seen == outer_pcps


@pytest.mark.parametrize("scheme", ["mhcp", "green"])
def test_where_an_address_selects_a_tagged_frame_is_dropped_and_never_stripped(
    testbed, tmp_path, scheme
):
    service, _ = load(testbed, tmp_path, scheme, Request("A1", "B3"))
    tagged, plain = [frame(service, own, size=100) for own in OWN_TAGS], frame(service, b"")
    with client_ports(testbed, "A1", "B3") as ports:
        for _cache in ("cold", "warm"):
            assert arrivals(*ports, [plain], doubtful=tagged) == {plain}


def test_a_second_tag_of_the_clients_is_never_lost_on_a_detour(testbed, tmp_path):
    """The rules drop such a frame, but the switch may pass it by a flow cached for one tag."""
    service, tracer = load(testbed, tmp_path, "mhcp", Request("A1", "B3", vlan=VLAN))
    selector = tag(VLAN, 3)
    stacked = [frame(service, selector + own, size=100) for own in OWN_TAGS]
    testbed.cut([tracer.trace(service).steps[1].link])
    try:
        with client_ports(testbed, "A1", "B3") as ports:
            for _cache in ("cold", "warm"):
                single = frame(service, selector)
                assert arrivals(*ports, [single], doubtful=stacked) <= {single, *stacked}
    finally:
        testbed.repair()


def test_the_stated_limits_dei_is_cleared_and_the_tag_comes_out_as_802_1q(testbed, tmp_path):
    def assert_comes_out_plain(near, far, odd_tag):
        sent = frame(service, odd_tag)
        assert arrivals(near, far, [sent]) == {sent.replace(odd_tag, tag(VLAN, 5), 1)}

    service, _ = load(testbed, tmp_path, "mhcp", Request("A1", "B3", vlan=VLAN))
    with client_ports(testbed, "A1", "B3") as (near, far):
        assert_comes_out_plain(near, far, tag(VLAN, 5, dei=1))
        assert_comes_out_plain(near, far, tag(VLAN, 5, tpid=0x88A8))
        # No rule could do better: Open vSwitch clears DEI even under one that touches no tag.
        mirror = Tables()
        mirror.add(Flow(0, 1, Match(WIRING["A1"].client_port), (Output(IN_PORT),)))
        load_tables(testbed, {"A1": mirror}, tmp_path)
        assert_comes_out_plain(near, near, tag(VLAN, 5, dei=1))
