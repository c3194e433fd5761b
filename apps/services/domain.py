"""A domain's process: the `Domain`, its store, its switches, and its HTTP API.

Each change goes the same way: the `Domain` decides, its records are stored, the switches confirm
the new rules, and only then is the caller answered. So nothing that was acknowledged can be lost,
and the switches are never ahead of the store.

The docstrings of the endpoints are their summaries in the OpenAPI document.
"""

import time
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from halo_sdn.controller.domain.domain import Domain
from halo_sdn.controller.domain.records import IDENTITY_KEY, PROBE_KEY
from halo_sdn.controller.domain.validation import (
    validate_keys,
    validate_orders,
    validate_reattachments,
)
from halo_sdn.controller.domain.view import DomainView, view_of
from halo_sdn.controller.errors import BadInput, Blocked, HaloError, Infeasible, Reason, Unreachable
from halo_sdn.controller.model.rates import rate
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.protocol import messages
from halo_sdn.controller.protocol.calls import Call
from halo_sdn.controller.protocol.clients import ClientDemand
from halo_sdn.controller.protocol.requests import Request
from halo_sdn.controller.rules.meters import MAX_KBPS, check_rate, too_fast
from halo_sdn.controller.rules.rulebook import Rulebook

from ..openflow.events import SwitchError, SwitchEvent, SwitchEventKind
from ..openflow.greeting import Greeter
from ..openflow.listener import Address
from ..openflow.switches import start_switches
from ..openflow.tls import SwitchTls
from ..openflow.user_apps import start_user_apps
from .addresses import parse_openflow_address
from .api import Endpoint, NotFound, Role
from .app_api import AppApi
from .bodies import LightpathSummary, Notification, Readiness, lightpath_summary
from .cabling import Cable, check_cables
from .client import ApiClient
from .config import DomainConfig
from .data_plane_probe import DataPlaneProbe
from .inventory import Inventory
from .probe_report import ProbeReport
from .proxy import route_of
from .remote_parent import RemoteParent
from .serving import ControllerService, needs_reload
from .stored import RECORD_TYPES, identity_of, stored_domain

#: A reservation that is not committed goes after one to two of these.
RESERVATION_SECONDS = 10
#: How long a switch has to confirm its rules.
_SWITCH_SECONDS = 3.0
#: The switches are read back this often, or as seldom as keeps that to a fiftieth of the time.
_AUDIT_SECONDS, _AUDIT_SHARE = 5, 50
_PROBE_SECONDS = 1
#: The events that go to standard error too, as an operator should not have to look for them.
_ALARMS = (
    SwitchEventKind.TURNED_AWAY,
    SwitchEventKind.MISWIRED,
    SwitchEventKind.REPAIRED,
    SwitchEventKind.LOST,
    SwitchEventKind.LINK_DOWN,
    SwitchEventKind.CLIENT,
    SwitchEventKind.ERROR,
)
#: After these, the set of failed links may be another.
_LINK_EVENTS = SwitchEventKind.LINK_DOWN, SwitchEventKind.LINK_UP, SwitchEventKind.CONNECTED


class DomainService(ControllerService):
    """One domain's controller as a process, made from its configuration file."""

    def __init__(self, path: Path, config: DomainConfig) -> None:
        self.config, name = config, config.topology.name
        super().__init__(path, config, f"domain {name}", [name], RECORD_TYPES)
        self._greeter = Greeter(name, config.discovery.key if config.discovery else "")
        self._load()
        if self.store.read().get(IDENTITY_KEY) != identity_of(config):
            self.store.write({IDENTITY_KEY: identity_of(config)})
        if circuits := too_fast(self.domain.cross_connects().values()):
            self.events.report(
                "warning",
                f"circuits {', '.join(circuits)} are held to {MAX_KBPS:,} kbit/s, the most that a "
                "meter takes; lower `unit_kbps`",
            )
        #: By link to another domain, the cabling fault that was last reported.
        self._miswired: dict[str, str | None] = {}
        client = self.peer_client("the parent", config.parent_url, name, ApiClient)
        self._parent = RemoteParent(client, self.events)
        # After a start, the parent must check everything.
        self._parent.tell(Notification(resync=True, cuts=True, topology=bool(config.discovery)))
        address, tls = self._openflow()
        self.switches = start_switches(
            self.wiring,
            address,
            tls=tls,
            on_event=self._on_switch_event,
            lldp=config.lldp or None,
            timeout=_SWITCH_SECONDS,
            greeter=self._greeter,
        )
        self._probe = DataPlaneProbe(
            self.switches, self._stored.probe, discovers=bool(config.discovery)
        )

    def run(self, apps: Sequence[Path] = ()) -> None:
        """Start the user's Ryu apps and the periodic tasks, and serve until killed."""
        configured = (self.files.folder / file for file in self.config.apps or ())
        warn = partial(self.events.report, "warning")
        start_user_apps([*configured, *apps], AppApi(self), warn)
        self._learn_link_states()
        self._install_all()
        for task in (self._expire, self._audit, self._parent.send_unsent, self._watch_probe):
            self.run_periodically(task)
        if self.config.lldp and self.config.neighbours:
            self.run_periodically(self._watch_neighbours)
        self.serve(self._endpoints())

    def _endpoints(self) -> list[Endpoint]:
        for_the_parent: dict[Call, Callable[..., object]] = {
            Call.ABSTRACT_TOPOLOGY: self.abstract_topology,
            Call.LOCATE: self.locate,
            Call.LINK_COSTS: self.link_costs,
            Call.COSTS_TO_GATES: self.costs_to_gates,
            Call.LEAST_BOUNDS: self.least_bounds,
            Call.REACHABLE: self.reachable,
            Call.LIT_GATES: self.lit_gates,
            Call.FAILURE_REPORT: self.failure_report,
            Call.RESERVE: self.reserve,
            Call.COMMIT: self.commit,
            Call.RELEASE: self.release,
            Call.REATTACH: self.reattach,
            Call.RESYNC: self.resync,
            Call.LAST_SEQUENCE: self.last_sequence,
        }
        return [
            Endpoint("GET", "status", "status", self.status),
            Endpoint("GET", "view", "view", self.view),
            Endpoint("GET", "switches", "switches", self.inventory),
            Endpoint("POST", "probe", "probe", self.probe),
            Endpoint("POST", "readings", "readings", self.readings),
            Endpoint("GET", "cabling", "cabling", self.cabling),
            Endpoint("GET", "lightpaths", "lightpaths", self.lightpaths),
            Endpoint("POST", "lightpaths", "connect", self.connect, status=201),
            Endpoint("DELETE", "lightpaths/{name}", "disconnect", self.disconnect, status=204),
            *(
                Endpoint("POST", route_of(call), call.value, answer, Role.PEER)
                for call, answer in for_the_parent.items()
            ),
        ]

    # For the operator.

    def status(self) -> Readiness:
        """Whether every switch is connected, has its rules, and has not failed the probe."""
        waiting = self._waiting()
        return Readiness(not waiting, waiting)

    def view(self) -> DomainView:
        """All that the domain holds."""
        return replace(view_of(self.domain), unfit_links=self._probe.report(self.domain).unfit)

    def inventory(self) -> Inventory:
        """The domain's topology, its switches' ports, its clients, and what the probe has found."""
        probe, failed = self._probe.report(self.domain), tuple(sorted(self.domain.failed_links))
        return Inventory(self.domain.topology, self.wiring, probe, failed)

    def probe(self) -> ProbeReport:
        """Send test frames now, to learn whether the switches and fibres pass two VLAN tags."""
        self._probe.run()
        return self._probe.report(self.domain)

    def readings(self, nodes: list[str]) -> dict[str, str]:
        """By node, the switch's own OpenFlow 1.3 replies on its rules and ports, in Base64."""
        return {node: b64encode(self.switches.read_raw(node)).decode() for node in nodes}

    def cabling(self) -> list[Cable]:
        """Who LLDP hears on each fibre port now, and whether the file agrees."""
        if not self.config.lldp:
            raise Infeasible("LLDP is off; set `lldp` in the domain's file to 2, and restart it")
        return check_cables(self.config, self.switches.check_cabling())

    def lightpaths(self) -> list[LightpathSummary]:
        """The lightpaths that lie in the domain or cross it."""
        summaries = []
        for segment in self.domain.services():
            order = segment.order
            ends = order.entry.node, order.exit.node
            summaries.append(
                lightpath_summary(
                    order.lightpath, *ends, order.vlan, order.clients, whole=segment.whole
                )
            )
        return summaries

    def connect(self, request: Request) -> LightpathSummary:
        """Set up a lightpath within the domain, without the parent."""
        if request.clients:
            raise BadInput("`clients` is for the controller to fill in; leave it out")
        return self._connect(request)

    def _connect(self, request: Request) -> LightpathSummary:
        about = f"connect {request.source} to {request.target}"
        if self.domain.circuits:
            check_rate(request.units, self.config.options.unit_kbps)
        with self._changing():
            try:
                if not self._has_met(request):
                    self._require_client_ports([request.source, request.target])
                name = self.domain.connect(request)
            except Blocked as blocked:
                self.events.note("request", f"{about}: blocked, {blocked}")
                raise
        self.events.note("request", f"{about}: lightpath {name}")
        self._parent.tell(Notification())
        return lightpath_summary(
            name, request.source, request.target, request.vlan, request.clients
        )

    def disconnect(self, name: str) -> None:
        """Release a lightpath that lies wholly within the domain."""
        with self._changing():
            try:
                self.domain.disconnect(name)
            except BadInput as error:
                raise NotFound(str(error)) from None
        self.events.note("request", f"disconnect {name}")
        self._parent.tell(Notification(resync=True))
        # Room may have come free for a restoration path. The release stands in any case.
        with suppress(HaloError), self._changing():
            self._restore()

    # For the user's Ryu apps, and for hosts' first frames.

    def demand(self, demand: ClientDemand) -> str:
        """Set up a lightpath that starts here: without the parent if it can be. Returns its id."""
        request, zone_of = demand.request, self.domain.abstraction.zone_of
        if request.source in zone_of and zone_of.get(request.target) == zone_of[request.source]:
            return self.connect(request).id
        return self._parent.demand(demand)

    def withdraw(self, name: str) -> None:
        """Release a lightpath that has an end here, by way of the parent if it must be."""
        if any(each.id == name and each.whole for each in self.lightpaths()):
            self.disconnect(name)
        else:
            self._parent.withdraw(name)

    # For the parent.

    def abstract_topology(self) -> messages.AbstractTopology:
        """The domain's gates, trunks and zones."""
        return self.domain.abstract_topology()

    def locate(self, node: str) -> messages.Location | None:
        """The zone of an endpoint, if it is here."""
        return self.domain.locate(node)

    def link_costs(self) -> messages.AbstractLinkCosts:
        """The abstract links' costs."""
        return self.domain.link_costs()

    def costs_to_gates(self, node: str) -> messages.ToGates:
        """The cost from an endpoint to each gate."""
        return self.domain.costs_to_gates(node)

    def least_bounds(self, node: str) -> messages.ToGates:
        """The smallest switching-time bound from a node to each gate."""
        return self.domain.least_bounds(node)

    def reachable(self, node: str) -> messages.Reachable:
        """The gates to which a node has any path now. It explains a refusal."""
        return self.domain.reachable(node)

    def lit_gates(self, query: messages.SignalQuery) -> messages.LitGates:
        """The gates to which a signal could be lit now. It explains a refusal."""
        if query.gbps is not None:
            rate(query.gbps, "gbps")
        return self.domain.lit_gates(query)

    def failure_report(self) -> messages.FailureReport:
        """Which trunks, segments and backup segments have failed."""
        return self.domain.failure_report()

    def reserve(self, message: messages.Reserve) -> messages.ReserveReply:
        """Hold channels for some orders, until they are committed or expire."""
        with self._changing():
            validate_orders(self.domain, message.orders)
            for order in message.orders:
                try:
                    self._require_switches_can_carry(self.domain.abstraction.translate(order))
                except Blocked as no:
                    return messages.ReserveReply(messages.Refusal(order.key, no.reason, no.detail))
            return self.domain.reserve(message)

    def commit(self, message: messages.OrderKeys) -> None:
        """Store reserved orders, and install their rules."""
        with self._changing():
            validate_keys(message.keys)
            self.domain.commit(message)

    def release(self, message: messages.OrderKeys) -> None:
        """Give up orders, reserved or committed."""
        with self._changing():
            validate_keys(message.keys)
            self.domain.release(message)

    def reattach(self, message: messages.Reattach) -> None:
        """Move trunks' detours to other rings."""
        with self._changing():
            validate_reattachments(self.domain, message.reattachments)
            self.domain.reattach(message)

    def resync(self, message: messages.Resync) -> tuple[str, ...]:
        """Give up all of the parent's orders but these."""
        with self._changing():
            validate_reattachments(self.domain, message.reattachments)
            validate_keys(message.keys)
            return self.domain.resync(message)

    def last_sequence(self) -> int:
        """The highest sequence number that the domain has accepted."""
        return self.domain.lightpaths.counters.sequence

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Make a change under the lock. If it breaks off, go back to what is stored."""
        with self.exclusive():
            try:
                yield
            except Exception as error:
                if needs_reload(error):
                    self.events.report("error", str(error))
                    self._load()
                    self._learn_link_states()
                    self._install_all()
                raise

    def _has_met(self, request: Request) -> bool:
        """Whether the request repeats, by its key, one whose lightpath exists."""
        return bool(request.key) and any(s.request == request for s in self.domain.services())

    def _require_switches_can_carry(self, order: messages.Order) -> None:
        """Check what the `Domain` cannot, as it knows nothing of meters and ports."""
        if isinstance(order, messages.SegmentOrder) and not order.carrier:
            check_rate(order.units, self.config.options.unit_kbps)
            ends = order.entry, order.exit
            self._require_client_ports(end.node for end in ends if end.channel is None)

    def _require_client_ports(self, nodes: Iterable[str]) -> None:
        """A switch takes rules for a port that it lacks, so the lightpath would only seem to work.

        The parent may hear this error, so it names no node.
        """
        if any(map(self.switches.lacks_client_port, nodes)):
            raise Blocked(
                Reason.UNREACHABLE,
                f"a switch of {self.who} lacks its client port; that domain's status names it",
            )

    def _load(self) -> None:
        """Make the domain and its desired rules from the store."""
        self._stored = stored_domain(self.config, self.files)
        self._take(self._stored.domain, self._stored.wiring)

    def _take(self, domain: Domain, wiring: Wiring) -> None:
        """Go on with this domain and wiring, and compile its rules. They are not installed yet."""
        rulebook = Rulebook(wiring)
        rulebook.update(domain.cross_connects())
        domain.lightpaths.publish = self._publish
        self.domain, self.wiring, self._rulebook = domain, wiring, rulebook

    def _waiting(self) -> dict[str, str]:
        """By switch or by setting, why the domain is not ready."""
        not_ready = self.switches.not_ready()
        return not_ready | self.switches.refused() | self._probe.report(self.domain).remedies()

    def _down_links(self) -> frozenset[str]:
        """The links that are down, less any that were discovered too lately for the `Domain`."""
        links = {link for switch in self.wiring.values() for link in switch.ports}
        return self.switches.down_links() & links

    def _learn_link_states(self) -> None:
        """Tell the domain what its switches have reported of their links so far."""
        self.domain.set_failed(self._down_links(), complete=self.switches.knows_all_links())

    def _install_all(self) -> None:
        with suppress(SwitchError):  # A switch that is away gets its rules when it connects.
            self.switches.replace(self._rulebook.tables)

    def _publish(self, keys: list[str]) -> None:
        """Store the records with these keys, and then install their rules."""
        # Compile first: a stored record whose rules cannot be compiled would stop every start.
        add, remove = self._rulebook.update(
            {key: self.domain.cross_connects_of(key) for key in keys}
        )
        self.store.write({key: self.domain.lightpaths.record(key) for key in keys})
        try:
            if add or remove:
                self.switches.update(add, remove)
        except SwitchError:
            # The domain's own events name the switch. The parent must not learn its name.
            raise Unreachable(f"a switch of {self.who} did not confirm its rules") from None

    def _on_switch_event(self, event: SwitchEvent) -> None:
        if event.kind in _ALARMS:
            self.events.report(event.kind, event.text)
        else:
            self.events.note(event.kind, event.text)
        if event.kind in _LINK_EVENTS:
            with suppress(HaloError), self._changing():
                failed = self._down_links()
                if failed != self.domain.failed_links or event.kind is SwitchEventKind.CONNECTED:
                    self._on_failures(failed)

    def _on_failures(self, failed_links: frozenset[str]) -> None:
        """The switches have already protected what they can. Restore the rest."""
        self._note_switchovers(failed_links)
        self._learn_link_states()
        try:
            self._restore()
        finally:
            self._parent.tell(Notification(cuts=True))

    def _note_switchovers(self, failed_links: frozenset[str]) -> None:
        for link in sorted(failed_links ^ self.domain.failed_links):
            segments = self.domain.lightpaths.segments()
            if names := [s.order.lightpath for s in segments if s.switches_on_cut_of(link)]:
                move = "leave it for their detours" if link in failed_links else "are back on it"
                self.events.note("switchover", f"link {link}: lightpaths {', '.join(names)} {move}")

    def _restore(self) -> None:
        with self.noting_restorations(self.domain.restored):
            self.domain.restore()

    # Periodic tasks. Each returns the seconds until its next run.

    def _expire(self) -> float:
        with self._changing():
            self.domain.expire()
            if self.domain.failed_links:  # Room may have come free for a restoration path.
                self._restore()
        return RESERVATION_SECONDS

    def _audit(self) -> float:
        start = time.process_time()
        with suppress(SwitchError):
            self.switches.audit()
        return max(_AUDIT_SECONDS, _AUDIT_SHARE * (time.process_time() - start))

    def _watch_probe(self) -> float:
        """Report what the probe finds amiss, and store it for when this process does not answer."""
        self._probe.repeat()
        report, before = replace(self._probe.report(self.domain), untested=()), self._stored.probe
        if report != before:
            self.store.write({PROBE_KEY: None if report == ProbeReport() else report})
            self._stored = self._stored._replace(probe=report)
            for remedy in report.remedies().items() - before.remedies().items():
                self.events.report("unfit", remedy[1])
        return _PROBE_SECONDS

    def _watch_neighbours(self) -> float:
        """Report a link to another domain that is miswired. The OpenFlow app reports the rest."""
        ours = {switch.dpid for switch in self.config.switches.values()}
        for cable in self.cabling():
            if cable.link in self.config.neighbours and cable.heard:
                is_news = cable.fault != self._miswired.get(cable.link)
                if cable.fault and is_news and cable.heard.dpid not in ours:
                    self.events.report(SwitchEventKind.MISWIRED, cable.fault)
                self._miswired[cable.link] = cable.fault
        return self.config.lldp

    def _openflow(self) -> tuple[Address, SwitchTls | None]:
        """Where to listen for the switches, and the TLS files if they are to use it."""
        place, folder = parse_openflow_address(self.config.openflow), self.files.folder
        if isinstance(place, Path):
            return folder / place, None
        if place.is_exposed:
            self.events.report("warning", "without `ssl:`, any host can pass for a switch")
        if not (place.secure and self.tls):
            return place[:2], None
        files = (self.tls.certificate, self.tls.key, self.tls.authority)
        return place[:2], SwitchTls(*(folder / file for file in files))
