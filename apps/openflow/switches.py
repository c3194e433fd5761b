"""A domain's switches, as the rest of its controller sees them.

Import `halo_sdn.apps.openflow.eventlet_patch` before anything else in the process, and call from
any green thread.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection, Iterable, Mapping

from halo_sdn.controller.errors import BadInput, unknown
from halo_sdn.controller.model.wiring import Wiring
from halo_sdn.controller.rules.model import Rule, Tables, rule_key

from .app import HaloApp
from .cabling import CablingCheck
from .events import SwitchError, SwitchEvent, SwitchEventKind
from .framework import app_manager, hub, ofp_handler
from .installer import Failures, Installer, Keys
from .listener import Address, Listener
from .lldp import Cabling, catching_flows
from .readback import Readback
from .tls import SwitchTls

_log = logging.getLogger(__name__)


def start_switches(
    wiring: Wiring,
    listen: Address,
    *,
    tls: SwitchTls | None = None,
    on_event: Callable[[SwitchEvent], None] = lambda event: None,
    lldp: float | None = None,
    timeout: float = 5.0,
) -> Switches:
    """Start the app, once in a process. No switch is changed until `replace` is called.

    `on_event` runs in a green thread of its own, in order, and may call anything here. `lldp` is
    the seconds between announcements, if any, and `timeout` those that a switch has to answer.
    """
    return Switches(wiring, listen, tls, on_event, lldp, timeout)


class Switches:
    def __init__(
        self,
        wiring: Wiring,
        listen: Address,
        tls: SwitchTls | None,
        on_event: Callable[[SwitchEvent], None],
        lldp: float | None,
        timeout: float,
    ) -> None:
        self._wiring = wiring
        self._events = hub.Queue()
        self._emit: Callable[[SwitchEvent], None] = self._events.put
        self._listener = Listener(listen, tls, self._turned_away)
        self.address = self._listener.address
        manager = app_manager.AppManager.get_instance()
        manager.instantiate(ofp_handler.OFPHandler)  # Not started, or it would listen too.
        self._app: HaloApp = manager.instantiate(HaloApp, wiring, self._emit)
        self._app.on_connect = lambda node: hub.spawn(self._welcome, node)
        self._app.start()
        self._installer = Installer(wiring, self._app.connections, self._emit, timeout)
        self._books = self._installer.books
        self._cabling = CablingCheck(self._app, wiring, lldp, self._emit) if lldp else None
        self._given = False
        self._lock = hub.Semaphore()
        self._reporter = hub.spawn(self._report, on_event)

    def replace(self, tables: Mapping[str, Tables]) -> None:
        """Set all the desired rules. Switches that are absent get theirs when they connect."""
        self._require_nodes(tables)
        with self._lock:
            for node, books in self._books.items():
                own = catching_flows(self._wiring[node]) if self._cabling else []
                rules = [*tables.get(node, Tables()).rules(), *own]
                books.desired = {rule_key(rule): rule for rule in rules}
                books.owed = dict.fromkeys([*books.installed, *books.desired])
            self._given = True
            failures = self._installer.send(self._installer.owed())
            failures |= self._reconcile(self._unread(self._wiring))[1]
            self._conclude(failures)

    def update(
        self,
        add: Mapping[str, Iterable[Rule]] | None = None,
        remove: Mapping[str, Iterable[Rule]] | None = None,
    ) -> None:
        """Change the desired rules, and return once the switches have confirmed the change.

        Removals come first, by key, and an added rule replaces any with its key. After a
        SwitchError the desired rules stay as asked: undo them, or they go in when they can.
        """
        add, remove = add or {}, remove or {}
        keys: dict[str, Keys] = {node: {} for node in (*remove, *add)}
        self._require_nodes(keys)
        if not self._given:
            raise RuntimeError("call replace first, to say what else the switches should hold")
        with self._lock:
            self._reconcile(self._unread(keys))
            for node, touched in keys.items():
                desired = self._books[node].desired
                for key in map(rule_key, remove.get(node, ())):
                    touched[key] = None
                    desired.pop(key, None)
                for rule in add.get(node, ()):
                    touched[key := rule_key(rule)] = None
                    desired[key] = rule
            self._conclude(self._installer.send(keys))

    def audit(self) -> dict[str, list[str]]:
        """Read the connected switches and put them right. Gives what was amiss in each."""
        with self._lock:
            notes, failures = self._reconcile(list(self._app.connections) if self._given else [])
            self._conclude(failures)
            return notes

    def read(self, node: str) -> Readback:
        """What the switch holds now, with its counters."""
        self._require_nodes([node])
        readings, failures = self._installer.read([node], counters=True)
        self._conclude(failures)
        return readings[node]

    def not_ready(self) -> dict[str, str]:
        """The switches that are `not connected` or `not in step`. Being updated is the latter."""
        return {
            node: "not in step" if node in self._app.connections else "not connected"
            for node, books in self._books.items()
            if books.owed or not self._installer.known(node)
        }

    def down_links(self) -> frozenset[str]:
        """The links with a dead port at either end, as each switch last reported."""
        return frozenset(self._app.dark)

    def check_cabling(self) -> Cabling:
        """Who is heard now on each fibre port. `lldp.miswiring` judges it."""
        if self._cabling is None:
            raise BadInput("LLDP is off; start the controller with it on to check the cabling")
        return self._cabling.check()

    def close(self) -> None:
        """Stop listening and hang up. The switches keep their rules."""
        self._listener.close()
        if self._cabling is not None:
            self._cabling.close()
        hub.kill(self._reporter)

    def _welcome(self, node: str) -> None:
        with self._lock:
            if self._given:
                self._announce(self._reconcile(self._unread([node]))[1])

    def _reconcile(self, nodes: Collection[str]) -> tuple[dict[str, list[str]], Failures]:
        notes, failures = self._installer.reconcile(nodes)
        for node, amiss in notes.items():
            if node not in failures:
                more = f", and {len(amiss) - 3} more" * (len(amiss) > 3)
                text = f"put {node} right: {'; '.join(amiss[:3])}{more}"
                self._emit(SwitchEvent(SwitchEventKind.REPAIRED, node, text))
        return notes, failures

    def _unread(self, nodes: Iterable[str]) -> list[str]:
        return [n for n in nodes if n in self._app.connections and not self._installer.known(n)]

    def _require_nodes(self, nodes: Iterable[str]) -> None:
        for node in nodes:
            if node not in self._wiring:
                raise unknown("node", node, self._wiring)

    def _announce(self, failures: Failures) -> None:
        for node, failure in failures.items():
            self._emit(SwitchEvent(SwitchEventKind.ERROR, node, f"switch {node} {failure}"))

    def _conclude(self, failures: Failures) -> None:
        self._announce(failures)
        if failures:
            node, *others = failures
            also = f" ({', '.join(others)} failed too)" if others else ""
            raise SwitchError(f"switch {node} {failures[node]}{also}", failures)

    def _turned_away(self, text: str) -> None:
        self._emit(SwitchEvent(SwitchEventKind.TURNED_AWAY, None, text))

    def _report(self, on_event: Callable[[SwitchEvent], None]) -> None:
        while True:
            event = self._events.get()
            try:
                on_event(event)
            except Exception:
                _log.exception("could not handle the event: %s", event.text)
