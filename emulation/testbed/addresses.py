"""The IPv4 addresses of each service's two ends.

Each service has a numbered /30 of 10.0.0.0/8. Number 0 gives 10.0.0.1 and 10.0.0.2, and number 1
gives 10.0.0.5 and 10.0.0.6. The numbers are stored in addresses.json, so a service keeps its
addresses when the testbed is started again.
"""

import json
import os
from collections.abc import Iterable
from ipaddress import IPv4Network
from itertools import count
from pathlib import Path
from typing import NamedTuple

from halo_sdn.controller.errors import BadInput

#: The version of addresses.json.
_FORMAT = 1
_RANGE = IPv4Network("10.0.0.0/8")
#: Each service has a subnet of its own, so the destination address alone selects the service.
PREFIX = 30
_SUBNET_SIZE = 2 ** (32 - PREFIX)


class Addresses(NamedTuple):
    """A service's address on the client host at each of its ends."""

    source: str
    target: str


class AddressBook:
    """The subnet of each service, by the service's id. Each change is stored at once."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._subnets = _read(file)

    def __getitem__(self, name: str) -> Addresses:
        first = self._subnets[name] * _SUBNET_SIZE
        return Addresses(str(_RANGE[first + 1]), str(_RANGE[first + 2]))

    def subnet(self, name: str) -> int:
        """The number of the service's subnet, from 0."""
        return self._subnets[name]

    def add(self, names: Iterable[str]) -> None:
        """Give the lowest free subnets to those of these services that have none."""
        taken = set(self._subnets.values())
        free = (subnet for subnet in count() if subnet not in taken)
        new = [name for name in dict.fromkeys(names) if name not in self._subnets]
        self._store(self._subnets | dict(zip(new, free, strict=False)))

    def remove(self, names: Iterable[str]) -> None:
        gone = set(names)
        self._store({name: subnet for name, subnet in self._subnets.items() if name not in gone})

    def _store(self, subnets: dict[str, int]) -> None:
        if subnets == self._subnets:
            return
        # Written aside and then renamed, so that a crash leaves the old file or the new one.
        temporary = self._file.with_suffix(".new")
        try:
            with temporary.open("w") as output:
                json.dump({"format": _FORMAT, "subnets": subnets}, output)
                output.flush()
                os.fsync(output.fileno())
            temporary.replace(self._file)
        finally:
            temporary.unlink(missing_ok=True)
        self._subnets = subnets


def _read(file: Path) -> dict[str, int]:
    try:
        stored = json.loads(file.read_bytes())
    except FileNotFoundError:
        return {}
    except ValueError:
        stored = None
    match stored:
        case {"format": int(version)} if version > _FORMAT:
            raise BadInput(f"{file} is from a newer HALO (format {version}); upgrade, or remove it")
        case {"format": int(), "subnets": dict(subnets)} if _valid(list(subnets.values())):
            return subnets
    raise BadInput(f"{file} is damaged; remove it, and the lightpaths get new addresses")


def _valid(subnets: list[object]) -> bool:
    """Whether all are numbers of subnets, and no two services have the same."""
    limit = _RANGE.num_addresses // _SUBNET_SIZE
    in_range = all(isinstance(subnet, int) and 0 <= subnet < limit for subnet in subnets)
    return in_range and len(set(subnets)) == len(subnets)
