"""The IPv4 addresses of each service's two ends, kept from one testbed to the next."""

import json
import os
from collections.abc import Iterable
from ipaddress import IPv4Network
from itertools import count
from pathlib import Path
from typing import NamedTuple

from halo_sdn.controller.errors import BadInput

_FORMAT = 1
_RANGE = IPv4Network("10.0.0.0/8")
#: Each service has a subnet of its own, so an address picks the service.
PREFIX = 30
_SUBNET_SIZE = 2 ** (32 - PREFIX)


class Addresses(NamedTuple):
    source: str
    target: str


class AddressBook:
    def __init__(self, file: Path) -> None:
        self._file = file
        self._subnets = _read(file)

    def __getitem__(self, name: str) -> Addresses:
        first = self._subnets[name] * _SUBNET_SIZE
        return Addresses(str(_RANGE[first + 1]), str(_RANGE[first + 2]))

    def subnet(self, name: str) -> int:
        return self._subnets[name]

    def add(self, names: Iterable[str]) -> None:
        """Give the lowest free subnets to those that have none."""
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
        draft = self._file.with_suffix(".new")
        try:
            with draft.open("w") as output:
                json.dump({"format": _FORMAT, "subnets": subnets}, output)
                output.flush()
                os.fsync(output.fileno())
            draft.replace(self._file)
        finally:
            draft.unlink(missing_ok=True)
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
        case {"format": int(), "subnets": dict(subnets)} if _sound(list(subnets.values())):
            return subnets
    raise BadInput(f"{file} is damaged; remove it, and the lightpaths get new addresses")


def _sound(subnets: list[object]) -> bool:
    limit = _RANGE.num_addresses // _SUBNET_SIZE
    in_range = all(isinstance(subnet, int) and 0 <= subnet < limit for subnet in subnets)
    return in_range and len(set(subnets)) == len(subnets)
