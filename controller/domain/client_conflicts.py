"""No two lightpaths may ask for the same frames of a client.

At a node's client port, a VLAN id selects one lightpath. In a discovered network, two hosts have
one lightpath between them, and a port that is the end of a wire has no other.
"""

from collections.abc import Iterable

from ..errors import Blocked, Reason
from ..protocol.messages import SegmentOrder, SegmentProtection
from ..rules.clients import is_wire
from .records import Holding, ServiceSegment


def require_free_selector(order: SegmentOrder, holdings: Iterable[Holding]) -> None:
    """Raise Blocked if one of these holdings already takes frames that the order asks for."""
    if order.protection is SegmentProtection.RESTORATION:
        return  # It takes over the frames of the lightpath that it restores.
    ports = client_ports(order)
    for other in (held.order for held in holdings if isinstance(held, ServiceSegment)):
        if order.vlan and other.vlan == order.vlan and not ports.isdisjoint(client_ports(other)):
            raise Blocked(Reason.SELECTOR, f"lightpath {other.lightpath} has {order.vlan}")
        if not (order.clients and other.clients) or ports.isdisjoint(client_ports(other)):
            continue
        if is_wire(order.clients) or is_wire(other.clients):
            raise Blocked(Reason.CLIENT, f"lightpath {other.lightpath} ends at that port")
        if {each.mac for each in order.clients} == {each.mac for each in other.clients}:
            raise Blocked(Reason.CLIENT, f"lightpath {other.lightpath} joins those hosts")


def client_ports(order: SegmentOrder) -> set[tuple[str, int | None]]:
    """Each node and port at which a segment meets a client. None is the node's client port."""
    ports = [client.port for client in order.clients] if order.clients else [None, None]
    ends = zip((order.entry, order.exit), ports, strict=True)
    return {(end.node, port) for end, port in ends if end.channel is None}
