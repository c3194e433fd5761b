"""What a domain's controller does with a host's frame that no lightpath takes.

Nothing floods on a fibre. For a first ping from h1 to h2, in two domains:

    h1 asks by ARP for h2      Its domain probes its own client ports, and then has the parent ask
                               the other domains to probe theirs. It answers h1 in h2's name.
    h1 sends to h2's MAC       On demand, the frame is held while their lightpath is set up, and is
                               then sent through the switch again. Its ARP request goes ahead,
                               so that h2 need not ask for h1 in turn.
    h2 answers                 That goes along the lightpath, as all else does from now on.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from halo_sdn.controller.domain.abstraction import ClientPort
from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Reason, Unreachable
from halo_sdn.controller.protocol.clients import ClientDemand, ClientQuery, FoundClient
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.model import BROADCAST, Output

from ..openflow.connection import Connection
from ..openflow.encode import packet_out
from ..openflow.framework import hub, ofp
from ..openflow.lldp import is_lldp, without_tags
from ..openflow.switches import Switches
from ..rate_limit import RateLimit
from . import limits
from .found import Reach
from .frames import PROBE_MAC, HostFrame, addressed_to, arp_reply, is_multicast, read_frame
from .hosts import Hosts
from .searching import first_to_answer
from .storms import StormControl

#: A domain's own hosts get this head start, so that other domains seldom hear what they ask for.
_HEAD_START_SECONDS = 0.01
#: How long a frame is held after a refusal that may pass: the network is settling or a controller
#: is away; or the hosts are in use by their own lightpath, which the parent has yet to commit.
_HOLD_SECONDS = {Reason.UNREACHABLE: 8.0, Reason.CLIENT: 2.0}
_SEARCH_SECONDS, _RETRY_SECONDS = 2.0, 0.1
_FRAMES_HELD = 64
#: After a refusal, the same two hosts' frames are dropped for this long.
_REFUSED_SECONDS = 1.0


class HostTraffic:
    """Learns hosts from packet-ins, answers their ARP, and asks for their lightpaths."""

    def __init__(
        self,
        switches: Switches,
        hosts: Hosts,
        reach_of: Callable[[str], Reach],
        ask_parent: Callable[[ClientQuery], FoundClient | None],
        connect: Callable[[ClientDemand], object] | None,
    ) -> None:
        """`connect` sets up a lightpath. It is None if that is not to be done on demand."""
        self.storms = StormControl(switches)
        self._app, self._hosts, self._reach_of = switches.app, hosts, reach_of
        hosts.is_muted = self.storms.is_muted
        self._ask_parent, self._connect = ask_parent, connect
        self._limits: defaultdict[ClientPort, RateLimit] = defaultdict(
            lambda: RateLimit(limits.DEMAND_RATE)
        )
        #: Each asker's MAC and the address that it asks for, while that is being looked for.
        self._asking: set[tuple[str, str]] = set()
        #: By port, the latest ARP request that was answered, addressed to the host that it is for.
        self._answered: dict[ClientPort, bytes] = {}
        #: By source and destination MAC, the frames that wait for a lightpath.
        self._held: dict[tuple[str, str], list[bytes]] = {}
        # First of all, so that a flood of LLDP counts too.
        self._app.on_packet.insert(0, self._receive)

    def _receive(self, connection: Connection, port: int, frame: bytes) -> bool:
        if not connection.node or not self._hosts.is_client_port(ClientPort(connection.node, port)):
            return False
        at = ClientPort(connection.node, port)
        if not self.storms.admits(at):
            return True
        untagged, tags = without_tags(frame)
        if is_lldp(untagged):
            return False
        if not tags and (read := read_frame(frame)):
            hub.spawn(self._handle, at, read, frame)
        return True

    def _handle(self, at: ClientPort, read: HostFrame, frame: bytes) -> None:
        if not self._hosts.learn(at, read):
            return
        if read.asks_for and read.destination == BROADCAST:
            self._answer_arp(at, read, frame)
        elif not is_multicast(read.destination) and read.destination != PROBE_MAC:
            self._deliver(at, read, frame)

    def _is_within_limit(self, at: ClientPort) -> bool:
        if self._limits[at].admits():
            return True
        self._hosts.report_once(
            f"{at} asks for over {limits.DEMAND_RATE} hosts a second; the rest are ignored"
        )
        return False

    def _answer_arp(self, at: ClientPort, read: HostFrame, frame: bytes) -> None:
        ip, asker_ip = read.asks_for, read.sender_ip
        # A host that only announces or tests an address of its own wants no answer.
        if not ip or asker_ip in (None, ip) or (read.source, ip) in self._asking:
            return
        if not self._is_within_limit(at):
            return
        self._asking.add((read.source, ip))
        try:
            found = self._look_for(ip, at)
        finally:
            self._asking.remove((read.source, ip))
        # Hosts behind one port hear each other.
        if found and asker_ip and self._hosts.client_ports.get(found.name) != at:
            self._answered[at] = addressed_to(found.name, frame)
            self._send(at, arp_reply(found.name, ip, read.source, asker_ip), Output(at.port))

    def _look_for(self, ip: str, asker: ClientPort) -> FoundClient | None:
        """The host that has an address, in this domain or another.

        Only where fibres could lead from the asker: a router answers for each of its addresses on
        all its interfaces, and so in subnets that nothing else joins.
        """
        nodes, leads_abroad = self._reach_of(asker.node)
        query, here = ClientQuery(ip, search=True), list[FoundClient]()

        def at_home() -> FoundClient | None:
            here.extend(filter(None, [self._hosts.find(query, nodes)]))
            return here[0] if here else None

        def abroad() -> FoundClient | None:
            hub.sleep(_HEAD_START_SECONDS)
            if here and here[0].answered:
                return None
            with suppress(HaloError):
                found = self._ask_parent(query)
                if found and found.answered:
                    self._hosts.check(found.name)  # It may have moved there from here.
                return found
            return None

        return first_to_answer([at_home, abroad] if leads_abroad else [at_home])[1]

    def _deliver(self, at: ClientPort, read: HostFrame, frame: bytes) -> None:
        pair = read.source, read.destination
        if self._hosts.client_ports.get(read.destination) == at:
            return
        if not self._connect:
            self._hosts.report_once(
                f"{read.source} at {at} sends to {read.destination}, and they have no lightpath; "
                "use `halo connect`, or `halo attach --on-demand`"
            )
        elif pair in self._held:
            self._held[pair] = [*self._held[pair], frame][:_FRAMES_HELD]
        elif self._is_within_limit(at):
            # Frames start with their two MAC addresses.
            is_for_pair = self._answered.get(at, b"")[:12] == frame[:12]
            self._held[pair] = [self._answered.pop(at), frame] if is_for_pair else [frame]
            try:
                self._set_up(ClientDemand(Request(*pair), read.destination_ip))
                for held in self._held[pair]:
                    self._send(at, held, Output(ofp.OFPP_TABLE), in_port=at.port)
            except HaloError as error:
                self._hosts.report_once(f"no lightpath from {pair[0]} to {pair[1]}: {error}")
                hub.sleep(_REFUSED_SECONDS)
            finally:
                del self._held[pair]

    def _set_up(self, demand: ClientDemand) -> None:
        """Ask for a lightpath, again and again while the refusal is one that soon passes."""
        assert self._connect
        start = time.monotonic()
        while True:
            try:
                self._connect(demand)
                return
            except BadInput:  # The host was not found. Its answer to the probe may only be late.
                if time.monotonic() - start > _SEARCH_SECONDS:
                    raise
            except (Unreachable, Blocked) as error:
                reason = error.reason if isinstance(error, Blocked) else Reason.UNREACHABLE
                if time.monotonic() - start > _HOLD_SECONDS.get(reason, 0):
                    raise
            hub.sleep(_RETRY_SECONDS)

    def _send(
        self, at: ClientPort, frame: bytes, output: Output, in_port: int = ofp.OFPP_CONTROLLER
    ) -> None:
        if connection := self._app.connections.get(at.node):
            connection.send([packet_out(frame, output, in_port=in_port)])
