"""What both the parent and a domain check of a client's request."""

from ..errors import BadInput
from .messages import Request


def check(request: Request) -> None:
    if request.source == request.target:
        raise BadInput(f"both ends are {request.source!r}; name two different nodes")
    if request.units < 1:
        raise BadInput(f"units must be 1 or more, not {request.units}")
    if request.vlan is not None and not 1 <= request.vlan <= 4094:
        raise BadInput(f"a VLAN id is 1 to 4094, not {request.vlan}")


def same_as_before(request: Request, earlier: Request) -> bool:
    """Whether a request repeats an earlier one. Using its key for another request is an error."""
    if request.key != earlier.key:
        return False
    if request != earlier:
        raise BadInput(f"the key {request.key!r} was used for another request; choose a new one")
    return True
