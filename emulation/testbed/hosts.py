"""Gives each end of a service its place on a client host: a MAC, an address and a neighbour."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from halo_sdn.controller.rules.clients import Service, client_mac

from ..kernel import in_network_of
from .addresses import PREFIX, AddressBook, Addresses
from .names import HOST_INTERFACE
from .tools import batch

#: Deleting an interface takes tens of milliseconds, and so does deleting a whole group.
_DOOMED_GROUP = 9


class Hosts:
    def __init__(self, pids: Mapping[str, int], book: AddressBook) -> None:
        self._pids = pids
        self._book = book
        self._ends: dict[str, tuple[str, str]] = {}

    def attached(self) -> dict[str, Addresses]:
        return {name: self._book[name] for name in self._ends}

    def attach(self, services: Sequence[Service]) -> dict[str, Addresses]:
        wanted = {service.id: (service.source, service.target) for service in services}
        self._book.add(wanted)
        new = {name: ends for name, ends in wanted.items() if self._ends.get(name) != ends}
        self._unplug(new)
        commands: dict[str, list[str]] = defaultdict(list)
        for name, (source, target) in new.items():
            commands[source] += self._plug(name, at_target=False)
            commands[target] += self._plug(name, at_target=True)
        self._run(commands)
        self._ends |= new
        return {name: self._book[name] for name in wanted}

    def detach(self, names: Sequence[str]) -> None:
        self._unplug(names)
        self._book.remove(names)

    def _interface(self, name: str) -> str:
        return f"lp{self._book.subnet(name)}"

    def _plug(self, name: str, *, at_target: bool) -> list[str]:
        interface, addresses = self._interface(name), self._book[name]
        near, far = addresses[at_target], addresses[not at_target]
        near_mac, far_mac = (client_mac(name, at_target=end) for end in (at_target, not at_target))
        return [
            f"link add {interface} link {HOST_INTERFACE} address {near_mac} up type macvlan",
            f"address add {near}/{PREFIX} dev {interface}",
            f"neighbour add {far} lladdr {far_mac} dev {interface} nud permanent",
        ]

    def _unplug(self, names: Iterable[str]) -> None:
        commands = defaultdict(list)
        for name in names:
            for node in self._ends.pop(name, ()):
                commands[node].append(f"link set {self._interface(name)} group {_DOOMED_GROUP}")
        delete = f"link delete group {_DOOMED_GROUP}"
        self._run({node: [*lines, delete] for node, lines in commands.items()})

    def _run(self, commands: Mapping[str, list[str]]) -> None:
        for node, lines in commands.items():
            with in_network_of(Path(f"/proc/{self._pids[node]}")):
                batch("ip", lines)
