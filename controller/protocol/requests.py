"""A client's request for a lightpath, and the checks that the parent and a domain both make."""

from dataclasses import dataclass

from ..errors import BadInput
from ..model.network import Demand
from ..model.rates import rate
from ..rules.clients import Clients


@dataclass(frozen=True, slots=True)
class Request:
    """A client's request for a lightpath, or under a grooming scheme for a circuit."""

    source: str
    target: str
    #: The size of a circuit. A wavelength holds the network's `units`.
    units: int = 1
    #: Select the client's frames by this VLAN id at the client ports, and not by destination MAC.
    vlan: int | None = None
    #: An idempotency key: repeating a request with it gives the same lightpath, not another.
    key: str | None = None
    #: In a discovered network, the hosts or ports that `source` and `target` turned out to name.
    #: The controller fills this in.
    clients: Clients | None = None
    #: On a flexible grid, the bit rate in Gb/s. By default, the controllers' `--gbps` gives it.
    gbps: float | None = None

    @classmethod
    def for_demand(cls, demand: Demand) -> "Request":
        return cls(demand.source, demand.target, demand.units, gbps=demand.gbps)


def check_request(request: Request) -> None:
    """Raise BadInput if no network could meet the request."""
    if request.source == request.target:
        raise BadInput(f"both ends are {request.source!r}; name two different nodes")
    if request.units < 1:
        raise BadInput(f"units must be 1 or more, not {request.units}")
    if request.gbps is not None:
        rate(request.gbps, "gbps")
    if request.vlan is not None and not 1 <= request.vlan <= 4094:
        raise BadInput(f"a VLAN id is 1 to 4094, not {request.vlan}")
    if request.vlan is not None and request.clients:
        raise BadInput("hosts and ports are joined for their untagged frames; leave out `vlan`")


def check_circuit(request: Request, units: int) -> None:
    """Raise BadInput if the request cannot be a circuit on wavelengths that hold so many units."""
    if request.units > units:
        raise BadInput(
            f"a circuit of {request.units} units from {request.source} to {request.target} is "
            f"larger than a wavelength, which holds {units}; ask for several smaller ones"
        )
    if request.vlan is not None:
        raise BadInput("a circuit is selected by its destination MAC; leave out `vlan`")


def repeats(request: Request, earlier: Request) -> bool:
    """Whether a request repeats an earlier one. Using its key for another request is an error."""
    if request.key != earlier.key:
        return False
    if request != earlier:
        raise BadInput(f"the key {request.key!r} was used for another request; choose a new one")
    return True
