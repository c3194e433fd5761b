"""Gives each end of a service an interface on its client host, so that `ping` and TCP can use it.

A client host has one port for all its services, and the switch tells them apart by destination MAC.
So each end gets a macvlan interface with the service's MAC and IPv4 address. It also gets a static
neighbour entry for the far end, because the switches flood nothing, and ARP would go unanswered.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from halo_sdn.controller.rules.clients import Service, client_mac

from ..kernel import in_network_of
from .addresses import PREFIX, AddressBook, Addresses
from .names import HOST_INTERFACE
from .tools import batch

#: Interfaces are moved to this group and deleted together. Deleting one interface takes tens of
#: milliseconds, and deleting a whole group takes no longer.
_DELETION_GROUP = 9


class Hosts:
    """The client hosts, and the services that are attached to them."""

    def __init__(self, pids: Mapping[str, int], book: AddressBook) -> None:
        """`pids` gives, for each node, a process in the namespace of its client host."""
        self._pids = pids
        self._book = book
        #: The source and target node of each attached service.
        self._ends: dict[str, tuple[str, str]] = {}

    def attached(self) -> dict[str, Addresses]:
        return {name: self._book[name] for name in self._ends}

    def attach(self, services: Sequence[Service]) -> dict[str, Addresses]:
        """Attach these services, and return their addresses. Attaching one twice does no harm."""
        wanted = {service.id: (service.source, service.target) for service in services}
        self._book.add(wanted)
        new = {name: ends for name, ends in wanted.items() if self._ends.get(name) != ends}
        # An id may have been attached before, between other nodes.
        self._delete_interfaces(new)
        commands: dict[str, list[str]] = defaultdict(list)
        for name, (source, target) in new.items():
            commands[source] += self._commands_to_add(name, at_target=False)
            commands[target] += self._commands_to_add(name, at_target=True)
        self._run_ip(commands)
        self._ends |= new
        return {name: self._book[name] for name in wanted}

    def detach(self, names: Sequence[str]) -> None:
        self._delete_interfaces(names)
        self._book.remove(names)

    def _interface(self, name: str) -> str:
        return f"lp{self._book.subnet(name)}"

    def _commands_to_add(self, name: str, *, at_target: bool) -> list[str]:
        """The `ip` commands that set up one end of a service."""
        interface = self._interface(name)
        source, target = self._book[name]
        near, far = (target, source) if at_target else (source, target)
        near_mac = client_mac(name, at_target=at_target)
        far_mac = client_mac(name, at_target=not at_target)
        return [
            f"link add {interface} link {HOST_INTERFACE} address {near_mac} up type macvlan",
            f"address add {near}/{PREFIX} dev {interface}",
            f"neighbour add {far} lladdr {far_mac} dev {interface} nud permanent",
        ]

    def _delete_interfaces(self, names: Iterable[str]) -> None:
        """Delete both interfaces of each of these services that is attached."""
        commands = defaultdict(list)
        for name in names:
            for node in self._ends.pop(name, ()):
                commands[node].append(f"link set {self._interface(name)} group {_DELETION_GROUP}")
        for lines in commands.values():
            lines.append(f"link delete group {_DELETION_GROUP}")
        self._run_ip(commands)

    def _run_ip(self, commands: Mapping[str, list[str]]) -> None:
        """Run each node's `ip` commands on its client host."""
        for node, lines in commands.items():
            with in_network_of(Path(f"/proc/{self._pids[node]}")):
                batch("ip", lines)
