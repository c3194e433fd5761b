"""A domain's switches, as the rest of its controller sees them: say which rules they should hold.

    switches = start_switches(wiring, ("127.0.0.1", 6653), on_event=print)
    switches.replace(tables)            # All the desired rules, by node. This must come first.
    switches.update(add={"A": [flow]})  # Returns once A has confirmed the flow.

From then on, a switch that connects or reconnects is read and corrected with no further call.

Import `eventlet_patch` before anything else in the process. Any green thread may call the methods.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection, Iterable, Mapping

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.rules.control import fibre_port_flows
from halo_sdn.controller.rules.model import Flow, Rule, Tables, rule_key

from .app import HaloApp
from .cabling import CablingCheck
from .events import SwitchError, SwitchEvent, SwitchEventKind
from .framework import app_manager, hub, ofp_handler
from .greeting import Greeter
from .installer import Installer, SwitchFailures
from .listener import Address, Listener
from .lldp import LldpNeighbours
from .neighbours import Neighbours
from .readback import Readback
from .switch_rules import SwitchRules
from .tag_probe import TagProbe
from .tls import SwitchTls

#: The event for a corrected switch describes this many of its wrong rules, and counts the rest.
_RULES_IN_EVENT = 3

_log = logging.getLogger(__name__)


def start_switches(
    wiring: Wiring,
    listen: Address,
    *,
    tls: SwitchTls | None = None,
    on_event: Callable[[SwitchEvent], None] = lambda event: None,
    lldp: float | None = None,
    timeout: float = 5.0,
    greeter: Greeter | None = None,
) -> Switches:
    """Start the Ryu app, at most once in a process. No switch is changed until `replace`.

    `on_event` gets the events in order, in a green thread of its own, so it may call any method of
    `Switches`. `lldp` is the seconds between LLDP frames, or None for no LLDP. `timeout` is the
    seconds that a switch has to answer. `greeter` signs the controller's frames, by default with
    no name and no key.
    """
    return Switches(wiring, listen, tls, on_event, lldp, timeout, greeter or Greeter())


class Switches:
    """The running app, with its listener and its installer. `start_switches` makes one."""

    def __init__(
        self,
        wiring: Wiring,
        listen: Address,
        tls: SwitchTls | None,
        on_event: Callable[[SwitchEvent], None],
        lldp: float | None,
        timeout: float,
        greeter: Greeter,
    ) -> None:
        self._events = hub.Queue()
        #: Reports an event to `on_event`.
        self.emit: Callable[[SwitchEvent], None] = self._events.put
        self._listener = Listener(listen, tls, self._report_failed_connection)
        self.address = self._listener.address
        manager = app_manager.AppManager.get_instance()
        # Ryu's own app does the handshake. It is not started, or it would open its own ports.
        manager.instantiate(ofp_handler.OFPHandler)
        self.app: HaloApp = manager.instantiate(HaloApp, wiring, self.emit)
        # In a new thread, because a handler of the app must not wait for replies.
        self.app.on_connect = lambda node: hub.spawn(self._sync_new_switch, node)
        self.app.start()
        self._installer = Installer(wiring, self.app.connections, self.emit, timeout)
        self.tag_probe = TagProbe(self.app, greeter)
        self.neighbours = Neighbours(self.app, greeter, lldp, self.is_in_step) if lldp else None
        self._cabling = (
            CablingCheck(self.app, self.neighbours, self.emit) if self.neighbours else None
        )
        #: Gives the flows that a node holds for the controller's sake, beside those of `replace`.
        self.control_flows: Callable[[str], list[Flow]] = self._fibre_port_flows
        #: Until `replace` is called, no rule is desired. To reconcile then would empty switches
        #: that carry traffic, each time that the controller restarts.
        self._has_desired_rules = False
        self._lock = hub.Semaphore()
        self._event_thread = hub.spawn(self._deliver_events, on_event)

    def replace(self, tables: Mapping[str, Tables]) -> None:
        """Set all the desired rules. A disconnected switch gets its rules when it connects."""
        self._require_nodes(tables)
        with self._lock:
            for node, rules in self._rules.items():
                desired = [*tables.get(node, Tables()).rules(), *self.control_flows(node)]
                rules.desired = {rule_key(rule): rule for rule in desired}
                rules.pending = dict.fromkeys([*rules.installed, *rules.desired])
            self._has_desired_rules = True
            failures = self._installer.send(self._installer.pending())
            failures |= self._reconcile_unread(self._wiring)
            self._raise_failures(failures)

    def rewire(self, wiring: Wiring) -> None:
        """Take another wiring, as discovery finds it. A new node gets its control flows."""
        with self._lock:
            new_nodes = [node for node in wiring if node not in self._rules]
            for node in [node for node in self.app.connections if node not in wiring]:
                self.app.withdraw(node, "is no longer a node")
            self.app.rewire(wiring)
            self._installer.rewire(wiring)
            for node in new_nodes:
                self._rules[node].change_desired(self.control_flows(node), ())

    def update(
        self,
        add: Mapping[str, Iterable[Rule]] | None = None,
        remove: Mapping[str, Iterable[Rule]] | None = None,
    ) -> None:
        """Change the desired rules, by node, and return once the switches have confirmed that.

        Rules are removed first, by their keys, and an added rule replaces any with its key. After
        a SwitchError the desired rules stay changed: undo that, or they are installed later.
        """
        add, remove = add or {}, remove or {}
        nodes = list(dict.fromkeys([*remove, *add]))
        self._require_nodes(nodes)
        if not self._has_desired_rules:
            raise RuntimeError("call replace first, to say what else the switches should hold")
        with self._lock:
            # A switch that cannot be read fails again in `send`, which reports it.
            self._reconcile_unread(nodes)
            keys = {
                node: self._rules[node].change_desired(add.get(node, ()), remove.get(node, ()))
                for node in nodes
            }
            self._raise_failures(self._installer.send(keys))

    def audit(self) -> dict[str, list[str]]:
        """Read the connected switches and correct them. Returns what was wrong, by node."""
        with self._lock:
            if not self._has_desired_rules:
                return {}
            wrong_rules, failures = self._reconcile(list(self.app.connections))
            self._raise_failures(failures)
            return wrong_rules

    def read(self, node: str) -> Readback:
        """The rules that the switch holds now, with their counters."""
        self._require_nodes([node])
        readbacks, failures = self._installer.read([node], counters=True)
        self._raise_failures(failures)
        return readbacks[node]

    def read_raw(self, node: str) -> bytes:
        """The OpenFlow replies in which a switch lists its rules, its counters and its ports."""
        self._require_nodes([node])
        replies, failures = self._installer.read_raw(node)
        if failures:
            raise SwitchError(f"switch {node} {failures[node]}", failures)
        return replies

    def is_in_step(self, node: str) -> bool:
        """Whether a switch has been read, and has confirmed every change since."""
        return self._installer.has_read(node) and not self._rules[node].pending

    def refused(self) -> dict[str, str]:
        """By name, the switches that call and are not driven, each with the cause and remedy."""
        refusals = self._listener.without_openflow_13()
        for connection in self.app.callers.values():
            refusals.pop(connection.name, None)  # It has been given OpenFlow 1.3 since.
        callers = self.app.callers.values()
        return refusals | {each.name: each.refusal for each in callers if each.refusal}

    def not_ready(self) -> dict[str, str]:
        """The switches that may lack their desired rules or do lack a port, each with the reason.

        A switch is `not in step` until it has been read, and while a change to it is unconfirmed.
        """
        reasons = {}
        for node in self._rules:
            if node not in self.app.connections:
                reasons[node] = "not connected"
            elif missing := self.app.missing_ports(node):
                reasons[node] = "; ".join(f"no port {n}, for {use}" for n, use in missing.items())
            elif not self.is_in_step(node):
                reasons[node] = "not in step"
        return reasons

    def lacks_client_port(self, node: str) -> bool:
        """Whether this is a connected switch that has no port of the wiring's `client_port`."""
        missing = self.app.missing_ports(node)
        return bool(missing) and self._wiring[node].client_port in missing

    def down_links(self) -> frozenset[str]:
        """The links with a dead port at either end, as each switch last reported."""
        return frozenset(self.app.down_links)

    def knows_all_links(self) -> bool:
        """Whether the links that are not in `down_links` are known to be up.

        They are not while one of them ends at a switch that is not connected.
        """
        away = (self._wiring[node] for node in self._wiring if node not in self.app.connections)
        return all(link in self.app.down_links for switch in away for link in switch.ports)

    def check_cabling(self) -> LldpNeighbours:
        """The LLDP neighbour of each fibre port now. `lldp.miswiring` says if one is wrong."""
        if self._cabling is None:
            raise BadInput("LLDP is off; start the controller with it on to check the cabling")
        return self._cabling.check()

    def close(self) -> None:
        """Stop listening, and disconnect the switches. They keep their rules."""
        self._listener.close()
        if self.neighbours:
            self.neighbours.close()
        hub.kill(self._event_thread)

    @property
    def _wiring(self) -> Wiring:
        return self.app.wiring

    @property
    def _rules(self) -> dict[str, SwitchRules]:
        return self._installer.rules

    def _fibre_port_flows(self, node: str) -> list[Flow]:
        return fibre_port_flows(self._wiring[node]) if self.neighbours else []

    def _sync_new_switch(self, node: str) -> None:
        with self._lock:
            if self._has_desired_rules:
                # Switches come in crowds, and reading many takes hardly longer than reading one.
                self._report_failures(self._reconcile_unread(self._wiring))
        self.tag_probe.run([node])

    def _reconcile_unread(self, nodes: Iterable[str]) -> SwitchFailures:
        """Reconcile those of these switches that have connected, and not been read since."""
        connected = (node for node in nodes if node in self.app.connections)
        unread = [node for node in connected if not self._installer.has_read(node)]
        _, failures = self._reconcile(unread)
        return failures

    def _reconcile(self, nodes: Collection[str]) -> tuple[dict[str, list[str]], SwitchFailures]:
        """As `Installer.reconcile`, with an event for each switch that was corrected."""
        wrong_rules, failures = self._installer.reconcile(nodes)
        for node, descriptions in wrong_rules.items():
            if node in failures:
                continue
            text = f"repaired the rules of {node}: {'; '.join(descriptions[:_RULES_IN_EVENT])}"
            if len(descriptions) > _RULES_IN_EVENT:
                text += f", and {len(descriptions) - _RULES_IN_EVENT} more"
            self.emit(SwitchEvent(SwitchEventKind.REPAIRED, node, text))
        return wrong_rules, failures

    def _require_nodes(self, nodes: Iterable[str]) -> None:
        for node in nodes:
            if node not in self._wiring:
                raise unknown("node", node, self._wiring)

    def _report_failures(self, failures: SwitchFailures) -> None:
        for node, failure in failures.items():
            self.emit(SwitchEvent(SwitchEventKind.ERROR, node, f"switch {node} {failure}"))

    def _raise_failures(self, failures: SwitchFailures) -> None:
        """Emit an event for each failure, and raise SwitchError if there is any."""
        self._report_failures(failures)
        if failures:
            node, *others = failures
            also = f" ({', '.join(others)} failed too)" if others else ""
            raise SwitchError(f"switch {node} {failures[node]}{also}", failures)

    def _report_failed_connection(self, text: str) -> None:
        self.emit(SwitchEvent(SwitchEventKind.TURNED_AWAY, None, text))

    def _deliver_events(self, on_event: Callable[[SwitchEvent], None]) -> None:
        while True:
            event = self._events.get()
            try:
                on_event(event)
            except Exception:  # If this thread died, no later cut would be reported.
                _log.exception("could not handle the event: %s", event.text)
